"""All sites, those that need attention first."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import partial

from sunlake.dashboards.pages import FAULTS, Page, by_problem
from sunlake.dashboards.source import Row, Source
from sunlake.kinds.registry import KINDS
from sunlake.timeline import local
from sunlake.views.sound_sites import ask_sound_sites

PER_PAGE = 50
# The most urgent first.
STATES = ("held back", "critical", "warning", "no data yet", "info", "ok")


def _empty_row(name: str, held: str | None = None) -> Row:
    return {"site": name, "zone": "UTC", "reading": None, "faults": [], "cleared": [], "held": held}


def _standing(source: Source, names: Sequence[str]) -> list[Row]:
    """Enough of each site to put them in order."""
    sites = {name: _empty_row(name) for name in names}
    with source.open("sites faults validations", names) as lake:
        for row in lake.rows(
            "select site, timezone as zone, epoch(last_reading_at) as reading from sites"
        ):
            sites[row["site"]] |= row
        recent = lake.rows(
            f"""{FAULTS} where stop > $now - 86400
            order by list_position(['critical', 'warning', 'info'], severity), start""",
            now=source.now,
        )
        for row in by_problem(episode for episode in recent if not episode["ended_at"]):
            sites[row["site"]]["faults"].append(row)
        for row in by_problem(recent):
            if not row["open"]:
                sites[row["site"]]["cleared"].append(row)
        for row in lake.rows("select site, detail from validations where blocking and not success"):
            sites[row["site"]]["held"] = row["detail"]
    return list(sites.values())


def _state(site: Row) -> str:
    worst = site["faults"][0]["severity"] if site["faults"] else None
    if site["held"]:
        return "held back"
    return str(worst) if worst in STATES else "ok" if site["reading"] else "no data yet"


def _energy(source: Source, day_of: dict[str, date], names: Sequence[str]) -> list[Row]:
    if not (days := [day_of[name] for name in names]):
        return []
    forms = {kind.name: kind.energy.form for kind in KINDS if kind.energy}
    with source.open("daily_energy", names, (min(days), max(days))) as lake:
        return lake.rows(
            """select site, gives,
                sum(energy_kwh) as kwh,
                sum(measured_kwh) / nullif(greatest(sum(expected_kwh), 0), 0) as share,
                sum(expected_kwh) as expected
            from daily_energy
            inner join (select unnest($kinds) as kind, unnest($forms) as gives) using (kind)
            semi join (select unnest($sites) as site, unnest($days) as day) using (site, day)
            group by all having sum(energy_kwh) is not null order by gives""",
            sites=list(names),
            days=days,
            kinds=list(forms),
            forms=list(forms.values()),
        )


def _add_energy(source: Source, sites: list[Row]) -> None:
    """Of today, or of the last day with readings."""
    for site in sites:
        site["today"], site["energy"] = local(source.now, site["zone"]).date(), []
        site["day"] = site["reading"] and local(site["reading"], site["zone"]).date()
    shown = {site["site"]: site for site in sites if site["day"] and not site["held"]}
    days = {name: site["day"] for name, site in shown.items()}
    energy, damaged = ask_sound_sites(list(shown), partial(_energy, source, days))
    for row in energy:
        shown[row["site"]]["energy"].append(row)
    for name, cause in damaged.items():
        shown[name] |= {"held": cause, "state": "held back"}


def fleet(source: Source, q: str = "", state: str = "", page: str = "1") -> Page:
    names = [name for name in source.settings.sites if q.strip().casefold() in name.casefold()]
    sound, damaged = ask_sound_sites(names, partial(_standing, source))
    held_back = (_empty_row(name, cause) for name, cause in damaged.items())
    found: list[Row] = [site | {"state": _state(site)} for site in (*sound, *held_back)]
    sites = [site for site in found if state in ("", site["state"])]
    sites.sort(
        key=lambda site: (
            STATES.index(site["state"]),
            -sum(fault["lost_kwh"] or 0 for fault in site["faults"]),
            not site["cleared"],
            site["site"].casefold(),
        )
    )
    pages = max(math.ceil(len(sites) / PER_PAGE), 1)
    number = min(max(int(page[:9]), 1), pages) if page.isascii() and page.isdigit() else 1
    shown = sites[(number - 1) * PER_PAGE : number * PER_PAGE]
    _add_energy(source, shown)
    counts, alerts = Counter(site["state"] for site in found), source.alerts()
    values = {"sites": shown, "q": q, "state": state, "number": number, "pages": pages}
    values |= {
        "counts": [(name, counts[name]) for name in STATES if counts[name]],
        "configured": len(source.settings.sites),
        "troubles": [t for t in alerts.troubles.values() if t.end is None and t.site is None],
        "failing": alerts.failing,
    }
    return Page("fleet.html", "Fleet", values, live=True)
