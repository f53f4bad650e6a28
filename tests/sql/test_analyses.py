"""The analysts' views and example queries."""

from pathlib import Path

import jdatetime
import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx
from scipy import stats

from support.installation import Installation
from support.plants import FIELD, ROOF, kwh, site, times, top_of_atmosphere
from support.weather import ARRAY, LOOP, SKY, lifelike, on, watched

EXAMPLES = sorted((Path(__file__).parents[2] / "sql" / "examples").glob("*.sql"))
# No angle matters to it, so that its heat is plain arithmetic.
PLAIN = FIELD | {"iam": {89: 1}, "curve": {"eta0": 0.8, "a1": 4, "a2": 0.01}}


@pytest.fixture(scope="module")
def readings():
    """The field's own curve is 0.75, 3 and 0.02, at temperatures that differ from day to day."""
    table = lifelike(8, first="2025-05-27", cloudy=[29])[[*SKY, "weather.dni", *LOOP, *ARRAY]]
    table["field.temp_in"] += 9 * (table.index.day % 5) - 15
    above = table["field.temp_in"] - table["weather.temp_air"]
    for _ in range(8):
        rise = (0.75 * table["field.poa_global"] - 3 * above - 0.02 * above**2) / 40
        above = table["field.temp_in"] + rise / 2 - table["weather.temp_air"]
    table["field.flow"] = (rise > 1) * 1e-4
    table["field.temp_out"] = table["field.temp_in"] + rise.clip(0)
    table["roof.dc_power"] = table["roof.ac_power"] / 0.96
    table["shed.ac_power"] = 0.9 * table["roof.ac_power"]
    table.loc[on(table, 2, 10, 13), ["roof.ac_power", "roof.dc_power"]] = 0
    table.loc[on(table, 3, 20), "field.temp_in"] = 888.8
    return table


@pytest.fixture(scope="module")
def home(tmp_path_factory, readings):
    assets = {"field": PLAIN, "shed": ROOF}
    made = Installation(
        tmp_path_factory.mktemp("analyses") / "home", site(*readings, assets=assets)
    )
    made.load(readings)
    made.run()
    return made


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: file.stem)
def test_each_example_gives_rows(home, file):
    assert len(EXAMPLES) >= 12
    assert any(None not in row.values() or "evidence" in row for row in home.rows(file.read_text()))


def test_the_power_check_applies_each_formula_to_hourly_means(home, readings):
    hour = readings["2025-05-28 12:00":"2025-05-28 13:00"].mean()
    above = (hour["field.temp_in"] + hour["field.temp_out"]) / 2 - hour["weather.temp_air"]
    by_hand = 0.8 * hour["field.poa_global"] - 4 * above - 0.01 * above**2
    found = home.rows("from power_check where hour_end = '2025-05-28 13:00+02' order by formula")
    assert [row["formula"] for row in found] == [1, 2]
    assert [row["estimated_w_m2"] for row in found] == approx([by_hand] * 2, rel=0.003)
    heat = 40 * (hour["field.temp_out"] - hour["field.temp_in"])
    assert found[0]["measured_w_m2"] == approx(heat, rel=0.003)


def test_a_concentrator_gets_formula_3_and_cold_windy_or_shaded_hours_get_none(install):
    table = lifelike(3)[[*SKY, "weather.dni", *LOOP]].assign(**{"weather.wind_speed": 2.0})
    table.loc[on(table, 2), "weather.wind_speed"] = 11
    table.loc[on(table, 3), "weather.temp_air"] -= 20
    trough = PLAIN | {"concentration": 25, "curve": {"eta0": 0.8, "kd": 0, "a1": 1, "a8": 1e-4}}
    home = watched(install, table, assets={"field": trough})
    hours = home.rows("""
        select formula, day(day) as day, estimated_w_m2, beam, temp_mean - temp_air as above
        from power_check join lake.collector_hours using (site, asset, day, hour_end)
    """)
    assert {(row["formula"], row["day"]) for row in hours} == {(3, 1)}
    by_hand = [0.8 * row["beam"] - row["above"] - 1e-4 * row["above"] ** 4 for row in hours]
    assert [row["estimated_w_m2"] for row in hours] == approx(by_hand)
    close = trough | {"rows": {"count": 5, "spacing_m": 2, "length_m": 2}}
    home.configure(site(*table, assets={"field": close}))
    home.run()
    assert home.rows("from power_check") == []


