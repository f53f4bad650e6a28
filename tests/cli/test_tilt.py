import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sunlake.models import monthly
from support.installation import call
from support.plants import site, times, top_of_atmosphere

EXPECTED = Path(__file__).parents[1] / "expected"
KERMAN = pd.read_csv(EXPECTED / "kerman_months.csv")
AT_KERMAN = ("--latitude", 30.3, "--albedo", 0.4)


def listed(values):
    return ",".join(map(str, values))


def table(done):
    assert done.status == 0, done.err
    return pd.read_csv(io.StringIO(done.out))


def best(*words):
    return table(call("tilt", *words, "--format", "csv")).set_index("period")


def test_the_monthly_model_gives_the_kerman_tables():
    horizontal, top = KERMAN.horizontal.to_numpy(), monthly.extraterrestrial(30.3)
    assert top == approx(KERMAN.extraterrestrial, abs=0.01)
    diffuse = horizontal * monthly.diffuse_fraction(horizontal / top, 30.3)
    assert diffuse == approx(KERMAN.diffuse, abs=0.02)
    printed = pd.read_csv(EXPECTED / "kerman_tilts.csv", index_col=0)
    tilted = monthly.on_tilt(horizontal, 30.3, printed.index.to_numpy()[:, None], 0.4)
    assert tilted == approx(printed.to_numpy(), abs=0.3)


def test_the_best_tilts_at_kerman():
    found = best(*AT_KERMAN, "--monthly-mj", listed(KERMAN.horizontal))
    assert found.tilt[:12].tolist() == approx(KERMAN.best_tilt.tolist(), abs=2)
    assert found.mj_m2_day[:12].tolist() == approx(KERMAN.at_best_tilt.tolist(), abs=0.3)
    # The paper exchanges autumn's and winter's.
    seasons = {
        "jan_mar": 50,
        "apr_jun": 2,
        "jul_sep": 12,
        "oct_dec": 57,
        "apr_sep": 7,
        "oct_mar": 53,
    }
    assert found.tilt[12:18].to_dict() == approx(seasons, abs=1)
    assert found.tilt["year"] == 32
    shares = best(*AT_KERMAN, "--monthly-mj", listed(KERMAN.horizontal), "--shares", "year")
    printed = pd.read_csv(EXPECTED / "kerman_shares.csv").percent
    assert (100 * shares.share_of_best).tolist() == approx(printed.tolist(), abs=0.05)


def test_the_south_has_the_same_tilts_half_a_year_later():
    clearness = np.roll(KERMAN.horizontal / KERMAN.extraterrestrial, 6)
    months = listed(clearness * monthly.extraterrestrial(-30.3))
    found = best("--latitude", -30.3, "--albedo", 0.4, "--monthly-mj", months)
    assert np.roll(found.tilt[:12], 6) == approx(KERMAN.best_tilt, abs=3)


def test_clouds_flatten_the_best_tilt_and_the_polar_night_has_none():
    assert monthly.daneshyar(30, 0) == approx(939.4, abs=0.5)
    clear, dull = (best(*AT_KERMAN, "--cloud-factors", listed([c] * 12)) for c in (0.2, 0.8))
    assert clear.tilt["year"] == approx(32, abs=4)
    assert dull.tilt["dec"] < clear.tilt["dec"] - 3
    polar = best("--latitude", 80, "--cloud-factors", listed([0.5] * 12))
    assert ("dec" in polar.index, "jun" in polar.index) == (False, True)


def test_a_sites_own_months_count_and_the_others_are_left_out(install):
    ghi = (0.6 * top_of_atmosphere(times("2025-03-01", 34, "1h"))).rename("weather.ghi")
    home = install(site("weather.ghi"))
    home.load(ghi.to_frame())
    home.run()
    done = home.attempt("tilt", "--site", "site", "--format", "csv")
    (march,) = table(done).itertuples()
    assert (march.period, "apr" in done.err) == ("mar", True)
    level = march.mj_m2_day / march.over_horizontal
    assert level == approx(ghi[:"2025-03-31"].mean() * 0.0864, rel=0.01)


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ((), "Give --site"),
        (("--monthly-mj", "1"), "Give --site"),
        (("--latitude", 30, "--monthly-mj", "1,2,3"), "twelve numbers"),
        (("--latitude", 30, "--monthly-mj", listed(["nan"] * 12)), "twelve numbers"),
        (("--latitude", "nan", "--monthly-mj", listed([9] * 12)), "between -90 and 90"),
        (("--latitude", 30, "--cloud-factors", listed([40] * 12)), "from 0 to 1"),
        (("--latitude", -30.3, "--monthly-mj", listed(KERMAN.horizontal)), "south is negative"),
        (("--latitude", 30, "--monthly-mj", listed([0] * 12)), "no tilt is best"),
        (("--latitude", 30, "--monthly-mj", listed([9] * 12), "--shares", "yaer"), '"year"'),
    ],
)
def test_a_mistake_is_named(words, error):
    done = call("tilt", *words)
    assert (done.status, error in done.err) == (1, True)
