"""How many alerts are sent and later withdrawn, when faulty days arrive half an hour at a time.

A run takes half a second however many sites it has, so the days of one season are replayed side by
side, each as a small site of one lake.
"""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import yaml

from benchmarks import injections, recordings, scratch
from benchmarks.injections import Fault
from benchmarks.scratch import Settings
from sunlake.alerts import sending
from sunlake.config.loading import Config, load
from sunlake.config.operations import load_operations
from sunlake.ingest.files.importer import Import
from sunlake.pipeline import steps

Site = tuple[Settings, pd.DataFrame]

_DAY = pd.Timedelta(days=1)
_HISTORY_DAYS = 21
# The hours after the faulty day's start at which a run takes place. The half-hour steps last until
# the next morning. Daily steps follow, since later days may still take a fault back.
_HOURS = [*(half / 2 for half in range(8, 57)), 48, 72, 96, 120]
# By the date on which they are replayed: each recording's own day, which is within four days of
# that date in the year, and whether it gets the injected faults or has a real event.
_SEASONS = {
    "2021-08-15": [
        ("graz", "2017-08-14", True),
        ("serf_east", "2016-08-13", True),
        ("serf_east_power", "2016-08-13", True),
        ("pvdaq_50", "2012-08-16", False),
        ("pvdaq_50_power", "2012-08-16", False),
    ],
    "2021-03-10": [
        ("graz", "2017-03-10", False),
        ("pvdaq_50", "2013-03-09", False),
        ("pvdaq_50_power", "2013-03-09", False),
    ],
    "2021-05-29": [
        ("condat", "2020-05-28", False),
        ("condat", "2020-06-02", False),
        ("pvdaq_15", "2023-05-25", False),
    ],
}


class _Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def _route() -> Iterator[str]:
    """The address of a webhook on loopback that takes every message."""
    with HTTPServer(("127.0.0.1", 0), _Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"json://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def _moved(name: str, own_day: str, fault: Fault | None, day: pd.Timestamp) -> Site:
    """The weeks around one day of a recording, moved so that this day falls on `day` in UTC."""
    recording = recordings.load(name)
    midnight = pd.Timestamp(own_day, tz=recording.settings["timezone"])
    first, last = midnight - _HISTORY_DAYS * _DAY, midnight + pd.Timedelta(hours=_HOURS[-1])
    table = recording.table.loc[first:last].copy()
    if fault:
        injections.apply(table, fault, midnight)
    settings = deepcopy(recording.settings)
    settings["timezone"] = "UTC"
    # The site moves with its clock, so that the sun stands where it stood.
    settings["longitude"] -= 360 * (pd.Timedelta(midnight.utcoffset() or 0) / _DAY)
    # Silence is a fault at once only for a source that has a topic. No broker is involved.
    settings["sources"]["logger"]["topic"] = f"replay/{name}"
    return settings, recording.logged(table).tz_convert("UTC").shift(freq=day - midnight)


def _sites(season: str, names: Sequence[str]) -> dict[str, Site]:
    day, sites = pd.Timestamp(season, tz="UTC"), {}
    for name, own_day, injected in _SEASONS[season]:
        if name not in names:
            continue
        if not injected:
            sites[f"{name}_{own_day}"] = _moved(name, own_day, None, day)
            continue
        for fault in {
            f.kind: f for f in injections.suited_to(recordings.load(name).table, False)
        }.values():
            sites[f"{name}_{fault.kind}"] = _moved(name, own_day, fault, day)
    return sites


def _step(config: Config, arrived: Mapping[str, pd.DataFrame], now: pd.Timestamp) -> None:
    """What `sunlake import`, `run --now` and `alerts send --now` do, without starting a process."""
    file, failures = config.path.with_name("logger.parquet"), list[str | None]()
    for name, table in arrived.items():
        if len(table):
            job = Import(config.feed(f"{name}.logger"), config.store())
            failures += (report.error for report in job.add(scratch.write_log(table, file)))
    outcomes = steps.run(config, list(arrived), now.timestamp(), jobs=1)
    failures += (outcome.held_back for outcome in outcomes)
    failures += sending.send(load_operations(config.path), now.timestamp()).problems
    if any(failures):
        raise SystemExit("\n".join(filter(None, failures)))


def _alerts(sites: Mapping[str, Site], day: pd.Timestamp) -> pd.DataFrame:
    """All that is sent while the sites are fed step by step."""
    with TemporaryDirectory() as folder, _route() as route:
        path = Path(folder, "sunlake.yaml")
        settings = {name: site for name, (site, _) in sites.items()}
        path.write_text(yaml.safe_dump({"sites": settings, "alerts": {"routes": [{"to": route}]}}))
        config, before = load(path), day - (_HISTORY_DAYS + 1) * _DAY
        for hours in _HOURS:
            now = day + pd.Timedelta(hours=hours)
            arrived = {n: t[(t.index > before) & (t.index <= now)] for n, (_, t) in sites.items()}
            _step(config, arrived, now)
            before = now
        return scratch.query(path, "from alerts order by sent_at")


def measure(names: Sequence[str]) -> None:
    print("\nAlerts while faulty days arrive in half-hour steps.")
    rows = {}
    for season in _SEASONS:
        if sites := _sites(season, names):
            alerts = _alerts(sites, pd.Timestamp(season, tz="UTC"))
            for name in sites:
                own = alerts[alerts.site == name]
                sent = own[own.event.isin(["opened", "returned", "passed"])]
                withdrawn = own.kind[own.event == "withdrawn"]
                rows[name] = len(sent), len(withdrawn), " ".join(sent.kind), " ".join(withdrawn)
    columns = ["sent", "withdrawn", "kinds sent", "kinds withdrawn"]
    table = pd.DataFrame(list(rows.values()), list(rows), columns)
    print(table.to_string())
    print(f"{len(table)} days: {table.sent.sum()} alerts sent, {table.withdrawn.sum()} withdrawn.")
