"""What sites are doing now, and what they have made on their latest day."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sunlake.kinds import gauges
from sunlake.kinds.gauges import GAUGES, Gauge
from sunlake.kinds.kind import Kind
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake.store import Store
from sunlake.views.queries import Row, open_views

# Powers are added only if they were read this close to each other. Many inverters and portals
# report every quarter of an hour.
TOGETHER_S = 20 * 60
_LAST_DAYS = "(select unnest($sites) as site, unnest($days) as last_day)"


@dataclass(frozen=True)
class Latest:
    """The last value of a gauge that passed the quality checks, as of the site's last run."""

    gauge: Gauge
    # None for a power, which is the sum over the site's assets.
    asset: str | None
    # In the gauge's unit.
    value: float
    # In seconds since 1970. For a sum it is the time of the oldest part.
    at: float
    is_suspect: bool
    # The assets that a sum lacks, because they have not reported as lately as the others.
    lacking: tuple[str, ...] = ()


def latest_values(store: Store, last_days: Mapping[str, date]) -> dict[str, list[Latest]]:
    """By site, from the day of its last reading and the day before. `last_days` is by site."""
    values: dict[str, list[Latest]] = {site: [] for site in last_days}
    read: dict[tuple[str, str], list[Row]] = {}
    for row in _last_samples(store, last_days):
        read.setdefault((row["site"], row["gauge"]), []).append(row)
    for site, own in values.items():
        for gauge in gauges.ALL:
            own += _as_shown(gauge, read.get((site, gauge.key), []))
    return values


def _expected_kw(kind: Kind[Any]) -> str:
    """The SQL for the modelled line of the kind's plot of its output, if it has that."""
    lines = kind.plots["output"].series(kind.samples) if "output" in kind.plots else {}
    return next((sql for sql, line in lines.items() if line.style == "model"), "null")


def gauge_samples(kinds: Iterable[str]) -> tuple[list[str], str]:
    """The views that these kinds of asset need, and one query for all their gauges."""
    names = sorted({KIND_NAMED[kind].name for kind in kinds if kind in KIND_NAMED} & GAUGES.keys())
    selects = (
        f"""select site, asset, day, time, quality, '{gauge.key}' as gauge, {sql} as value,
            {_expected_kw(KIND_NAMED[name])}::double as expected_kw
        from {KIND_NAMED[name].samples.name}"""
        for name in names
        for gauge, sql in GAUGES[name].items()
    )
    return [KIND_NAMED[name].samples.name for name in names], " union all ".join(selects)


def _last_samples(store: Store, last_days: Mapping[str, date]) -> list[Row]:
    """A row for each asset and gauge, whose value is NULL if there is none of late."""
    if not last_days:
        return []
    with open_views(store, "assets", list(last_days)) as lake:
        kinds = {row["kind"] for row in lake.rows("select distinct kind from assets")}
    tables, samples = gauge_samples(kinds)
    if not tables:
        return []
    wanted = " union all ".join(
        f"select '{kind}' as kind, '{gauge.key}' as gauge"
        for kind in sorted(kinds & KIND_NAMED.keys())
        for gauge in GAUGES.get(KIND_NAMED[kind].name, ())
    )
    span = min(last_days.values()) - timedelta(1), max(last_days.values())
    views = " ".join([*tables, "assets", "lake.counted_assets"])
    with open_views(store, views, list(last_days), span) as lake:
        return lake.rows(
            f"""with latest as (
                select site, asset, gauge, arg_max(value, time) as value,
                    epoch(max(time)) as at, arg_max(quality, time) = 'suspect' as is_suspect
                from ({samples}) inner join {_LAST_DAYS} using (site)
                where day >= $first and day >= last_day - 1 and value is not null
                group by all
            )
            select site, asset, gauge, value, "at", is_suspect, counts
            from (from assets where valid_to is null) inner join ({wanted}) using (kind)
            left join latest using (site, asset, gauge)
            left join (select *, true as counts from lake.counted_assets) using (site, asset)
            order by site, asset""",
            sites=list(last_days),
            days=list(last_days.values()),
            first=span[0],
        )


def _as_shown(gauge: Gauge, assets: Sequence[Row]) -> Iterator[Latest]:
    # A string's power is also in its inverter's.
    assets = [row for row in assets if row["counts"] or not gauge.adds_up]
    read = [row for row in assets if row["value"] is not None]
    if not gauge.adds_up:
        yield from (Latest(gauge, r["asset"], r["value"], r["at"], r["is_suspect"]) for r in read)
    elif read:
        newest = max(row["at"] for row in read)
        added = {row["asset"]: row for row in read if newest - row["at"] <= TOGETHER_S}
        yield Latest(
            gauge,
            None,
            sum(row["value"] for row in added.values()),
            min(row["at"] for row in added.values()),
            any(row["is_suspect"] for row in added.values()),
            tuple(row["asset"] for row in assets if row["asset"] not in added),
        )


def consumption(latest: Sequence[Latest]) -> Latest | None:
    """What a site with a whole balance consumes. None unless all its powers are of one minute."""
    supplies = [value for value in latest if value.gauge in gauges.SUPPLIES]
    if len({value.at for value in supplies}) != 1 or any(value.lacking for value in supplies):
        return None
    watts, is_suspect = sum(v.value for v in supplies), any(v.is_suspect for v in supplies)
    return (
        Latest(gauges.CONSUMPTION, None, watts, supplies[0].at, is_suspect) if watts >= 0 else None
    )


def output_on(store: Store, days: Mapping[str, date]) -> list[Row]:
    """The rows of `lake.site_output` for one day of each site. `days` is by site."""
    if not days:
        return []
    span = min(days.values()), max(days.values())
    with open_views(store, "lake.site_output", list(days), span) as lake:
        return lake.rows(
            f"""select output.* from lake.site_output as output inner join {_LAST_DAYS} using (site)
            where day between $first and $last and day = last_day order by site, form""",
            sites=list(days),
            days=list(days.values()),
            first=span[0],
            last=span[1],
        )
