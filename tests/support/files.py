"""Small files read in this process, without a lake, so that many shapes can be tried quickly."""

import io
from dataclasses import dataclass
from datetime import UTC, datetime

from sunlake.ingest.feed import Feed
from sunlake.ingest.files import Unreadable
from sunlake.ingest.files.containers import Member
from sunlake.ingest.files.reader import FileReader
from sunlake.ingest.settings import Source

NOW_US = int(datetime(2026, 12, 1, tzinfo=UTC).timestamp()) * 10**6


@dataclass
class Read:
    # Each as ("05-13 08:00", 512), in UTC and in order of time. Other years than 2026 are shown.
    readings: list
    rejected: dict
    warnings: str
    notes: str

    @property
    def values(self):
        return [value for _, value in self.readings]

    @property
    def is_clean(self):
        return not (self.rejected or self.warnings)


def read(content, channels=None, name="data.csv", site_zone="Europe/Vienna", **source):
    settings = Source.model_validate({"channels": channels or {"roof.ac_power": "power"}, **source})
    data = content.encode() if isinstance(content, str) else content
    feed, member = (
        Feed("site", "logger", settings, site_zone),
        Member(name, lambda: io.BytesIO(data)),
    )
    reader = FileReader(feed, member, NOW_US)
    pieces = list(reader.read({}))
    readings = sorted(
        (f"{datetime.fromtimestamp(time / 1e6, UTC):%Y-%m-%d %H:%M}".removeprefix("2026-"), value)
        for piece in pieces
        for series in piece.series
        for time, value in zip(series.times.tolist(), series.values.tolist(), strict=True)
    )
    rejected = {bad.line: bad.reason for piece in pieces for bad in piece.bad_lines}
    return Read(readings, rejected, *map(" ".join, (reader.remarks.warnings, reader.remarks.notes)))


def refusal(content, *arguments, **settings):
    """Why nothing is read from it."""
    try:
        result = read(content, *arguments, **settings)
    except Unreadable as error:
        return str(error)
    assert not result.readings, result
    return " ".join(result.rejected.values())
