"""One site for its owner: whether it is well, what it is doing now, and what it has made."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta

from sunlake.dashboards import balance, figures, forecast, gauge_charts, samples, totals
from sunlake.dashboards.pages import Page, by_problem
from sunlake.dashboards.source import Site, Source
from sunlake.kinds.flows import FLOWS
from sunlake.timeline import local, midnight
from sunlake.views import present
from sunlake.views.present import Latest
from sunlake.views.queries import Lake, Row
from sunlake.views.status import FAULTS, SiteStatus, site_statuses

# Beyond these numbers, the other pages show the rest.
_MOST_PROBLEMS, _MOST_ASSETS, _MOST_TILES = 10, 6, 16


def _problems(source: Source, status: SiteStatus) -> list[Row]:
    """Those that are open or have ended within a day, each with the loss of all its episodes."""
    recent = list(dict.fromkeys(episode["problem_id"] for episode in status.episodes))
    with source.open("faults", [status.site]) as lake:
        episodes = lake.rows(
            f"""{FAULTS} where list_contains($recent, problem_id)
            order by list_position($recent, problem_id), start""",
            now=source.now,
            recent=recent,
        )
    return by_problem(episodes, prefer_open=True)


def _periods(site: Site, first: date, last: date) -> list[tuple[str, date, date]]:
    """The month and the year of the last reading, and all time."""
    month, year = totals.month_of(last), totals.year_of(last)
    return [
        ("This month" if site.today <= month[1] else f"{last:%B %Y}", month[0], last),
        ("This year" if site.today <= year[1] else f"{last:%Y}", year[0], last),
        ("Lifetime", first, last),
    ]


def _energy(lake: Lake, site: Site, first: date, last: date) -> Row:
    outputs, site_days = totals.outputs(lake), balance.days(lake, first, last)
    # A reading at midnight may close a day without giving the next one any figure.
    made_on = {day for output in outputs for day in output.days}
    if last not in made_on and last - timedelta(1) in made_on:
        last -= timedelta(1)
    return {
        "day": last,
        "outputs": outputs,
        "periods": [
            {
                "label": label,
                "first": max(start, first),
                "last": end,
                "balance": balance.add_up(site_days, start, end),
            }
            for label, start, end in _periods(site, first, last)
        ],
        "whole": balance.add_up(site_days, last, last),
    }


def _with_own_figures(site: Site) -> Sequence[Row]:
    """The assets whose work is not told by the site's energy, such as a still or a greenhouse."""
    return [row for row in site.assets.values() if row["kind"] not in FLOWS][:_MOST_ASSETS]


def _as_tiles(latest: Sequence[Latest], status: SiteStatus, whole: Row | None) -> list[Latest]:
    """With the site's consumption, where the day's balance shows that it can be known."""
    tiles = list(latest[:_MOST_TILES])
    if whole and whole["consumed_kwh"] is not None and (used := present.consumption(latest)):
        tiles.insert(sum(value.gauge.adds_up for value in tiles), used)
    # A sample stands for the minutes around a reading, and so may be a little younger than that.
    return [replace(value, at=min(value.at, status.last_reading or value.at)) for value in tiles]


def _waiting_since(source: Source, status: SiteStatus) -> float | None:
    """The time of the newest reading, if no run has taken it in although one should have."""
    if status.last_reading is not None and not status.is_overdue:
        return None
    with source.open("sources", [status.site]) as lake:
        (row,) = lake.rows("select epoch(max(last_reading_at)) as newest from sources")
    newest: float | None = row["newest"]
    return newest if newest and newest > (status.last_reading or 0) + 1 else None


def _state(source: Source, site: str) -> Row:
    status = site_statuses(source.settings.store(create=False), [site], source.now)[site]
    problems = _problems(source, status) if status.episodes else []
    still_open = [problem for problem in problems if problem["open"]]
    return {
        "status": status,
        "waiting_since": _waiting_since(source, status),
        "open": still_open[:_MOST_PROBLEMS],
        "open_count": len(still_open),
        "ended": [problem for problem in problems if not problem["open"]][:_MOST_PROBLEMS],
    }


def _figures(source: Source, site: Site, last: date | None) -> Row:
    """The energy of the latest day, month and year and of all time, and the forecast."""
    values: Row = {"day": None, "outputs": [], "periods": [], "whole": None, "others": []}
    others = _with_own_figures(site)
    views = f"{totals.VIEWS} daily_site_energy lake.energy_of_all_kinds {figures.views(others)}"
    with source.open(views + f" {forecast.VIEWS}" * bool(site.providers), [site.name]) as lake:
        if last:
            values |= _energy(lake, site, min(site.first_day or last, last), last)
            values["others"] = figures.totals(lake, others, values["day"], values["day"])
        values["fetched"] = bool(site.providers and last and _rests_on_fetched(lake, values["day"]))
        values["outlook"] = forecast.outlook(lake, source.now) if site.providers else None
        values["hours"] = forecast.hours(lake) if values["outlook"] else []
    return values


def _rests_on_fetched(lake: Lake, day: date) -> bool:
    origins = "select irradiation_from from lake.energy_of_all_kinds where day = $day"
    return any(row["irradiation_from"] == "fetched" for row in lake.rows(origins, day=day))


def overview(source: Source, site: str = "") -> Page:
    """Without a name, the only site that there is."""
    if not site and len(source.settings.sites) == 1:
        (site,) = source.settings.sites
    place, store = source.site(site), source.settings.store(create=False)
    last = None if place.last_reading is None else local(place.last_reading, place.zone).date()
    # DuckDB plans a query on one core, and planning is most of this page's time.
    with ThreadPoolExecutor() as threads:
        energy = threads.submit(_figures, source, place, last)
        state = threads.submit(_state, source, site)
        latest = present.latest_values(store, {site: last} if last else {}).get(site, [])
        values = energy.result() | state.result()
    drawn, status = [], values["status"]
    if (day := values["day"]) and latest:
        start, end = (midnight(day + timedelta(n), place.zone) for n in (0, 1))
        shaded = [e for e in status.episodes if e["start"] < end and e["stop"] > start]
        with source.open(gauge_charts.views(place), [site], (day, day)) as lake:
            stretch = samples.Stretch(lake, place, day, day, shaded)
            drawn = gauge_charts.charts(stretch, latest, values["hours"])
    coming = [chart for chart in forecast.charts(values["hours"], place) if not chart.is_empty]
    values |= {"site": place, "drawn": drawn, "coming": coming, "fresh_s": present.TOGETHER_S}
    values["latest"] = _as_tiles(latest, status, values["whole"])
    return Page("overview.html", site, values, [*drawn, *coming], live=True)
