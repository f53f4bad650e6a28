import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from sunlake.config.loading import load
from sunlake.kinds.registry import KINDS, RULES, rule_for
from support.plants import ROOF, kwh, site
from support.weather import ARRAY, LISTED, LOOP, SKY, brief, days_of, lifelike, on, watched

RESULTS = ["daily_pv", "daily_collector", "daily_sky", "lake.baselines"]
UNNAMED = {"faults": "id", "daily_losses": "fault_id"}


def troubled():
    table = lifelike(16, "10min", cloudy=[3, 9])[SKY + LOOP + ["roof.ac_power"]]
    table.loc[on(table, 5, 10, 13), "field.flow"] = 0
    table.loc[on(table, [7, 8]), "field.poa_global"] *= 0.8
    table.loc[on(table, [10, 11, 12]), "roof.ac_power"] *= 0.8
    table.loc[on(table, 11, 11, 14), "roof.ac_power"] = 0
    table.loc[on(table, 12, 21) | on(table, 13, 0, 4), "weather.temp_air"] = 17.31
    table.loc[on(table, 15)] = np.roll(table[on(table, 15)].to_numpy(), 6, axis=0)
    return table


def results(home):
    queries = [f"from {name}" for name in RESULTS]
    queries += [f"select * exclude ({column}) from {name}" for name, column in UNNAMED.items()]
    return [home.rows(f"{query} order by all") for query in queries]


def test_a_recording_in_pieces_gives_the_faults_of_one_batch_in_any_order(install):
    table = troubled()
    whole = watched(install, table)
    kinds = ["no_flow", "sensor_bias", "low_yield", "outage", "sensor_stuck", "clock_offset"]
    assert [fault[0] for fault in brief(whole)] == kinds
    random = np.random.default_rng(1)
    cuts = sorted(random.choice(len(table), 3, replace=False))
    parts = np.split(np.arange(len(table)), cuts)
    for order in (range(4), [3, 0, 2, 1]):
        pieces = install(site(*table))
        for number in order:
            pieces.load(table.iloc[parts[number]])
            pieces.run()
        assert results(pieces) == results(whole)


def test_a_change_reaches_thirty_days_forward_and_an_undone_import_as_far(install):
    table = lifelike(45, "1h")[ARRAY]
    home, (early, late) = install(site(*ARRAY)), (table[:120], table[120:])
    history = home.load(early)
    home.load(late)
    home.run()
    home.load(late[on(late, 10, 7, 9) & (late.index.month == 6)] * 0.97)
    assert home.run() == "site: 31 days computed\n"
    home.load(late)
    home.call("undo", history)
    home.run()
    assert results(home) == results(watched(install, late))


def test_a_days_losses_add_up_to_expected_minus_measured(install):
    table = troubled()
    home = watched(install, table)
    split = home.rows("""
        select sum(lost_kwh) as lost, any_value(expected_energy_kwh - energy_kwh) as short
        from daily_losses join daily_pv using (site, asset, day) group by day
    """)
    assert len(split) == 16
    assert [day["lost"] for day in split] == approx([day["short"] for day in split], abs=1e-6)
    causes = home.rows("from daily_losses where asset = 'roof' and day(day) = 11")
    healthy = lifelike(16, "10min", cloudy=[3, 9])["roof.ac_power"]
    down = on(table, 11, 11, 14)
    assert {row["cause"]: row["lost_kwh"] for row in causes} == {
        "outage": approx(kwh(healthy * down), rel=0.05),
        "low_yield": approx(0.2 * kwh(healthy * on(table, 11) * ~down), rel=0.08),
        "unexplained": approx(0, abs=0.8),
    }
    apart = """
        select max(abs(faults.lost_kwh - booked)) from faults
        join (select fault_id as id, sum(lost_kwh) as booked from daily_losses group by 1)
        using (id)
    """
    assert home.value(apart) < 1e-9


def test_a_fault_opens_as_it_happens_and_a_low_yield_in_the_evening(install):
    table = lifelike(6, "1min")[SKY + LOOP + ["roof.ac_power"]]
    table.loc[on(table, 6), "roof.ac_power"] *= 0.7
    table.loc[on(table, 6, 12, 13), "field.flow"] = 0
    home, seen = install(site(*table)), []
    for clock in ("12:10", "12:16", "18:00", "21:30"):
        home.load(table[: f"2025-06-06 {clock}"])
        home.run("--now", f"2025-06-06T{clock}+02:00")
        seen.append(home.rows("select kind, id, ended_at is null as open from faults order by 1"))
    kinds = [[(fault["kind"], fault["open"]) for fault in faults] for faults in seen]
    stop = ("no_flow", False)
    assert kinds == [[], [("no_flow", True)], [stop], [("low_yield", True), stop]]
    assert len({faults[-1]["id"] for faults in seen[1:]}) == 1


def test_limits_are_set_for_a_site_an_asset_and_from_a_date(install):
    table = lifelike(3)[ARRAY].assign(**{"shed.ac_power": lambda t: t["roof.ac_power"]})
    table.loc[on(table, [1, 3], 12, 12.75), ["roof.ac_power", "shed.ac_power"]] = 0
    keen = {date(2025, 6, 3): {"faults": {"outage": {"minutes": 20}}}}
    assets = {"roof": ROOF, "shed": ROOF | {"changes": keen}}
    home = watched(install, table, site_keys={"faults": {"outage": {"minutes": 60}}}, assets=assets)
    assert days_of(home) == [("outage", "shed", 3, 3)]
    assets = {"roof": ROOF | {"faults": {"outage": "on"}}, "shed": ROOF}
    home.configure({"site": site(*table, assets=assets)["site"] | {"faults": {"outage": "off"}}})
    home.run()
    assert days_of(home) == [("outage", "roof", 1, 1), ("outage", "roof", 3, 3)]