def test_the_fitted_curve_is_the_fields_own_and_its_margins_are_least_squares(home):
    fit = home.row("from collector_fit")
    assert (fit["eta0"], fit["a1"], fit["a2"]) == approx((0.75, 3, 0.02), rel=0.06)
    assert (fit["sheet_eta0"], fit["sheet_a1"]) == (0.8, 4)
    steady = "running = 1 and abs(warming_k_h) <= 5 and most_incidence <= 60"
    hours = pd.DataFrame(home.rows(f"from lake.collector_hours where {steady}"))
    above, light = hours.temp_mean - hours.temp_air, hours.poa_global
    terms = np.column_stack([light**0, -above / light, -(above**2) / light])
    _, (squares,), *_ = np.linalg.lstsq(terms, hours.heat_w_m2 / light)
    free = hours.day.nunique() - 3
    errors = np.sqrt(np.diag(np.linalg.inv(terms.T @ terms)) * squares / free)
    margins = [fit[f"{name}_margin"] for name in ("eta0", "a1", "a2")]
    assert margins == approx(stats.t.ppf(0.975, free) * errors, rel=0.01)


def test_students_factor(home):
    freedoms = [1, 2, 3, 5, 10, 30, 300]
    found = home.column(f"select lake.student_95(unnest({freedoms}))")
    assert found == approx(stats.t.ppf(0.975, freedoms), rel=0.01)


def test_a_slow_decline_shows_as_a_trend_with_its_margin(install):
    index = times("2024-01-01", 430, "1h")
    light = 0.7 * top_of_atmosphere(index)
    share = 0.8 * (1 - 0.05 * (index - index[0]).days / 365.25)
    table = pd.DataFrame({"roof.poa_global": light, "roof.ac_power": 5 * light * share})
    roof = {"kind": "pv", "dc_rating_kw": 5, "losses": 0.2}
    home = watched(install, table, assets={"roof": roof})
    months = pd.DataFrame(home.rows("from monthly_performance order by month"))
    assert (months.ratio[0], months.ratio[12]) == approx((0.998, 0.948), abs=0.002)
    line = stats.linregress([day.toordinal() / 365.25 for day in months.month], months.ratio)
    trend = home.row("from performance_trend")
    assert (trend["change_a_year"], trend["year_on_year"]) == approx((-0.05, -0.05), abs=0.002)
    assert trend["margin"] == approx(stats.t.ppf(0.975, len(months) - 2) * line.stderr, rel=0.01)


def test_the_iec_figures(home, readings):
    day = readings[on(readings, 1)]
    found = home.row("from daily_pv_yields where asset = 'roof' and day = '2025-06-01'")
    yields = [kwh(day[f"roof.{name}"]) for name in ("poa_global", "dc_power", "ac_power")]
    assert (
        found["reference_yield_h"],
        5 * found["array_yield_h"],
        5 * found["final_yield_h"],
    ) == approx(yields)
    # The array is 0.88 times its rating at 25 degC.
    assert (found["corrected_performance_ratio"], found["availability"]) == approx(
        (0.88, 1), abs=0.002
    )
    lit = (readings["roof.poa_global"][on(readings, 2)] >= 50).sum() / 12
    down = "select availability from daily_pv_yields where asset = 'roof' and day = '2025-06-02'"
    assert home.value(down) == approx(1 - 3 / lit, abs=0.01)


def test_roll_ups_and_the_ranking(home, readings):
    may = readings[:"2025-05-31"]
    energy = "select energy_kwh from {}_energy where asset = 'shed' order by all"
    assert home.column(energy.format("yearly")) == approx([kwh(readings["shed.ac_power"])])
    assert home.column(energy.format("monthly"))[-1] == approx(kwh(may["shed.ac_power"]))
    sky = home.row("from monthly_sky where month = '2025-05-01'")
    top = kwh(top_of_atmosphere(may.index))
    assert (sky["days"], sky["clearness_index"]) == (
        5,
        approx(kwh(may["weather.ghi"]) / top, rel=0.005),
    )
    diffuse = kwh(lifelike(5, first="2025-05-27")["weather.dhi"]) / kwh(may["weather.ghi"])
    assert sky["diffuse_fraction"] == approx(diffuse, abs=0.01)
    assert home.value("select days from yearly_sky") == 8
    ranked = (
        "select asset from fleet_ranking where kind = 'pv' and month = '2025-05-01' order by rank"
    )
    assert home.column(ranked) == ["roof", "shed"]


def test_the_calendar_agrees_with_jdatetime_on_every_day(home):
    days = home.rows("from calendar")
    theirs = (jdatetime.date.fromgregorian(date=row["day"]) for row in days)
    ours = [(row["hijri_year"], row["hijri_month"], row["hijri_day"]) for row in days]
    assert ours == [(each.year, each.month, each.day) for each in theirs]
    assert (
        home.value("select hijri_month_name from calendar where day = '2025-03-21'") == "Farvardin"
    )


