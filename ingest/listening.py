"""Since when an ingestor has been listening for each source of a site.

The ingestor keeps this in the lake. From it a run knows when a source should have been heard.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Literal
from urllib.parse import unquote

import msgspec

from sunlake.ingest import topics
from sunlake.ingest.feed import Feed
from sunlake.lake import manifest
from sunlake.lake.damage import Damaged
from sunlake.lake.store import Store

_FOLDER = "ingestors/sites"


class Listening(msgspec.Struct, frozen=True):
    topic: str
    # For each channel, when an ingestor first started with it, in seconds since 1970.
    since: dict[str, int]
    # The broker's latest answer to the subscription. A run gives "unasked" to a source that no
    # ingestor has started with.
    answer: Literal["unasked", "none", "granted", "refused"]

    @property
    def began(self) -> int:
        return min(self.since.values(), default=0)


def _key(site: str) -> str:
    return f"{_FOLDER}/{manifest.site_folder(site).removeprefix('sites/')}.json"


def sites(store: Store) -> list[str]:
    names = (name for name in store.names(_FOLDER) if name.endswith(".json"))
    return sorted(unquote(name.removeprefix("site=").removesuffix(".json")) for name in names)


def load(store: Store, site: str) -> dict[str, Listening]:
    """By source. A damaged file counts as none, and the ingestor's next start writes it anew."""
    with suppress(Damaged):
        return manifest.load(store, _key(site), _Site).sources
    return {}


class _Site(msgspec.Struct):
    sources: dict[str, Listening] = {}


def save(store: Store, feeds: Sequence[Feed], now: int, refused: Collection[str] | None) -> None:
    """`refused` has the filters that the broker refuses, and is None until it has answered."""
    for site, own in groupby(sorted(feeds, key=lambda feed: feed.site), lambda feed: feed.site):
        before = load(store, site)
        after = {feed.name: _renewed(feed, before.get(feed.name), now, refused) for feed in own}
        if after != before:
            with store.create(_key(site)) as file:
                file.write(msgspec.json.encode(_Site(after)))


def _renewed(
    feed: Feed, before: Listening | None, now: int, refused: Collection[str] | None
) -> Listening:
    """A corrected topic keeps its times, so that a fault stays open until the source is heard."""
    topic, known = feed.source.topic or "", before.since if before else {}
    since = {channel: known.get(channel, now) for channel in feed.source.channels}
    if refused is None:
        return Listening(topic, since, before.answer if before else "none")
    # Filters that overlap are asked for as one wider filter.
    is_refused = any(topics.match(asked, topic) is not None for asked in refused)
    return Listening(topic, since, "refused" if is_refused else "granted")
