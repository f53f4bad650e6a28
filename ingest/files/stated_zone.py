"""The time zone that a file's header states, and whether it agrees with the settings."""

import re

from sunlake.ingest import zone_names
from sunlake.ingest.feed import Feed
from sunlake.ingest.files import Unreadable
from sunlake.ingest.files.layout import Layout

_IN_TITLE = re.compile(r"(?:time ?zone|zeitzone|\btz\b|times?(?:tamps)? (?:are )?in\b)(.*)", re.I)
# Windows names a zone by its standard offset and its cities, and keeps daylight saving in it.
_WITH_CITY = re.compile(r"\((?:UTC|GMT)[^)]*\) ?[A-Z][a-z]")


def find(plan: Layout, feed: Feed, year: int) -> tuple[str, int | str] | None:
    """Its name, and its offset in seconds or its name in the tz database."""
    texts = [" ".join(plan.headings(column)) for column in plan.parts.columns]
    titles = (
        _IN_TITLE.search(" ".join(row)[:500]) for row in plan.header if row != plan.header[-1]
    )
    texts += [match[1] for match in titles if match]
    text = next((text for text in texts if zone_names.mentioned(text)), None)
    if text is None:
        return None
    names = zone_names.mentioned(text)
    try:
        meant = [zone_names.meaning(name.lower(), feed.zone, year) for name in names]
    except zone_names.AmbiguousZone as error:
        if feed.source.time.zone:
            return None
        raise Unreadable(f"has the zone {names[0]} in its header, but {error}") from None
    if area := next((zone for zone in meant if isinstance(zone, str)), None):
        return area, area
    own = zone_names.seasons(feed.zone, year)
    if len(set(meant)) == 1 and not _WITH_CITY.search(text):
        return names[0], meant[0]
    if set(meant) <= own or feed.source.time.zone:
        return None
    raise Unreadable(
        f"has times in {'/'.join(names)} by its header, which is not the site's zone. Set time.zone"
    )
