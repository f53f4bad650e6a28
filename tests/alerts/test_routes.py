"""What fits a route, what becomes of a refused message, and where links lead.

The chat and SMS services are Apprise's own plugins, pointed at a server on loopback.
"""

import json
import os
import re
import shutil
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs

import pytest
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.twilio import NotifyTwilio
from hypothesis import given
from hypothesis import strategies as st

from sunlake.alerts import alarms, delivery, messages
from sunlake.alerts.fitting import Limit
from sunlake.alerts.policy import Event, News
from sunlake.alerts.state import Alarm
from sunlake.config.operations import Dashboard, Route, load_operations
from sunlake.lake import presence
from support.installation import served_at
from support.plants import site

# 12:00 on 10 June 2025 in Vienna.
NOW = 1_749_549_600
SEND = ("alerts", "send", "--now", "2025-06-10T12:00+02:00")
DISCORD = f"discord://{'1' * 18}/{'t' * 68}"
TWILIO = f"twilio://AC{'a' * 32}:{'b' * 32}@15551230000/15551230001"
ADVICE = {"outage": "Check the inverter.", "no_flow": "Check the pump."}
LONGEST_NAME = "Werk & Halle <Süd> " + "🌞" * 15


def alarm(number=0, site="graz", severity="warning", kind="outage", **others):
    asset = others.pop("asset", f"roof{number}")
    fields = {"start": NOW - 7200, "end": None, "lost_kwh": 45.0, "zone": "Etc/GMT-1"}
    fields |= {
        "evidence": f'No power from "{asset}" since 09:00 on 10 Jun 2025. ' + "And so on " * 9
    }
    fields |= {"advice": ADVICE[kind], "assets": (asset,), "episodes": 1}
    return Alarm(f"{number:012}", site, asset, kind, severity, **fields | others)


def crowd(count, site="graz"):
    """The last one is the most urgent."""
    critical = alarm(count, site, "critical", "no_flow", asset="field")
    return [*(alarm(number, site) for number in range(count - 1)), critical]


class Service:
    """`answer` gives the HTTP status for the text that a reader would see."""

    def __init__(self):
        self.taken, self.requests, self.answer = [], 0, lambda text: 200
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                raw = self.rfile.read(int(self.headers["Content-Length"])).decode()
                sent = json.loads(raw) if raw[0] == "{" else {"content": parse_qs(raw)["Body"][0]}
                text = sent.get("content") or f"{sent['title']}\r\n{sent['message']}"
                service.requests += 1
                if (status := service.answer(text)) == 200:
                    service.taken.append(text)
                self.send_response(status)
                self.end_headers()

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.host = f"127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()

    def titles(self):
        return [text.split("\r\n")[0] for text in self.taken]


@pytest.fixture
def service(monkeypatch):
    made = Service()
    monkeypatch.setattr(NotifyDiscord, "notify_url", f"http://{made.host}")
    monkeypatch.setattr(NotifyTwilio, "notify_sms_url", f"http://{made.host}/{{sid}}")
    yield made
    made.server.shutdown()
    made.server.server_close()


@pytest.fixture
def owing(install, service, monkeypatch):
    """An installation whose route is owed these alarms. The caller may add to the list."""

    def make(known, to=None, **route):
        monkeypatch.setattr(alarms, "everything", lambda *_, **__: {a.id: a for a in known})
        routes = [{"name": "chat", "to": to or f"json://{service.host}", **route}]
        return install(site("roof.ac_power"), alerts={"routes": routes})

    return make


@pytest.mark.parametrize("name", ["graz", LONGEST_NAME])
@pytest.mark.parametrize(("address", "most"), [(DISCORD, 2000), (TWILIO, 160)], ids=["chat", "sms"])
def test_an_alert_and_a_digest_fit_at_the_first_try(owing, service, address, most, name):
    service.answer = lambda text: 400 if len(text.encode("utf-16-le")) > 2 * most else 200
    owing(crowd(60, name), address, digest_at="07:00").call(*SEND)
    alert, digest = service.taken
    assert service.requests == 2
    assert re.match(rf"\[critical\] {name[:4]}.*: the collector loop has stopped.* 59 more", alert)
    assert digest.startswith("[digest] 60 open")
    assert all("http://127.0.0.1:8050/problems" in text for text in (alert, digest))
    if most == 2000:
        assert ("Check the pump" in alert, "the collector loop" in digest) == (True, True)
        assert all(len(text) > 1700 for text in (alert, digest))


