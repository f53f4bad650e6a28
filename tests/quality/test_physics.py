"""Days that physics rules out become suspect, and true ones from odd plants do not."""

from datetime import date

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from sunlake.kinds import bounds
from sunlake.kinds.registry import KIND_NAMED, parse_asset
from sunlake.lake import rows
from sunlake.quality import gate
from support.plants import FIELD, ROOF, VIENNA, between, plant, site, sun, times

JUNE, DECEMBER = date(2025, 6, 21), date(2025, 12, 21)
SKY = bounds.sky_tables.DAILY
UNGLAZED = FIELD | {"curve": "unglazed"}
FENCE = ROOF | {"tilt": 90, "azimuth": 90, "bifaciality": 0.85}
TURBINE = {"kind": "wind_turbine", "rating_kw": 10}
HEATER = {"kind": "water_heater", "circulation": "thermosiphon", "area_m2": 2}


def day_of(settings, day=JUNE, latitude=48.2, **figures):
    asset = parse_asset(settings) if settings else None
    table = KIND_NAMED[asset.kind].daily if asset else SKY
    columns = dict.fromkeys(table.types) | {"site": "s", "day": day, "coverage": 1.0, **figures}
    batch = rows.build(table, columns, 1)
    return gate.whole(table, batch, bounds.limits(bounds.Days(table, batch, asset, latitude)), ())


# Each with the column that must fail, if any. Vienna's days have from 8 to 16 hours.
CASES = {
    "a summer day": (day_of(ROOF, energy_kwh=35, irradiation_kwh_m2=8), None),
    "ten times the rating": (day_of(ROOF, energy_kwh=350), "energy_kwh"),
    "a two-axis tracker's June": (day_of(ROOF, energy_kwh=65), None),
    "that yield in December": (day_of(ROOF, DECEMBER, energy_kwh=65), "energy_kwh"),
    "and in the southern December": (day_of(ROOF, DECEMBER, -48.2, energy_kwh=65), None),
    "a tracker under the midnight sun": (day_of(ROOF, JUNE, 78, energy_kwh=100), None),
    "an idling inverter in the polar night": (day_of(ROOF, DECEMBER, 78, energy_kwh=0.5), None),
    "a yield in the polar night": (day_of(ROOF, DECEMBER, 78, energy_kwh=5), "energy_kwh"),
    "no rating": (day_of({"kind": "pv"}, energy_kwh=1e6), None),
    "a clipping inverter": (day_of({"kind": "pv", "ac_rating_kw": 3}, energy_kwh=42), None),
    "more than the inverter": (day_of(ROOF | {"ac_rating_kw": 2}, energy_kwh=42), "energy_kwh"),
    "twice the irradiation": (day_of(ROOF, energy_kwh=30, irradiation_kwh_m2=3), "energy_kwh"),
    "half of the irradiation missing": (
        day_of(ROOF, energy_kwh=30, irradiation_kwh_m2=3, coverage=0.5),
        None,
    ),
    "bifacial modules over snow": (
        day_of(ROOF, DECEMBER, energy_kwh=18, irradiation_kwh_m2=3, performance_ratio=1.2),
        None,
    ),
    "a ratio that one face cannot give": (day_of(ROOF, performance_ratio=1.8), "performance_ratio"),
    "an upright bifacial fence": (
        day_of(FENCE, energy_kwh=36, irradiation_kwh_m2=4, performance_ratio=1.8),
        None,
    ),
    "a bifacial tracker on polar ice": (day_of(FENCE, DECEMBER, -85, energy_kwh=190), None),
    "DC power into a battery": (
        day_of(ROOF | {"ac_rating_kw": 2}, energy_kwh=42, energy_from="dc_power"),
        None,
    ),
    "a tracked pyranometer": (day_of(ROOF, irradiation_kwh_m2=13.5), None),
    "one that reads double": (day_of(ROOF, DECEMBER, irradiation_kwh_m2=13), "irradiation_kwh_m2"),
    "a good collector": (day_of(FIELD, heat_kwh=55, irradiation_kwh_m2=8, efficiency=0.69), None),
    "more heat than light": (day_of(FIELD, heat_kwh=55, irradiation_kwh_m2=3), "heat_kwh"),
    "an efficiency over 1": (day_of(FIELD, irradiation_kwh_m2=8, efficiency=1.05), "efficiency"),
    "more heat than any sun": (day_of(FIELD, heat_kwh=550), "heat_kwh"),
    "a heat pump's absorber": (
        day_of(UNGLAZED, DECEMBER, heat_kwh=40, irradiation_kwh_m2=0.5, efficiency=8),
        None,
    ),
    "circulation against frost": (
        day_of(FIELD, DECEMBER, heat_kwh=-6, irradiation_kwh_m2=0.2, efficiency=-3),
        None,
    ),
    "a greater loss than any": (day_of(FIELD, irradiation_kwh_m2=5, efficiency=-3), "efficiency"),
    "a thermosiphon": (day_of(HEATER, solar_kwh=9), None),
    "with ten times the tank": (day_of(HEATER, solar_kwh=90), "solar_kwh"),
    "a pump": (day_of({"kind": "pv_pump", "dc_rating_kw": 1}, energy_kwh=70), "energy_kwh"),
    "a dish": (day_of({"kind": "engine", "area_m2": 10}, energy_kwh=700), "energy_kwh"),
    "a day of storm": (day_of(TURBINE, energy_kwh=280), None),
    "more than a day has hours": (day_of(TURBINE, energy_kwh=500), "energy_kwh"),
    "more than the sun sends": (
        day_of(None, ghi_kwh_m2=12.5, extraterrestrial_kwh_m2=11.6),
        "ghi_kwh_m2",
    ),
    "the twilight around the polar night": (
        day_of(None, ghi_kwh_m2=0.06, extraterrestrial_kwh_m2=0.03, clearness_index=2),
        None,
    ),
    "a sky with no air": (day_of(None, ghi_kwh_m2=11, clearness_index=0.95), "clearness_index"),
}


