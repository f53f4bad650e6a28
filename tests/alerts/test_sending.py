"""From readings to a real webhook and a real mail server."""

import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from support.installation import until
from support.plants import ROOF, between, plant, site, times

PV = ["roof.ac_power", "roof.poa_global"]
OPENED, CLEARED = (
    "[critical] site: output has stopped (roof)",
    "[cleared] site: output has stopped (roof)",
)
ENDED = "[critical] [ended] site: output has stopped (roof)"


def roof(start="10:00", end="14:00"):
    table = plant(times(step="5min"))[PV]
    table.loc[between(table, start, end), "roof.ac_power"] = 0
    return table


def at(clock, day=10):
    return "--now", f"2025-06-{day}T{clock}+02:00"


def up_to(home, clock, table=None, source="site.logger"):
    home.load((roof() if table is None else table)[: f"2025-06-10 {clock}"], source)
    home.run(*at(clock))


def send(home, *options):
    return home.call("alerts", "send", *options)


@pytest.fixture
def home(install, webhook):
    """An outage that has been open for two hours, and has not been sent."""
    made = install(site(*PV), alerts={"routes": [{"to": webhook.route(), "name": "hook"}]})
    up_to(made, "12:00")
    return made


def test_one_message_when_it_opens_and_one_when_it_clears(home, webhook):
    fault = home.row("select id, evidence, advice from faults")
    assert send(home, *at("12:00")).out == f"hook: {OPENED}\n"
    ((_, message),) = webhook.received
    link = f"http://127.0.0.1:8050/faults/{fault['id']}?site=site"
    evidence, *rest = message["message"].split("\n")
    assert evidence == fault["evidence"].replace("on 10 Jun 2025", "today")
    assert evidence.startswith('No power from "roof" since 09:58 today, in ')
    assert rest == [fault["advice"], f"{link}#outage", "Times at site are in Vienna time."]
    assert message["type"] == "failure"
    assert send(home, *at("13:00")).out == "Nothing to send.\n"
    up_to(home, "15:00")
    for clock in ("15:00", "15:05"):
        send(home, *at(clock))
    assert webhook.titles() == [OPENED, CLEARED]
    assert home.rows("select route, event, site, fault_id from alerts order by sent_at") == [
        {"route": "hook", "event": event, "site": "site", "fault_id": fault["id"]}
        for event in ("opened", "cleared")
    ]


def test_history_is_not_sent_unless_it_ended_within_a_day(home, webhook):
    up_to(home, "23:55")
    send(home, *at("14:30", day=11))
    assert webhook.titles() == []
    send(home, *at("13:30", day=11))
    ((_, message),) = webhook.received
    assert (message["title"], message["type"]) == (ENDED, "failure")
    assert message["message"].startswith(
        'This critical fault is over for now.\nNo power from "roof" from 09:58 to 13:58 yesterday'
    )


def test_a_receiver_that_is_down_is_owed_and_neither_blocks_nor_repeats_the_others(
    home, webhook, mailbox
):
    routes = [{"to": mailbox.route, "name": "mail"}, {"to": webhook.route()}]
    home.configure(site(*PV), alerts={"routes": routes, "heartbeat": f"{webhook.url}/beat"})
    mailbox.stop()
    for _ in range(2):
        done = home.attempt("alerts", "send", *at("12:00"))
        assert (done.status, done.err.startswith("mail failed")) == (1, True)
    assert (webhook.take(), webhook.beats) == ([OPENED], 0)
    assert "mail failed" in home.call("alerts", "list").err
    up_to(home, "15:00")
    mailbox.start()
    webhook.stop()
    assert home.attempt("alerts", "send", *at("15:00", day=14)).status == 1
    webhook.start()
    send(home, *at("15:05", day=14))
    assert [mail["Subject"] for mail in mailbox.mails] == [ENDED]
    assert (webhook.take(), webhook.beats) == ([CLEARED], 1)


def test_names_stay_text_and_addresses_stay_secret(install, webhook, mailbox):
    name = "<b>خورشید</b> & co"
    secret = f"json://ops:hunter2hunter2@127.0.0.1:{webhook.port}/T0KENT0KEN"
    routes = [{"to": mailbox.route}, {"to": secret}, {"to": "nonsense://T0KENT0KEN"}]
    home = install({name: site(*PV)["site"]}, alerts={"routes": routes})
    webhook.refusing.add("T0KENT0KEN")
    up_to(home, "12:00", source=f"{name}.logger")
    said = [home.attempt(*words) for words in (["alerts", "send"], ["alerts", "test"], ["check"])]
    assert [done.status for done in said] == [1, 1, 0]
    assert "does not understand the address" in said[2].out
    alert, trial = mailbox.mails
    assert (alert["Subject"], trial["Subject"]) == (
        f"[critical] {name}: output has stopped (roof)",
        "[test] sunlake",
    )
    assert (alert.get_content_type(), name in alert.get_content()) == ("text/plain", True)
    stored = b"".join(path.read_bytes() for path in home.lake.rglob("*.json"))
    everything = stored.decode() + "".join(done.out + done.err for done in said)
    assert not any(word in everything for word in ("hunter2", "T0KEN"))


