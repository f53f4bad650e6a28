"""A doubt marks a figure and does not erase it, and nothing wrong is called ok.

The doubts are set directly after the real detectors have run, so that these tests hold whatever
those make of the readings. All sites share one lake, which is computed once.
"""

from dataclasses import dataclass, field
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sunlake.pipeline.detect import Detector
from sunlake.quality.marks import Mark
from support.installation import Installation
from support.plants import kwh, site, top_of_atmosphere
from support.weather import ARRAY, LOOP, SKY, lifelike, on

DAYS = lifelike(2).assign(**{"roof.energy_total": lambda t: 9 + t["roof.ac_power"].cumsum() / 12e3})
DAYS["room.temp_inside"] = DAYS["weather.temp_air"] / 2 + 12
DAYS["well.flow"] = DAYS["roof.ac_power"] / 1e7
DAYS["well.volume_total"] = 9 + DAYS["well.flow"].cumsum() * 300
SECOND = DAYS[on(DAYS, 2)]
HEAT = SECOND["field.flow"] * 4e6 * (SECOND["field.temp_out"] - SECOND["field.temp_in"])
STATION = [*SKY, "weather.dni", "weather.dhi"]
FIELD_ALONE = ["weather.temp_air", *LOOP]
TANK = {"tank": {"kind": "water_heater", "collector": "field"}}
ROOM, WELL = {"room": {"kind": "greenhouse"}}, {"well": {"kind": "pv_pump"}}


@dataclass
class Case:
    """The first day is sound. Hours are those of the second."""

    channels: list[str]
    # A channel, its mark, and from and to which hour. The first mark of a minute stands.
    marks: list[tuple[str, Mark, float, float]] = field(default_factory=list)
    # From and to which hour the `blank` channels, or else all, have no readings.
    gaps: list[tuple[float, float]] = field(default_factory=list)
    blank: list[str] | None = None
    assets: dict | None = None


CASES = {
    "lone_ghi": Case(SKY, [("weather.ghi", Mark.BIASED, 0, 24)]),
    "lone_poa": Case(ARRAY, [("roof.poa_global", Mark.BIASED, 0, 24)]),
    "poa_beside_ghi": Case([*SKY, *ARRAY], [("roof.poa_global", Mark.BIASED, 0, 24)]),
    "ghi_beside_poa": Case([*SKY, *ARRAY], [("weather.ghi", Mark.BIASED, 0, 24)]),
    "transposed": Case([*SKY, "roof.ac_power"], [("weather.ghi", Mark.CLOSURE, 9, 15)]),
    "bad_dhi": Case([*STATION, "roof.ac_power"], [("weather.dhi", Mark.CLOSURE, 8, 16)]),
    "dew": Case(STATION, [("weather.ghi", Mark.CLOSURE, 5.5, 6.2)]),
    "full_scale": Case(FIELD_ALONE, [("field.flow", Mark.SATURATED, 10, 15)], assets=TANK),
    "stuck_and_biased": Case(
        SKY, [("weather.ghi", Mark.STUCK, 11, 13), ("weather.ghi", Mark.BIASED, 0, 24)]
    ),
    "stuck": Case(ARRAY, [("roof.ac_power", Mark.STUCK, 12, 13)]),
    "by_day_only": Case([*SKY, *ARRAY, *LOOP], gaps=[(0, 6), (20, 24)]),
    "noon_missing": Case([*SKY, *ARRAY, *LOOP], gaps=[(12, 13)], assets=TANK),
    "counter": Case(["roof.ac_power", "roof.energy_total"], gaps=[(11, 14)]),
    "water_meter": Case(["well.flow", "well.volume_total"], gaps=[(11, 14)], assets=WELL),
    "no_water_meter": Case(["well.flow"], gaps=[(11, 14)], assets=WELL),
    "room_at_night": Case(["room.temp_inside"], gaps=[(1, 4)], assets=ROOM),
    "no_data": Case([*SKY, *ARRAY], gaps=[(0, 24)], blank=["weather.ghi", *ARRAY]),
    "no_outlet": Case(FIELD_ALONE, gaps=[(6.5, 19.5)], blank=["field.temp_out"]),
    "no_flow_meter": Case(FIELD_ALONE, gaps=[(7, 19)], blank=["field.flow"]),
    "no_pipe_sensors": Case(["weather.temp_air", "field.poa_global", "field.pump"]),
    "dark_pyranometer": Case(ARRAY, gaps=[(5, 21)], blank=["roof.poa_global"]),
}


