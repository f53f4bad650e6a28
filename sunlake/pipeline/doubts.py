"""Takes doubted readings back into the published figures, and tells which figures rest on them.

The rules never see a doubted reading. But smoke and a dirty dome look alike to a lone pyranometer,
and a meter at the top of its range still gives a lower bound. So the figures are computed a second
time with those readings, and whatever that changes is suspect.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.assets.channels import Channel, Sensors, known
from sunlake.assets.irradiance import sky_tables
from sunlake.assets.irradiance.sky import MOST_MISSING, Comparison, Sky
from sunlake.kinds.registry import KIND_NAMED
from sunlake.lake.schema import Column, Table
from sunlake.pipeline.detect import Detector
from sunlake.timeline import Mask, Timeline

# Doubted readings that hold less than this fraction of a day leave it ok. Even if they were wholly
# wrong, the total would be as good as the best pyranometers' daily totals, which are within 2 %.
_NEGLIGIBLE = 0.02
_TOTAL_UNITS = ("kWh", "kWh/m2", "kg", "m3")
_HORIZONTAL = ("ghi", "dni", "dhi")


@dataclass(frozen=True)
class Published:
    comparison: Comparison
    # The days whose figures rest on doubted readings.
    suspect_days: Mask


def of_sky(sky: Sky, sensors: Sensors) -> Published:
    trusted = sky.compare(sensors)
    restored = _restored(sensors, trusted, ["ghi"])
    comparison = trusted if restored.unchanged_from(sensors) else sky.compare(restored)
    # A trusted GHI serves the day's figures, but cannot stand in for the measured DNI or DHI.
    components = {
        name: np.maximum(channel.with_doubted(channel.doubted).aligned.values, 0)
        for name, channel in sensors.channels.items()
        if name in ("dni", "dhi") and channel.doubted.any()
    }
    if components:
        comparison = replace(comparison, samples=comparison.samples | components)
    return _marked(trusted, comparison, sky_tables.SAMPLES, sky_tables.DAILY, sky.timeline)


def of_assets(detector: Detector) -> Iterator[tuple[str, Published]]:
    """Each asset's figures. A collector comes before the assets that take its heat."""
    site, samples = detector.site, dict[str, Mapping[str, Any]]()
    for name, trusted in detector.comparisons.items():
        asset, sensors = site.assets[name], detector.sensors(name)
        kind = KIND_NAMED[asset.kind]
        irradiances = [c.name for c in kind.samples.columns if c.unit == "W/m2" and not c.modelled]
        restored = _restored(sensors, trusted, irradiances)
        restored = replace(restored, feed=samples.get(asset.fed_by or "", sensors.feed))
        comparison = trusted
        if not restored.unchanged_from(sensors) and (
            again := asset.compare(name, restored, site.sky)
        ):
            # The columns that the kind does not compute hold their sensor's readings.
            read = {quantity: restored[quantity] for quantity in trusted.samples}
            comparison = replace(again, samples=read | again.samples)
        samples[name] = comparison.samples
        yield name, _marked(trusted, comparison, kind.samples, kind.daily, site.timeline)


def _restored(sensors: Sensors, trusted: Comparison, irradiances: list[str]) -> Sensors:
    """The sensors with the doubted readings for which the trusted ones give no stand-in.

    `irradiances` are the sample columns that may come from GHI, DNI and DHI.
    """
    timeline = sensors.timeline

    def restore(channel: Channel) -> Channel:
        if not channel.doubted.any():
            return channel
        columns = irradiances if channel.quantity in _HORIZONTAL else [channel.quantity]
        stand_ins = [trusted.samples[name] for name in columns if name in trusted.samples]
        lacking = ~known(*stand_ins or [timeline.blank()])
        if channel.quantity == "poa_global":
            # A day never mixes the sensor with transposed GHI, so it is taken back by the day.
            weight = trusted.weight * channel.doubted
            covered = timeline.total(weight * lacking) < MOST_MISSING * timeline.total(weight)
            lacking = ~covered[timeline.day_index]
        return channel.with_doubted(lacking)

    return replace(sensors, channels={name: restore(c) for name, c in sensors.channels.items()})


def _marked(
    trusted: Comparison, comparison: Comparison, samples: Table, daily: Table, timeline: Timeline
) -> Published:
    """Marks as suspect what differs from the figures of the trusted readings alone."""
    if comparison is trusted:
        return Published(trusted, np.zeros(len(timeline.days), bool))
    minutes = _differing(samples.columns, trusted.samples, comparison.samples)
    figures = [column for column in daily.columns if column.name != "coverage"]
    totals = [column for column in figures if column.unit in _TOTAL_UNITS]
    weight = comparison.weight
    lasting = timeline.total(weight * minutes) > _NEGLIGIBLE * timeline.total(weight)
    suspect_days = lasting & _differing(figures, trusted.daily, comparison.daily)
    # A few minutes can move a total too, if their readings are far off.
    suspect_days |= _differing(totals, trusted.daily, comparison.daily, _NEGLIGIBLE)
    quality = pc.if_else(minutes, "suspect", comparison.samples["quality"].cast(pa.string()))
    marked = comparison.samples | {"quality": quality.dictionary_encode()}
    return Published(replace(comparison, samples=marked), suspect_days)


def _differing(
    columns: Iterable[Column],
    before: Mapping[str, Any],
    after: Mapping[str, Any],
    by_fraction: float = 1e-9,
) -> Mask:
    """The rows in which a number in one of the columns has appeared or changed."""
    differing: Any = False
    for name in (column.name for column in columns if column.type in ("float", "double")):
        if after[name] is not None:
            differing |= ~np.isclose(before[name], after[name], by_fraction, 0, equal_nan=True)
    return np.asarray(differing)
