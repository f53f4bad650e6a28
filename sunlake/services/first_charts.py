"""Computes a source's first readings at once, since nobody who has just set it up wants to wait.

Airflow takes most of a minute to start, and then computes every five minutes. A run is safe beside
any other, so until then `sunlake run` does the same work.
"""

import time
from collections.abc import Callable
from urllib.parse import urlencode

from sunlake.config.loading import Config
from sunlake.errors import SunlakeError
from sunlake.ingest.hints import DELIVERING
from sunlake.lake import manifest
from sunlake.services.processes import Processes

_JOB = "first-charts"
# A chart grows for one cycle of the DAG. Until it has its first point, runs follow more quickly.
_CYCLE_S, _PAUSE_S, _FIRST_PAUSE_S = 300, 30, 10
# Most devices report several times a minute.
_PATIENCE_S = 90
# For a fleet, each of these runs would take as long as the DAG's own.
_MOST_SITES = 10


class FirstCharts:
    def __init__(self, config: Config, processes: Processes, say: Callable[[str], None]) -> None:
        self._config, self._processes, self._say = config, processes, say
        feeds = config.live_feeds() if config.mqtt else []
        self._sites = list(dict.fromkeys(feed.site for feed in feeds))
        is_fleet = len(self._sites) > _MOST_SITES
        # The site of each source that has not delivered yet, by the source's full name.
        self._awaited = {} if is_fleet else {f"{f.site}.{f.name}": f.site for f in feeds}
        # For each site that is being computed here, until when.
        self._until: dict[str, float] = {}
        self._shown: set[str] = set()
        self._next_run, self._patient_until = 0.0, time.monotonic() + _PATIENCE_S
        self._is_running = False
        self.dashboard_url: str | None = None

    def address(self, site: str) -> str:
        return f"{self.dashboard_url}/site?{urlencode({'site': site})}"

    def where_to_look(self) -> str:
        sites = self._sites or list(self._config.sites)
        if len(sites) != 1:
            return f"Next: open {self.dashboard_url}"
        return f"Next: open {self.address(sites[0])}"

    def note(self, log_line: str) -> None:
        """Takes each line of the ingestor's log."""
        for source in [s for s in self._awaited if log_line.endswith(f" {s} {DELIVERING}")]:
            self._until[self._awaited.pop(source)] = time.monotonic() + _CYCLE_S
            self._next_run = 0.0

    def tick(self) -> None:
        now = time.monotonic()
        if self._is_running:
            self._collect_run()
        elif now >= self._next_run and (due := [s for s, end in self._until.items() if now < end]):
            words = ["sunlake", "run", "--config", str(self._config.path), "--jobs", "1"]
            self._processes.start_aside(_JOB, [*words, *(f"--site={site}" for site in due)])
            self._is_running = True
        if self._awaited and now > self._patient_until:
            self._patient_until = float("inf")
            self._say(
                f"No reading has come from {', '.join(self._awaited)} yet. Inverters sleep at"
                " night, and some devices report only every five minutes."
            )

    def _collect_run(self) -> None:
        status = self._processes.status(_JOB)
        if status is None or self.dashboard_url is None:
            return
        self._is_running = False
        for site in [s for s in self._until if s not in self._shown and self._has_samples(s)]:
            self._shown.add(site)
            self._say(f"The chart of {site} is at {self.address(site)}")
        pause = _PAUSE_S if self._shown >= self._until.keys() else _FIRST_PAUSE_S
        self._next_run = time.monotonic() + pause
        if status:
            # Airflow tries again, and alerts if it fails too.
            self._until.clear()
            self._say(f"The first readings were not computed. See {self._processes.log(_JOB)}.")

    def _has_samples(self, site: str) -> bool:
        try:
            tables = manifest.load_site(self._config.store(), site).tables
        except (SunlakeError, OSError):
            return False
        return any(parts for name, parts in tables.items() if name.endswith("_samples"))
