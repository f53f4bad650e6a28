"""Imports files for one source. Each file lands whole or not at all."""

import time
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import pyarrow.compute as pc

from sunlake.ingest.feed import Feed
from sunlake.ingest.files import Unreadable, containers
from sunlake.ingest.files.containers import Member, Progress
from sunlake.ingest.files.reader import FileReader
from sunlake.lake import landing, rows
from sunlake.lake.store import Store
from sunlake.lake.tables import IMPORTS, READINGS

_DAMAGED = (EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)


@dataclass
class Report:
    file: str
    # Why nothing was taken from it.
    error: str | None = None
    readings: int = 0
    rejected: int = 0
    first_problem: str = ""
    span: list[datetime] = field(default_factory=list)
    # Columns that the source names and the file lacks, each with a hint.
    missing: dict[str, str] = field(default_factory=dict)


class Import:
    """Without a store, it is a dry run."""

    def __init__(self, feed: Feed, store: Store | None) -> None:
        self._feed, self._store = feed, store
        self.id = f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:4]}"

    def add(self, path: Path, progress: Progress = lambda _: None) -> Iterator[Report]:
        """A report for the file, or for each file in an archive."""
        try:
            for member in containers.members(path, progress):
                name = member.name.encode(errors="replace").decode()
                try:
                    yield self._land(Member(name, member.open))
                except (Unreadable, OSError, *_DAMAGED) as error:
                    yield Report(name, _explained(error))
        except (Unreadable, OSError, *_DAMAGED) as error:
            yield Report(str(path), _explained(error))

    def _land(self, member: Member) -> Report:
        now_us = time.time_ns() // 1000
        reader = FileReader(self._feed, member, self.id, now_us)
        report = Report(member.name, missing=reader.missing)
        batch = landing.batch_name(now_us)
        with landing.land(self._store, batch) if self._store else nullcontext() as add:
            for table, new_rows in reader.read():
                if table is READINGS and len(new_rows):
                    report.readings += len(new_rows)
                    moments = [*report.span, *pc.min_max(new_rows["time"]).as_py().values()]
                    report.span = [min(moments), max(moments)]
                elif len(new_rows):
                    report.rejected += len(new_rows)
                    example = "line {line}: {reason}".format_map(
                        new_rows.slice(0, 1).to_pylist()[0]
                    )
                    report.first_problem = report.first_problem or example
                if add:
                    add(table, new_rows)
            if not report.readings:
                raise Unreadable(_why_empty(report))
            if add:
                feed, counts = self._feed, (report.readings, report.rejected)
                row = (self.id, feed.site, feed.name, member.name, now_us, *report.span, *counts)
                add(IMPORTS, rows.from_tuples(IMPORTS, [row]))
        return report


def _why_empty(report: Report) -> str:
    if report.first_problem:
        return f"gives no reading. The first problem is in {report.first_problem}"
    for name, hint in report.missing.items():
        return f'has no column "{name}". {hint}'
    return "gives no reading: its columns are empty, or no row matches the channels' `where`"


def _explained(error: Exception) -> str:
    if isinstance(error, Unreadable):
        text = str(error)
    elif isinstance(error, OSError) and error.strerror:
        text = f"cannot be imported: {error.strerror}"
    else:
        text = f"is damaged: {error}"
    return text if text.endswith((".", "?")) else f"{text}."
