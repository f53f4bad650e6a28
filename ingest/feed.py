"""A site's source, ready to turn a field's numbers into readings. Files and messages share it."""

import math
import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

from sunlake.ingest.channels import Channel
from sunlake.ingest.settings import Source
from sunlake.quantities import conversion
from sunlake.timeline import midnight

# Arabic code pages and keyboards spell two Persian letters differently.
_ALIKE = str.maketrans("\u064a\u0643", "\u06cc\u06a9", "\ufeff\u200b\u200e\u200f")


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without the differences that people do not see: case, stray spaces, Unicode forms."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_ALIKE).casefold().split())


@dataclass(frozen=True, eq=False)
class Tap:
    """A channel under the settings that hold from `start_us` until before `end_us`."""

    asset: str
    quantity: str
    channel: Channel
    start_us: float
    end_us: float

    @cached_property
    def fields(self) -> frozenset[str]:
        return frozenset(self.channel.fields)

    @cached_property
    def line(self) -> tuple[float, float] | None:
        """A factor and an offset, where its unit is all that a number needs."""
        plain = self.channel.model_fields_set <= {
            "field",
            "unit",
            "where",
            "origin",
            "also",
            "changes",
        }
        return conversion(self.quantity, self.channel.unit) if plain else None


@dataclass(frozen=True, eq=False)
class Feed:
    site: str
    name: str
    source: Source
    site_zone: str

    @property
    def zone(self) -> str:
        """The zone of stamps that state no offset."""
        return self.source.time.zone or self.site_zone

    @cached_property
    def taps(self) -> list[Tap]:
        taps = []
        for name, channel in self.source.channels.items():
            asset, _, quantity = name.rpartition(".")
            starts = [self._start_us(first) for first, _ in channel.eras]
            ends = [*starts[1:], math.inf]
            for (_, era), start, end in zip(channel.eras, starts, ends, strict=True):
                taps += [
                    Tap(asset, quantity, self._selecting(variant), start, end)
                    for variant in era.variants()
                ]
        return taps

    def _selecting(self, channel: Channel) -> Channel:
        """The channel with its source's `where`. Its own wins where both name a field."""
        return channel.model_copy(update={"where": self.source.where | channel.where})

    @cached_property
    def selects(self) -> bool:
        return any(tap.channel.where for tap in self.taps)

    def _start_us(self, day: date) -> float:
        return -math.inf if day == date.min else midnight(day, self.site_zone) * 1e6
