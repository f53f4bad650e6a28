"""Whether the data can be trusted: coverage, rejected messages, validations and alert routes."""

from datetime import UTC, datetime, timedelta

from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.pages import Page
from sunlake.dashboards.source import Lake, Row, Source

_DAYS, _MOST_ROWS, _PAYLOAD_BYTES = 30, 50, 200
_COVERAGE = """(
    select site, asset, day, coverage from daily_coverage
    union all select site, 'sky', day, coverage from daily_sky
)"""


def _coverage_chart(lake: Lake, period: dict[str, object]) -> list[Chart]:
    columns = lake.table(
        f"""select day, 100 * min(coverage) as least_coverage_percent from {_COVERAGE}
        where day between $first and $last group by day order by day""",
        **period,
    ).to_pydict()
    bars, title = (
        [Series("least_coverage_percent", "Coverage", "bars")],
        "Coverage of the worst asset",
    )
    axes = {"type": "date"}, {"range": [0, 102]}
    chart = Chart("coverage", title, columns, "Local day", "%", bars, (), *axes)
    return [] if chart.is_empty else [chart]


def health(source: Source, site: str = "") -> Page:
    """For one site, its last 30 days with readings. For all, the last 30 days."""
    place = source.site(site) if site else None
    last = (place and place.last_day) or datetime.fromtimestamp(source.now, UTC).date() + timedelta(
        1
    )
    first = last - timedelta(_DAYS - bool(place))
    period: dict[str, object] = {"first": first, "last": last}
    sites = [site] if site else source.settings.sites
    with source.open("daily_coverage daily_sky validations", sites, (first, last)) as lake:
        coverage = lake.rows(
            f"""select site, asset, avg(coverage) as coverage,
                count(*) filter (coverage < 0.9) as poor
            from {_COVERAGE} where day between $first and $last and coverage is not null
            group by all order by coverage, site, asset limit {_MOST_ROWS}""",
            **period,
        )
        charts = _coverage_chart(lake, period) if place else []
        (checks,) = lake.rows(
            "select count(*) as all, count(*) filter (success) as passed from validations"
        )
        failed = lake.rows(
            f"""from validations where not success
            order by blocking desc, last_day desc limit {_MOST_ROWS}"""
        )
    with source.open("rejected", [site] if site else None) as lake:
        rejected = lake.rows(
            f"""select site, source, epoch(received_at) as at, place, line, reason, payload,
                count(*) over () as all
            from rejected where $site = '' or site = $site
            order by received_at desc, line limit {_MOST_ROWS}""",
            site=site,
        )
    for row in rejected:
        payload = row["payload"] or b""
        cut = "…" * (len(payload) > _PAYLOAD_BYTES)
        row["payload"] = payload[:_PAYLOAD_BYTES].decode(errors="backslashreplace") + cut
    state = source.alerts()
    values: Row = {"site": place, "coverage": coverage, "checks": checks, "failed": failed}
    values |= {
        "rejected": rejected,
        "days": _DAYS,
        "routes": [(r, state.failing.get(r.label)) for r in source.settings.alerts.routes],
        "troubles": [t for t in state.troubles.values() if t.end is None and t.site is None],
    }
    return Page("health.html", f"{site}, data health" if site else "Data health", values, charts)
