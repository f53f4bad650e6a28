"""`renamed_from`, and the warnings without it."""

import pytest

from support.installation import Installation
from support.plants import ROOF, VIENNA, between, plant, times
from support.stations import land_messages

NOW = ("--now", "2025-06-11T13:00+02:00")
OLD = {"site": "home", "asset": "roof", "source": "logger"}
NEW = {"site": "villa", "asset": "garage", "source": "inverter"}


def settings(renamed=(), told=True):
    """With the new names for those of site, asset and source that are `renamed`."""
    name = {part: (NEW if part in renamed else OLD)[part] for part in OLD}
    former = {p: {"renamed_from": OLD[p]} if told and p in renamed else {} for p in OLD}
    channels = {f"{name['asset']}.{q}": f"roof.{q}" for q in ("ac_power", "poa_global")}
    source = {"channels": channels, "time": {"field": "time", "marks": "end"}, "topic": "roof"}
    parts = {
        "assets": {name["asset"]: ROOF | former["asset"]},
        "sources": {name["source"]: source | former["source"]},
    }
    return {name["site"]: VIENNA | former["site"] | parts}


def recording():
    table = plant(times(days=2, step="15min"))[:"2025-06-11 13:00"]
    table.loc[between(table, "10:00", "14:00", "2025-06-11"), "roof.ac_power"] = 0
    return table


def history(home):
    queries = [
        "select * exclude (site, asset, source) from readings",
        "select * exclude (site, asset) from daily_pv",
        "select id, kind, started_at, ended_at, lost_kwh from faults",
        "select id, readings from imports",
        "select day, cause, lost_kwh, fault_id from daily_losses",
    ]
    with home.connect() as lake:
        return [lake.sql(f"{query} order by all").to_arrow_table() for query in queries]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    home = Installation(tmp_path_factory.mktemp("original") / "home", settings())
    home.load(recording(), "home.logger")
    home.run(*NOW)
    assert home.column("select kind from faults where ended_at is null") == ["outage"]
    return home, history(home)


@pytest.fixture
def home(install, original):
    return install({}).copy_of(original[0])


@pytest.mark.parametrize("renamed", [["site"], ["asset"], ["source"], list(OLD)], ids="+".join)
def test_the_history_follows_the_new_name_and_no_fault_is_sent_again(
    home, original, webhook, renamed
):
    alerts = {"routes": [{"to": webhook.route()}]}
    home.configure(settings(), alerts=alerts)
    home.call("alerts", "send", *NOW)
    assert len(webhook.take()) == 1
    home.call("alerts", "silence", "--site", "home", "--kind", "snow", "--until", "7d")
    home.configure(settings(renamed), alerts=alerts)
    for words in (["check"], ["alerts", "send", *NOW], ["run", "--jobs", 1, *NOW]):
        done = home.call(*words)
        assert "stored readings" not in done.out + done.err
        assert "match no site" not in done.out + done.err
    home.call("alerts", "send", *NOW)
    assert webhook.take() == []
    assert history(home) == original[1]
    names = {part: (NEW if part in renamed else OLD)[part] for part in OLD}
    assert home.row("select distinct site, asset, source from readings") == names
    assert home.value("select site from alerts") == names["site"]
    assert f"snow at {names['site']}" in home.call("alerts", "list").err
    # Once it has done its work, the key may stay or go.
    for told in (True, False):
        home.configure(settings(renamed, told))
        done = home.call("run", "--jobs", 1, *NOW)
        assert (done.out, done.err) == ("Nothing new to compute.\n", "")
    home.call("verify")
    home.call("undo", home.value("select id from imports"))
    assert home.rows("from readings") == []


@pytest.mark.parametrize("part", OLD)
def test_without_the_key_check_and_run_say_what_to_add_and_adding_it_later_works(
    home, original, part
):
    home.configure(settings([part], told=False))
    cure = f"add `renamed_from: {OLD[part]}`"
    assert cure in home.call("check").out
    assert cure in home.call("run", "--jobs", 1, *NOW).err
    home.configure(settings([part]))
    assert home.call("run", "--jobs", 1, *NOW).err == ""
    assert history(home)[:2] == original[1][:2]


def test_readings_from_an_ingestor_that_still_has_the_old_names_follow_too(home, install):
    home.configure(settings(list(OLD)))
    home.run(*NOW)
    not_restarted = install(settings(), lake=str(home.lake))
    land_messages(
        not_restarted, [(1_749_640_500, "roof", {"time": 1_749_640_500, "roof.ac_power": 7})]
    )
    home.run(*NOW)
    assert home.row("select site, asset, source from readings where value = 7") == NEW
    assert home.value("select site from messages") == "villa"


def test_the_new_names_reading_stands_and_the_other_returns_with_an_undo(home):
    home.configure(settings(["asset"]))
    again = home.load("time,roof.ac_power\n2025-06-11 12:00,55\n", "home.logger")
    home.run(*NOW)
    noon = "select value from readings where quantity = 'ac_power' and time = '2025-06-11 10:00Z'"
    assert home.value(noon) == 55
    home.call("undo", again)
    assert home.value(noon) == 0


def test_two_assets_that_were_recorded_side_by_side_are_not_merged(install):
    def sites(assets):
        channels = {f"{name}.ac_power": name for name in assets}
        return {"site": VIENNA | {"assets": assets, "sources": {"logger": {"channels": channels}}}}

    home = install(sites({"east": ROOF, "west": ROOF}))
    home.load("time,east,west\n2025-06-10 12:00,1,2\n")
    home.configure(sites({"west": ROOF | {"renamed_from": "east"}}))
    assert "recorded side by side" in home.attempt("run").err
    assert home.column("select asset from readings order by value") == ["east", "west"]


@pytest.mark.parametrize(
    ("others", "words"),
    [
        ({"roof": ROOF}, 'is "roof", which is still under assets'),
        ({"shed": ROOF | {"renamed_from": ["roof"]}}, 'which "shed" claims as well'),
        ({"shed": ROOF | {"changes": {"2025-01-01": {"renamed_from": "x"}}}}, "cannot change"),
    ],
)
def test_a_former_name_that_is_unclear_is_refused(install, others, words):
    sites = settings(["asset"])
    sites["home"]["assets"] |= others
    assert words in install(sites).attempt("check").err
