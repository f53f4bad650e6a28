"""Counts a file's readings against all that its import has taken, and builds the lake's rows."""

import time
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from sunlake.ingest.feed import Feed
from sunlake.ingest.files.clock import Micros
from sunlake.ingest.files.ledger import NEW, Key, Ledger
from sunlake.ingest.files.reader import BadLine, Series
from sunlake.lake import rows
from sunlake.lake.tables import READINGS, REJECTED


class Tally:
    def __init__(self, feed: Feed, import_id: str, ledger: Ledger, file: int) -> None:
        self._feed, self._id, self._ledger, self._file = feed, import_id, ledger, file
        # What the lake gains: a time counts once for a channel, however often it is given.
        self.readings = 0
        self.repeats = 0
        self.span_us: list[int] = []
        self.rejected = 0
        self.first_problem = ""
        self.given: Counter[Key] = Counter()
        # The times at which a value differs from one in this file, and in an earlier one.
        self.clashes: dict[Key, list[Micros]] = defaultdict(list)
        self.revisions: dict[Key, list[Micros]] = defaultdict(list)
        self.revised_file = NEW

    def readings_of(self, series: Sequence[Series]) -> pa.Table:
        """Without exact repeats."""
        kept = [self._entered(each) for each in series if len(each.times)]
        if not kept:
            return rows.concat(READINGS, [])
        keys, times, values = zip(*kept, strict=True)
        counts = list(map(len, times))
        columns = {
            "site": self._feed.site,
            "asset": rows.repeated([asset for asset, _ in keys], counts),
            "quantity": rows.repeated([quantity for _, quantity in keys], counts),
            "time": np.concatenate(times),
            "value": np.concatenate(values),
            "source": self._feed.name,
            "clock": "device",
            "via": self._id,
        }
        return rows.build(READINGS, columns, sum(counts))

    def _entered(self, series: Series) -> Series:
        key, times, values = series
        moments = [*self.span_us, int(times.min()), int(times.max())]
        self.span_us = [min(moments), max(moments)]
        self.given[key] += len(times)
        entered = self._ledger.enter(self._file, key, times, values)
        if entered is None:
            self.readings += len(times)
            return series
        is_new, differs = entered.given_by == NEW, entered.differs
        self.readings += int(is_new.sum())
        self.repeats += int((~is_new & ~differs).sum())
        if (own := differs & (entered.given_by == self._file)).any():
            self.clashes[key].append(times[own])
        if (others := differs & ~own).any():
            if not self.revisions:
                self.revised_file = int(entered.given_by[others][0])
            self.revisions[key].append(times[others])
        return Series(key, times[is_new | differs], values[is_new | differs])

    def rejected_of(self, bad_lines: Sequence[BadLine], file_name: str) -> pa.Table:
        self.rejected += len(bad_lines)
        if bad_lines and not self.first_problem:
            self.first_problem = f"line {bad_lines[0].line}: {bad_lines[0].reason}"
        start = (self._feed.site, self._feed.name, time.time_ns() // 1000, file_name)
        return rows.from_tuples(REJECTED, [(*start, *bad, self._id) for bad in bad_lines])

    def largest_share(self, times: dict[Key, list[Micros]]) -> float:
        """Of any channel's readings."""
        return max(sum(map(len, pieces)) / self.given[key] for key, pieces in times.items())
