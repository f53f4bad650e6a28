from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

from sunlake.demo import recordings
from support.plants import FIELD, between, kwh, plant, site, times

LOOP = ("field.poa_global", "field.flow", "field.temp_in", "field.temp_out", "weather.temp_air")


def field_of(install, table, channels=LOOP, **settings):
    home = install(site(*channels, assets={"field": FIELD | settings}))
    home.load(table)
    home.run()
    return home


def steady(**columns):
    """From 07:00 to 19:00."""
    values = dict(zip(LOOP, [800.0, 1e-4, 50.0, 60.0, 20.0], strict=True))
    return pd.DataFrame(values | columns, times()[420:1140])


def test_may_at_graz_matches_the_sums_of_its_raw_minutes(install):
    graz = recordings.installed()[0]
    settings = yaml.safe_load(yaml.safe_dump(graz.settings))
    del settings["sources"]["logger"]["topic"]
    home = install({"site": settings})
    home.load(pd.DataFrame([body for _, body in graz.history]).set_index("time"))
    home.run()
    wanted = pd.read_csv(Path(__file__).parents[1] / "expected" / "graz_may_2017.csv")
    found = pd.DataFrame(home.rows("from daily_collector join daily_sky using (day) order by day"))
    for ours, theirs in [
        ("irradiation_kwh_m2", "poa_kwh_m2"),
        *zip(*[wanted.columns[2:5]] * 2, strict=True),
    ]:
        assert found[ours].tolist() == approx(wanted[theirs].tolist(), rel=1e-4, nan_ok=True)
    assert found.pump_hours.sum() == approx(wanted.pump_minutes.sum() / 60, rel=0.002)
    # SunPeek finds 0.9443 in May's steady, unshaded hours.
    assert found.heat_kwh.sum() / found.expected_heat_kwh.sum() == approx(0.9443, abs=0.03)
    checked = home.rows("""
        select count(*) as hours, sum(measured_w_m2) / sum(estimated_w_m2) as ratio
        from power_check group by formula order by formula
    """)
    by_sunpeek = [(50, 0.9388), (47, 0.9443)]
    assert checked == [
        {"hours": approx(n, rel=0.1), "ratio": approx(r, abs=0.005)} for n, r in by_sunpeek
    ]
    assert home.column("select kind from faults") == ["no_data", "no_data"]


def test_a_steady_day_by_hand(install):
    row = field_of(install, steady(), tilt=None, azimuth=None).row("from daily_collector")
    assert row["heat_kwh"] == approx(4 * 12)
    assert row["efficiency"] == approx(0.5)
    assert row["expected_heat_kwh"] == approx(10 * (0.8 * 800 - 4 * 35) * 0.012)
    assert row["heat_over_expected"] == approx(0.8)


def test_a_typical_curve_goes_by_the_inlet_temperature(install):
    home = field_of(install, steady(), tilt=None, azimuth=None, curve="evacuated_tube")
    watts = 10 * (0.54 * 800 * (0.85 + 0.15 * 0.9) - 1.4 * 30)
    assert home.value("select expected_heat_kwh from daily_collector") == approx(watts * 0.012)


def test_warming_up_takes_heat(install):
    ramp = np.arange(720) * 0.06
    ramp[::60] += 1e-3  # or it would be taken for a gap that the logger filled in
    table = steady(**{"field.temp_in": 20 + ramp, "field.temp_out": 30 + ramp})
    curve = {"eta0": 0.8, "a1": 0, "a5": 7000}
    home = field_of(install, table, tilt=None, azimuth=None, curve=curve)
    noon = "select expected_heat_power from collector_samples where time = '2025-06-10 10:30Z'"
    assert home.value(noon) == approx(10 * (640 - 7000 * 0.001))


@pytest.mark.parametrize(("meter", "density"), [("inlet", 1000), ("outlet", 900)])
def test_density_is_taken_where_the_meter_sits(install, meter, density):
    fluid = FIELD["fluid"] | {"density_kg_m3": {50: 1000, 60: 900}}
    home = field_of(install, steady(), fluid=fluid, flow_meter_at=meter)
    assert home.value("select heat_kwh from daily_collector") == approx(48 * density / 1000)


