"""Up to a year or two of one site."""

import json
from collections.abc import Iterator
from datetime import date, timedelta

from sunlake.dashboards import figures
from sunlake.dashboards.charts import Chart, HeatMap, Series
from sunlake.dashboards.pages import DAILY, DAILY_VIEWS, FAULTS, Page
from sunlake.dashboards.panels import PANELS, SKY
from sunlake.dashboards.source import Lake, Row, Site, Source, day_from
from sunlake.models import collector
from sunlake.timeline import midnight

_LONGEST_DAYS, _MOST_FAULTS = 731, 200
_IN_PERIOD = "day between $first and $last"
_STEADY_W_M2 = 600


def _calendar(lake: Lake, period: dict[str, date]) -> Chart:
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
    title = "Clearness index"
    return HeatMap(
        "calendar", title, columns, "Week", "", (), (), {"type": "date"}, axis, "Kt", (0, 0.8)
    )


def daily_charts(lake: Lake, asset: Row, period: dict[str, date]) -> Iterator[Chart]:
    if PANELS[asset["kind"]].figures:
        yield from figures.daily_charts(lake, asset, period)
        return
    name, thermal = asset["asset"], asset["kind"] == "collector"
    ratio = "efficiency" if thermal else "performance_ratio"
    columns = lake.table(
        f"""select day, kwh as measured_kwh, expected_kwh, 100 * ratio as {ratio}_percent
        from {DAILY} where asset = $asset and {_IN_PERIOD} order by day""",
        asset=name,
        **period,
    ).to_pydict()
    percent, axis = f"{ratio}_percent", {"type": "date"}
    title = f"Daily {ratio.replace('_', ' ')}, {name}"
    ratios = {"day": columns["day"], percent: columns.pop(percent)}
    energies = [
        Series("measured_kwh", "Measured", "bars"),
        Series("expected_kwh", "Expected", "marks"),
    ]
    yield Chart("energy", f"Daily energy, {name}", columns, "Local day", "kWh", energies, (), axis)
    marks = [Series(percent, title, "marks")]
    yield Chart("ratio", title, ratios, "Local day", "%", marks, (), axis, {"rangemode": "tozero"})


def _curve(lake: Lake, asset: Row, period: dict[str, date]) -> Chart:
    """Hours of steady running in strong, unshaded sun that strikes near the normal."""
    settings = json.loads(asset["settings"])
    curve = settings.get("curve")
    by_inlet = curve and curve["reference"] == "inlet"
    fluid = "temp_in" if by_inlet else "(temp_in + temp_out) / 2"
    rows = lake.rows(
        f"""select avg({fluid} - temp_air) / avg(poa_global) as x, avg(poa_global) as light,
            100 * avg(heat_power) / avg(poa_global) / $area as measured
        from collector_samples
        where asset = $asset and {_IN_PERIOD} and heat_power > 0 and poa_global > {_STEADY_W_M2}
            and coalesce(shaded_share, 0) = 0 and coalesce(incidence, 0) < 45
            and temp_air is not null
        group by epoch_us(time) // 3600000000 having count(*) >= 55 and x is not null order by x""",
        **{"asset": asset["asset"], "area": asset["area_m2"], **period},
    )
    xs, sheet = [row["x"] for row in rows], list[float | None]()
    measured: list[float | None] = [row["measured"] for row in rows]
    title = f"Efficiency against ΔT/G, {asset['asset']}"
    if rows and curve:
        light = sum(row["light"] for row in rows) / len(rows)
        # The line is drawn from 0 to a little beyond the points.
        xs, measured = [min(0.0, xs[0]), *xs, 1.2 * max(xs[-1], 0)], [None, *measured, None]
        effective = light * (1 if "concentrator" in settings else 0.85 + 0.15 * curve["kd"])
        terms = curve["eta0"], curve["a1"], curve["a2"], 0, 0, curve["a8"]
        watts = (collector.output(effective, x * light, *terms) - curve.get("a0", 0) for x in xs)
        sheet = [100 * float(each) / light for each in watts]
    columns = {"dt_over_g_k_m2_w": xs, "measured_percent": measured}
    columns["data_sheet_percent"] = sheet or [None] * len(xs)
    series = [Series("measured_percent", "Steady hours", "marks")]
    series.append(Series("data_sheet_percent", "Data sheet", "model"))
    x_title = f"({'Inlet' if by_inlet else 'Fluid'} minus air) over irradiance, K m²/W"
    return Chart("curve", title, columns, x_title, "%", series, (), {}, {"rangemode": "tozero"})


def _hours(lake: Lake, site: Site, asset: Row | None, period: dict[str, date]) -> Chart:
    panel = PANELS[asset["kind"]] if asset else SKY
    view, (title, unit, series) = panel.samples, next(iter(panel.plots.values()))
    value, first = next(iter(series.items()))
    column = f"mean_{first.column.removeprefix('measured_').removeprefix('ghi_')}"
    title += f" ({first.name.lower()})" if panel.figures and len(series) > 1 else ""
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


def losses(lake: Lake, period: dict[str, date], asset: str | None = None) -> list[Row]:
    return lake.rows(
        f"""select cause, sum(lost_kwh) as lost_kwh from daily_losses
        where {_IN_PERIOD} and ($asset is null or asset = $asset)
        group by cause order by cause = 'unexplained', 2 desc""",
        asset=asset,
        **period,
    )


def history(
    source: Source, site: str = "", asset: str = "", start: str = "", end: str = ""
) -> Page:
    place = source.site(site)
    last = day_from(end, place.last_day or place.today)
    first = day_from(start, max(last - timedelta(364), min(place.first_day or last, last)))
    first, last = min(first, last), max(first, last)
    first = max(first, last - timedelta(_LONGEST_DAYS))
    period, chosen = {"first": first, "last": last}, place.asset(asset)
    panel = PANELS[chosen["kind"]] if chosen else SKY
    views = f"{DAILY_VIEWS} daily_sky daily_losses faults {panel.samples} {panel.daily}"
    with source.open(views, [site], (first, last)) as lake:
        charts = [_calendar(lake, period)]
        if chosen:
            charts += daily_charts(lake, chosen, period)
            if chosen["kind"] == "collector" and chosen["area_m2"]:
                charts.append(_curve(lake, chosen, period))
        charts.append(_hours(lake, place, chosen, period))
        lost = losses(lake, period, chosen["asset"] if chosen else None)
        faults = lake.rows(
            f"{FAULTS} where start < $end and stop > $start order by start desc",
            now=source.now,
            start=midnight(first, place.zone),
            end=midnight(last + timedelta(1), place.zone),
        )
    if chosen:
        columns = {key: [row[key] for row in lost] for key in ("cause", "lost_kwh")}
        title, bars = f"Losses by cause, {chosen['asset']}", [Series("lost_kwh", "Lost", "bars")]
        charts.append(Chart("losses", title, columns, "", "kWh", bars, (), {"type": "category"}))
    values = {"site": place, "asset": chosen and chosen["asset"], "first": first, "last": last}
    values |= {"faults": faults[:_MOST_FAULTS], "more": max(len(faults) - _MOST_FAULTS, 0)}
    return Page("history.html", f"{site}, history", values, [c for c in charts if not c.is_empty])
