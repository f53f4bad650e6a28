"""Whether each site is well. The fleet, the overview and Home Assistant all take it from here."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from sunlake.faults import parameters
from sunlake.faults.catalogue import NO_DATA
from sunlake.faults.engine.rule import CRITICAL, INFO, WARNING
from sunlake.lake import manifest
from sunlake.lake.store import Store
from sunlake.models.almanac import DAY_S, Daylight
from sunlake.timeline import local
from sunlake.views.queries import Lake, Row, open_views
from sunlake.views.sound_sites import ask_sound_sites
from sunlake.views.suspects import Suspects, suspect_assets

HELD_BACK, SILENT, SUSPECT, NO_DATA_YET, OK = "held back", "silent", "suspect", "no data yet", "ok"
# The most urgent first.
STATES = (HELD_BACK, CRITICAL, WARNING, SILENT, SUSPECT, NO_DATA_YET, INFO, OK)
# The rows of the faults view, with plain seconds beside the times. An open fault stops now.
FAULTS = """
select *, epoch(started_at) as start, coalesce(epoch(ended_at), $now) as stop from faults
"""
# A run reports a silence after half an hour. A site that stays quiet for twice as long in daylight
# is called silent even without that report, since the runs themselves may have stopped.
_OVERDUE_S = 3600


@dataclass
class SiteStatus:
    site: str
    zone: str = "UTC"
    # Without a latitude and a longitude, most faults are not looked for.
    is_located: bool = True
    # As of its last run.
    last_reading: float | None = None
    # Why its results cannot be published or read.
    held_back: str | None = None
    # Rows of FAULTS that are open or have ended within a day, the gravest first.
    episodes: list[Row] = field(default_factory=list)
    # Whether it has a source with an MQTT topic.
    is_live: bool = False
    # Its live sources that have never given a reading.
    unheard_sources: list[str] = field(default_factory=list)
    # Whether its next reading should long have come.
    is_overdue: bool = False
    # The assets with suspect figures on its last two days.
    suspect_assets: Suspects = field(default_factory=list)

    @property
    def last_day(self) -> date | None:
        return None if self.last_reading is None else local(self.last_reading, self.zone).date()

    @property
    def open_episodes(self) -> list[Row]:
        return [episode for episode in self.episodes if episode["ended_at"] is None]

    @property
    def state(self) -> str:
        """The most urgent of STATES that holds."""
        holding = {OK, *(episode["severity"] for episode in self.open_episodes)}
        has_gap = any(episode["kind"] == NO_DATA.kind for episode in self.open_episodes)
        if self.held_back:
            holding.add(HELD_BACK)
        if self.last_reading is None:
            holding.add(NO_DATA_YET)
        elif has_gap or self.is_overdue or self.unheard_sources:
            holding.add(SILENT)
        if not self.is_located:
            holding.add(INFO)
        if self.suspect_assets:
            holding.add(SUSPECT)
        return min(holding, key=STATES.index)


def site_statuses(store: Store, names: Sequence[str], now: float) -> dict[str, SiteStatus]:
    """In the order of the names. A site whose files are damaged is held back."""
    sound, damaged = ask_sound_sites(names, partial(_statuses, store, now))
    return {name: sound.get(name) or SiteStatus(name, held_back=damaged[name]) for name in names}


def last_days(statuses: Sequence[SiteStatus]) -> dict[str, date]:
    """By site, the day of its last reading, where it has one."""
    return {status.site: day for status in statuses if (day := status.last_day)}


def _statuses(store: Store, now: float, names: Sequence[str]) -> dict[str, SiteStatus]:
    statuses = {name: SiteStatus(name) for name in names}
    # DuckDB plans a query and opens its small files on one core, which is most of the time here.
    with ThreadPoolExecutor() as threads:
        noted = threads.submit(_note_problems, store, statuses, now)
        with open_views(store, "sites", names) as lake:
            places = lake.rows("select *, epoch(last_reading_at) as last_reading from sites")
        for place in places:
            status = statuses[place["site"]]
            status.zone, status.last_reading = place["timezone"], place["last_reading"]
            status.is_located = place["latitude"] is not None
        days = last_days(list(statuses.values()))
        for name, assets in suspect_assets(store, days).items():
            statuses[name].suspect_assets = assets
        noted.result()
    for name in _overdue(store, [p for p in places if statuses[p["site"]].is_live], now):
        statuses[name].is_overdue = True
    return statuses


def _note_problems(store: Store, statuses: dict[str, SiteStatus], now: float) -> None:
    with open_views(store, "faults validations lake.live_sources", list(statuses)) as lake:
        for episode in lake.rows(
            f"""{FAULTS} where stop > $now - {DAY_S}
            order by list_position(['critical', 'warning', 'info'], severity), start""",
            now=now,
        ):
            statuses[episode["site"]].episodes.append(episode)
        for row in lake.rows("select site, detail from validations where blocking and not success"):
            statuses[row["site"]].held_back = row["detail"]
        _note_live_sources(store, lake, statuses)


def _note_live_sources(store: Store, lake: Lake, statuses: dict[str, SiteStatus]) -> None:
    for row in lake.rows("select site, list(source) as names from lake.live_sources group by site"):
        status = statuses[row["site"]]
        status.is_live = True
        if (channels := manifest.load_site(store, status.site).channels) is not None:
            status.unheard_sources = sorted({*row["names"]} - {each.source for each in channels})


def _has_long_been_quiet(place: Row, now: float) -> bool:
    """Inverters sleep at night, so only daylight counts within the first day."""
    since = place["last_reading"]
    if since is None or now - since <= _OVERDUE_S:
        return False
    if now - since > DAY_S or place["latitude"] is None:
        return bool(now - since > DAY_S)
    where = place["latitude"], place["longitude"], parameters.AWAKE_ALTITUDE
    return bool(Daylight(since, now, *where).seconds(since, now) > _OVERDUE_S)


def _overdue(store: Store, places: Sequence[Row], now: float) -> Iterator[str]:
    """The sites that have long been quiet, unless their devices report that seldom."""
    quiet = {p["site"]: now - p["last_reading"] for p in places if _has_long_been_quiet(p, now)}
    if not quiet:
        return
    days = (local(now - max(quiet.values()), "UTC").date(), local(now, "UTC").date())
    with open_views(store, "lake.reporting_intervals", list(quiet), days) as lake:
        usual_s = {r["site"]: r["interval_s"] for r in lake.rows("from lake.reporting_intervals")}
    for name, quiet_s in quiet.items():
        if quiet_s > parameters.SILENT_INTERVALS * (usual_s.get(name) or 0):
            yield name
