"""A source that reports only changes gives the figures of a logger that asks every minute."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sunlake.quality import holds
from support.homes import by_entity, days, history, kwh_by
from support.plants import ROOF, site
from support.weather import alarms, brief, lifelike, on

LOOP = ["field.pump", "field.flow", "field.temp_in", "field.temp_out"]
POWER = "roof.ac_power"


def computed(install, sites, *files):
    home = install(sites)
    for content in files:
        home.load(content)
    home.run()
    return home


def test_a_flow_that_is_reported_when_it_switches_gives_the_whole_heat(install):
    table = lifelike(3, "1min", cloudy=[2])[LOOP].round({"field.temp_in": 1, "field.temp_out": 1})
    heat = table["field.flow"] * 4e6 * (table["field.temp_out"] - table["field.temp_in"])
    home = computed(install, by_entity(*LOOP), history(table))
    assert days(home, "heat_kwh", "daily_collector", "field") == approx([*kwh_by(heat)], rel=0.005)
    assert set(days(home, "quality", "daily_collector", "field")) == {"ok"}
    assert alarms(home) == []
    assert "on_change" not in home.call("check").out.partition("warning")[2]
    home.configure(by_entity(*LOOP, on_change=False))
    assert "set `on_change: true`" in home.call("check").out


def test_a_held_zero_is_an_outage_and_unavailable_is_a_gap(install):
    table = lifelike(6, "1min")
    watts = table[POWER].round().mask(on(table, 2, 11, 24) | on(table, 3) | on(table, 4, 0, 9), 0)
    states = watts.astype(object).mask(on(table, 5, 10, 14), "unavailable")
    home = computed(install, by_entity(POWER), history(pd.DataFrame({POWER: states})))
    assert [fault[:1] + fault[2:] for fault in brief(home)] == [
        ("outage", "02 11:01", "04 09:01"),
        ("no_data", "05 10:01", "05 14:01"),
    ]
    assert days(home)[:4] == approx([*kwh_by(watts)][:4], rel=0.005)
    assert days(home, "quality") == ["ok", "ok", "ok", "ok", "partial", "ok"]


def test_nothing_is_held_between_two_exports_or_after_the_last_row(install):
    table = lifelike(8, "1min")[[POWER]].round()
    first, second = table[on(table, [1, 2])], table[on(table, 7) | on(table, 8, 0, 12)]
    home = computed(install, by_entity(POWER), history(first), history(second))
    assert days(home)[2:6] == [None] * 4
    assert days(home)[7] == approx(kwh_by(second[POWER]).iloc[1], rel=0.01)
    assert alarms(home) == ["no_data"]


def test_the_last_power_of_an_inverter_that_falls_asleep_is_not_held_all_night(install):
    watts = lifelike(3, "1min")[POWER].round()
    awake = watts[watts > 40]
    home = computed(install, by_entity(POWER), history(awake.to_frame()))
    assert days(home) == approx([*kwh_by(watts)], rel=0.003)
    assert (days(home, "quality"), alarms(home)) == (["ok"] * 3, [])


def test_a_meter_that_measures_less_often_than_it_is_sampled_teaches_no_standby(install):
    table = lifelike(8)
    watts = table[POWER].mask(on(table, 8), 0.015 * table[POWER]).round()
    polled = watts.resample("1min").ffill().to_frame()
    for sites, content in ((by_entity(POWER), history(watts.to_frame())), (site(POWER), polled)):
        assert "outage" not in computed(install, sites, content).column("select kind from faults")


def test_pieces_in_any_order_give_what_one_file_gives_also_across_months(install):
    table = lifelike(5, "5min", first="2025-05-29")[[POWER]].round()
    # The limit is reported once, in May, and binds on every day after it.
    table["roof.power_limit"] = np.where(on(table, 29), 1, 0.5)
    table[POWER] = table[POWER].clip(upper=5000 * table["roof.power_limit"])
    header, *rows = history(table).splitlines()
    limits = [row for row in rows if "limit" in row]
    early = [row for row in rows if "limit" not in row and row.split(",")[2] < "2025-05-31T23"]
    pieces = [sorted(set(rows) - {*limits, *early}), early, limits]
    sites = by_entity(*table, assets={"roof": ROOF | {"ac_rating_kw": 5}})
    whole, home = computed(install, sites, history(table)), install(sites)
    for piece in pieces:
        home.load("\n".join([header, *piece]))
        home.run()
    for query in ("from daily_pv order by day", "select kind, started_at, ended_at from faults"):
        assert home.rows(query) == whole.rows(query)
    assert home.column("select distinct kind from faults") == ["curtailment"]


def test_a_logger_wins_over_held_values_while_it_runs(install):
    table = lifelike(2, "5min")[[POWER]].round()
    sites = by_entity(POWER)
    sites["site"]["sources"]["meter"] = site(POWER)["site"]["sources"]["logger"]
    home = install(sites)
    home.load(history(table))
    home.load(1.02 * table[on(table, 2)], "site.meter")
    home.run()
    assert days(home) == approx([*kwh_by(table[POWER]) * [1, 1.02]], rel=0.004)


def heard_hours(hours, queued=(), live=True, max_gap_s=None, interruptions=()):
    time = 3600.0 * np.array(hours)
    reports = holds.Reports(time, 0 * time, np.full(len(time), live), np.isin(hours, queued))
    lost = 3600.0 * np.reshape(interruptions, (-1, 2))
    return len(holds.minutes_heard(reports, max_gap_s, lost, 0, 100 * 86_400)) / 60


@pytest.mark.parametrize(
    ("reports", "hours"),
    [
        ({"hours": [0, 5], "live": False}, 5),
        # A live source's last report holds for a day.
        ({"hours": [0, 5]}, 29),
        # Nobody knows when the change took place that waited at the broker.
        ({"hours": [0, 2, 5], "queued": [5]}, 26),
        ({"hours": [0, 5], "interruptions": [1, 3]}, 27),
        ({"hours": [0, 1, 5], "max_gap_s": 3600}, 2),
        ({"hours": [0, 24 * 40], "live": False}, 0),
    ],
)
def test_values_hold_only_while_the_source_is_known_to_be_there(reports, hours):
    assert heard_hours(**reports) == approx(hours, abs=0.05)


@pytest.mark.parametrize("step", ["1min", "5min", "1h"])
def test_a_logger_is_not_taken_for_a_source_that_reports_on_change(step):
    table = lifelike(4, step, cloudy=[2]).round(1)
    table = table[~on(table, 3, 9, 15)]
    time = table.index.as_unit("s").asi8.astype(float)
    assert not any(holds.look_like_changes(time, table[c].to_numpy(), np.diff(time)) for c in table)
