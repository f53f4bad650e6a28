"""The sensors that a site has in Home Assistant, with their values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

from sunlake.config.balance import counted
from sunlake.config.site import Site
from sunlake.ingest.own_topics import identifier
from sunlake.kinds.gauges import GAUGES, Gauge
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake.store import Store
from sunlake.timeline import local, midnight
from sunlake.views import present
from sunlake.views.present import Latest
from sunlake.views.queries import Row, open_views
from sunlake.views.sound_sites import ask_sound_sites
from sunlake.views.status import STATES, SiteStatus, last_days, site_statuses
from sunlake.wording import typeset

# By a gauge's unit: Home Assistant's device class, and the decimals worth showing.
_CLASSES = {"W": ("power", 0), "%": ("battery", 0), "degC": ("temperature", 1)}
# By flow of the balance. Each has a column FLOW_kwh in daily_site_energy.
_ENERGIES = {
    "sun": "Solar energy today",
    "wind": "Wind energy today",
    "heat": "Solar heat today",
    "pump": "Pump energy today",
    "backup": "Generator energy today",
    "imported": "From the grid today",
    "exported": "To the grid today",
    "charged": "Into storage today",
    "discharged": "Out of storage today",
    "consumed": "Consumed today",
}
# A day's total can fall when it is computed again. The class total takes that for a correction.
# The class total_increasing would take it for a new meter, and count the day twice.
_ENERGY = {"device_class": "energy", "unit_of_measurement": "kWh", "state_class": "total"}
_MOST_TITLES = 20


@dataclass(frozen=True)
class Sensor:
    # Unique within its site. It stays the same in every release.
    key: str
    name: str
    # The keys of Home Assistant's MQTT sensor that say what it measures.
    description: Mapping[str, Any]
    # None stands for unknown.
    value: float | str | None
    attributes: Mapping[str, Any] = field(default_factory=dict)
    # For a total, the time from which it counts.
    since: str | None = None
    # The settings only say that a collector could have a tank. A first value shows that it has.
    is_proven: bool = True


def sensors_of(
    store: Store, sites: Mapping[str, Site], now: float, fresh_s: float
) -> dict[str, list[Sensor]]:
    """By site, all that its settings allow. A reading older than `fresh_s` is unknown."""
    statuses = site_statuses(store, list(sites), now)
    today = {name: local(now, site.timezone).date() for name, site in sites.items()}
    reporting = last_days(list(statuses.values()))
    # A site whose last reading is long ago has no present values, and would widen the search.
    recent = {name: day for name, day in reporting.items() if _is_recent(day, today[name], fresh_s)}
    (latest, energies), damaged = ask_sound_sites(
        list(recent), partial(_figures, store, recent, today)
    )
    for name, cause in damaged.items():
        statuses[name].held_back = cause
    return {
        name: [
            *_of_status(statuses[name], site.timezone),
            *_of_gauges(site, latest.get(name, []), now, fresh_s),
            *_of_energies(site, energies.get(name, {}), today[name]),
        ]
        for name, site in sites.items()
    }


def _is_recent(last_day: date, today: date, fresh_s: float) -> bool:
    return (today - last_day).days <= 1 + fresh_s / 86_400


def _figures(
    store: Store, last: Mapping[str, date], today: Mapping[str, date], names: Sequence[str]
) -> tuple[dict[str, list[Latest]], dict[str, Row]]:
    """By site, the latest values and today's row of daily_site_energy."""
    if not names:
        return {}, {}
    span = min(today[name] for name in names), max(today[name] for name in names)
    with open_views(store, "daily_site_energy", names, span) as lake:
        days = lake.rows("from daily_site_energy where day between $a and $b", a=span[0], b=span[1])
    return (
        present.latest_values(store, {name: last[name] for name in names}),
        {row["site"]: row for row in days if row["day"] == today[row["site"]]},
    )


def _stamp(moment: float | None, zone: str) -> str | None:
    return None if moment is None else local(moment, zone).isoformat(timespec="seconds")


def _of_status(status: SiteStatus, zone: str) -> Iterator[Sensor]:
    reasons = {
        "held_back_because": status.held_back,
        "reading_is_overdue": status.is_overdue,
        "location_is_missing": not status.is_located,
        "sources_never_heard": status.unheard_sources,
        "suspect_assets": [asset or status.site for asset in status.suspect_assets],
    }
    yield Sensor(
        "status", "Status", {"device_class": "enum", "options": STATES}, status.state, reasons
    )
    # The gravest episode comes first, and names its problem.
    titles: dict[str, str] = {}
    for episode in status.open_episodes:
        titles.setdefault(episode["problem_id"], episode["title"])
    # Of a site that is held back, nobody knows what is open now.
    count = None if status.held_back else len(titles)
    listed = {"problems": list(titles.values())[:_MOST_TITLES]}
    yield Sensor("open_problems", "Open problems", {"state_class": "measurement"}, count, listed)
    last = _stamp(status.last_reading, zone)
    yield Sensor("last_reading", "Last reading", {"device_class": "timestamp"}, last)


def _possible_gauges(site: Site) -> list[tuple[Gauge, str | None]]:
    """Each with its asset, or with None where it is the sum over the site."""
    pairs = (
        (gauge, None if gauge.adds_up else name)
        for name, asset in site.assets.items()
        if asset.kind in KIND_NAMED
        for gauge in GAUGES.get(KIND_NAMED[asset.kind].name, ())
    )
    return list(dict.fromkeys(pairs))


def _of_gauges(
    site: Site, latest: Sequence[Latest], now: float, fresh_s: float
) -> Iterator[Sensor]:
    readings = {(reading.gauge, reading.asset): reading for reading in latest}
    for gauge, asset in _possible_gauges(site):
        device_class, decimals = _CLASSES.get(gauge.unit, (None, 1))
        description = {
            "device_class": device_class,
            "unit_of_measurement": typeset(gauge.unit),
            "state_class": "measurement",
            "suggested_display_precision": decimals,
        }
        value, attributes = None, {}
        if reading := readings.get((gauge, asset)):
            value = round(reading.value, 2) if abs(now - reading.at) <= fresh_s else None
            attributes = {
                "read_at": _stamp(reading.at, site.timezone),
                "quality": "suspect"
                if reading.is_suspect
                else "partial"
                if reading.lacking
                else "ok",
                "assets_in_doubt": reading.lacking,
            }
        key = f"{identifier(asset)}__{gauge.key}" if asset else gauge.key
        name = f"{gauge.label}, {asset}" if asset else gauge.label
        yield Sensor(key, name, description, value, attributes, is_proven=reading is not None)


def _of_energies(site: Site, day: Row, today: date) -> Iterator[Sensor]:
    flows = counted(site, date.max)
    since = _stamp(midnight(today, site.timezone), site.timezone)
    has_electricity = bool(flows.keys() - {"heat", "pump"})
    for flow, name in _ENERGIES.items():
        if flow not in flows and not (flow == "consumed" and has_electricity):
            continue
        kwh = day.get(f"{flow}_kwh")
        yield Sensor(
            f"{flow}_today",
            name,
            _ENERGY | {"suggested_display_precision": 2},
            None if kwh is None else round(kwh, 3),
            {key: day.get(key) for key in ("quality", "assets_in_doubt")},
            since,
            is_proven=kwh is not None,
        )
