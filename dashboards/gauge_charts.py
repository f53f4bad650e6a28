"""A whole site through one day: the sums of its powers, its temperatures and its charge."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta

from sunlake.charts.chart import Chart, Series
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


def views(site: Site) -> str:
    tables, _ = present.gauge_samples(row["kind"] for row in site.assets.values())
    return " ".join([*tables, "lake.counted_assets"])


def charts(stretch: Stretch, latest: Sequence[Latest], forecast: Sequence[Row]) -> list[Chart]:
    """Of the gauges in `latest`. `forecast` is what `forecast.hours` returns."""
    generated = [value.gauge for value in latest if value.gauge in _GENERATED]
    made = [_generated(stretch, gauge, forecast) for gauge in generated]
    for unit in _SHARED:
        if alike := [v for v in latest if v.gauge.unit == unit and v.gauge not in _GENERATED]:
            made.append(_shared(stretch, unit, alike[:_MOST_LINES]))
    return [_close_up(chart) for chart in made if not chart.is_empty]


def _close_up(chart: Chart) -> Chart:
    """A site's first minutes would be a speck on the axis of a whole day."""
    first, last = chart.columns["time"][0], chart.columns["time"][-1]
    if last - first >= _CLOSE_UP:
        return chart
    return replace(
        chart, x_axis=chart.x_axis | {"range": [first - _CLOSE_UP / 12, first + _CLOSE_UP]}
    )


def _by_minute(stretch: Stretch, columns: Iterable[str], **values: object) -> Row:
    _, samples = present.gauge_samples(row["kind"] for row in stretch.site.assets.values())
    table = stretch.lake.table(
        f"""select epoch(time) as at, {", ".join(columns)}
        from ({samples}) left join (select *, true as counts from lake.counted_assets)
            using (site, asset)
        where day = $day and value is not null and list_contains($gauges, gauge)
        group by time order by time""",
        day=stretch.first,
        **values,
    )
    return with_gaps(table.to_pydict(), 90, stretch.site.zone)


def _generated(stretch: Stretch, gauge: Gauge, forecast: Sequence[Row]) -> Chart:
    """The expected power is drawn only where it covers the same assets as the measured one."""
    sums = (
        "sum(value) filter (counts) / 1000 as measured_kw",
        "if(bool_and(expected_kw is not null) filter (counts), sum(expected_kw) filter (counts),"
        " null) as expected_kw",
    )
    columns = _by_minute(stretch, sums, gauges=[gauge.key])
    columns["forecast_kw"] = [None] * len(columns["time"])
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


def _shared(stretch: Stretch, unit: str, alike: Sequence[Latest]) -> Chart:
    (key, title), is_power = _SHARED[unit], unit == "W"
    lines = (
        f"""sum(value) filter (
            gauge = $gauges[{n}] and if($assets[{n}] is null, counts, asset = $assets[{n}])
        ) / {1000 if is_power else 1} as line_{n}"""
        for n in range(1, len(alike) + 1)
    )
    keys, assets = [value.gauge.key for value in alike], [value.asset for value in alike]
    table = _by_minute(stretch, lines, gauges=keys, assets=assets)
    names = [", ".join(filter(None, (value.gauge.label, value.asset))) for value in alike]
    columns = dict(zip(("time", *names), table.values(), strict=True))
    series = [Series(name, name) for name in names]
    if not is_power:
        chart = stretch.chart(key, title, typeset(unit), columns, series, None)
        return replace(chart, y_axis={"range": [0, 102]}) if unit == "%" else chart
    title = f"{title} {' and '.join(f'the {name.lower()}' for name in names)}"
    chart = stretch.chart(key, title, "kW", columns, series, None)
    is_two_way = any(value.gauge.directions for value in alike)
    return replace(chart, note="Below zero, power flows the other way." if is_two_way else "")
