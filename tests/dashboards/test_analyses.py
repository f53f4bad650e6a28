"""The verdicts of the analyses, in their views and on their pages."""

import html
import io
import re
from pathlib import Path

import httpx
import pandas as pd
import pytest
from pytest import approx

from support.analysed import analysed, field_giving
from support.installation import served_at
from support.pages import ODD_ASSET, ODD_SITE
from support.plants import FIELD
from support.weather import on, watched

GUARANTEE = (Path(__file__).parents[2] / "sql/examples/guarantee.sql").read_text()
PAGES = ("", "/power-check", "/curve", "/trend")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return analysed(tmp_path_factory)


@pytest.fixture(scope="module")
def get(home):
    server = home.start("dashboard", "--port", 0)
    with httpx.Client(base_url=served_at(server), trust_env=False, timeout=60) as client:
        yield lambda page, site, **query: client.get(
            f"/analyses{page}", params={"site": site, **query}
        )
    server.stop()


def words(answer, status=200):
    assert answer.status_code == status, answer.text
    main = re.sub(r"(?s)<script.*?</script>", "", answer.text.partition("<main")[2])
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())


def row_of(home, view, site, also=""):
    return next(row for row in home.rows(f"from {view} {also}") if row["site"] == site)


def test_a_guarantee_is_passed_failed_or_undecided(home):
    rows = {row["site"]: row for row in home.rows(GUARANTEE)}
    assert {site: (row["verdict"], row["passes"]) for site, row in rows.items()} == {
        ODD_SITE: ("passed", True),
        "weak": ("failed", False),
        "five_minutes": ("undecided", None),
        "bare": ("undecided", None),
    }
    assert rows[ODD_SITE]["ratio"] == approx(0.95, abs=0.003)


def test_too_few_hours_are_undecided_and_those_of_a_suspect_day_do_not_count(install):
    table = field_giving(0.7, 4)
    table.loc[on(table, 2), "field.flow"] *= 3
    few = watched(install, table, assets={"field": FIELD | {"iam": {89: 1}}})
    verdict = few.row("from power_check_verdict where formula = 1")
    assert 0 < verdict["valid_hours"] < 20 <= verdict["valid_hours"] + verdict["hours_left_out"]
    assert (verdict["verdict"], verdict["measured_over_estimated"]) == (
        "undecided",
        approx(0.7, abs=0.005),
    )
    assert few.rows(GUARANTEE)[0]["passes"] is None


def test_the_power_check_shows_the_views_figures(home, get):
    for formula in (1, 2):
        row = row_of(home, "power_check_verdict", ODD_SITE, f"where formula = {formula}")
        text = words(get("/power-check", ODD_SITE, asset=ODD_ASSET, formula=formula))
        ratio, hours = 100 * row["measured_over_estimated"], row["valid_hours"]
        assert f"passed The field gave {ratio:.1f} % of the estimated power in {hours} " in text
        assert f"Mean measured power {row['mean_measured_w_m2']:.1f} W/m²" in text
        csv = get("/power-check", ODD_SITE, formula=formula, csv="power").text
        points = pd.read_csv(io.StringIO(csv))
        assert len(points) == hours
        assert points.estimated_w_m2.mean() == approx(row["mean_estimated_w_m2"])


def test_the_period_and_the_safety_factor_decide_the_verdict(get):
    whole = words(get("/power-check", "weak"))
    assert ("failed The field" in whole, "stood still" in whole) == (True, True)
    short = words(get("/power-check", "weak", start="2025-06-02", end="2025-06-03"))
    assert ("undecided A verdict takes 20" in short, "failed" in short) == (True, False)
    assert "passed The field" in words(get("/power-check", "weak", safety_factor="0.7"))
    assert "has none" in words(get("/power-check", "weak", start="2020-01-01", end="2020-02-01"))


def test_a_near_miss_is_not_rounded_up_to_the_guarantee(home, get):
    ratio = row_of(home, "power_check_verdict", "weak", "where formula = 2")
    factor = ratio["measured_over_estimated"] + 0.0001
    text = words(get("/power-check", "weak", formula=2, safety_factor=factor))
    given, owed = re.search(r"failed The field gave (\S+) %.*?, and (\S+) %", text).groups()
    assert float(given) < float(owed)


def test_the_curve_is_the_fields_own(home, get):
    fit = row_of(home, "collector_fit", ODD_SITE)
    assert (fit["eta0"], fit["a1"]) == approx((0.95 * 0.8, 0.95 * 4), rel=0.02)
    text = words(get("/curve", ODD_SITE))
    assert f"{fit['eta0']:.3f} ± {fit['eta0_margin']:.3f}, where the data sheet has 0.800" in text
    points = pd.read_csv(io.StringIO(get("/curve", ODD_SITE, csv="curve").text))
    assert points.efficiency_percent.count() == fit["hours"]
    by_hand = 95 * (0.8 - 4 * points.dt_over_g_k_m2_w)
    assert points.efficiency_percent.tolist() == approx(by_hand.tolist(), abs=0.5)
    assert "no steady hour in 1999" in words(get("/curve", ODD_SITE, year=1999))


def test_two_years_give_a_trend_and_one_summer_gives_no_number(home, get):
    ageing = row_of(home, "performance_trend", "ageing")
    assert (ageing["verdict"], ageing["year_on_year"]) == ("falling", approx(-0.02, abs=0.001))
    assert "changes by \N{MINUS SIGN}2.0 ± 0.0 percentage points" in words(get("/trend", "ageing"))
    # The seasons alone give it a steep slope.
    summer = row_of(home, "performance_trend", "one_summer")
    assert summer["change_a_year"] < -0.05
    assert (summer["verdict"], summer["trusted"]) == ("undecided", False)
    for page in ("", "/trend"):
        text = words(get(page, "one_summer"))
        assert ("undecided Under two years" in text, "points a year" in text) == (True, False)


def test_five_minutes_of_readings_decide_nothing_and_lack_nothing(get):
    for page in PAGES:
        text = words(get(page, "five_minutes"))
        assert "undecided" in text
        assert not re.search(r"failed|not possible|±", text)
        assert "Nothing has been computed" in words(get(page, "new"))


def test_the_pages_say_what_is_missing_or_does_not_apply(get):
    text = words(get("", "bare"))
    for lacking in ("flow meter", "inlet temperature", "area_m2", "dc_rating_kw", "tilt"):
        assert text.count(lacking) == 1
    assert ("outlet temperature" in text, "array's power" in text) == (False, False)
    assert "not possible It needs" in words(get("/power-check", "bare"))
    assert "collectors, and this site has none" in words(get("", "ageing"))
    assert "This site has none" in words(get("/curve", "ageing"))
    assert "an asset that it suits" in words(get("/power-check", "bare", asset="roof"))


@pytest.mark.parametrize(
    ("page", "query"),
    [
        *(("/power-check", {"safety_factor": text}) for text in ("90", "nan", "<b>")),
        ("/power-check", {"formula": "4"}),
        ("/power-check", {"start": "yesterday"}),
        ("/curve", {"year": "20x5"}),
        *((page, {"asset": "'; --"}) for page in PAGES[1:]),
    ],
)
def test_a_wrong_value_is_named(get, page, query):
    (value,) = query.values()
    assert f'"{value}"' in words(get(page, "weak", **query), 404)
