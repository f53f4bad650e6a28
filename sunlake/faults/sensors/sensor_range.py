"""sensor_range: a sensor reports what cannot be, as an open thermocouple does."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, Sensors
from sunlake.faults import parameters
from sunlake.faults.catalogue import SENSOR_RANGE
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.engine.rule import INFO, WARNING
from sunlake.quality import radiation
from sunlake.quality.marks import Mark
from sunlake.quantities import IRRADIANCES, QUANTITIES
from sunlake.wording import reading

_REASONS: dict[int, str] = {
    Mark.ABOVE_LIMIT: ", more than the sun could give at that hour",
    Mark.CLOSURE: ", where global, direct and diffuse irradiance did not fit together",
    Mark.SPIKE: ", leaping from one reading to the next",
}


def without_erratic(site: SiteContext, channel: Channel) -> Channel:
    """Among readings that are mostly impossible, the possible ones are chance."""
    timeline, bad = site.timeline, channel.marked(Mark.OUT_OF_RANGE, Mark.SPIKE)
    if not bad.any():
        return channel
    among = windows.near(timeline, bad, 60) & windows.near(timeline, bad, 0, 60)
    onsets = timeline.count(bad & (timeline.shifted(bad.astype(float), -1) == 0))
    mostly = (onsets >= parameters.LOOSE_CONTACT) & (
        timeline.count(bad) > timeline.count(among & ~bad)
    )
    return channel.without(among & mostly[timeline.day_index], Mark.SPIKE)


def without_too_bright(site: SiteContext, channel: Channel) -> Channel:
    if channel.quantity not in IRRADIANCES or not channel.on_site:
        return channel
    # A slow reading is spread over its interval, in half of which the sun may climb this far.
    zenith = site.sky.sun.zenith - channel.aligned.cadence / 2 / parameters.SECONDS_A_DEGREE
    above = radiation.above_limit(
        channel.quantity, channel.aligned.values, zenith, site.sky.dni_extra
    )
    return channel.without(above & ~site.clock_wrong[channel.asset], Mark.ABOVE_LIMIT)


def without_inconsistent(site: SiteContext, sky: Sensors) -> list[Channel]:
    """GHI, DNI and DHI. Where they disagree, the one that fits the others least is doubted."""
    if not (sky.on_site("ghi") and sky.on_site("dhi")):
        return []
    names = [name for name in ("ghi", "dni", "dhi") if sky.on_site(name)]
    dni = sky["dni"] if "dni" in names else site.timeline.blank()
    fails = radiation.inconsistent(sky["ghi"], dni, sky["dhi"], site.sky.sun.zenith)
    fails &= ~site.clock_wrong[sky.channels["ghi"].asset]
    # Under passing clouds the three disagree for moments, since they respond at different speeds.
    fails = windows.lasting(site.timeline, fails, parameters.CLOSURE_MINUTES)
    wrong = {name: np.zeros(len(fails), bool) for name in names}
    for stretch in site.timeline.runs(fails):
        series = sky["ghi"], dni, sky["dhi"], site.sky.sun.zenith, site.sky.sun.day_of_year
        oddness = radiation.oddness_without(*(values[stretch] for values in series))
        typical = np.array([windows.quantile(oddness[name], 0.5) for name in names])
        # Without DNI nothing tells which of the other two is wrong, and both are doubted.
        for name in np.array(names)[~(typical > typical.min())]:
            wrong[name][stretch] = True
    astray = radiation.tracker_off(sky["ghi"], sky["dhi"], site.sky.clear.ghi) & ~wrong["ghi"]
    astray &= site.undisturbed(sky.channels["ghi"].asset)
    astray = windows.lasting(site.timeline, astray, parameters.TRACKER_OFF_MINUTES)
    for name in names[1:]:
        wrong[name] |= astray
    return [sky.channels[name].without(wrong[name], Mark.CLOSURE) for name in names]


def report(site: SiteContext, channel: Channel) -> None:
    timeline, spikes = site.timeline, channel.marked(Mark.SPIKE)
    faulty = channel.marked(Mark.OUT_OF_RANGE, Mark.CLOSURE)
    if spikes.any():
        # One spike is no fault; a loose contact makes one after another.
        often = windows.trailing(timeline, spikes, 60) > np.maximum(
            channel.aligned.cadence / 30, parameters.LOOSE_CONTACT
        )
        faulty |= often & windows.near(timeline, spikes, parameters.SPIKE_MINUTES)
    # Light at the wrong hour may be the clock's doing, if it is brief or the day is not over.
    untimely = channel.marked(Mark.ABOVE_LIMIT)
    faulty |= (
        untimely
        & (site.evening & (timeline.count(untimely) >= parameters.UNTIMELY_MINUTES))[
            timeline.day_index
        ]
    )

    def note(at: Minutes) -> str:
        marked = at[channel.marks[at] != Mark.NONE]
        example = marked[len(marked) // 2] if len(marked) else at[0]
        unit, reason = QUANTITIES[channel.quantity].unit, _REASONS.get(channel.marks[example], "")
        return f", such as {reading(channel.raw[example], unit)}{reason}"

    def severity(at: Minutes) -> str:
        apart = channel.marks[at] == Mark.CLOSURE
        in_high_sun = apart & (site.sky.sun.zenith[at] < parameters.HIGH_SUN_ZENITH)
        lasts = (~apart).sum() >= parameters.IMPOSSIBLE_MINUTES
        return WARNING if lasts or in_high_sun.sum() >= parameters.CLOSURE_WARNING_MINUTES else INFO

    healthy = ~np.isnan(channel.aligned.values) & ~faulty
    site.report(
        SENSOR_RANGE, channel.name, Detection(faulty, healthy, note=note, severity=severity)
    )