def test_negative_heat_is_kept(install):
    row = field_of(install, steady(**{"field.temp_out": 49.0})).row("from daily_collector")
    assert (row["heat_kwh"], row["efficiency"]) == approx((-4.8, -0.05))


@pytest.mark.parametrize(
    ("channels", "heat"),
    [(("field.heat_power",), 12), (("field.mass_flow", "field.temp_in", "field.temp_out"), 24)],
)
def test_heat_from_a_heat_meter_or_a_mass_flow(install, channels, heat):
    table = steady(**{"field.heat_power": 1000.0, "field.mass_flow": 0.05})
    row = field_of(install, table, channels).row("from daily_collector")
    assert (row["heat_kwh"], row["efficiency"]) == (approx(heat), None)
    # Twelve of the day's 15.8 hours of daylight.
    assert row["coverage"] == approx(12 / 15.8, abs=0.005)


def test_efficiency_is_a_ratio_of_sums_over_the_samples_that_have_both(install):
    table = plant(times())
    heat, light = (table["field.temp_out"] - 50) * 400, table["field.poa_global"].copy()
    dark, broken = between(table, "09:00", "11:00"), between(table, "13:00", "14:00")
    table.loc[dark, "field.poa_global"] = np.nan
    table.loc[broken, "field.temp_out"] = 888.8
    home = field_of(install, table)
    row, both = home.row("from daily_collector"), ~dark & ~broken
    assert row["heat_kwh"] == approx(kwh(heat * ~broken))
    assert row["irradiation_kwh_m2"] == approx(kwh(light * ~dark))
    assert row["efficiency"] == approx(kwh(heat * both) / kwh(light * both) / 10)
    assert home.value("select count(*) from readings where value = 888.8") == 60
    marks = home.rows(
        "select quality, marks, count(*) as n from collector_samples group by all order by 1"
    )
    assert [tuple(row.values()) for row in marks] == [
        ("incomplete", None, 120),
        ("masked", "temp_out:out_of_range", 60),
        ("ok", None, 1260),
    ]


def test_channels_at_different_rates_and_offsets_are_aligned(install):
    whole = plant(times(step="10s"))
    table = whole[list(LOOP)].copy()
    for column, every, offset in zip(LOOP, [1, 6, 30, 12, 360], [0, 2, 7, 5, 100], strict=True):
        table.loc[np.arange(len(table)) % every != offset, column] = np.nan
    row = field_of(install, table).row("from daily_collector")
    assert row["heat_kwh"] == approx(kwh((whole["field.temp_out"] - 50) * 400), rel=0.003)
    assert row["coverage"] == 1


def test_close_rows_lower_the_expected_heat_in_winter_only_a_little_in_summer(install):
    rows = {"count": 10, "spacing_m": 3, "length_m": 2}
    shares = []
    for day in ("2025-12-20", "2025-06-10"):
        table = steady(**{"field.poa_global": 700.0}).set_axis(times(day)[420:1140])
        home = field_of(install, table, rows=rows)
        shares.append(
            home.value("select shaded_share from collector_samples order by incidence limit 1")
        )
    noon = np.radians(90 - 48.2 - 23.43)
    assert shares == approx(
        [0.9 * (1 - 1.5 * np.sin(noon) / np.sin(noon + np.pi / 6)), 0], abs=0.003
    )


def test_an_asset_with_only_a_kind_and_temperatures_still_gets_its_day(install):
    home = install(site("field.temp_tank", assets={"field": {"kind": "collector"}}))
    home.load(steady(**{"field.temp_tank": 55.0}))
    home.run()
    row = home.row("from daily_collector")
    assert (row["heat_kwh"], row["efficiency"]) == (None, None)
    assert row["coverage"] == approx(12 / 15.8, abs=0.005)
