"""Whether the data can be trusted: sources, coverage, rejections, validations and alert routes."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import partial

from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.pages import Page
from sunlake.dashboards.pages.sources import sources
from sunlake.dashboards.source import Source
from sunlake.views.catalogue import TABLES
from sunlake.views.queries import Lake, Row
from sunlake.views.sound_sites import ask_sound_sites
from sunlake.wording import sentence_case, typeset

_DAYS, _MOST_ROWS, _PAYLOAD_BYTES = 30, 50, 200
_TABLES = {table.name: table for table in TABLES}
_COVERAGE = """(
    select site, asset, day, coverage from daily_coverage
    union all select site, null, day, coverage from daily_sky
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
    failed = list(map(_in_words, failed))
    return {"coverage": coverage, "checks": checks, "failed": failed, "charts": charts}


def _in_words(check: Row) -> Row:
    """A failed check, with the labels of the charts in place of the names of columns."""
    table, detail = _TABLES.get(check["suite"]), check["detail"] or ""
    if not (table and check["column_name"] in table.types):
        return check | {"figure": "The whole run" if table is None else "The stored figures"}

    def label(name: str) -> str:
        column = table.column(name)
        return column.label or re.split(r"[.,;:] |\.$", column.description)[0]

    # The table has the asset and the day in cells of their own.
    detail = detail.removeprefix(f"{check['asset'] or 'The sky'} on {check['first_day']}: ")
    detail = detail.removeprefix(f"{check['column_name']} is ")
    keys = "|".join(name for name in table.types if "_" in name)
    detail = re.sub(rf"\b({keys})\b", lambda key: label(key[0]).lower(), detail) if keys else detail
    return check | {"figure": label(check["column_name"]), "detail": sentence_case(typeset(detail))}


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


def health(source: Source, site: str = "", page: str = "1") -> Page:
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
    heard, damaged_sources = sources(source, sites, page)
    state = source.alerts()
    values |= heard | {
        "now": source.now,
        "site": place,
        "rejected": rejected,
        "damaged": damaged_sources | damaged | also_damaged,
        "days": _DAYS,
        "routes": [(r, state.failing.get(r.label)) for r in source.settings.alerts.routes],
        "troubles": [t for t in state.troubles.values() if t.end is None and t.site is None],
    }
    return Page("health.html", f"{site}, data health" if site else "Data health", values, charts)
