"""How long the dashboard takes to serve each page: python -m benchmarks.pages"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

import yaml

from benchmarks import injections, recordings, scratch
from benchmarks.scratch import Settings

_TRIES = 7


def _grow(config: Path, settings: Settings, sites: int) -> None:
    """The first site's files under more names. A site's name is only that of its folder."""
    folder = config.parent / "lake" / "sites"
    for number in range(1, sites):
        if not (copy := folder / f"site=site{number}").exists():
            shutil.copytree(folder / "site=site0", copy, copy_function=os.link)
    config.write_text(yaml.safe_dump({"sites": {f"site{n}": settings for n in range(sites)}}))


@contextmanager
def _dashboard(config: Path) -> Iterator[int]:
    words = [sys.executable, "-m", "sunlake", "dashboard", "--port", "0", "--config", str(config)]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = server.stderr.readline() if server.stderr else ""
            yield int(re.findall(r":(\d+)$", said)[0])
        finally:
            server.terminate()


def _seconds(port: int, address: str) -> float:
    connection, start = HTTPConnection("127.0.0.1", port), time.perf_counter()
    connection.request("GET", address)
    answer = connection.getresponse()
    answer.read()
    connection.close()
    if answer.status != 200:
        sys.exit(f"{address} answered {answer.status}.")
    return time.perf_counter() - start


def main() -> None:
    graz = recordings.graz()
    table, _ = injections.inject(graz.table, injections.thermal(faint=False), 0)
    with scratch.computed({"site0": (graz.settings, table)}) as config:
        faults = scratch.query(
            config, "select kind, max(id) as id from faults group by 1 order by 1"
        )
        fleet = {"fleet": "/", "problems": "/problems", "data health": "/health"}
        pages = fleet | {
            "overview": "/site?site=site7",
            "analyses": "/analyses?site=site7",
            **{n: f"/analyses/{n}?site=site7" for n in ("power-check", "curve", "trend")},
            "maintenance": "/maintenance?site=site7",
            "API, a year of days": "/api/v1/views/daily_collector?site=site7",
            "day": "/day?site=site7&day=2017-07-20",
            "history, a year": "/history?site=site7",
            "history, CSV": "/history?site=site7&csv=hours",
            "data health, one site": "/health?site=site7",
            "report": "/report?site=site7&month=2017-07",
            **{
                f"fault, {k}": f"/faults/{i}?site=site7"
                for k, i in zip(faults.kind, faults.id, strict=True)
            },
        }
        for sites, chosen in ((100, pages), (1000, fleet)):
            _grow(config, graz.settings, sites)
            print(
                f"\n{sites} site-years: seconds for the first request, the median and the slowest"
            )
            with _dashboard(config) as port:
                for name, address in chosen.items():
                    times = [_seconds(port, address) for _ in range(_TRIES)]
                    print(f"  {name:<26} {times[0]:.2f}  {median(times):.2f}  {max(times):.2f}")


if __name__ == "__main__":
    main()