def test_faults_of_a_site_share_a_message_and_a_silent_site_is_one(install, webhook):
    table = plant(times(step="5min"))
    quiet, loud = site(*table, topic="quiet")["site"], site(*table)["site"]
    routes = [
        {"to": webhook.route()},
        {"to": webhook.route("critical"), "severity": "critical"},
        {"to": webhook.route("quiet"), "sites": "quiet"},
        {"to": webhook.route("pumps"), "kinds": ["no_flow", "stagnation"]},
    ]
    home = install({"quiet": quiet, "loud": loud}, alerts={"routes": routes})
    home.load(table[:"2025-06-10 09:00"], "quiet.logger")
    table.loc[between(table, "10:00", "14:00"), ["roof.ac_power", "field.flow"]] = 0
    up_to(home, "12:00", table, "loud.logger")
    send(home, *at("12:00"))
    assert webhook.titles("quiet") == ["[warning] quiet: no readings (field, roof, weather)"]
    assert webhook.titles("pumps") == ["[critical] loud: the collector loop has stopped (field)"]
    (both,) = webhook.titles("critical")
    assert both.endswith("and 1 more")
    assert webhook.titles() == [both, "[warning] quiet: no readings (field, roof, weather)"]


def test_acknowledge_silence_and_list(home, webhook):
    routes = [{"to": webhook.route(), "name": "hook", "remind_hours": 1}]
    home.configure(site(*PV), alerts={"routes": routes})
    fault, later = home.value("select id from faults"), pd.Timestamp.now("UTC")

    def after(hours):
        send(home, "--now", (later + pd.Timedelta(hours=hours)).isoformat())
        return len(webhook.take())

    home.call("alerts", "silence", "--site", "site", "--until", "2h")
    assert [after(1), after(2.1), after(2.5), after(3.2)] == [0, 1, 0, 1]
    home.call("alerts", "ack", fault)
    assert after(9) == 0
    home.call("alerts", "silence", fault, "--until", "2035-01-01T08:00")
    (row,) = json.loads(home.call("alerts", "list", "--format", "json").out)
    assert (row["id"], row["told"], row["silenced_until"]) == (fault, "hook", "2035-01-01 08:00")
    assert row["acknowledged"]
    home.call("alerts", "ack", fault, "--undo")
    assert after(10) == 0
    home.call("alerts", "silence", fault, "--lift")
    assert after(11) == 1


def test_any_episode_stands_for_its_problem_also_after_a_lost_state(install, webhook):
    table = roof().assign(**{"barn.ac_power": lambda t: t["roof.ac_power"]})
    table["barn.poa_global"] = table["roof.poa_global"]
    routes = [{"to": webhook.route(), "remind_hours": 1}]
    home = install(site(*table, assets={"roof": ROOF, "barn": ROOF}), alerts={"routes": routes})
    up_to(home, "12:00", table)
    send(home, *at("12:00"))
    assert webhook.take() == ["[critical] site: output has stopped (barn, roof)"]
    (home.lake / "alerts/state.json").unlink()
    send(home, *at("12:30"))
    second = home.row("select id, problem_id from faults where id <> problem_id")
    assert home.call("alerts", "ack", second["id"]).out.startswith(second["problem_id"])
    send(home, *at("13:30"))
    home.call("alerts", "ack", second["problem_id"], "--undo")
    home.call("alerts", "silence", second["id"], "--until", "1h")
    send(home, *at("13:35"))
    assert webhook.take() == []
    home.call("alerts", "silence", second["problem_id"], "--lift")
    send(home, *at("13:40"))
    assert home.column("select event from alerts order by sent_at") == ["opened", "reminder"]