def test_the_direction_is_inferred_and_a_wrong_setting_is_pointed_out(install, home):
    assert home.column("select disagrees from orientation") == [False] * 3
    assert "faces" not in home.call("check").out
    table = lifelike(4)[["weather.temp_air", "roof.ac_power"]]
    wrong = watched(install, table, assets={"roof": ROOF | {"azimuth": 90}})
    found = wrong.row("from orientation")
    assert (found["tilt"], found["azimuth"], found["disagrees"]) == (
        approx(30, abs=8),
        approx(180, abs=3),
        True,
    )
    assert "site.roof is set to tilt 30 and azimuth 90" in wrong.call("check").out
    # Another site's damaged file is named, and does not hide the wrong setting.
    sites = yaml.safe_load(wrong.path.read_text())["sites"]
    wrong.configure(sites | {"other": sites["site"]})
    wrong.load(table, "other.logger")
    (wrong.lake / "sites/site=other/manifest.json").unlink()
    warnings = wrong.call("check").out
    assert "site.roof is set to tilt 30 and azimuth 90" in warnings
    assert "site=other/manifest.json is missing" in warnings


def field_with_curve(readings, eta0, a1, inlet_above_air, scatter=0.0):
    """The field's channels with that straight curve. `scatter` is each day's error in the heat."""
    table = readings[["weather.temp_air", *LOOP]].copy()
    table["field.temp_in"] = table["weather.temp_air"] + inlet_above_air
    gain = eta0 * (1 + scatter * (-1) ** table.index.day_of_year.to_numpy())
    rise = (gain * table["field.poa_global"] - a1 * inlet_above_air) / (40 + a1 / 2)
    table["field.flow"] = (rise > 1) * 1e-4
    table["field.temp_out"] = table["field.temp_in"] + rise.clip(0)
    return table


def test_the_fit_says_why_it_cannot_be_trusted_and_leaves_faulty_days_out(install, readings):
    varied = 10.0 + 7 * (readings.index.day_of_year.to_numpy() % 8)
    stopped = field_with_curve(readings, 0.8, 4, varied)
    stopped.loc[on(stopped, 1, 11, 14), "field.flow"] = 0
    mostly_stopped = stopped.copy()
    mostly_stopped.loc[on(stopped, [28, 29, 30, 31, 2], 12, 14), "field.flow"] = 0
    tables = {
        "stopped": stopped,
        "mostly_stopped": mostly_stopped,
        "one_temperature": field_with_curve(readings, 0.8, 4, 30.0),
        "too_good": field_with_curve(readings, 1.05, 4, varied),
        "scattered": field_with_curve(readings, 0.8, 4, varied, scatter=0.06),
    }
    field = PLAIN | {"faults": {"low_yield": False}}
    home = install({name: site(*t, assets={"field": field})["site"] for name, t in tables.items()})
    for name, table in tables.items():
        home.load(table, f"{name}.logger")
    home.run()
    fits = {row["site"]: row for row in home.rows("from collector_fit")}
    assert [name for name, fit in fits.items() if fit["trusted"]] == ["stopped"]
    sound = fits["stopped"]
    assert (sound["eta0"], sound["a1"]) == approx((0.8, 4), rel=0.03)
    assert (sound["days_left_out"], sound["doubt"]) == (1, None)
    assert fits["mostly_stopped"]["eta0"] is None
    assert "Too few hours" in fits["mostly_stopped"]["doubt"]
    assert "varied by only" in fits["one_temperature"]["doubt"]
    assert "No real collector" in fits["too_good"]["doubt"]
    assert "too wide" in fits["scattered"]["doubt"]


def test_the_months_performance_leaves_out_suspect_days_and_counts_partial_ones(install):
    table = lifelike(6)[["weather.temp_air", *ARRAY]]
    table.loc[on(table, 2), "roof.ac_power"] *= 1.6
    table.loc[on(table, 4, 11, 13), "roof.ac_power"] = np.nan
    off = dict.fromkeys(["sensor_bias", "low_yield"], False)
    home = watched(install, table, site_keys={"faults": off})
    month = home.row("from monthly_performance")
    assert (month["days"], month["partial_days"], month["days_left_out"]) == (5, 1, 1)
    # The array gives 0.88 of its rating, and the model 0.9 of the light that passes the glass.
    assert month["ratio"] == approx(0.88 / 0.9, abs=0.025)
    assert home.value("select energy_over_expected from monthly_energy") == approx(month["ratio"])
