"""The tables behind the `sources` view.

Counting a large lake's rows for every query would be slow. So a run counts each day once it has
ended, and the view reads only the files of the days that are not counted yet.
"""

from sunlake.lake import manifest
from sunlake.lake.manifest import Manifest
from sunlake.lake.schema import SITE, Column, Table
from sunlake.lake.tables import MESSAGES

_LONGEST_SPOOLED_DAYS = 31
_SOURCE = Column("source", "The source's name in sunlake.yaml.", type="label")

SOURCE_SETTINGS = Table(
    "source_settings",
    "One row for each source in sunlake.yaml, as of its site's last run.",
    (
        *(SITE, _SOURCE),
        Column("topic", "Its topic filter. NULL if it has only files.", type="label"),
        Column("listening_since", "When an ingestor first started with it.", type="time"),
        Column("live_since", "The time of the first run at which it had a topic.", type="time"),
    ),
    ("source",),
    view=None,
)
# A site has one file of these, so that the manifest tells up to which day all is counted.
SOURCE_DAYS = Table(
    "source_days",
    "One row for each source and past day on which it sent or stored anything.",
    (
        *(SITE, _SOURCE),
        Column("utc_day", "The day in UTC, by which the counted files are cut.", type="date"),
        Column("messages", "Messages on its topic.", type="int"),
        Column("rejected", "Those that could not be read.", type="int"),
        Column("readings", "Readings with a value.", type="int"),
        Column("queued", "Those whose time is not known.", type="int"),
        Column("last_message_at", "Arrival of the day's last message.", type="time"),
        Column("last_reading_at", "Time of the day's last reading.", type="time"),
    ),
    ("source", "utc_day"),
    "utc_day",
    view=None,
)


def first_uncounted_day(state: Manifest) -> int:
    """Counted from 1970. The counts no longer hold from the first day that has changed since."""
    if not state.parts(SOURCE_DAYS):
        return 0
    counts = state.parts(SOURCE_DAYS)[-1]
    changed = [int(start // 86_400) for _, start, _ in state.changed]
    # A message that waited in the spool changes its day, even if it gives no reading.
    changed += [
        part.first
        for part in state.parts(MESSAGES)[-_LONGEST_SPOOLED_DAYS:]
        if manifest.version_of(part.name) >= manifest.version_of(counts.name)
    ]
    return max(min([counts.last + 1, *changed]), 0)
