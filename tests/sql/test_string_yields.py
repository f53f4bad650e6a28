"""An array that has only its DC power."""

from pytest import approx

from support.plants import kwh, plant, site, times


def test_a_string_has_an_array_yield_and_an_availability_but_no_final_yield(install):
    table = plant(times(step="5min"))[["roof.ac_power", "roof.poa_global"]]
    table = table.rename(columns={"roof.ac_power": "roof.dc_power"})
    home = install(site(*table))
    home.load(table)
    home.run("--now", "2025-06-12")
    assert home.row("select array_yield_h, final_yield_h, availability from daily_pv_yields") == {
        "array_yield_h": approx(kwh(table["roof.dc_power"]) / 5, rel=0.01),
        "final_yield_h": None,
        "availability": 1,
    }