def with_the_cases_marks(detector, *arguments, run=Detector.run):
    run(detector, *arguments)
    timeline = detector.site.timeline
    hour = (timeline.time - SECOND.index[0].timestamp()) / 3600
    for name, mark, start, end in CASES[detector.site.name].marks:
        key, where = tuple(name.split(".")), (hour >= start) & (hour < end)
        detector.channels[key] = detector.channels[key].without(where, mark)
    for name, trusted in detector.comparisons.items():
        sensors = detector.sensors(name)
        again = detector.site.assets[name].compare(name, sensors, detector.site.sky)
        trusted.samples.update({column: sensors[column] for column in trusted.samples})
        trusted.samples.update(again.samples)
        again.samples.update(trusted.samples)
        detector.comparisons[name] = again


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    sites = {name: site(*c.channels, assets=c.assets)["site"] for name, c in CASES.items()}
    made = Installation(tmp_path_factory.mktemp("honest") / "home", sites)
    for name, case in CASES.items():
        table = DAYS[case.channels].copy()
        for start, end in case.gaps:
            table.loc[on(table, 2, start, end), case.blank or case.channels] = np.nan
        made.load(table, f"{name}.logger")
    with mock.patch.object(Detector, "run", with_the_cases_marks):
        made.run()
    return made


@pytest.fixture(scope="module")
def rows(home):
    """A site's rows of a view, as a frame. By default they are those of the second day."""
    with home.connect() as lake:
        yield lambda view, name, where="day(day) = 2": lake.sql(
            f"from {view} where site = '{name}' and {where} order by all"
        ).df()


@pytest.fixture(scope="module")
def day(rows):
    return lambda kind, name: rows(f"daily_{kind}", name).iloc[0]


def test_the_sound_day_of_every_case_is_ok(home):
    days = "select quality from {} where day(day) = 1"
    found = home.column(f"{days.format('daily_coverage')} union {days.format('daily_sky')}")
    assert found == ["ok"]


def test_a_doubted_lone_pyranometer_keeps_its_figures_as_suspect(day, rows):
    sky, ghi = day("sky", "lone_ghi"), kwh(SECOND["weather.ghi"])
    assert (sky.ghi_kwh_m2, sky.quality) == (approx(ghi, rel=0.002), "suspect")
    assert sky.clearness_index == approx(ghi / kwh(top_of_atmosphere(SECOND.index)), rel=0.005)
    samples = rows("sky_samples", "lone_ghi")
    assert {*zip(samples.quality, samples.marks, strict=True)} == {("suspect", "ghi:biased")}
    array, poa = day("pv", "lone_poa"), kwh(SECOND["roof.poa_global"])
    assert (array.irradiation_kwh_m2, array.quality) == (approx(poa, rel=0.002), "suspect")


def test_a_doubted_ghi_makes_an_array_suspect_only_if_the_array_relies_on_it(day):
    assert [day("pv", name).quality for name in ("transposed", "ghi_beside_poa")] == [
        "suspect",
        "ok",
    ]
    assert day("pv", "transposed").coverage == 1


def test_a_trusted_stand_in_comes_before_a_doubted_reading(day, rows):
    array = day("pv", "poa_beside_ghi")
    assert (array.irradiation_from, array.quality) == ("ghi", "ok")
    assert (day("sky", "bad_dhi").quality, day("pv", "bad_dhi").quality) == ("ok", "ok")
    doubted = rows("sky_samples", "bad_dhi", "quality = 'suspect'")
    assert (len(doubted), doubted.dhi.count()) == (8 * 60, 8 * 60)


def test_doubted_minutes_that_barely_move_the_total_leave_the_day_ok(day, rows):
    sky = day("sky", "dew")
    assert (sky.ghi_kwh_m2, sky.quality) == (approx(kwh(SECOND["weather.ghi"]), rel=0.002), "ok")
    assert len(rows("sky_samples", "dew", "quality = 'suspect'")) == 42


