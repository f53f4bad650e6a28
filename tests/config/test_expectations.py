"""The user's own expectations."""

import re
import subprocess
import sys
from datetime import date

import numpy as np
import pytest
import yaml

from sunlake import SunlakeError
from sunlake.config.expectations import ARGUMENTS
from sunlake.config.loading import load
from sunlake.quality import gate
from support.plants import ROOF, plant, site, times

BETWEEN = "expect_column_values_to_be_between"
GOOD = f"""\
sites:
  home:
    latitude: 48
    longitude: 16
    timezone: UTC
    assets: {{roof: {{kind: pv}}, field: {{kind: collector}}}}
expectations:
  daily_pv:
    - type: {BETWEEN}
      column: performance_ratio
      min_value: 0.6
      row_condition: coverage > 0.9
      sites: [home]
      assets: [roof]
"""


def loaded(tmp_path, old="", new=""):
    (path := tmp_path / "sunlake.yaml").write_text(GOOD.replace(old, new, 1))
    return load(path)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("daily_pv", "daily_pvs", 8, 'Did you mean "daily_pv"?'),
        ("daily_pv", "pv_samples", 8, "is not the daily view"),
        ("values_to", "value_to", 9, f'Did you mean "{BETWEEN}"?'),
        ("values_to", "mean_to", 9, "judges many days together"),
        (BETWEEN, "ExpectTableRowCountToEqual", 9, "judges many days together"),
        (BETWEEN, "expect_column_values_to_not_be_null", 11, "not an argument of expect_column"),
        ("performance_ratio", "performance", 10, 'Did you mean "performance_ratio"?'),
        ("performance_ratio", "energy_from", 10, "holds text"),
        ("min_value", "min_val", 11, 'Did you mean "min_value"?'),
        ("min_value: 0.6", "mostly: 0.9", 11, "is a share of many days"),
        ("min_value: 0.6", "strict_min: true", 9, "needs a min_value or a max_value"),
        ("0.6", "0.6\n      max_value: 0.5", 11, "is above max_value"),
        ("0.6", "{$PARAMETER: now()}", 11, "number"),
        ("column: performance_ratio", "description: x", 9, "column is missing"),
        ("coverage >", "coverge >", 12, 'Did you mean "coverage"?'),
        ("coverage > 0.9", "quality == 'ok'", 12, "Use coverage"),
        ("coverage > 0.9", "day > 1.5.2026", 12, "dates such as 2026-05-01"),
        ("> 0.9", "> energy_kwh", 12, "coverage holds numbers"),
        ("> 0.9", "> 0,9", 12, "cannot be read"),
        ("> 0.9", "> 0.9 and", 12, "cannot be read"),
        ("> 0.9", "> 0.9 or coverage < 0.1", 12, "write two expectations"),
        ("coverage > 0.9", "coverage.to_csv('written') == 0", 12, "cannot be read"),
        ("> 0.9", "> @pd.NA", 12, "cannot be read"),
        ("[home]", "[hom]", 13, 'Did you mean "home"?'),
        ("[roof]", "[field]", 14, "not an asset with rows in daily_pv"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, line, message):
    with pytest.raises(SunlakeError, match=f":{line}: .*{re.escape(message)}"):
        loaded(tmp_path, old, new)


def test_loading_does_without_great_expectations(tmp_path):
    program = (
        "import sys; from sunlake.config.loading import load; load();"
        " sys.exit('great_expectations' in sys.modules)"
    )
    loaded(tmp_path)
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 0


def test_the_names_and_arguments_are_the_librarys_and_no_aggregate_is_offered(tmp_path):
    classes = gate.library()[0].expectations
    for name, (needed, optional) in ARGUMENTS.items():
        fields = getattr(classes, name.title().replace("_", "")).__fields__
        assert {key for key, field in fields.items() if field.required} == set(needed)
        assert set(optional) <= fields.keys()
    aggregate = classes.expectation.ColumnAggregateExpectation
    names = [
        n for n, c in vars(classes).items() if isinstance(c, type) and issubclass(c, aggregate)
    ]
    assert len(names) > 10
    for name in names:
        with pytest.raises(SunlakeError, match="many days together"):
            loaded(tmp_path, BETWEEN, name)


