"""Faults of rooms, greenhouses and stores: out of their band, or vented at the wrong time."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import known
from sunlake.faults.catalogue import NEEDLESS_AUXILIARY, TOO_HOT
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.thresholds import beyond
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.needless_auxiliary import heating_above
from sunlake.kinds.climate.rooms import Climate

_STORES = ("cold_store", "silo")
# A fault ends once the value is back inside its limit by this much.
_HYSTERESIS_K, _HYSTERESIS_PERCENT = 0.5, 2.0


@detects(TOO_HOT)
def too_hot(room: AssetContext[Climate], limits: Limits) -> Detection:
    """The warmest probe is well above the band."""
    return beyond(
        room["temp_warmest"], room.asset.bands[0].top + limits["margin_k"], _HYSTERESIS_K, "degC"
    )


@detects(NEEDLESS_AUXILIARY, advice="Check its thermostat, timer and relay.", margin_k=1)
def needless_auxiliary(room: AssetContext[Climate], limits: Limits) -> Detection:
    """The heater runs while even the coldest probe is above the band."""
    limit = room.asset.bands[0].top + limits["margin_k"]
    return heating_above(room["aux_power"], room["temp_coldest"], limit)


@rule(
    severity="warning",
    title="It is too cold",
    what="{} was too cold",
    advice="Check that vents, doors and night covers close, and that the backup heating works.",
    limits={"minutes": 120, "margin_k": 2},
    recurs=True,
)
def too_cold(room: AssetContext[Climate], limits: Limits) -> Detection:
    """The coldest probe is well under the band."""
    limit = room.asset.bands[0].bottom - limits["margin_k"]
    return beyond(room["temp_coldest"], limit, -_HYSTERESIS_K, "degC")


@rule(
    only=["greenhouse", "cold_store"],
    severity="critical",
    title="There is frost inside",
    what="There was frost in {}",
    advice="Close the vents and heat it now.",
    limits={"minutes": 15},
    explains=("too_cold",),
    recurs=True,
)
def frost(room: AssetContext[Climate], limits: Limits) -> Detection | None:
    """The coldest probe is under 0 degC, or under the band if that reaches lower.

    A freezer, whose whole band lies below 0 degC, is not judged.
    """
    band = room.asset.bands[0]
    limit = min(0.0, band.low or 0)
    return beyond(room["temp_coldest"], limit, -_HYSTERESIS_K, "degC") if band.top > 0 else None


@rule(
    severity="warning",
    title="The air is too humid",
    what="The air in {} was too humid",
    advice="Ventilate with drier air, and look for condensation, leaks and rot.",
    limits={"minutes": 240, "margin_percent": 3},
    recurs=True,
)
def too_humid(room: AssetContext[Climate], limits: Limits) -> Detection:
    limit = room.asset.bands[1].top + limits["margin_percent"]
    return beyond(room["humidity_inside"], limit, _HYSTERESIS_PERCENT, "%")


@rule(
    severity="warning",
    title="The air is too dry",
    what="The air in {} was too dry",
    advice="Check the humidifier, and ventilate less.",
    limits={"minutes": 240, "margin_percent": 3},
    recurs=True,
)
def too_dry(room: AssetContext[Climate], limits: Limits) -> Detection:
    limit = room.asset.bands[1].bottom - limits["margin_percent"]
    return beyond(room["humidity_inside"], limit, -_HYSTERESIS_PERCENT, "%")


@rule(
    only=_STORES,
    severity="critical",
    title="The store has a hot spot",
    what="One spot in {} was much warmer than the rest",
    advice="Look for rot, insects or damp at the warmest probe, and aerate or turn the pile.",
    limits={"minutes": 120, "above_k": 5},
    explains=("too_hot",),
)
def hot_spot(store: AssetContext[Climate], limits: Limits) -> Detection:
    """One probe is far above the coldest, and above the band.

    Cold air that moves through a pile also spreads the probes, but leaves them all within the band.
    """
    spread = store["temp_warmest"] - store["temp_coldest"]
    hot = np.where(store["temp_warmest"] <= store.asset.bands[0].top, 0, spread)
    return beyond(hot, limits["above_k"], 1, "K")


@rule(
    only=["building", *_STORES],
    severity="warning",
    title="Night cooling is missed",
    what="{} stayed shut when the night could have cooled it",
    advice="Check the controller, the fans, and the drives of the vents or the cover.",
    limits={"minutes": 120},
    recurs=True,
)
def missed_night_cooling(room: AssetContext[Climate], limits: Limits) -> Detection:
    """It is at the top of its band, cold air is to be had, and the vents are shut."""
    could, is_open = room.samples["could_cool"] & room.clock_right, room["is_open"]
    note = median_note(
        ": {:.1f} °C inside and {:.1f} °C outside", room["temp_warmest"], room["temp_air"]
    )
    cool = known(room["temp_warmest"]) & ~room.samples["wants_cooling"]
    return Detection(could & (is_open == 0), (could & (is_open == 1)) | cool, note=note)


@rule(
    severity="warning",
    title="The vents are open at the wrong time",
    what="{} stood open at the wrong time",
    advice="Check that the vents, the damper or the cover close, and the controller's sensors.",
    limits={"minutes": 90, "difference_k": 3},
    recurs=True,
)
def wrong_venting(room: AssetContext[Climate], limits: Limits) -> Detection:
    """Open vents heat a room that is too warm, or cool one that should keep its heat."""
    opening, is_open = room["opening"], room["is_open"]
    heats = room.samples["wants_cooling"] & (opening > limits["difference_k"])
    cools = room.samples["keeps_heat"] & (opening < -limits["difference_k"])
    incoming = np.where(np.isinf(opening), np.nan, room["temp_warmest"] + opening)
    note = median_note(
        ": {:.1f} °C inside, with incoming air at {:.1f} °C", room["temp_inside"], incoming
    )
    faulty = (heats | cools) & (is_open == 1) & room.clock_right
    return Detection(
        faulty, windows.lasting(room.timeline, known(is_open) & ~faulty, 10), note=note
    )
