"""Whether the data can be trusted: sources, coverage, rejections, validations and alert routes."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import partial

from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.pages import Page
from sunlake.dashboards.source import Lake, Row, Source
from sunlake.views.sound_sites import ask_sound_sites

_DAYS, _MOST_ROWS, _PAYLOAD_BYTES = 30, 50, 200
_MOST_SITES, _MOST_SOURCES = 25, 200
_COVERAGE = """(
    select site, asset, day, coverage from daily_coverage
    union all select site, 'sky', day, coverage from daily_sky
)"""


def _coverage_chart(lake: Lake, period: dict[str, date]) -> list[Chart]:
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


def _coverage_and_checks(
    source: Source, first: date, last: date, sites: Sequence[str], *, with_chart: bool
) -> Row:
    period = {"first": first, "last": last}
    with source.open("daily_coverage daily_sky validations", sites, (first, last)) as lake:
        coverage = lake.rows(
            f"""select site, asset, avg(coverage) as coverage,
                count(*) filter (coverage < 0.9) as poor
            from {_COVERAGE} where day between $first and $last and coverage is not null
            group by all order by coverage, site, asset limit {_MOST_ROWS}""",
            **period,
        )
        charts = _coverage_chart(lake, period) if with_chart else []
        (checks,) = lake.rows(
            "select count(*) as all, count(*) filter (success) as passed from validations"
        )
        failed = lake.rows(
            f"""from validations where not success
            order by blocking desc, last_day desc limit {_MOST_ROWS}"""
        )
    return {"coverage": coverage, "checks": checks, "failed": failed, "charts": charts}


def _sources(source: Source, sites: Sequence[str]) -> Row:
    """Of many sites, only those with a source that is silent, since today's files must be read."""
    shown = sites
    if len(sites) > _MOST_SITES:
        with source.open("faults", sites) as lake:
            silent = lake.rows(
                f"""select site from faults where kind = 'no_data' and ended_at is null
                group by site order by max(started_at) desc, site limit {_MOST_SITES}"""
            )
        shown = [row["site"] for row in silent]
    with source.open("sources", shown) as lake:
        # Rows that have just landed are there for all sites.
        rows = lake.rows(
            f"""select * exclude (listening_since, last_message_at, last_reading_at),
                listening_since is not null as listened, count(*) over () as all,
                epoch(last_message_at) as last_message, epoch(last_reading_at) as last_reading
            from sources where list_contains($sites::varchar[], site)
            order by topic is null, readings > 0, last_reading_at, site, source
            limit {_MOST_SOURCES}""",
            sites=list(shown),
        )
    return {"sources": rows, "only_silent": shown is not sites}


def _rejected(source: Source, site: str, sites: Sequence[str]) -> list[Row]:
    with source.open("rejected", sites) as lake:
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
    return rejected


def health(source: Source, site: str = "") -> Page:
    """For one site, its last 30 days with readings. For all, the last 30 days."""
    place = source.site(site) if site else None
    tomorrow = datetime.fromtimestamp(source.now, UTC).date() + timedelta(1)
    last = (place and place.last_day) or tomorrow
    first = last - timedelta(_DAYS - bool(place))
    sites = [site] if site else list(source.settings.sites)
    read = partial(_coverage_and_checks, source, first, last, with_chart=bool(site))
    values, damaged = ask_sound_sites(sites, read)
    charts = values.pop("charts")
    # Lines that were rejected stay of interest after their site has left the settings.
    stored_sites = [site] if site else source.stored_sites()
    rejected, also_damaged = ask_sound_sites(stored_sites, partial(_rejected, source, site))
    sources, damaged_sources = ask_sound_sites(sites, partial(_sources, source))
    state = source.alerts()
    values |= sources | {
        "now": source.now,
        "site": place,
        "rejected": rejected,
        "damaged": damaged_sources | damaged | also_damaged,
        "days": _DAYS,
        "routes": [(r, state.failing.get(r.label)) for r in source.settings.alerts.routes],
        "troubles": [t for t in state.troubles.values() if t.end is None and t.site is None],
    }
    return Page("health.html", f"{site}, data health" if site else "Data health", values, charts)