def fleet(install, **settings):
    """Two sites of two arrays and three days. On the second day, east gives a fifth less."""
    sound = plant(times(days=3, step="15min"))
    table = sound[["roof.poa_global", "roof.ac_power"]].copy()
    table["east.ac_power"] = table["roof.ac_power"] * np.where(table.index.day == 11, 0.8, 1)
    sites = dict.fromkeys("ab", site(*table, assets={"east": ROOF})["site"])
    home = install(sites, **settings)
    for name in sites:
        home.load(table, f"{name}.logger")
    return home, sites


def suspects(home):
    return home.column(
        "select concat_ws(' ', site, asset, day(day)) from daily_pv where quality = 'suspect'"
        " order by all"
    )


def test_a_changed_expectation_reaches_the_stored_days_of_the_sites_that_it_names(install):
    home, sites = fleet(install)
    home.run()
    ratio = {"type": BETWEEN, "column": "performance_ratio", "min_value": 0.7}
    home.configure(sites, expectations={"daily_pv": [ratio | {"sites": "b"}]})
    assert home.run() == "b: 3 days computed\n"
    assert suspects(home) == ["b east 11"]
    failure = home.row("from validations where not success")
    assert (failure["first_day"], failure["blocking"]) == (date(2025, 6, 11), False)
    assert failure["detail"].startswith(
        "east on 2025-06-11: performance_ratio is 0.64; expected at least 0.7."
    )
    assert home.run() == "Nothing new to compute.\n"
    strict = ratio | {"min_value": 0.9, "assets": ["roof"], "row_condition": "day >= 2025-06-12"}
    home.configure(sites | {"a": sites["a"] | {"expectations": {"daily_pv": strict}}})
    home.run()
    assert suspects(home) == ["a roof 12"]
    assert home.column("select site from validations where not success") == ["a"]


def test_an_expectation_waits_for_the_day_to_end(install):
    table = plant(times(step="15min"))[["roof.ac_power"]].iloc[:40]
    least = {"type": BETWEEN, "column": "energy_kwh", "min_value": 20}
    home = install(site(*table), expectations={"daily_pv": least})
    home.load(table)
    home.run("--now", "2025-06-10T07:50Z")
    assert suspects(home) == []
    home.run("--now", "2025-06-11T07:50Z")
    assert suspects(home) == ["site roof 10"]


EVERY_TYPE = r"""
- {type: ExpectColumnValuesToBeBetween, kwargs: {column: coverage, max_value: 1, strict_max: yes}}
- {type: expect_column_values_to_be_between, column: coverage, max_value: 1, strict_max: yes}
- {type: expect_column_values_to_be_in_set, column: energy_from, value_set: [counter]}
- {type: expect_column_values_to_be_in_set, column: coverage, value_set: [0, 1]}
- {type: expect_column_values_to_not_be_in_set, column: irradiation_from, value_set: ghi}
- {type: expect_column_values_to_be_null, column: energy_kwh,
   row_condition: 'col("performance_ratio") < 0.7 AND energy_from == "power"'}
- {type: expect_column_values_to_be_null, column: energy_kwh,
   row_condition: "energy_from == '`@x` & __import__(\"os\")'"}
- {type: expect_column_values_to_not_be_null, column: energy_kwh}
- {type: expect_column_pair_values_a_to_be_greater_than_b, column_A: performance_ratio,
   column_B: coverage, row_condition: day == 2025-06-10}
- {type: expect_column_pair_values_to_be_equal, column_A: coverage, column_B: coverage}
"""


def test_each_type_fails_the_days_that_it_should(install):
    listed = [
        each | {"description": f"#{number}", "sites": "a"}
        for number, each in enumerate(yaml.safe_load(EVERY_TYPE))
    ]
    empty = [
        {"type": "expect_column_values_to_be_in_set", "column": "sky", "value_set": "clear"},
        {"type": BETWEEN, "column": "ghi_kwh_m2", "min_value": 1},
        {"type": "expect_column_values_to_not_be_null", "column": "sky", "description": "#sky"},
    ]
    home, _ = fleet(install, expectations={"daily_pv": listed, "daily_sky": empty})
    home.run()
    details = home.column("select detail from validations where not success")
    failures = [detail.rpartition("#")[2] for detail in details]
    assert {name: failures.count(name) for name in failures} == {
        "0": 6,
        "1": 6,
        "2": 6,
        "5": 1,
        "8": 2,
        "sky": 6,
    }
