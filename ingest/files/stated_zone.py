"""The time zone that a file's header states, and whether it agrees with the settings."""

import re

from sunlake.ingest import zone_names
from sunlake.ingest.feed import Feed
from sunlake.ingest.files import Unreadable
from sunlake.ingest.files.layout import Layout

_IN_TITLE = re.compile(r"(?:time ?zone|zeitzone|\btz\b|times?(?:tamps)? (?:are )?in\b)(.*)", re.I)
# Windows names a zone by its standard offset and its cities, and keeps daylight saving in it.
_WITH_CITY = re.compile(r"\((?:UTC|GMT)[^)]*\) ?[A-Z][a-z]")


def _in_titles(plan: Layout) -> list[str]:
    """What follows words such as "Time zone" in the rows above the headings."""
    column = next(iter(plan.columns.values()))
    titles = (
        " ".join(row)[:500]
        for row in plan.header
        if "".join(row[column : column + 1]).strip() not in plan.headings(column)
    )
    return [match[1] for match in map(_IN_TITLE.search, titles) if match]


def is_unread(plan: Layout) -> bool:
    """Whether a title or a column is about the zone without naming one that is known."""
    titles = (text for text in _in_titles(plan) if not re.search("local|lokal", text, re.I))
    return plan.has_unread_zone or any(not zone_names.mentioned(text) for text in titles)


def find(plan: Layout, feed: Feed, year: int) -> tuple[str, int | str] | None:
    """Its name, and its offset in seconds or its name in the tz database."""
    texts = [" ".join(plan.headings(column)) for column in plan.parts.columns]
    texts += _in_titles(plan)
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
        return None if feed.source.time.zone and own == set(meant) else (names[0], meant[0])
    if set(meant) <= own or feed.source.time.zone:
        return None
    raise Unreadable(
        f"has times in {'/'.join(names)} by its header, which is not the site's zone. Set time.zone"
    )
