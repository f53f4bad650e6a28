"""Sample marks against pvanalytics, on its labelled sets: python -m benchmarks.marks"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pvanalytics.features import clipping
from pvanalytics.quality import gaps, outliers

from benchmarks import recordings, scratch

# The mark, the file, its column of labels, and pvanalytics' best detector for it.
_SETS: list[tuple[str, str, str, Callable[[Any], Any]]] = [
    ("clipped", "ac_power_inv_7539.csv", "label", lambda s: clipping.geometric(s, freq="15min")),
    (
        "stuck",
        "ac_power_inv_2173_stale_data.csv",
        "stale_data_mask",
        partial(gaps.stale_values_diff, mark="all"),
    ),
    ("spike", "ac_power_inv_7539_outliers.csv", "outlier", outliers.zscore),
    (
        "interpolated",
        "ac_power_inv_2173_interpolated_data.csv",
        "interpolated_data_mask",
        gaps.interpolation_diff,
    ),
]
# The sets give power as a share of the rating, and no place. Their noon is near 12:30 UTC.
_PLACE, _ARRAY = (36.0, -8.0, 0.0, "UTC"), {"plant": {"kind": "pv", "dc_rating_kw": 1}}


def _f1(found: "pd.Series[bool]", truth: "pd.Series[bool]") -> float:
    return float(2 * (found & truth).sum() / (found.sum() + truth.sum()))


def main() -> None:
    tables = {mark: recordings.pvanalytics(file) for mark, file, _, _ in _SETS}
    power = {
        mark: 1000 * table[["value_normalized"]].set_axis(["plant.ac_power"], axis=1)
        for mark, table in tables.items()
    }
    sites = {mark: (scratch.site(_PLACE, _ARRAY, table), table) for mark, table in power.items()}
    with scratch.computed(sites) as config:
        marks = scratch.query(config, "select site, time, marks from pv_samples where marks <> ''")
    print("mark          labelled  sunlake F1  pvanalytics F1   (readings of 0 are left out)")
    for mark, _, column, detector in _SETS:
        table = tables[mark]
        values, truth = table["value_normalized"], table[column]
        ours = marks.time[(marks.site == mark) & marks.marks.str.contains(mark)]
        judged = np.abs(values) > 0
        found = [pd.Series(table.index.isin(ours), table.index), detector(values).astype(bool)]
        scores = [_f1(each[judged], truth[judged]) for each in found]
        print(f"{mark:<13} {truth[judged].sum():>8}  {scores[0]:>10.3f}  {scores[1]:>14.3f}")


if __name__ == "__main__":
    main()
