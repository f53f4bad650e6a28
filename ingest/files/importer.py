"""Imports files for one source. Each file lands whole or not at all."""

import time
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from sunlake.ingest.feed import Feed
from sunlake.ingest.files import Remarks, Unreadable, clashes, containers
from sunlake.ingest.files.clock import Micros
from sunlake.ingest.files.containers import Member, Progress
from sunlake.ingest.files.ledger import Key, Ledger
from sunlake.ingest.files.reader import FileReader
from sunlake.ingest.files.tally import Tally
from sunlake.lake import landing, rows
from sunlake.lake.store import Store
from sunlake.lake.tables import IMPORTS, READINGS, REJECTED
from sunlake.timeline import local

_DAMAGED = (EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)
# Up to this share of a channel's readings, different values for one time are a logger's slips, as
# when its clock is set back by an hour in a day. Beyond it, the file holds several series.
_FEW = 0.05
_TIMES_EXPLAINED = 30
_EPOCH = datetime.fromtimestamp(0, UTC)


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
    remarks: Remarks = field(default_factory=Remarks)


class _ReadAgain(Exception):
    """The file is to be taken without these times."""

    def __init__(self, left_out: dict[Key, Micros]) -> None:
        self.left_out = left_out


class Import:
    """Without a store, it is a dry run."""

    def __init__(self, feed: Feed, store: Store | None) -> None:
        self._feed, self._store = feed, store
        self.id = f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:4]}"
        self._ledger, self._names = Ledger(), list[str]()
        self._keeps_last = feed.source.file.duplicates == "last"

    def close(self) -> None:
        self._ledger.close()

    def add(self, path: Path, progress: Progress = lambda _: None) -> Iterator[Report]:
        """A report for the file, or for each file in an archive."""
        try:
            for member in containers.members(path, progress):
                name = member.name.encode(errors="replace").decode()
                try:
                    yield self._take(Member(name, member.open))
                except (Unreadable, OSError, *_DAMAGED) as error:
                    yield Report(name, _explained(error))
        except (Unreadable, OSError, *_DAMAGED) as error:
            yield Report(str(path), _explained(error))

    def _take(self, member: Member) -> Report:
        now_us = time.time_ns() // 1000
        reader = FileReader(self._feed, member, now_us)
        self._names.append(member.name)
        try:
            return self._land(reader, now_us, {})
        except _ReadAgain as again:
            return self._land(reader, now_us, again.left_out)

    def _land(self, reader: FileReader, now_us: int, left_out: Mapping[Key, Micros]) -> Report:
        feed, name, number = self._feed, self._names[-1], len(self._names) - 1
        tally = Tally(feed, self.id, self._ledger, number)
        batch = landing.batch_name(now_us)
        try:
            with landing.land(self._store, batch) if self._store else nullcontext() as add:
                for piece in reader.read(left_out):
                    readings = tally.readings_of(piece.series)
                    rejected = tally.rejected_of(piece.bad_lines, name)
                    if add:
                        add(READINGS, readings)
                        add(REJECTED, rejected)
                if not tally.span_us:
                    problem = f"gives no reading. The first problem is in {tally.first_problem}"
                    raise Unreadable(problem if tally.rejected else reader.why_empty())
                if tally.clashes:
                    self._judge_clashes(reader, tally, is_final=bool(left_out))
                if tally.revisions:
                    self._judge_revisions(tally, reader.remarks)
                if add:
                    counts = (*tally.span_us, tally.readings, tally.rejected)
                    row = (self.id, feed.site, feed.name, name, now_us, *counts)
                    add(IMPORTS, rows.from_tuples(IMPORTS, [row]))
        except BaseException:
            self._ledger.forget(number)
            raise
        if tally.repeats:
            reader.remarks.note(f"repeats {_readings(tally.repeats)} exactly, counted once.")
        span = [_EPOCH + timedelta(microseconds=moment) for moment in tally.span_us]
        taken = (tally.readings, tally.rejected, tally.first_problem)
        return Report(name, None, *taken, span, reader.missing, reader.remarks)

    def _judge_clashes(self, reader: FileReader, tally: Tally, is_final: bool) -> None:
        """Rows of one file give different values for one time."""
        count = _readings(sum(len(times) for pieces in tally.clashes.values() for times in pieces))
        replaced = f"has {count} that a later row replaced with another value for the same time."
        if self._keeps_last:
            return reader.remarks.note(replaced)
        if is_final:
            return reader.remarks.warn(replaced)
        times = {key: np.unique(np.concatenate(pieces)) for key, pieces in tally.clashes.items()}
        key = max(times, key=lambda key: len(times[key]))
        some = times[key][:: -(-len(times[key]) // _TIMES_EXPLAINED)]
        cause = clashes.explain(reader.rivals(key, some), reader.layout, reader.are_days)
        text = f"gives {'.'.join(key)} different values for one time: {cause.example}."
        if self._feed.source.on_change and not cause.is_told_apart:
            # A state can change twice within the stamps' resolution.
            return reader.remarks.warn(f"{text} The last holds, as the source reports on change.")
        if tally.largest_share(tally.clashes) > _FEW:
            raise Unreadable(f"{text} {cause.cure}")
        reader.remarks.warn(f"{text} Such values were left out. {cause.cure}")
        raise _ReadAgain(times)

    def _judge_revisions(self, tally: Tally, remarks: Remarks) -> None:
        """The file gives other values than an earlier one of this import."""
        key, pieces = next(iter(tally.revisions.items()))
        count = sum(len(times) for pieces in tally.revisions.values() for times in pieces)
        first = local(pieces[0][0] / 1e6, self._feed.site_zone)
        text = (
            f"differs from {self._names[tally.revised_file]} in {_readings(count)} for the same"
            f" times, first in {'.'.join(key)} at {first:%Y-%m-%d %H:%M}."
        )
        if self._keeps_last:
            remarks.note(f"{text} Its own were kept.")
        elif tally.largest_share(tally.revisions) <= _FEW:
            remarks.warn(f"{text} Its own were kept, as it came later.")
        else:
            raise Unreadable(
                f"{text} If they are from different devices, give each its own source or `where`."
                " If it corrects the other, import it by itself"
            )


def _readings(count: int) -> str:
    return f"{count:,} reading{'' if count == 1 else 's'}"


def _explained(error: Exception) -> str:
    if isinstance(error, Unreadable):
        text = str(error)
    elif isinstance(error, OSError) and error.strerror:
        text = f"cannot be imported: {error.strerror}"
    else:
        text = f"is damaged: {error}"
    return text if text.endswith((".", "?")) else f"{text}."
