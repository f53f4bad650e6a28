"""One day of one site."""

from datetime import timedelta

from sunlake.dashboards import balance, figures, forecast, samples
from sunlake.dashboards.pages import DAILY, DAILY_VIEWS, Page, by_problem
from sunlake.dashboards.source import Source, day_from
from sunlake.timeline import midnight
from sunlake.views.queries import Row
from sunlake.views.status import FAULTS

# With more assets than this, one is chosen.
_MOST_ASSETS = 2


def day(source: Source, site: str = "", day: str = "", asset: str = "") -> Page:
    """Without a day, the last one with readings."""
    place = source.site(site)
    chosen = day_from(day, place.last_day or place.today)
    few = not asset and len(place.assets) <= _MOST_ASSETS
    assets: list[Row | None] = list(place.assets.values())
    if asset:
        assets = [place.asset(asset)]
    elif not few:
        with source.open(figures.CHOICE_VIEWS, [site], (chosen, chosen)) as lake:
            assets = [figures.best_asset(lake, place, chosen, chosen)]
    start, end = (midnight(chosen + timedelta(n), place.zone) for n in (0, 1))
    shown = [row for row in assets if row]
    views = f"{samples.views(shown)} {figures.views(shown)} {DAILY_VIEWS} daily_sky faults"
    live = not day or chosen == place.today
    ahead = bool(place.providers) and (live or chosen > place.today)
    views += " daily_site_energy" + f" {forecast.VIEWS}" * ahead
    with source.open(views, [site], (chosen, chosen)) as lake:
        faults = lake.rows(
            f"{FAULTS} where start < $end and stop > $start order by start",
            now=source.now,
            start=start,
            end=end,
        )
        stretch = samples.Stretch(lake, place, chosen, chosen, faults)
        charts = [chart for row in (None, *shown) for chart in stretch.charts(row)]
        sky = lake.rows("from daily_sky where day = $day and ghi_kwh_m2 is not null", day=chosen)
        totals = lake.rows(f"from {DAILY} where day = $day order by asset", day=chosen)
        others = figures.totals(lake, shown, chosen, chosen)
        whole = balance.totals(lake, chosen, chosen)
        fetched = any(samples.fetched_days(lake, row, chosen, chosen)[0] for row in shown)
        outlook = forecast.outlook(lake, source.now) if ahead else None
        hours = forecast.hours(lake) if outlook else []
    coming = [chart for chart in forecast.charts(hours, place) if not chart.is_empty]
    qualities = {row["quality"] for row in (*sky, *totals)}
    qualities.update(*(row["qualities"] for row in others))
    values = {"site": place, "day": chosen, "totals": totals, "others": others}
    values |= {
        "problems": by_problem(faults),
        "sky": sky[0] if sky else None,
        "qualities": qualities,
        "asset": "" if few or not assets[0] else assets[0]["asset"],
    }
    values |= {"drawn": charts, "whole": whole, "fetched": fetched}
    values |= {"outlook": outlook, "coming": coming}
    values |= {"before": chosen - timedelta(1), "after": chosen + timedelta(1), "few": _MOST_ASSETS}
    return Page("day.html", f"{site}, {chosen}", values, [*charts, *coming], live)
