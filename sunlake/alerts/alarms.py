"""All that could be worth a message: the sites' problems, and sunlake's own faults."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from msgspec import structs

from sunlake.alerts import state
from sunlake.alerts.state import Alarm, State
from sunlake.alerts.summary import summarise
from sunlake.config.operations import (
    DAG_FAILED,
    HELD_BACK,
    STALE_DATABASE_FILE,
    STALE_WEATHER,
    Operations,
)
from sunlake.errors import SunlakeError
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.likeness import Recorded, is_dismissed
from sunlake.faults.engine.rule import CRITICAL, WARNING
from sunlake.faults.weather import MODELLED_WEATHER
from sunlake.lake import intake
from sunlake.lake.store import Store
from sunlake.lake.tables import FAULTS, SITES, VALIDATIONS
from sunlake.lake.transaction import Transaction
from sunlake.lake.weather_tables import WEATHER

_KEPT_S = 7 * 86_400


@dataclass
class Survey:
    # By site: its episodes, why nothing new is published, and its time zone. The episodes
    # of a problem on which somebody has decided are `Recorded`.
    episodes: dict[str, list[Episode]] = field(default_factory=dict)
    held_back: dict[str, str] = field(default_factory=dict)
    zones: dict[str, str] = field(default_factory=dict)
    # Sites whose faults could not be read, and so have not gone.
    unread: set[str] = field(default_factory=set)
    # Sites that have fetched weather.
    with_weather: set[str] = field(default_factory=set)
    # Why some newly arrived rows, of whichever sites, cannot be filed.
    unfiled: str | None = None

    def zone(self, settings: Operations) -> str:
        """For what belongs to no site."""
        return settings.alerts.timezone or next(iter(self.zones.values()), "UTC")


def survey(store: Store, sites: Iterable[str]) -> Survey:
    """Site by site and not through DuckDB, so that one damaged file silences no other site."""
    lake = Survey(unfiled=intake.unreadable(store))
    for site in sites:
        try:
            _read(Transaction(store, site), lake)
        except SunlakeError as error:
            lake.held_back[site] = str(error)
            lake.unread.add(site)
    return lake


def _read(snapshot: Transaction, lake: Survey) -> None:
    site = snapshot.site
    if not snapshot.base.version:
        # A site that is not yet in the register may have lost its folder unnoticed. Faults that
        # were told before have not ended just because of that.
        lake.unread.add(site)
    for zone in snapshot.read(SITES)["timezone"].to_pylist():
        lake.zones[site] = zone
    if _has_weather_to_credit(snapshot):
        lake.with_weather.add(site)
    checks = snapshot.read(VALIDATIONS)
    for row in checks.filter(
        checks["blocking"].to_numpy() & ~checks["success"].to_numpy()
    ).to_pylist():
        where = f"{row['suite']} fails on {row['column_name']}: " if row["expectation"] else ""
        lake.held_back[site] = f"{where}{row['detail']}"
    lake.episodes[site] = [
        (Recorded if row["decided_at"] else Episode).from_row(row)
        for row in snapshot.read(FAULTS).to_pylist()
    ]


def _has_weather_to_credit(snapshot: Transaction) -> bool:
    """The demo's weather is simulated. A damaged file of weather must not hold an alert back."""
    if not (parts := snapshot.parts(WEATHER)):
        return False
    try:
        return (
            "open_meteo" in snapshot.some(WEATHER, parts[-1], ["provider"])[0].unique().to_pylist()
        )
    except SunlakeError:
        return True


def _note(current: State, alarm: Alarm, holds: bool, now: float) -> None:
    known = current.troubles.get(alarm.id)
    if holds:
        start = known.start if known and known.end is None else now
        current.troubles[alarm.id] = structs.replace(alarm, start=start)
    elif known and known.end is None:
        current.troubles[alarm.id] = structs.replace(known, end=now)
        # Its id will serve for the next time too, which nobody has seen yet.
        current.acknowledged.pop(alarm.id, None)
    elif known and now - (known.end or now) > _KEPT_S:
        del current.troubles[alarm.id]


