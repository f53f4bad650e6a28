"""Any period of one site: its totals, its months and years, and up to two years day by day."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

from sunlake.charts.chart import Chart, HeatMap, Series
from sunlake.dashboards import balance, figures, losses, samples, totals
from sunlake.dashboards.pages import DAILY, DAILY_VIEWS, Page, by_problem
from sunlake.dashboards.source import Site, Source, day_from
from sunlake.dashboards.totals import Output
from sunlake.kinds.flows import FLOWS, GENERATED
from sunlake.kinds.registry import KIND_NAMED
from sunlake.timeline import midnight
from sunlake.views.queries import Lake, Row
from sunlake.views.status import FAULTS

_LONGEST_DAYS, _MOST_PROBLEMS = 731, 200
# On a day that should give under this fraction of the period's best, a few kWh swing its ratio.
_GLOOMY = 0.1
_IN_PERIOD = "day between $first and $last"


def _calendar(lake: Lake, site: Site, period: dict[str, date]) -> Chart:
    """In whole weeks, since Plotly fails on a weekday that has no row."""
    columns = lake.table(
        f"""select date_trunc('week', day)::date as week, strftime(day, '%a') as weekday,
            clearness_index, day
        from (
            select unnest(range(
                date_trunc('week', $first), date_trunc('week', $last + 7), interval 1 day
            ))::date as day
        ) left join (from daily_sky where {_IN_PERIOD}) using (day) order by day""",
        **period,
    ).to_pydict()
    order = ["Sun", "Sat", "Fri", "Thu", "Wed", "Tue", "Mon"]
    axis = {"type": "category", "categoryorder": "array", "categoryarray": order}
    fetched, known = samples.fetched_days(lake, None, **period)
    title = "Clearness index"
    if fetched:
        title += f", {site.weather_is}" + f" on {fetched} of {known} days" * (fetched < known)
    return HeatMap(
        "calendar", title, columns, "Week", "", (), (), {"type": "date"}, axis, "Kt", (0, 0.8)
    )


def _site_charts(site: Site, rows: Sequence[Row]) -> Iterator[Chart]:
    """From rows of `daily_site_energy`."""
    names = ("day", "generated_kwh", "consumed_kwh", "imported_kwh", "exported_kwh")
    days, axis = {name: [row[name] for row in rows] for name in names}, {"type": "date"}
    savings, currencies = ([row[name] for row in rows] for name in ("savings", "currency"))
    sources = [row for row in site.assets.values() if {*FLOWS.get(row["kind"], ())} & {*GENERATED}]
    if any(days["consumed_kwh"]) or len(sources) > 1:
        series = [
            Series("generated_kwh", "Generated", "bars"),
            Series("consumed_kwh", "Consumed", "marks"),
        ]
        yield Chart("site", "Daily energy, whole site", days, "Local day", "kWh", series, (), axis)
    for currency in filter(None, dict.fromkeys(currencies)):
        own = [s if c == currency else None for s, c in zip(savings, currencies, strict=True)]
        columns, bars = {"day": days["day"], "savings": own}, [Series("savings", "Saved", "bars")]
        title = "Daily savings, whole site"
        yield Chart(f"savings_{currency}", title, columns, "Local day", currency, bars, (), axis)


def daily_charts(lake: Lake, asset: Row, period: dict[str, date]) -> Iterator[Chart]:
    if energy := KIND_NAMED[asset["kind"]].compared_energy:
        yield from _energy_charts(lake, asset["asset"], energy.ratio, period)
    yield from figures.daily_charts(lake, asset, period)


def _energy_charts(lake: Lake, name: str, ratio: str, period: dict[str, date]) -> Iterator[Chart]:
    days = lake.table(
        f"""select day, kwh as measured_kwh, whole_day_expected_kwh as expected_kwh,
            quality <> 'ok' as partial_or_suspect, 100 * ratio as {ratio}_percent,
            if(days.expected_kwh > greatest({_GLOOMY} * max(days.expected_kwh) over (), 0),
                100 * days.measured_kwh / days.expected_kwh, null) as of_expected_percent,
            days.expected_kwh is not null and whole_day_expected_kwh is null as other_hours
        from {DAILY} as days where asset = $asset and {_IN_PERIOD} order by day""",
        asset=name,
        **period,
    ).to_pydict()
    axis, from_zero = {"type": "date"}, {"rangemode": "tozero"}
    notes = [
        "Days that are partly recorded or in doubt are drawn pale."
        * any(days["partial_or_suspect"]),
        "A day has no expected energy here if that is known for only some of its hours."
        * any(days["other_hours"]),
    ]
    energies = [
        Series("measured_kwh", "Measured", "bars", "partial_or_suspect"),
        Series("expected_kwh", "Expected", "marks"),
    ]
    columns = {key: days[key] for key in list(days)[:4]}
    title, note = f"Daily energy, {name}", " ".join(filter(None, notes))
    yield Chart("energy", title, columns, "Local day", "kWh", energies, (), axis, note=note)
    for key, column, title in (
        ("expected", "of_expected_percent", f"Measured over expected, in the same hours, {name}"),
        ("ratio", f"{ratio}_percent", f"Daily {ratio.replace('_', ' ')}, {name}"),
    ):
        columns = {each: days[each] for each in ("day", column, "partial_or_suspect")}
        marks = [Series(column, title, "marks", "partial_or_suspect")]
        yield Chart(key, title, columns, "Local day", "%", marks, (), axis, from_zero)


def _hours(lake: Lake, site: Site, asset: Row | None, period: dict[str, date]) -> Chart:
    table, plots = samples.plots_of(asset)
    plot = next(iter(plots.values()))
    view, title, unit, series = table.name, plot.title, plot.unit, plot.series(table)
    value, first = next(iter(series.items()))
    column = f"mean_{first.column.removeprefix('measured_').removeprefix('ghi_')}"
    if asset and not KIND_NAMED[asset["kind"]].compared_energy and len(series) > 1:
        title += f" ({first.name.lower()})"
    title += " by day and hour" + (f", {asset['asset']}" if asset else "")
    # Quarters of an hour first, since changing the zone of every minute is slow. Every day and
    # hour gets a row, or Plotly would stretch its neighbours over a gap.
    columns = lake.table(
        f"""with quarters as (
            select day, epoch_us(time) // 900000000 as quarter,
                sum({value}) as total, nullif(count({value}), 0) as minutes
            from {view} where {_IN_PERIOD} and {"asset" if asset else "site"} = $name
            group by all
        ), hours as (
            select day, hour(timezone($zone, to_timestamp(quarter * 900))) as local_hour,
                sum(total) / sum(minutes) as {column}
            from quarters group by all
        )
        select day, local_hour, {column}
        from (select day from daily_sky where {_IN_PERIOD}) cross join range(24) as t (local_hour)
        left join hours using (day, local_hour) order by all""",
        **{"zone": site.zone, "name": asset["asset"] if asset else site.name, **period},
    ).to_pydict()
    axes = {"type": "date"}, {"range": [-0.5, 23.5], "dtick": 6}
    return HeatMap("hours", title, columns, "Day", "Local hour", (), (), *axes, unit)


def _losses(lake: Lake, period: dict[str, date], asset: str) -> Chart:
    lost = losses.by_cause(lake, period, asset)
    columns = {key: [row[key] for row in lost] for key in ("title", "cause", "lost_kwh")}
    bars, axis = [Series("lost_kwh", "Lost", "bars")], {"type": "category"}
    return Chart("losses", f"Losses by cause, {asset}", columns, "", "kWh", bars, (), axis)


def _presets(site: Site) -> list[tuple[str, date, date]]:
    """Periods to choose from, which go by the site's last day."""
    if not (site.first_day and (last := site.last_day)):
        return []
    periods = [
        ("7 days", last - timedelta(6), last),
        ("30 days", last - timedelta(29), last),
        (f"{last:%B}", last.replace(day=1), last),
        (f"{last:%Y}", totals.year_of(last)[0], last),
        (str(last.year - 1), *totals.year_of(totals.year_earlier(last))),
        ("12 months", last - timedelta(364), last),
        ("All", site.first_day, last),
    ]
    return [(label, start, end) for label, start, end in periods if end >= site.first_day]


