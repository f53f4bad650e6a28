"""Great Expectations sees few rows, so these hide one wrong row among many."""

from datetime import date

import numpy as np
import pytest

from sunlake.assets.irradiance.sky_tables import SAMPLES as SKY_SAMPLES
from sunlake.lake import rows
from sunlake.quality import gate

ROWS, MINUTE_US = 5000, 60_000_000


def batch(**wrong):
    columns = dict.fromkeys(SKY_SAMPLES.types) | {"site": "s", "quality": "ok"}
    columns |= {"day": date(2025, 6, 1), "time": [n * MINUTE_US for n in range(ROWS)]}
    columns |= {"ghi": np.linspace(0, 900, ROWS), "clearness_index": np.full(ROWS, 0.5)}
    for name, value in wrong.items():
        columns[name][3000:3002] = [value] * 2
    return gate.extract(SKY_SAMPLES, rows.build(SKY_SAMPLES, columns, ROWS))


@pytest.fixture(scope="module")
def verdicts():
    cases = {
        "sound": batch(),
        "twice": batch(time=7 * MINUTE_US),
        "no time": batch(time=None),
        "too high": batch(ghi=2000.5),
        "too low": batch(ghi=-51),
        "odd": batch(clearness_index=1.9),
        "same times as the first": batch(),
    }
    found = gate.validate([extract for _, extract in cases.values()])
    return cases, dict(zip(cases, found, strict=True))


def test_each_batch_fails_its_own_expectation_and_no_other(verdicts):
    failed = {
        name: [
            (r.expectation.removeprefix("expect_column_values_to_"), r.rows_unexpected, r.blocking)
            for r in results
            if not r.success
        ]
        for name, results in verdicts[1].items()
    }
    assert failed == {
        "sound": [],
        "twice": [("be_unique", 3, True)],
        "no time": [("not_be_null", 2, True)],
        "too high": [("be_between", 2, False)],
        "too low": [("be_between", 2, False)],
        "odd": [("be_between", 2, False)],
        "same times as the first": [],
    }
    assert {r.rows_checked for results in verdicts[1].values() for r in results} == {ROWS}
    suspect = np.array(verdicts[0]["odd"][0]["quality"].to_pylist()) == "suspect"
    assert np.flatnonzero(suspect).tolist() == [3000, 3001]
    suspect_days = {name: extract.suspect_days for name, (_, extract) in verdicts[0].items()}
    assert {name for name, days in suspect_days.items() if days} == {"too high", "too low"}
