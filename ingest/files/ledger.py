"""The times and values that an import has taken, to find those that come twice.

They are kept in a temporary file, so that memory stays flat. Only stretches that overlap new
readings are read back, which in a log that runs forwards or backwards is none.
"""

import tempfile
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sunlake.ingest.files.clock import Micros
from sunlake.timeline import Array, Mask

# An asset and a quantity.
Key = tuple[str, str]
_IN_MEMORY_BYTES = 4_000_000
NEW = -1


class _Stretch(NamedTuple):
    first_us: int
    last_us: int
    file: int
    position: int
    length: int


class Entered(NamedTuple):
    """What was known of each reading's time."""

    # The number of the file that gave it last, or NEW.
    given_by: Micros
    # Whether that was another value.
    differs: Mask


class Ledger:
    def __init__(self) -> None:
        self._spill = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._stretches: dict[Key, list[_Stretch]] = defaultdict(list)

    def close(self) -> None:
        self._spill.close()

    def forget(self, file: int) -> None:
        """For the latest file, if nothing is taken from it after all."""
        for stretches in self._stretches.values():
            while stretches and stretches[-1].file == file:
                stretches.pop()

    def enter(self, file: int, key: Key, times: Micros, values: Array) -> Entered | None:
        """None if all the times are new."""
        first, last = int(times.min()), int(times.max())
        stretches = self._stretches[key]
        near = [s for s in stretches if s.first_us <= last and s.last_us >= first]
        stretches.append(_Stretch(first, last, file, self._spill.seek(0, 2), len(times)))
        for numbers in (times, values):
            self._spill.write(np.ascontiguousarray(numbers).data)
        if not near and ((times[1:] > times[:-1]).all() or (times[1:] < times[:-1]).all()):
            return None
        pieces = [self._among(stretch, first, last) for stretch in near]
        pieces.append((times, values, np.full(len(times), file)))
        all_times, all_values, files = map(np.concatenate, zip(*pieces, strict=True))
        order = np.argsort(all_times, kind="stable")
        again = np.flatnonzero(np.diff(all_times[order]) == 0)
        now, before = order[again + 1], order[again]
        given_by, differs = np.full(len(order), NEW), np.zeros(len(order), bool)
        given_by[now] = files[before]
        # 1.2 kW and 1200 W may differ in their last bit.
        differs[now] = ~np.isclose(all_values[now], all_values[before], 1e-12, 0, equal_nan=True)
        return Entered(given_by[-len(times) :], differs[-len(times) :])

    def _among(self, stretch: _Stretch, first: int, last: int) -> tuple[Micros, Array, Micros]:
        self._spill.seek(stretch.position)
        times = np.frombuffer(self._spill.read(8 * stretch.length), np.int64)
        values = np.frombuffer(self._spill.read(8 * stretch.length), np.float64)
        within = (times >= first) & (times <= last)
        return times[within], values[within], np.full(within.sum(), stretch.file)