@pytest.mark.parametrize("state_lost", [False, True])
def test_what_the_first_release_has_sent_is_not_sent_again(install, webhook, state_lost):
    home = install({})
    shutil.copytree(Path(__file__).parents[1] / "lakes/format1", home.folder, dirs_exist_ok=True)
    with home.path.open("a") as settings:
        settings.write(f"alerts: {{routes: [{{name: hook, to: '{webhook.route()}'}}]}}\n")
    if state_lost:
        (home.lake / "alerts/state.json").unlink()
    now = "--now", "2025-06-01T12:35Z"
    for _ in range(2):
        assert home.row("from problems where kind = 'outage'")["id"] == "4d5ce1401433"
        send(home, *now)
        home.run("--from", "2025-01-01", *now)
    assert home.value("select count(*) from alerts where kind = 'outage'") == 1


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["ack", "nothing"], 'No fault has the id "nothing"'),
        (["silence"], "either --until or --lift"),
        (["silence", "--until", "soon"], "neither a length of time"),
        (["silence", "--until", "2020-01-01"], "should lie in the future"),
        (["silence", "--until", "1h", "--site", "sight"], 'Did you mean "site"'),
        (["silence", "--until", "1h", "--kind", "outtage"], 'Did you mean "outage"'),
        (["silence", "--lift"], "no such silence"),
        (["test"], "no alerts.routes"),
    ],
)
def test_a_mistaken_command_says_why(install, words, error):
    done = install(site(*PV)).attempt("alerts", *words)
    assert (done.status, error in done.err) == (1, True)


@pytest.mark.parametrize(
    ("route", "error"),
    [
        ({"sites": ["sight"]}, 'Did you mean "site"'),
        ({"kinds": ["outtage"]}, 'Did you mean "outage"'),
        ({"quiet_hours": "22:00"}, "two times"),
        ({"digest_at": "25:00"}, "not a time of day"),
        ({"digest_only": True}, "needs a `digest_at`"),
    ],
)
def test_a_mistaken_route_says_why(install, route, error):
    done = install(site(*PV), alerts={"routes": [{"to": "json://x", **route}]}).attempt("check")
    assert (done.status, error in done.err) == (1, True)


def test_an_undone_fault_is_withdrawn(home, webhook):
    send(home, *at("12:00"))
    up_to(home, "12:00", roof("00:00", "00:00"))
    for _ in range(2):
        send(home, *at("12:05"))
    assert webhook.titles() == [OPENED, "[withdrawn] site: output has stopped (roof)"]


def test_a_site_that_is_held_back_is_an_alert_and_stops_the_heartbeat(home, webhook):
    alerts = {"routes": [{"to": webhook.route()}], "heartbeat": f"{webhook.url}/beat"}
    home.configure(site(*PV), alerts=alerts)
    send(home, *at("12:00"))
    assert (webhook.take(), webhook.beats) == ([OPENED], 1)
    for file in (
        next((home.lake / "sites/site=site/faults").iterdir()),
        home.lake / "sites/site=site/manifest.json",
    ):
        content, beats = file.read_bytes(), webhook.beats
        file.write_text("damaged")
        send(home, *at("12:05"))
        assert (len(webhook.take()), webhook.beats) == (1, beats)
        (trouble,) = json.loads(home.call("alerts", "list", "--format", "json").out)
        home.call("alerts", "ack", trouble["id"])
        send(home, *at("12:06"))
        assert (trouble["kind"], webhook.beats) == ("held_back", beats + 1)
        file.write_bytes(content)
        send(home, *at("12:10"))
        send(home, *at("12:15", day=12))
        assert webhook.take() == ["[cleared] site: results are held back"]


def test_two_senders_send_once_and_a_killed_one_blocks_nobody(home, webhook):
    webhook.gate.clear()
    first = home.start("alerts", "send")
    until(lambda: webhook.waiting, pause=0.02)
    assert "Another sender" in send(home).err
    first.kill()
    webhook.refusing.add("hook")
    webhook.gate.set()
    until(lambda: webhook.refused, pause=0.02)
    webhook.refusing.clear()
    senders = [home.start("alerts", "send", env=os.environ) for _ in range(3)]
    assert [sender.popen.wait(60) for sender in senders] == [0, 0, 0]
    assert (webhook.titles(), home.value("select count(*) from alerts")) == ([OPENED], 1)


def test_a_digest_comes_once_a_day_in_local_time(home, webhook):
    route = {"to": webhook.route(), "digest_at": "07:00", "digest_only": True}
    home.configure(site(*PV), alerts={"routes": [route]})
    for clock, day in [("12:00", 10), ("12:05", 10)]:
        send(home, *at(clock, day))
    up_to(home, "23:55")
    for clock, day in [("06:55", 11), ("07:00", 11), ("18:00", 11), ("09:00", 12)]:
        send(home, *at(clock, day))
    counts = ["1 open, 0 cleared", "0 open, 1 cleared", "0 open, 0 cleared"]
    assert webhook.titles() == [f"[digest] {each}" for each in counts]
    assert "kWh lost" in webhook.received[1][1]["message"]
    assert home.column("select event from alerts") == ["digest"] * 3
