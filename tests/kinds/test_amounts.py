"""Energy from counters that jump, from intervals, and from one row a day."""

import pandas as pd
import pytest
from pytest import approx

from support.homes import days, kwh_by
from support.plants import FIELD, ROOF, site
from support.weather import alarms, brief, lifelike, on

UNRATED = {"kind": "pv"}


@pytest.fixture(scope="module")
def table():
    return lifelike(8, cloudy=[3, 6])


def computed(install, columns, assets=None, **source):
    home = install(site(*columns, assets=assets, **source))
    home.load(pd.DataFrame(columns))
    home.run()
    return home


def running_total(watts):
    return kwh_by(watts, "5min").cumsum().shift(fill_value=0)


@pytest.mark.parametrize("marks", ["instant", "start", "end"])
def test_energy_by_interval_of_any_length_gives_the_daily_totals(install, table, marks):
    watts, columns = table["roof.ac_power"], {}
    for interval in ("5min", "15min", "1h", "6h", "D"):
        kwh = kwh_by(watts, interval).round(3)
        kwh = kwh.shift(1, interval) if marks == "end" else kwh
        columns[f"every_{interval}.energy_interval"] = kwh
        if interval == "15min":
            columns["by_day_only.energy_interval"] = kwh[kwh > 0]
            columns["with_standby.energy_interval"] = kwh.where(kwh > 0, -0.002)
    columns["daily.energy_today"] = columns["every_D.energy_interval"]
    assets = {name.split(".")[0]: ROOF for name in columns}
    home = computed(install, columns, assets, time={"marks": marks})
    for asset in assets:
        assert days(home, asset=asset) == approx([*kwh_by(watts)], rel=0.001), asset
        assert days(home, "quality", asset=asset) == ["ok"] * 8, asset
    assert alarms(home) == []


def test_daily_rows_span_the_clock_change_and_a_missing_one_is_not_filled(install):
    kwh = {"28": 21.5, "29": 3.0, "30": 18.2, "31": 24.0}
    rows = [f"2025-03-{day},{value}" for day, value in kwh.items()]
    home = install(site("roof.energy_interval"))
    home.load("\n".join(["time,roof.energy_interval", *rows, "2025-04-02,9", "2025-04-03,0"]))
    home.run()
    assert days(home) == approx([*kwh.values(), None, 9, 0])
    assert days(home, "quality") == ["ok"] * 4 + ["partial", "ok", "ok"]
    assert days(home, "coverage")[:5] == [1, 1, 1, 1, 0]
    assert alarms(home) == []


def test_daily_rows_beside_a_pyranometer_give_the_daily_ratios(install, table):
    poa = table["roof.poa_global"]
    columns = {"roof.poa_global": poa, "field.poa_global": poa[~on(table, 2, 10, 14)]}
    columns |= {"roof.energy_today": 4 * kwh_by(poa), "field.energy_interval": 5 * kwh_by(poa)}
    home = computed(install, columns)
    assert days(home, "performance_ratio") == approx([0.8] * 8, rel=0.002)
    efficiency = days(home, "efficiency", "daily_collector", "field")
    assert efficiency == [approx(0.5, rel=0.002), None, *[approx(0.5, rel=0.002)] * 6]


def test_a_meter_that_is_read_once_a_day_raises_nothing(install, table):
    total = 9000 + running_total(table["roof.ac_power"])
    hours = {"midnight": 0, "evening": 20, "noon": 12}
    columns = {
        f"{name}.energy_total": total[on(table, range(9), h, h + 0.01)] for name, h in hours.items()
    }
    home = computed(install, columns, dict.fromkeys(hours, UNRATED))
    want = [*kwh_by(table["roof.ac_power"])]
    assert days(home, asset="midnight")[:7] == approx(want[:7], rel=0.001)
    assert days(home, asset="evening")[1:] == approx(want[1:], rel=0.01)
    assert days(home, "quality", asset="evening")[1:] == ["ok"] * 7
    # Readings at noon say what two half days made together, and not which half made it.
    assert set(days(home, "quality", asset="noon")) == {"suspect"}
    assert alarms(home) == []


def test_amounts_of_the_wrong_kind_are_never_wrong_and_ok(install, table):
    watts = table["roof.ac_power"]
    quarters, daily = kwh_by(watts, "15min").round(3), kwh_by(watts)
    midnights = daily.index.union(daily.index.shift(1))
    columns = {
        "a.energy_today": quarters,
        "b.energy_total": quarters,
        "c.energy_today": kwh_by(watts, "1h").round(1),
        "d.energy_today": watts,
        "e.energy_interval": quarters.groupby(quarters.index.day).cumsum(),
        "f.energy_interval": 9000 + quarters.cumsum(),
        # Totals of a week, which would pass for those of its first day.
        "g.energy_interval": daily.iloc[[0, 7]] * 7,
        "h.energy_interval": -quarters,
        "i.energy_interval": quarters[quarters > 0].combine_first(daily),
        "j.energy_total": 9000 + daily.cumsum().shift(1, "D").reindex(midnights, fill_value=0),
        "j.ac_power": 0 * watts,
        "k.energy_total": daily,
    }
    assets = {name[0]: UNRATED for name in columns} | {"k": ROOF}
    home = computed(install, columns, assets, time={"marks": "start"})
    assert home.rows("select asset, day, energy_kwh from daily_pv where quality = 'ok'") == []


