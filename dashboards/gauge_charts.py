"""A whole site through one day: the sums of its powers, its temperatures and its charge."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from sunlake.charts.chart import Chart, Columns, Series
from sunlake.dashboards.samples import Stretch, with_gaps
from sunlake.dashboards.source import Site
from sunlake.kinds import gauges
from sunlake.kinds.gauges import Gauge
from sunlake.timeline import local
from sunlake.views import present
from sunlake.views.present import Latest
from sunlake.views.queries import Row
from sunlake.wording import typeset

# The powers that get a chart of their own, each with the form of energy of its forecast.
_GENERATED = {
    gauges.SOLAR_POWER: "Electricity",
    gauges.WIND_POWER: None,
    gauges.SOLAR_HEAT: "Heat",
    gauges.PUMP: None,
}
# The other gauges share a chart by their unit. Each has its key and title.
_SHARED = {
    "W": ("supply", "Power drawn from"),
    "%": ("charge", "Charge"),
    "degC": ("temperatures", "Temperatures"),
}
# The pages have five colours.
_MOST_LINES = 5
_CLOSE_UP = timedelta(hours=1)
# By gauge and asset, and then by time. The asset of a sum is None.
Lines = dict[tuple[str, str | None], dict[float, Row]]


def views(site: Site) -> str:
    tables, _ = present.gauge_samples(row["kind"] for row in site.assets.values())
    return " ".join([*tables, "lake.counted_assets"])


def charts(stretch: Stretch, latest: Sequence[Latest], forecast: Sequence[Row]) -> list[Chart]:
    """Of the gauges in `latest`. `forecast` is what `forecast.hours` returns."""
    lines = _lines(stretch)
    made = [
        _generated(stretch, value.gauge, lines[value.gauge.key, None], forecast)
        for value in latest
        if value.gauge in _GENERATED
    ]
    for unit in _SHARED:
        if alike := [v for v in latest if v.gauge.unit == unit and v.gauge not in _GENERATED]:
            made.append(_shared(stretch, unit, alike[:_MOST_LINES], lines))
    return [_close_up(chart) for chart in made if not chart.is_empty]


def _lines(stretch: Stretch) -> Lines:
    """The expected power is given only where it covers the same assets as the measured one."""
    _, samples = present.gauge_samples(row["kind"] for row in stretch.site.assets.values())
    minutes = stretch.lake.rows(
        f"""select gauge, if(list_contains($powers, gauge), null, asset) as of_asset,
            epoch(time) as at, sum(value) as measured,
            if(count(expected_kw) = count(*), sum(expected_kw), null) as expected_kw
        from ({samples}) left join (select *, true as counts from lake.counted_assets)
            using (site, asset)
        where day = $day and value is not null and (counts or not list_contains($powers, gauge))
        group by all""",
        day=stretch.first,
        powers=[gauge.key for gauge in gauges.ALL if gauge.adds_up],
    )
    lines: Lines = defaultdict(dict)
    for minute in minutes:
        lines[minute["gauge"], minute["of_asset"]][minute["at"]] = minute
    return lines


def _close_up(chart: Chart) -> Chart:
    """A site's first minutes would be a speck on the axis of a whole day."""
    first, last = chart.columns["time"][0], chart.columns["time"][-1]
    if last - first >= _CLOSE_UP:
        return chart
    return replace(
        chart, x_axis=chart.x_axis | {"range": [first - _CLOSE_UP / 12, first + _CLOSE_UP]}
    )


def _generated(
    stretch: Stretch, gauge: Gauge, line: dict[float, Row], forecast: Sequence[Row]
) -> Chart:
    times = sorted(line)
    table: Columns = {
        "measured_kw": [line[at]["measured"] / 1000 for at in times],
        "expected_kw": [line[at]["expected_kw"] for at in times],
        "forecast_kw": [None] * len(times),
    }
    columns = with_gaps({"at": times, **table}, 90, stretch.site.zone)
    for hour in forecast:
        # The energy of an hour, in kWh, is its mean power in kW.
        middle = local(hour["start"] + 1800, stretch.site.zone)
        is_ahead = not columns["time"] or middle > columns["time"][-1]
        if hour["form"] == _GENERATED[gauge] and middle.date() == stretch.first and is_ahead:
            point = (middle, None, None, hour["expected_kwh"])
            for column, value in zip(columns.values(), point, strict=True):
                column.append(value)
    series = [
        Series("measured_kw", "Measured"),
        Series("expected_kw", "Expected", "model"),
        Series("forecast_kw", "Forecast"),
    ]
    chart = stretch.chart(gauge.key, gauge.label, "kW", columns, series, None)
    return replace(chart, y_axis={"rangemode": "tozero"})


def _shared(stretch: Stretch, unit: str, alike: Sequence[Latest], lines: Lines) -> Chart:
    (key, title), is_power = _SHARED[unit], unit == "W"
    named = {
        ", ".join(filter(None, (value.gauge.label, value.asset))): lines[
            value.gauge.key, value.asset
        ]
        for value in alike
    }
    times, scale = sorted({at for line in named.values() for at in line}), 1000 if is_power else 1
    table: Columns = {
        name: [line[at]["measured"] / scale if at in line else None for at in times]
        for name, line in named.items()
    }
    columns = with_gaps({"at": times, **table}, 90, stretch.site.zone)
    series = [Series(name, name) for name in named]
    if not is_power:
        chart = stretch.chart(key, title, typeset(unit), columns, series, None)
        return replace(chart, y_axis={"range": [0, 102]}) if unit == "%" else chart
    title = f"{title} {' and '.join(f'the {name.lower()}' for name in named)}"
    chart = stretch.chart(key, title, "kW", columns, series, None)
    is_two_way = any(value.gauge.directions for value in alike)
    return replace(chart, note="Below zero, power flows the other way." if is_two_way else "")
