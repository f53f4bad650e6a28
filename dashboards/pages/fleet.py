"""All sites, those that need attention first."""

from collections import Counter
from collections.abc import Sequence

from sunlake.dashboards.pages import Page, by_problem
from sunlake.dashboards.pages.paging import paging
from sunlake.dashboards.source import Source
from sunlake.lake.store import Store
from sunlake.timeline import local
from sunlake.views import present
from sunlake.views.queries import Row
from sunlake.views.sound_sites import ask_sound_sites
from sunlake.views.status import HELD_BACK, STATES, SiteStatus, site_statuses

PER_PAGE = 50


def _as_row(status: SiteStatus, now: float) -> Row:
    return {
        "site": status.site,
        "status": status,
        "state": status.state,
        "held": status.held_back,
        "today": local(now, status.zone).date(),
        "faults": by_problem(status.open_episodes),
        "cleared": [problem for problem in by_problem(status.episodes) if not problem["open"]],
        "energy": [],
    }


def _add_energy(store: Store, sites: Sequence[Row]) -> None:
    """Of today, or of the last day with readings."""
    shown = {site["site"]: site for site in sites if site["status"].last_day and not site["held"]}

    def output(names: Sequence[str]) -> list[Row]:
        return present.output_on(store, {name: shown[name]["status"].last_day for name in names})

    energy, damaged = ask_sound_sites(list(shown), output)
    for row in energy:
        shown[row["site"]]["energy"].append(row)
    for name, cause in damaged.items():
        shown[name] |= {"held": cause, "state": HELD_BACK}


def fleet(source: Source, q: str = "", state: str = "", page: str = "1") -> Page:
    names = [name for name in source.settings.sites if q.strip().casefold() in name.casefold()]
    store = source.settings.store(create=False)
    statuses = site_statuses(store, names, source.now).values()
    found = [_as_row(status, source.now) for status in statuses]
    sites = [site for site in found if state in ("", site["state"])]
    sites.sort(
        key=lambda site: (
            STATES.index(site["state"]),
            -sum(fault["lost_kwh"] or 0 for fault in site["faults"]),
            not site["cleared"],
            site["site"].casefold(),
        )
    )
    number, pages, on_page = paging(len(sites), PER_PAGE, page)
    shown = sites[on_page]
    _add_energy(store, shown)
    counts, alerts = Counter(site["state"] for site in found), source.alerts()
    values = {"sites": shown, "q": q, "state": state, "number": number, "pages": pages}
    values |= {
        "counts": [(name, counts[name]) for name in STATES if counts[name]],
        "configured": len(source.settings.sites),
        "troubles": [t for t in alerts.troubles.values() if t.end is None and t.site is None],
        "failing": alerts.failing,
    }
    return Page("fleet.html", "Fleet", values, live=True)