def test_a_roomy_route_gets_everything_and_each_sentence_once(owing, service):
    owing(crowd(60)).call(*SEND)
    (text,) = service.taken
    lines = [line for line in text.splitlines() if line]
    assert (text.count("/faults/"), len(set(lines))) == (60, len(lines))
    assert lines[-1] == "Times at graz are in UTC+1."
    assert not re.search(r"no_flow|outage|Etc/", re.sub(r"http\S+", "", text))


@given(
    st.integers(140, 5000),
    st.integers(1, 40),
    st.sampled_from(["graz", LONGEST_NAME, "x" * 80]),
    st.sampled_from([event for event in Event if event is not Event.DIGEST]),
)
def test_whatever_the_size_the_worst_news_and_a_link_survive(most, count, name, event):
    known = crowd(count, name)
    (message,) = messages.compose([News(event, each) for each in known], Dashboard(), NOW)
    fitted = message.fitted([Limit(most)])
    assert len(f"{fitted.title}\r\n{fitted.body}") <= most
    assert "the collector loop has stopped" in fitted.title
    assert re.search(r"8050/(problems|faults/\d{12}\?site=\S+|day\?site=\S+)", fitted.body)


@pytest.mark.parametrize(
    "address",
    [
        DISCORD,
        f"{DISCORD}?format=markdown",
        TWILIO,
        f"tgram://123456789:{'a' * 35}/100",
        f"pover://{'u' * 30}@{'a' * 30}",
        f"slack://T1JJ3T3L2/A1BRTD4JD/{'a' * 24}",
        "ntfy://127.0.0.1/topic",
        "kodi://127.0.0.1",
    ],
)
def test_apprise_finds_nothing_to_cut(address):
    """Nothing is sent: Apprise only prepares the text, once as it is and once split to size."""
    route = Route.model_validate({"to": address})
    (plugin,) = delivery.services_of(route)
    for count in (1, 3, 200):
        news = [News(Event.OPENED, each) for each in crowd(count, LONGEST_NAME)]
        fitted = messages.compose(news, Dashboard(), NOW)[0].fitted(delivery.limits_of(route))
        whole, split = (
            list(
                plugin._build_send_calls(
                    fitted.body, fitted.title, overflow=way, body_format="text"
                )
            )
            for way in ("upstream", "split")
        )
        assert (split, "8050" in whole[0]["body"]) == (whole, True)


def test_a_webhook_that_takes_less_than_is_known_gets_a_shorter_form(owing, service):
    service.answer = lambda text: 413 if len(text) > 2000 else 200
    home = owing(crowd(60))
    assert "chat refused" in home.call(*SEND).err
    (text,) = service.taken
    assert ("Check the pump" in text, "more." in text) == (True, True)
    assert home.value("select any_value(body) from alerts") in text
    assert home.call(*SEND).out == "Nothing to send.\n"


@pytest.mark.parametrize(("status", "rounds"), [(400, 1), (403, 2), (500, 2)])
def test_messages_that_are_always_refused_block_nothing_and_are_owned_up_to(
    owing, service, status, rounds
):
    service.answer = lambda text: status if "spam" in text else 200
    known = [alarm(n, f"spam{n}", "critical") for n in range(3)] + [alarm(3, "graz")]
    home = owing(known)
    statuses = [home.attempt(*SEND).status]
    assert "[warning] graz: output has stopped (roof3)" in service.titles()
    statuses += [home.attempt(*SEND).status for _ in range(rounds)]
    assert statuses == [1] * (rounds - 1) + [0, 0]
    assert service.titles().count("[critical] sunlake: this route refused a message") == 3
    assert len(service.taken) == home.value("select count(distinct fault_id) from alerts") == 4
    assert "failed" not in home.call("alerts", "list").err


@pytest.mark.parametrize("status", [400, 401, 429, 503])
def test_a_route_that_takes_nothing_keeps_all_it_is_owed_in_whole(owing, service, status):
    service.answer = lambda text: status
    home = owing([alarm(n, f"site{n}") for n in range(10)])
    assert [home.attempt(*SEND).status for _ in range(3)] == [1, 1, 1]
    assert service.requests <= (3 if status == 429 else 30)
    assert "chat failed" in home.call("alerts", "list").err
    service.answer = lambda text: 200
    home.call(*SEND)
    assert ["Check the inverter" in text for text in service.taken] == [True] * 10