def _trouble(
    kind: str, about: str, site: str | None, evidence: str, advice: str, zone: str
) -> Alarm:
    name = hashlib.sha256(f"{kind}|{about}".encode()).hexdigest()[:12]
    return Alarm(
        name, site, None, kind, CRITICAL, 0, None, None, evidence, advice, zone, episodes=1
    )


def note_held_back(current: State, lake: Survey, now: float) -> None:
    noted = {
        trouble.site
        for trouble in current.troubles.values()
        if trouble.kind == HELD_BACK and trouble.site
    }
    for site in noted | lake.held_back.keys():
        alarm = _trouble(
            HELD_BACK,
            site,
            site,
            f"No new figures or faults are published: {lake.held_back.get(site, '').rstrip('.')}.",
            "Mend the cause. Each run tries again, and no reading is lost meanwhile.",
            lake.zones.get(site, "UTC"),
        )
        _note(current, alarm, site in lake.held_back, now)
    evidence = f"Newly arrived readings are left out: {lake.unfiled}"
    advice = "If the repair loses readings that came by MQTT, `sunlake replay` brings them back."
    zone = next(iter(lake.zones.values()), "UTC")
    landing = _trouble(HELD_BACK, "_landing", None, evidence, advice, zone)
    _note(current, landing, bool(lake.unfiled), now)


def note_dag(settings: Operations, dag: str, failed: bool, now: float) -> None:
    """Records how a run ended, for the next send."""
    store = settings.store()
    alarm = _trouble(
        DAG_FAILED,
        dag,
        None,
        f"A task of the DAG {dag} failed, so figures and faults may be out of date.",
        "Run `sunlake check`, and read the failed task's log in Airflow.",
        survey(store, settings.sites[:1]).zone(settings),
    )
    state.update(store, lambda current: _note(current, alarm, failed, now))


def note_weather(store: Store, reasons: Sequence[str], zone: str, now: float) -> None:
    """Records why fetched weather has long been stale, if it has, for the next send."""
    advice = "Run `sunlake weather` to try at once. The hours that were missed are fetched later."
    alarm = _trouble(STALE_WEATHER, "", None, " ".join(reasons[:3]), advice, zone)
    alarm = structs.replace(alarm, severity=WARNING)
    state.update(store, lambda current: _note(current, alarm, bool(reasons), now))


def note_database_file(settings: Operations, errors: Sequence[str], now: float) -> None:
    """Records why the database file was not written, if it was not, for the next send."""
    store = settings.store()
    advice = "Mend the cause. Programs that read the file show old figures until then."
    zone = survey(store, settings.sites[:1]).zone(settings)
    alarm = _trouble(STALE_DATABASE_FILE, "", None, " ".join(errors), advice, zone)
    alarm = structs.replace(alarm, severity=WARNING)
    state.update(store, lambda current: _note(current, alarm, bool(errors), now))


def _credited(alarm: Alarm, lake: Survey) -> Alarm:
    """Evidence that quotes fetched weather says so. A loss may be estimated from it unsaid."""
    quotes = MODELLED_WEATHER in alarm.evidence
    uses = alarm.site in lake.with_weather and bool(alarm.lost_kwh or quotes)
    return structs.replace(alarm, uses_fetched_weather=uses)


def everything(lake: Survey, current: State, now: float) -> dict[str, Alarm]:
    problems: dict[tuple[str, str], list[Episode]] = {}
    for site, episodes in lake.episodes.items():
        for episode in (episode for episode in episodes if not is_dismissed(episode)):
            problems.setdefault((site, episode.problem_id), []).append(episode)
    return {
        name: _credited(summarise(site, lake.zones.get(site, "UTC"), episodes, now), lake)
        for (site, name), episodes in problems.items()
    } | current.troubles
