"""One site for its owner: whether it is well, what it is doing now, and what it has made."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from sunlake.dashboards import balance, figures, forecast, gauge_charts, samples, totals
from sunlake.dashboards.pages import FAULTS, Page, by_problem
from sunlake.dashboards.source import Site, Source
from sunlake.kinds.flows import FLOWS
from sunlake.timeline import midnight
from sunlake.views import present
from sunlake.views.present import Latest
from sunlake.views.queries import Lake, Row
from sunlake.views.status import SiteStatus, last_days, site_statuses

# Beyond these numbers, the other pages show the rest.
_MOST_PROBLEMS, _MOST_ASSETS, _MOST_TILES = 10, 6, 16


def _problems(lake: Lake, status: SiteStatus, now: float) -> list[Row]:
    """Those that are open or have ended within a day, each with the loss of all its episodes."""
    recent = list(dict.fromkeys(episode["problem_id"] for episode in status.episodes))
    episodes = lake.rows(
        f"""{FAULTS} where list_contains($recent::varchar[], problem_id)
        order by list_position($recent::varchar[], problem_id), start""",
        now=now,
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


def overview(source: Source, site: str = "") -> Page:
    """Without a name, the only site that there is."""
    if not site and len(source.settings.sites) == 1:
        (site,) = source.settings.sites
    place, store = source.site(site), source.settings.store(create=False)
    status = site_statuses(store, [site], source.now)[site]
    day, others = status.last_day, _with_own_figures(place)
    latest = present.latest_values(store, last_days([status])).get(site, [])
    views = f"faults {totals.VIEWS} daily_site_energy {figures.views(others)}"
    with source.open(views + f" {forecast.VIEWS}" * bool(place.providers), [site]) as lake:
        problems = _problems(lake, status, source.now)
        values: Row = {"outputs": [], "periods": [], "whole": None, "others": []}
        if day:
            values |= _energy(lake, place, min(place.first_day or day, day), day)
            day = values["day"]
            values["others"] = figures.totals(lake, others, day, day)
        outlook = forecast.outlook(lake, source.now) if place.providers else None
        hours = forecast.hours(lake) if outlook else []
    drawn, fetched = [], False
    if day:
        start, end = (midnight(day + timedelta(n), place.zone) for n in (0, 1))
        shaded = [e for e in status.episodes if e["start"] < end and e["stop"] > start]
        views = f"{gauge_charts.views(place)} lake.energy_of_all_kinds"
        with source.open(views, [site], (day, day)) as lake:
            stretch = samples.Stretch(lake, place, day, day, shaded)
            drawn = gauge_charts.charts(stretch, latest, hours)
            origins = "select irradiation_from from lake.energy_of_all_kinds where day = $day"
            fetched = {"irradiation_from": "fetched"} in lake.rows(origins, day=day)
    coming = [chart for chart in forecast.charts(hours, place) if not chart.is_empty]
    still_open = [problem for problem in problems if problem["open"]]
    values |= {
        "site": place,
        "status": status,
        "waiting_since": _waiting_since(source, status),
        "latest": latest,
        "shown": _as_tiles(latest, status, values["whole"]),
        "fresh_s": present.TOGETHER_S,
        "day": day,
        "fetched": fetched,
        "open": still_open[:_MOST_PROBLEMS],
        "open_count": len(still_open),
        "ended": [problem for problem in problems if not problem["open"]][:_MOST_PROBLEMS],
        "outlook": outlook,
        "drawn": drawn,
        "coming": coming,
    }
    return Page("overview.html", site, values, [*drawn, *coming], live=True)
