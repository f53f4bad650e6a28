"""One site's samples, daily figures and fault spells for a run of days."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pyarrow as pa

from sunlake.assets import wiring
from sunlake.assets.asset import Asset
from sunlake.assets.sensors import Channel, Sensors
from sunlake.assets.sky import Comparison, Sky
from sunlake.config.site import Site
from sunlake.faults import silence
from sunlake.faults.rules import CHANNEL, RULES
from sunlake.faults.spells import Spell, spells
from sunlake.lake import rows
from sunlake.lake.tables import READINGS, Table
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.plan import reach
from sunlake.quality.align import Readings, align
from sunlake.quality.limits import impossible
from sunlake.quantities import QUANTITIES
from sunlake.timeline import Timeline, midnight

_MIDDLES = {"instant": 0.0, "start": 0.5, "end": -0.5}


@dataclass(frozen=True)
class Batch:
    """One table's rows for one asset, or for the sky."""

    table: Table
    asset: str | None
    rows: pa.Table


def compute(
    transaction: Transaction, site: Site, timeline: Timeline
) -> tuple[list[Batch], list[Spell]]:
    name, assets = transaction.site, site.assets_on(timeline.days[0])
    channels = _channels(_readings(transaction, site, timeline), site, assets, timeline)

    def sensors(wired: wiring.Wiring) -> Sensors:
        return Sensors(timeline, {q: channels[owner, q] for q, owner in wired.items()})

    sky = Sky(site, timeline)
    weather = sky.compare(sensors(wiring.for_sky(assets, channels)))
    batches, found = list(_batches(name, None, weather, timeline)), list[Spell]()
    for asset_name, asset in assets.items():
        wired = wiring.for_asset(asset_name, assets, channels)
        if comparison := asset.compare(asset_name, sensors(wired), sky):
            batches += _batches(name, asset_name, comparison, timeline)
            for rule in (rule for rule in RULES.values() if rule.on == asset.kind):
                verdict = rule.judge(comparison.samples)
                found += spells(name, rule.kind, asset_name, verdict, timeline)
    for key, channel in channels.items():
        subject, heard = ".".join(key), silence.heard(channel.aligned)
        found += spells(name, silence.KIND, subject, heard, timeline, unbroken=True)
        for rule in (rule for rule in RULES.values() if rule.on == CHANNEL):
            found += spells(name, rule.kind, subject, rule.judge(channel.aligned), timeline)
    return batches, found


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
    for asset, quantity in site.channels:
        readings = _series(by_channel.get((asset, quantity), stored.slice(0, 0)), site)
        refuse = impossible(readings, quantity, assets[asset].limits(quantity))
        channels[asset, quantity] = Channel(
            asset,
            align(readings, refuse, timeline, QUANTITIES[quantity].stepwise),
            Readings(readings.time[~refuse], readings.value[~refuse]),
        )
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
    site: str, asset: str | None, comparison: Comparison, timeline: Timeline
) -> Iterator[Batch]:
    days = np.array(timeline.days, "datetime64[D]")
    names = {"site": site, "asset": asset}
    minutes = {"day": days[timeline.day_index], "time": timeline.time.astype(np.int64) * 1_000_000}
    table = comparison.samples_table
    samples = rows.build(table, {**comparison.samples, **names, **minutes}, len(timeline.time))
    yield Batch(table, asset, samples.filter(comparison.observed))
    table, state = comparison.daily_table, {"day": days, "quality": "ok", "closed": timeline.closed}
    yield Batch(table, asset, rows.build(table, {**comparison.daily, **names, **state}, len(days)))
