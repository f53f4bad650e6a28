"""A site's stored readings, channel by channel."""

from collections import defaultdict
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa

from sunlake.config.site import Site
from sunlake.lake import rows
from sunlake.lake.manifest import Part
from sunlake.lake.tables import READINGS
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.plan import reach
from sunlake.quality.align import Readings
from sunlake.timeline import Array, Timeline, midnight

Key = tuple[str, str]
_MIDDLES = {"instant": 0.0, "start": 0.5, "end": -0.5}
_COLUMNS = ("asset", "quantity", "time", "value", "source", "clock")


class Stored:
    """For batches in order of time. A file that two of them share is read once."""

    def __init__(self, transaction: Transaction, site: Site) -> None:
        self._transaction, self._site = transaction, site
        self._files: dict[Part, dict[Key, list[Array]]] = {}

    def around(self, timeline: Timeline) -> dict[Key, Readings]:
        """All that can bear on the timeline's days."""
        seconds, days = reach(self._site)
        start = midnight(timeline.days[0] - timedelta(days), timeline.zone) - seconds
        end = midnight(timeline.days[-1] + timedelta(days + 1), timeline.zone) + seconds
        earlier, self._files = self._files, {}
        pieces: dict[Key, list[list[Array]]] = defaultdict(list)
        for part in self._transaction.parts(READINGS):
            if part.last < start // 86_400 or part.first > end // 86_400:
                continue
            file = earlier.get(part) or self._split(
                self._transaction.some(READINGS, part, _COLUMNS)
            )
            if part.last >= end // 86_400 - 2 * days - 2:
                self._files[part] = file
            for key, columns in file.items():
                within = slice(*np.searchsorted(columns[0], [start, end]))
                pieces[key].append([column[within] for column in columns])
        nothing = [[np.empty(0)] * 4]
        return {
            key: Readings(*map(np.concatenate, zip(*pieces.get(key, nothing), strict=True)))
            for key in self._site.channels
        }

    def _split(self, stored: pa.Table) -> dict[Key, list[Array]]:
        """A file is in order of channel and time. A reading follows its source's time settings."""
        # Nobody knows when a reading that waited at the broker without a time was taken.
        stored = rows.chosen(stored, ~rows.matching(stored, "clock", "queued")).combine_chunks()
        if not len(stored):
            return {}
        assets, quantities, coded = (
            stored[name].chunk(0) for name in ("asset", "quantity", "source")
        )
        sources = (self._site.sources.get(name) for name in coded.dictionary.to_pylist())
        times = [source.time if source else None for source in sources]
        middles = np.array([_MIDDLES[time.marks] if time else 0.0 for time in times])
        gaps = np.array([(time and time.max_gap_s) or np.nan for time in times])
        source = coded.indices.to_numpy()
        columns = [rows.integers(stored, "time") / 1e6, stored["value"].to_numpy()]
        for setting in (middles, gaps):
            alone = len(setting) == 1
            columns.append(np.broadcast_to(setting, len(stored)) if alone else setting[source])
        turns = np.diff(assets.indices.to_numpy()) | np.diff(quantities.indices.to_numpy())
        return {
            (assets[first].as_py(), quantities[first].as_py()): [c[first:last] for c in columns]
            for first, last in pairwise([0, *np.flatnonzero(turns) + 1, len(stored)])
        }