@pytest.fixture(scope="module")
def results():
    return dict(zip(CASES, gate.validate([day for day, _ in CASES.values()]), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_only_impossible_days_fail(results, case):
    failed = [(r.column_name, r.blocking) for r in results[case] if not r.success]
    assert failed == ([(CASES[case][1], False)] if CASES[case][1] else [])


@pytest.mark.parametrize("latitude", [-89, -35, 0, 48, 66, 70, 78, 89])
def test_the_possible_sunlight_is_that_above_the_atmosphere_by_pvlib(latitude):
    index = times("2025-01-01", 365, "10min", "UTC")
    up = sun(index, {"latitude": latitude, "longitude": 0}).apparent_elevation > 0
    expected = (pvlib.irradiance.get_extra_radiation(index) * up).resample("D").sum() / 6000
    columns = dict.fromkeys(SKY.types) | {"site": "s", "day": list(expected.index.date)}
    possible = bounds.Days(SKY, rows.build(SKY, columns, 365), None, latitude).possible_kwh_m2
    assert (possible >= 0.97 * expected).all()
    assert possible.sum() == approx(expected.sum(), rel=0.12)


def with_a_wrong_counter():
    """Three days, on the second of which the counter runs at twice the power."""
    table = plant(times(days=3, step="5min"))[["roof.poa_global", "roof.ac_power"]]
    gain = np.where(table.index.day == 11, 2, 1)
    return table.assign(**{"roof.energy_total": (gain * table["roof.ac_power"]).cumsum() / 12_000})


FAILURES = "select * exclude checked_at from validations where not success order by all"


def test_a_failing_day_is_kept_marked_and_explained_however_its_readings_arrive(install):
    table = with_a_wrong_counter()
    whole, pieces = install(site(*table)), install(site(*table))
    whole.load(table)
    done = whole.call("run", "--jobs", 1)
    assert done.out == "site: 3 days computed\n"
    assert "site: 1 day failed an expectation" in done.err
    days = whole.rows("from daily_pv order by day")
    assert [day["quality"] for day in days] == ["ok", "suspect", "ok"]
    assert days[1]["energy_kwh"] == approx(2 * days[0]["energy_kwh"], rel=0.01)
    (failure,) = whole.rows(FAILURES)
    assert failure["first_day"] == failure["last_day"] == date(2025, 6, 11)
    found, most = days[1]["energy_kwh"], 5 * 1.25 * (days[1]["irradiation_kwh_m2"] + 0.24)
    assert failure["detail"].startswith(
        f"roof on 2025-06-11: energy_kwh is {found:.4g} kWh; expected at most {most:.4g} kWh."
    )
    for start in (600, 0, 400, 200):
        pieces.load(table.iloc[start : start + 270])
        pieces.run()
    assert pieces.rows(FAILURES) == [failure]
    assert pieces.column("select quality from daily_pv order by day") == ["ok", "suspect", "ok"]


def test_a_failure_goes_with_its_cause(install):
    table = plant(times(days=2, step="15min"))[["field.poa_global"]]
    table["field.heat_power"] = 5 * table["field.poa_global"]
    small = FIELD | {"area_m2": 1, "changes": {"2025-06-11": {"area_m2": 10}}}
    home = install(site(*table, assets={"field": small}))
    first = home.load(table)
    home.run()
    assert {row["first_day"] for row in home.rows(FAILURES)} == {date(2025, 6, 10)}
    home.configure(site(*table))
    home.run()
    assert home.rows(FAILURES) == []
    assert home.column("select quality from daily_collector") == ["ok", "ok"]
    home.configure(site(*table, assets={"field": small}))
    home.run()
    home.call("undo", first)
    home.run()
    assert home.rows(FAILURES) == []


def test_true_days_pass_from_dawn_on_with_gaps_and_near_the_pole(install):
    sites, tables = {}, {}
    north = VIENNA | {"latitude": 69.6}
    for name, place, first in (("gap", VIENNA, "2025-06-10"), ("arctic", north, "2025-01-12")):
        table = plant(times(first, 2 if name == "gap" else 16, "10min"), place)
        # Diffuse light outlasts the sun.
        twilight = (6 + sun(table.index, place).elevation).clip(0, 6) * 1.5
        table["weather.ghi"] += twilight
        table.loc[between(table, "09:00", "16:00"), ["roof.poa_global", "field.poa_global"]] = None
        tables[name], sites[name] = table, site(*table, place=place)["site"]
    tables["gap"] = tables["gap"][: pd.Timestamp("2025-06-11 05:40+02:00")]
    home = install(sites)
    for name, table in tables.items():
        home.load(table, f"{name}.logger")
    home.run("--now", "2025-06-11T03:45Z")
    assert home.value("select count(*) from daily_sky where clearness_index > 0.9") > 0
    assert home.rows(FAILURES) == []


def test_one_row_a_day_is_judged_with_or_without_irradiance(install):
    sound = plant(times(days=4, step="10min"))
    # The pyranometer misses most of the first day, and all of the last two.
    sensor = sound[["roof.poa_global"]][~between(sound, "08:00", "17:00")][:"2025-06-11"]
    kwh = sound["roof.ac_power"].resample("D").sum() / 6000 * [1, 1, 1, 5]
    sites = site("roof.poa_global")
    portal = {"time": {"marks": "start"}, "channels": {"roof.energy_interval": "kwh"}}
    sites["site"]["sources"]["portal"] = portal
    home = install(sites)
    home.load(sensor)
    home.load("day,kwh\n" + "".join(f"{d:%F},{v}\n" for d, v in kwh.items()), "site.portal")
    home.run()
    assert home.column("select energy_kwh from daily_pv order by day") == approx(list(kwh))
    assert [row["first_day"] for row in home.rows(FAILURES)] == [date(2025, 6, 13)]
