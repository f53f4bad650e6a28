"""The gaps in a site's readings that are too long to compute day by day.

The days of an outage have their rows, with a coverage of 0, so that roll-ups count them. But one
stamp from a logger whose clock was reset must not cost decades of empty days.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sunlake.lake.manifest import Part
from sunlake.lake.tables import READINGS
from sunlake.lake.transaction import periods

_YEAR_DAYS = 366


def too_long(parts: Sequence[Part]) -> list[tuple[Part, Part]]:
    """The files of readings before and after each such gap, in order of time.

    Gaps are computed from the shortest up, as long as each is at most a year, and all together are
    at most a year longer than the days with readings. A gap within one month always is, since
    compaction may or may not have hidden it inside a file.
    """
    months = periods(READINGS, np.array([part.first for part in parts], np.int64))
    gaps = [pair for pair, step in zip(pairwise(parts), np.diff(months), strict=True) if step]

    def days(gap: tuple[Part, Part]) -> int:
        return gap[1].first - gap[0].last - 1

    allowance = _YEAR_DAYS + parts[-1].last - parts[0].first + 1 - sum(map(days, gaps))
    skipped = []
    for gap in sorted(gaps, key=days):
        allowance -= days(gap)
        if days(gap) > _YEAR_DAYS or (days(gap) and allowance < 0):
            skipped.append(gap)
    return sorted(skipped, key=lambda gap: gap[0].first)