def test_a_saturated_meter_keeps_the_heat_but_not_in_the_balance_or_the_hours(day, rows):
    heat = approx(kwh(HEAT), rel=0.003)
    collector, tank = day("collector", "full_scale"), day("heating", "full_scale")
    assert (collector.heat_kwh, collector.quality) == (heat, "suspect")
    assert (tank.solar_kwh, tank.quality) == (heat, "suspect")
    trusted = kwh(HEAT * ~on(SECOND, 2, 10, 15))
    assert rows("daily_balance", "full_scale").measured_kwh[0] == approx(trusted, rel=0.01)
    ends = rows("lake.collector_hours", "full_scale").hour_end.dt.tz_convert("Europe/Vienna")
    assert len(ends)
    assert not ends.dt.hour.between(11, 15).any()


def test_a_stuck_reading_does_not_come_back_under_a_later_doubt(day):
    sky, rest = day("sky", "stuck_and_biased"), SECOND["weather.ghi"] * ~on(SECOND, 2, 11, 13)
    assert (sky.ghi_kwh_m2, sky.quality) == (approx(kwh(rest), rel=0.003), "suspect")


@pytest.mark.parametrize(
    ("name", "kinds", "quality"),
    [
        ("by_day_only", "sky pv collector", "ok"),
        ("noon_missing", "sky pv collector heating", "partial"),
        ("stuck", "pv", "partial"),
        ("counter", "pv", "ok"),
        ("water_meter", "pump", "ok"),
        ("no_water_meter", "pump", "partial"),
        ("room_at_night", "climate", "partial"),
        ("no_data", "sky pv", "partial"),
    ],
)
def test_a_day_is_partial_when_its_total_lacks_much(day, name, kinds, quality):
    assert {day(kind, name).quality for kind in kinds.split()} == {quality}


def test_hours_that_are_still_to_come_are_not_missing(install):
    home = install(site(*ARRAY))
    home.load(SECOND[on(SECOND, 2, 0, 11)][ARRAY])
    home.run("--now", "2025-06-02T11:00+02:00")
    assert home.column("select quality from daily_pv") == ["ok"]


@pytest.mark.parametrize("name", ["no_outlet", "no_flow_meter", "no_pipe_sensors"])
def test_the_idle_hours_alone_give_no_expected_heat(day, rows, name):
    assert pd.isna(day("collector", name).expected_heat_kwh)
    unknown = rows("collector_samples", name, "temp_out is null")
    assert unknown.expected_heat_power.count() == 0


def test_the_night_alone_gives_no_expected_energy(day):
    assert pd.isna(day("pv", "dark_pyranometer").expected_energy_kwh)


@pytest.mark.parametrize("period", ["monthly", "yearly"])
def test_roll_ups_count_the_days_that_are_not_ok(rows, period):
    doubted, gap = (rows(f"{period}_energy", n, "true").iloc[0] for n in ("lone_poa", "stuck"))
    assert (doubted.suspect_days, doubted.partial_days) == (1, 0)
    assert (gap.suspect_days, gap.partial_days) == (0, 1)
    assert doubted.energy_kwh == approx(kwh(DAYS["roof.ac_power"]), rel=0.002)
    first = kwh(DAYS["weather.ghi"][on(DAYS, 1)])
    for name, counted in (("lone_ghi", "suspect_days"), ("noon_missing", "partial_days")):
        sky = rows(f"{period}_sky", name, "true").iloc[0]
        assert (sky.days, sky.days_left_out, sky[counted]) == (1, 1, 1)
        assert sky.daily_ghi_kwh_m2 == approx(first, rel=0.002)


def test_the_daily_analyses_show_the_days_quality(rows):
    assert rows("daily_pv_yields", "lone_poa", "true").quality.tolist() == ["ok", "suspect"]
    assert rows("daily_energy", "stuck", "true").quality.tolist() == ["ok", "partial"]
    assert rows("fleet_ranking", "lone_poa", "true").suspect_days.tolist() == [1]
    assert {*rows("power_check", "noon_missing").quality} == {"partial"}