def _all_days(
    source: Source, site: Site, asset: str, first: date, last: date
) -> tuple[list[Output], list[Row]]:
    """The output of all time, for the years before, and the site's balance in the period."""
    with source.open(f"{totals.VIEWS} daily_site_energy", [site.name]) as lake:
        return totals.outputs(lake, asset), balance.days(lake, first, last)


def _totals(
    site: Site, asset: str, outputs: list[Output], site_days: list[Row], first: date, last: date
) -> tuple[Row, list[Chart]]:
    """Of the asset, or of the whole site if none is named."""
    if not (site.first_day and site.last_day and first <= site.last_day and last >= site.first_day):
        return {"outputs": [], "whole": None, "periods": []}, []
    first, last = max(first, site.first_day), min(last, site.last_day)
    is_long = (last - first).days > _LONGEST_DAYS
    parts = totals.years(first, last) if is_long else totals.months(first, last)
    periods = [
        {
            "label": f"{start:%Y}" if is_long else f"{start:%B %Y}",
            "first": max(start, first),
            "last": min(end, last),
            # Savings and consumption belong to the site, and to no single asset.
            "balance": None if asset else balance.add_up(site_days, start, end),
        }
        for start, end in parts
    ]
    # The bars show the period among the months before it.
    begin = min(
        first, max(totals.month_of(totals.year_earlier(last))[1] + timedelta(1), site.first_day)
    )
    whose = asset or "whole site"
    charts = [c for o in outputs for c in (o.by_month(begin, last, whose), o.by_year(whose))]
    values = {"outputs": outputs, "periods": periods[::-1], "span": (first, last)}
    return values | {"whole": balance.add_up(site_days, first, last)}, charts


