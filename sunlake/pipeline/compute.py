"""One site's samples, daily figures and fault intervals for a run of days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from sunlake.assets.asset import Asset
from sunlake.assets.channels import Channel, known
from sunlake.assets.irradiance import fetched, sky_tables
from sunlake.assets.irradiance.sky import Sky
from sunlake.config.site import Site
from sunlake.faults.engine.baseline_store import WINDOW_DAYS, BaselineStore
from sunlake.faults.engine.context import SiteContext
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.tables import BALANCES, BASELINES, FAULT_INTERVALS
from sunlake.lake.transaction import Transaction
from sunlake.pipeline import doubts
from sunlake.pipeline.detect import Detector
from sunlake.pipeline.readings import Key, Stored
from sunlake.quality.align import Readings
from sunlake.timeline import Array, Mask, Timeline, day_number


@dataclass(frozen=True)
class Batch:
    """One table's rows for one asset, or for the sky."""

    table: Table
    asset: str | None
    rows: pa.Table


def with_settings_checked(
    name: str, site: Site, stored: Stored, timeline: Timeline, past: pa.Table
) -> Detector:
    """A detector that has done no more than that. `past` has the baselines of the days before."""
    first = timeline.days[0]
    assets = site.assets_on(first)
    baselines = BaselineStore(past, timeline, site.renewed(first), site.accepted)
    sky, readings = Sky(site, timeline), stored.around(timeline)
    if site.weather:
        sky.fetched = fetched.past(stored.weather(timeline), sky)
    context = SiteContext(name, sky, assets, site.faults_by_asset, site.maintained, baselines)
    settings = {
        key: {
            source: fed.channels[channel]
            for source, fed in site.sources.items()
            if (channel := ".".join(key)) in fed.channels
        }
        for key in site.channels
    }
    return Detector(context, _channels(readings, site, assets, timeline), readings, settings)


def compute(
    transaction: Transaction, site: Site, stored: Stored, timeline: Timeline
) -> tuple[list[Batch], dict[Table, list[pa.Table]]]:
    """The figures, which are validated before they are published, and the rules' records."""
    name, first = transaction.site, timeline.days[0]
    past = transaction.read_days(
        BASELINES, range(day_number(first) - WINDOW_DAYS, day_number(first))
    )
    detector = with_settings_checked(name, site, stored, timeline, past)
    context = detector.site
    assets, sky, baselines = context.assets, context.sky, context.baselines
    detector.run(
        [
            [key for key, fed in site.channels.items() if source in fed]
            for source in site.sources.values()
        ]
    )
    weather = detector.sensors()
    tables = sky_tables.SAMPLES, sky_tables.DAILY
    published = doubts.of_sky(sky, weather)
    batches = list(_batches(name, None, tables, published, timeline, detector.in_doubt(None)))
    records = defaultdict(
        list, {FAULT_INTERVALS: [rows.from_tuples(FAULT_INTERVALS, context.intervals)]}
    )
    records[BASELINES].append(baselines.learned(name))
    for asset, published in doubts.of_assets(detector):
        kind = KIND_NAMED[assets[asset].kind]
        tables = kind.samples, kind.daily
        batches += _batches(name, asset, tables, published, timeline, detector.in_doubt(asset))
        # The balances and the further tables hold trusted samples only.
        comparison = detector.comparisons[asset]
        if comparison.balance:
            records[BALANCES].append(_balance(name, asset, *comparison.balance, timeline))
        # The further tables leave out days with maintenance or a wrong clock.
        disturbed = np.array(timeline.days, "datetime64[D]")[
            timeline.count(context.maintained[asset] | context.clock_wrong[asset]) > 0
        ]
        for table, make in comparison.further.items():
            columns = make() | {"site": name, "asset": asset}
            made = rows.build(table, columns, len(columns["day"]))
            records[table].append(rows.chosen(made, ~np.isin(columns["day"], disturbed)))
    return batches, records


def _balance(
    site: str, asset: str, expected: Array, measured: Array, timeline: Timeline
) -> pa.Table:
    both = known(expected, measured)
    columns = {
        "site": site,
        "asset": asset,
        "day": np.array(timeline.days, "datetime64[D]"),
        "expected_kwh": timeline.kwh(expected, both),
        "measured_kwh": timeline.kwh(measured, both),
    }
    return rows.build(BALANCES, columns, len(timeline.days)).filter(timeline.count(both) > 0)


def _channels(
    readings: Mapping[Key, Readings], site: Site, assets: Mapping[str, Asset], timeline: Timeline
) -> dict[Key, Channel]:
    return {
        key: Channel.from_readings(
            key, series, assets[key[0]].limits(key[1]), timeline, site.on_site(key)
        )
        for key, series in readings.items()
    }


def _batches(
    site: str,
    asset: str | None,
    tables: tuple[Table, Table],
    published: doubts.Published,
    timeline: Timeline,
    in_doubt: Mask,
) -> Iterator[Batch]:
    days = np.array(timeline.days, "datetime64[D]")
    names = {"site": site, "asset": asset}
    minutes = {"day": days[timeline.day_index], "time": timeline.time.astype(np.int64) * 1_000_000}
    (table, daily), comparison = tables, published.comparison
    samples = rows.build(table, {**comparison.samples, **names, **minutes}, len(timeline.time))
    yield Batch(table, asset, rows.chosen(samples, comparison.observed))
    # Under a wrong clock or setting the totals may be true, but not what they are compared with.
    suspect = published.suspect_days | comparison.suspect | (timeline.count(in_doubt) > 0)
    quality = np.select([suspect, comparison.partial], ["suspect", "partial"], "ok").tolist()
    state = {"day": days, "quality": quality, "closed": timeline.closed}
    yield Batch(daily, asset, rows.build(daily, {**comparison.daily, **names, **state}, len(days)))