def test_intervals_show_an_outage_unless_they_are_too_coarse(install, table):
    watts = table["roof.ac_power"].mask(on(table, 7, 10, 14), 0)
    kwh = kwh_by(watts, "15min")
    columns = {"roof.energy_interval": kwh.round(3), "small.energy_interval": (kwh / 8).round(1)}
    assets = {"small": ROOF | {"dc_rating_kw": 0.6}}
    home = computed(install, columns, assets, time={"marks": "start"})
    ((kind, asset, start, end),) = brief(home)
    assert (kind, asset) == ("outage", "roof")
    assert "07 09:55" <= start <= "07 10:05"
    assert "07 13:55" <= end <= "07 14:15"


JUMPS = {
    "used_inverter": (5, 13, 3900),
    "little_used": (5, 13, 150),
    "overnight": (5, 1, 3900),
    "on_the_first_day": (1, 12, 3900),
    "lost_total": (5, 13, -1193),
    "lost_a_little": (5, 13, -100),
}


@pytest.mark.parametrize("with_power", [True, False])
@pytest.mark.parametrize(
    ("asset", "power", "view", "column"),
    [
        (UNRATED, "ac_power", "daily_pv", "energy_kwh"),
        (ROOF, "ac_power", "daily_pv", "energy_kwh"),
        ({"kind": "collector"}, "heat_power", "daily_collector", "heat_kwh"),
        (FIELD, "heat_power", "daily_collector", "heat_kwh"),
        ({"kind": "wind_turbine"}, "ac_power", "daily_wind", "energy_kwh"),
        ({"kind": "engine"}, "ac_power", "daily_engine", "energy_kwh"),
    ],
    ids=["pv", "rated pv", "collector", "rated collector", "wind", "engine"],
)
def test_a_counter_that_jumps_adds_nothing(install, table, asset, power, view, column, with_power):
    table = table[on(table, range(7))]
    watts, columns = table["roof.ac_power"], {}
    for name, (day, hour, kwh) in JUMPS.items():
        after = on(table, day, hour) | (table.index.day > day)
        columns[f"{name}.energy_total"] = (1900 + running_total(watts) + kwh * after).round(1)
        columns |= {f"{name}.{power}": watts} if with_power else {}
    home = computed(install, columns, dict.fromkeys(JUMPS, asset))
    for name in JUMPS:
        assert days(home, column, view, name) == approx([*kwh_by(watts)], rel=0.02), name


def test_a_water_meter_that_jumps_adds_nothing(install, table):
    litres = running_total(table["roof.ac_power"])
    total = (40 + litres / 1000 + 700 * (table.index >= "2025-06-05 12:00+02:00")).round(4)
    home = computed(install, {"well.volume_total": total}, {"well": {"kind": "still"}})
    want = [*kwh_by(table["roof.ac_power"])]
    assert days(home, "water_kg", "daily_still", "well") == approx(want, rel=0.02)


def test_a_jump_between_daily_readings_is_not_a_days_energy(install, table):
    total = 9000 + kwh_by(table["roof.ac_power"]).cumsum().shift(1, "D")
    total.iloc[5:] += 3900
    columns = {"roof.energy_total": total, "other.energy_total": total}
    home = computed(install, columns, {"other": UNRATED})
    for asset in ("roof", "other"):
        assert [kwh is None for kwh in days(home, asset=asset)[:6]] == [0, 0, 0, 0, 1, 0]


def test_a_counter_that_is_coarse_late_or_catches_up_has_not_jumped(install, table):
    watts = 40 * table["roof.ac_power"]
    total = 5e5 + running_total(watts)
    counters = {
        "coarse": total.round(-2),
        "hourly": total.where(total.index.minute == 0).ffill(),
        "stalled": total.mask(on(table, 4, 9, 15)).ffill(),
    }
    columns = {f"{name}.energy_total": values for name, values in counters.items()}
    columns |= {f"metered_{name}.energy_total": values for name, values in counters.items()}
    columns |= {f"metered_{name}.ac_power": watts for name in counters}
    assets = {name.split(".")[0]: UNRATED for name in columns}
    home = computed(install, columns, assets)
    for asset in assets:
        assert days(home, asset=asset) == approx([*kwh_by(watts)], abs=100), asset
        assert set(days(home, "quality", asset=asset)) == {"ok"}, asset


def test_amounts_that_come_day_by_day_give_what_one_file_gives(install, table):
    table = table[on(table, range(6))]
    watts, jump = table["roof.ac_power"], 3900 * (table.index >= "2025-06-04 12:00+02:00")
    total = 1900 + running_total(watts) + jump
    columns = {
        "a.energy_total": total,
        "b.energy_total": total[on(table, range(9), 20, 20.01)],
        "c.energy_interval": kwh_by(watts, "1h").shift(1, "h"),
        "d.energy_interval": kwh_by(watts).shift(1, "D"),
    }
    keys = {"assets": dict.fromkeys("abcd", UNRATED), "time": {"marks": "end"}}
    whole, frame = computed(install, columns, **keys), pd.DataFrame(columns)
    home = install(site(*columns, **keys))
    for day in (4, 1, 5, 6, 3, 2):
        home.load(frame[frame.index.day == day])
        home.run()
    query = "select * replace (round(energy_kwh, 6) as energy_kwh) from daily_pv order by all"
    assert home.rows(query) == whole.rows(query)