def history(
    source: Source, site: str = "", asset: str = "", start: str = "", end: str = ""
) -> Page:
    place = source.site(site)
    last = day_from(end, place.last_day or place.today)
    first = day_from(start, max(last - timedelta(364), min(place.first_day or last, last)))
    first, last = min(first, last), max(first, last)
    named = place.asset(asset) if asset else None
    # A site of one asset has nothing but that asset's totals, and its savings go with them.
    whose = asset if len(place.assets) > 1 else ""
    drawn_from = max(first, min(last, place.last_day or last) - timedelta(_LONGEST_DAYS))
    drawn_to = min(last, drawn_from + timedelta(_LONGEST_DAYS))
    # DuckDB plans a query on one core, and planning is most of this page's time.
    with ThreadPoolExecutor() as threads:
        adding_up = threads.submit(_all_days, source, place, whose, first, last)
        views = f"{figures.CHOICE_VIEWS} faults {figures.views(place.assets.values())}"
        with source.open(views, [site], (first, last)) as lake:
            chosen = named or figures.best_asset(lake, place, first, last)
            others = figures.totals(lake, [chosen] if chosen else [], first, last)
            faults = lake.rows(
                f"{FAULTS} where start < $end and stop > $start order by start desc",
                now=source.now,
                start=midnight(first, place.zone),
                end=midnight(last + timedelta(1), place.zone),
            )
        daily, fetched = _day_by_day(source, place, chosen, drawn_from, drawn_to)
        outputs, site_days = adding_up.result()
    values, bars = _totals(place, whose, outputs, site_days, first, last)
    of_site = _site_charts(place, [day for day in site_days if day["day"] >= drawn_from])
    daily = [chart for chart in (*of_site, *daily) if not chart.is_empty]
    problems = by_problem(faults)
    values |= {"site": place, "first": first, "last": last, "presets": _presets(place)}
    values |= {"asset": asset, "whose": whose, "shown": chosen and chosen["asset"]}
    values |= {"others": others, "fetched": fetched, "drawn_from": drawn_from}
    values |= {"bars": [chart for chart in bars if not chart.is_empty], "daily": daily}
    values |= {"problems": problems[:_MOST_PROBLEMS], "more": len(problems[_MOST_PROBLEMS:])}
    return Page("history.html", f"{site}, history", values, [*values["bars"], *daily])


def _day_by_day(
    source: Source, site: Site, asset: Row | None, first: date, last: date
) -> tuple[list[Chart], int]:
    """The charts, and on how many days the asset's irradiance is from fetched weather."""
    period, shown = {"first": first, "last": last}, [asset] if asset else []
    views = f"{DAILY_VIEWS} daily_sky daily_losses {samples.views(shown)} {figures.views(shown)}"
    with source.open(views, [site.name], (first, last)) as lake:
        charts: list[Chart] = []
        if asset:
            charts += daily_charts(lake, asset, period)
            builders = KIND_NAMED[asset["kind"]].history_charts
            charts += filter(None, (build(lake.rows, asset, period) for build in builders))
            charts.append(_losses(lake, period, asset["asset"]))
        charts += [_hours(lake, site, asset, period), _calendar(lake, site, period)]
        fetched = samples.fetched_days(lake, asset, first, last)[0] if asset else 0
    return charts, fetched