@pytest.mark.parametrize(
    ("loss", "kinds", "taken"),
    [
        (0.1, ["pv", "still"], [0.1, 0.3]),
        (0.04, ["pv", "still"], [0.04, 0.3]),
        (0.4, ["pv", "still"], [0.4, 0.4]),
        (0.1, ["still"], [0.1]),
        (0.2, ["chiller", "still"], [0.2, 0.3]),
    ],
)
def test_a_sites_limit_tightens_no_wider_default_and_check_says_so(install, loss, kinds, taken):
    sites = site("weather.ghi", assets={kind: {"kind": kind} for kind in kinds})
    sites["site"]["faults"] = {"low_yield": {"loss": loss}}
    home = install(sites)
    settings = load(home.path).sites["site"]
    limits = [
        rule_for("low_yield", asset).limits_for(asset, settings.faults_by_asset[asset.kind])
        for asset in map(settings.assets.get, kinds)
    ]
    assert [limit["loss"] for limit in limits] == taken
    assert ("low_yield keeps loss: 0.3 here" in home.call("check").out) == (loss < taken[-1])


def test_a_sensor_rule_that_is_off_masks_nothing(install):
    table = lifelike(1)[SKY + ARRAY]
    table["roof.poa_global"] *= 0.6
    table.loc[on(table, 1, 9, 12), "roof.ac_power"] = 2345
    table = table[~on(table, 1, 1, 3)]
    off = dict.fromkeys(["sensor_bias", "sensor_stuck", "no_data"], False)
    home = watched(install, table, site_keys={"faults": off})
    assert (brief(home), home.column("select distinct marks from pv_samples")) == ([], [None])


def test_maintenance_raises_nothing_and_is_a_cause_of_its_own(install):
    table = lifelike(4)[SKY + ARRAY]
    off = on(table, 2, 10, 16)
    lost = kwh(table["roof.ac_power"] * on(table, 2, 10, 14))
    table.loc[off, "roof.ac_power"] = 0
    table = table[~on(table, 3)]
    home = watched(install, table)
    assert [fault[0] for fault in brief(home)] == ["outage", "no_data"]
    roof = ROOF | {"maintenance": {"start": "2025-06-02 09:30", "end": "2025-06-02 14:00"}}
    whole_day = {"maintenance": [{"start": "2025-06-03", "note": "new logger"}]}
    home.configure({"site": site(*table, assets={"roof": roof})["site"] | whole_day})
    assert "site: 3 days" in home.run()
    assert brief(home) == [("outage", "roof", "02 14:00", "02 15:58")]
    booked = "select sum(lost_kwh) from daily_losses where cause = 'maintenance'"
    assert home.value(booked) == approx(lost, rel=0.05)


def test_after_maintenance_a_baseline_can_be_learned_anew(install):
    table = lifelike(12, "15min")[SKY + ARRAY]
    table.loc[on(table, range(8, 13)), "roof.ac_power"] *= 0.85
    home = watched(install, table)
    assert days_of(home) == [("low_yield", "roof", 8, None)]
    roof = ROOF | {"maintenance": {"start": "2025-06-09", "relearn": True}}
    home.configure(site(*table, assets={"roof": roof}))
    home.run()
    assert home.row(LISTED)["ended_at"].startswith("08")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"faults": {"outtage": "off"}}, 'Did you mean "outage"'),
        ({"faults": {"outage": "never"}}, "should be on or off, or limits such as minutes"),
        ({"faults": {"outage": {"minute": 5}}}, 'Did you mean "minutes"'),
        ({"faults": {"outage": {"minutes": "soon"}}}, 'a number from 0 up, not "soon"'),
        ({"faults": {"outage": {"minutes": [1]}}}, "a number from 0 up"),
        ({"faults": {"low_yield": {"loss": 10}}}, "between 0 and 1"),
        ({"maintenance": [{"start": "1 May"}]}, "not a date or a time"),
        ({"maintenance": [{"start": "2025-05-01 08:00"}]}, "also needs an `end`"),
        ({"maintenance": [{"start": "2025-05-02", "end": "2025-05-01"}]}, "not after the start"),
        ({"maintenance": [{"start": "2025-05-02", "end": "9999-12-31"}]}, "is not in the years"),
    ],
)
@pytest.mark.parametrize("level", ["site", "asset"])
def test_a_mistake_in_limits_or_maintenance_is_named_with_its_line(install, level, keys, words):
    sites = site(*ARRAY, assets={"roof": ROOF | (keys if level == "asset" else {})})
    sites["site"] |= keys if level == "site" else {}
    done = install(sites).attempt("check")
    assert done.status == 1
    assert re.search(rf"sunlake\.yaml:\d+: .*{re.escape(words)}", done.err), done.err


def test_the_manual_gives_each_kind_with_its_severity_and_defaults():
    docs = Path(__file__).parents[2] / "docs"
    manual, systems = ((docs / name).read_text() for name in ("faults.md", "systems.md"))
    for rule in RULES.values():
        parts = manual.split(f"### {rule.title}\n\n#### `{rule.kind}`, {rule.severity}\n")[1:]
        rows = re.findall(rf"^\| `{rule.kind}` \| {rule.severity} \|.*", systems, re.M)
        text = " ".join([*(part.split("\n#")[0] for part in parts), *rows])
        assert text, rule.kind
        variants = [v.rule for kind in KINDS for v in kind.rules if v.rule.kind == rule.kind]
        for variant in (rule, *variants):
            for key, value in variant.limits.items():
                assert f"`{key}: {value:g}`" in text, rule.kind
