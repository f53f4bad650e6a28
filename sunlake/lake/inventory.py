"""Which channels a site has readings of. Its manifest lists them, so that no run has to look."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from sunlake.lake import rows
from sunlake.lake.manifest import Part, StoredChannel

COLUMNS = ("asset", "quantity", "source")


def of_file(readings: pa.Table, part: Part) -> list[StoredChannel]:
    # A file is in order of channel, so only the rows at which a name changes need a look.
    changes = [np.diff(rows.integers(readings, name), prepend=-2) != 0 for name in COLUMNS]
    firsts = readings.select(COLUMNS).filter(np.logical_or.reduce(changes))
    names = (name for name, _ in rows.places(firsts, COLUMNS))
    return [
        StoredChannel(asset, quantity, source, part.first, part.last)
        for asset, quantity, source in names
    ]


def joined(channels: Iterable[StoredChannel]) -> list[StoredChannel]:
    """Each channel and source once, with the days of all its files."""
    days: dict[tuple[str, str, str], tuple[int, int]] = {}
    for channel in channels:
        name = channel.asset, channel.quantity, channel.source
        first, last = days.get(name, (channel.first, channel.last))
        days[name] = min(first, channel.first), max(last, channel.last)
    return [StoredChannel(*name, *span) for name, span in sorted(days.items())]