def test_a_mail_that_is_too_large_is_shortened_at_the_next_send(owing, mailbox, monkeypatch):
    accept = mailbox.handle_DATA

    async def picky(server, session, envelope):
        too_large = len(envelope.content) > 6000
        return "552 Too large" if too_large else await accept(server, session, envelope)

    mailbox.stop()
    monkeypatch.setattr(mailbox, "handle_DATA", picky)
    mailbox.start()
    home = owing([*crowd(60), alarm(99, "linz")], mailbox.route)
    assert [home.attempt(*SEND).status for _ in range(2)] == [1, 0]
    assert [mail["Subject"].split(":")[0] for mail in mailbox.mails] == [
        "[warning] linz",
        "[critical] graz",
    ]


@pytest.mark.parametrize(("scheme", "cure"), [("http", "json://"), ("HTTPS", "jsons://")])
def test_a_plain_web_address_gets_a_hint_and_stays_secret(owing, service, scheme, cure):
    home = owing([alarm()], f"{scheme}://ops:hunter2@{service.host}/T0KEN")
    for words in (["check"], ["alerts", "test"], SEND, ["alerts", "list"]):
        done = home.attempt(*words)
        assert f"write {cure} in its place" in done.out + done.err
        assert not re.search("hunter2|T0KEN", done.out + done.err)
    assert service.requests == 0


def test_a_web_address_that_apprise_knows_needs_no_hint(owing):
    """Only `check` is run, which sends nothing."""
    home = owing([], f"https://discord.com/api/webhooks/{'1' * 18}/{'t' * 68}")
    assert "route" not in home.call("check").out


def link_in_test_message(home, service):
    home.call("alerts", "test")
    return re.search(r"(http\S+)/$", service.taken[-1])[1]


def test_links_lead_to_the_dashboard_for_as_long_as_it_runs(owing, service, tmp_path):
    home = owing([alarm()])
    dashboard = home.start("dashboard", "--port", 0)
    address = served_at(dashboard)
    assert link_in_test_message(home, service) == address
    home.call(*SEND)
    assert f"{address}/faults/" in service.taken[-1]
    shutil.copytree(home.folder, tmp_path / "copy")
    assert load_operations(tmp_path / "copy/sunlake.yaml").dashboard.link("/") == (
        "http://127.0.0.1:8050/"
    )
    public = Dashboard(url="https://solar.example.org/").of_lake(home.lake)
    assert public.link("/") == "https://solar.example.org/"
    dashboard.kill()
    assert link_in_test_message(home, service) == "http://127.0.0.1:8050"


def test_a_dashboard_on_another_machine_counts_until_it_falls_silent(owing, service, monkeypatch):
    home = owing([])
    note = presence.DashboardNote(home.store, "http://10.0.0.5:9000")
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(socket, "gethostname", lambda: "another")
        elsewhere.setattr(os, "getpid", lambda: 2**22 + 1)
        elsewhere.setattr(os, "kill", lambda *_: None)
        note.renew()
    presence.DashboardNote(home.store, "http://127.0.0.1:9001").renew()
    (home.lake / ".dashboards/damaged.json").write_bytes(b"\xff{")
    assert link_in_test_message(home, service) == "http://10.0.0.5:9000"
    note.remove()
    assert link_in_test_message(home, service) == "http://127.0.0.1:9001"
    later = time.time() + 301
    monkeypatch.setattr(time, "time", lambda: later)
    assert link_in_test_message(home, service) == "http://127.0.0.1:8050"


@pytest.mark.parametrize(
    ("settings", "link"),
    [
        ({"port": 0}, "http://127.0.0.1:8050/"),
        ({"host": "0.0.0.0", "port": 81}, "http://127.0.0.1:81/"),
        ({"host": "192.168.1.5"}, "http://192.168.1.5:8050/"),
        ({"host": "::"}, "http://[::1]:8050/"),
    ],
)
def test_without_a_running_dashboard_links_follow_the_settings(settings, link):
    assert Dashboard(**settings).link("/") == link


def test_apprise_understands_each_example_route_of_the_manual():
    """Nothing is sent."""
    manual = (Path(__file__).parents[2] / "docs/alerts.md").read_text()
    table = "".join(re.findall(r"^\|.*", manual, re.M))
    tokens = {"WEBHOOK_ID": "1" * 18, "BOT_TOKEN": f"123456789:{'a' * 35}", "CHAT_ID": "100"}
    addresses = re.findall(r"`(\w+://[^`]+)`", table)
    assert len(addresses) > 5
    for address in addresses:
        to = re.sub("[A-Z_]{4,}", lambda word: tokens.get(word[0], "T1JJ3T3L2"), address)
        assert delivery.is_understood(Route.model_validate({"to": to})), address
