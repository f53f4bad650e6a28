"""One site's samples, daily figures and fault spells for a run of days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pyarrow as pa

from sunlake.assets.asset import Asset
from sunlake.assets.sensors import Channel, known
from sunlake.assets.sky import Comparison, Sky
from sunlake.config.site import Site
from sunlake.faults.memory import WINDOW_DAYS, Memory
from sunlake.faults.screening import Screening
from sunlake.faults.watch import Watch
from sunlake.lake import rows
from sunlake.lake.tables import BALANCES, BASELINES, READINGS, SPELLS, Table
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.plan import reach
from sunlake.quality.align import Readings
from sunlake.timeline import Array, Mask, Timeline, day_number, midnight

_MIDDLES = {"instant": 0.0, "start": 0.5, "end": -0.5}


@dataclass(frozen=True)
class Batch:
    """One table's rows for one asset, or for the sky."""

    table: Table
    asset: str | None
    rows: pa.Table


def compute(
    transaction: Transaction, site: Site, timeline: Timeline
) -> tuple[list[Batch], dict[Table, list[pa.Table]]]:
    """The figures, which are validated before they are published, and the rules' records."""
    name, first = transaction.site, timeline.days[0]
    assets, sky = site.assets_on(first), Sky(site, timeline)
    past = transaction.read_days(
        BASELINES, range(day_number(first) - WINDOW_DAYS, day_number(first))
    )
    memory = Memory(past, timeline, site.renewed(first))
    watch = Watch(name, sky, assets, site.faults, site.maintained, memory)
    screening = Screening(
        watch, _channels(_readings(transaction, site, timeline), site, assets, timeline)
    )
    screening.run(
        [
            [key for key, fed in site.channels.items() if source in fed]
            for source in site.sources.values()
        ]
    )
    weather = screening.sensors()
    mistimed = np.zeros(len(timeline.time), bool)
    for channel in weather.channels.values():
        mistimed |= watch.mistimed[channel.asset]
    batches = list(_batches(name, None, sky.compare(weather), timeline, mistimed))
    records = defaultdict(list, {SPELLS: [rows.from_tuples(SPELLS, watch.spells)]})
    records[BASELINES] += memory.learned(name)
    for asset, comparison in screening.comparisons.items():
        batches += _batches(name, asset, comparison, timeline, watch.mistimed[asset])
        if comparison.balance:
            records[BALANCES].append(_balance(name, asset, *comparison.balance, timeline))
        # They rest on the sun's position, and on a plant that is left to itself.
        odd = np.array(timeline.days, "datetime64[D]")[timeline.count(~watch.ordinary(asset)) > 0]
        for table, make in comparison.further.items():
            columns = make() | {"site": name, "asset": asset}
            made = rows.build(table, columns, len(columns["day"]))
            records[table].append(made.filter(~np.isin(columns["day"], odd)))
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


def _readings(transaction: Transaction, site: Site, timeline: Timeline) -> pa.Table:
    """All that can bear on the timeline's days, by channel and time."""
    seconds, days = reach(site)
    start = midnight(timeline.days[0] - timedelta(days), timeline.zone) - seconds
    end = midnight(timeline.days[-1] + timedelta(days + 1), timeline.zone) + seconds
    pieces = []
    for part in transaction.parts(READINGS):
        if part.last >= start // 86_400 and part.first <= end // 86_400:
            stored = transaction.load(READINGS, [part])
            times = rows.integers(stored, "time") / 1e6
            # Nobody knows when a reading that waited at the broker without a time was taken.
            timed = ~rows.matching(stored, "clock", "queued")
            pieces.append(stored.filter((times >= start) & (times < end) & timed))
    return rows.concat(READINGS, pieces)


def _channels(
    stored: pa.Table, site: Site, assets: Mapping[str, Asset], timeline: Timeline
) -> dict[tuple[str, str], Channel]:
    by_channel = dict(rows.groups(stored, ["asset", "quantity"]))
    channels = {}
    for key in site.channels:
        readings = _series(by_channel.get(key, stored.slice(0, 0)), site)
        limits = assets[key[0]].limits(key[1])
        channels[key] = Channel.of(key, readings, limits, timeline, site.on_site(key))
    return channels


def _series(stored: pa.Table, site: Site) -> Readings:
    """Each reading follows the time settings of the source that delivered it."""
    coded = stored["source"].combine_chunks()
    times = [
        s.time if (s := site.sources.get(name)) else None for name in coded.dictionary.tolist()
    ]
    middles = np.array([_MIDDLES[time.marks] if time else 0.0 for time in times])
    gaps = np.array([(time and time.max_gap_s) or np.nan for time in times])
    source = np.asarray(coded.indices)
    seconds = rows.integers(stored, "time") / 1e6
    return Readings(seconds, stored["value"].to_numpy(), middles[source], gaps[source])


def _batches(
    site: str, asset: str | None, comparison: Comparison, timeline: Timeline, mistimed: Mask
) -> Iterator[Batch]:
    days = np.array(timeline.days, "datetime64[D]")
    names = {"site": site, "asset": asset}
    minutes = {"day": days[timeline.day_index], "time": timeline.time.astype(np.int64) * 1_000_000}
    table = comparison.samples_table
    samples = rows.build(table, {**comparison.samples, **names, **minutes}, len(timeline.time))
    yield Batch(table, asset, samples.filter(comparison.observed))
    # Under a wrong clock the totals are still true, but not what they are compared with.
    quality = ["suspect" if minutes else "ok" for minutes in timeline.count(mistimed)]
    table, state = (
        comparison.daily_table,
        {"day": days, "quality": quality, "closed": timeline.closed},
    )
    yield Batch(table, asset, rows.build(table, {**comparison.daily, **names, **state}, len(days)))
