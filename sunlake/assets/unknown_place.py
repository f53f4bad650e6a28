"""A site whose latitude and longitude are still `unknown`, as `sunlake init` may leave them.

What its devices measure is stored, drawn and added up. Nothing is judged by the sun's position,
since a sunrise at the wrong hour would look like an outage, or like a wrong clock.
"""

import re
from datetime import datetime
from importlib.resources import files
from typing import Any

from sunlake.settings import problem
from sunlake.zones import time_zone, zone_names

UNKNOWN = "unknown"
COORDINATES = ("latitude", "longitude")
# These compare the readings with the sun's position, or with the clear sky.
_FAULTS_BY_THE_SUN = (
    *("clock_offset", "settings_error", "sensor_bias", "sensor_range", "sensor_stuck"),
    *("sensors_swapped", "outage", "low_yield", "soiling", "snow", "storm", "dust", "clipping"),
    *("no_flow", "night_circulation", "short_cycling", "not_charging"),
)
# An inverter may sleep for as long as the longest night at 60 degrees of latitude.
_SILENT_MINUTES = 18 * 60
# The kinds that `sunlake discover` proposes. The others' figures have not been tried without a sun.
_KINDS = ("weather", "pv", "collector", "storage", "grid", "generator")
_MOUNTS = ("tilt", "azimuth", "tracking", "dome", "concentrator")
_NEEDS = "needs the site's latitude and longitude, which are still unknown."


def is_unknown(site: Any) -> bool:
    """For a site's block of sunlake.yaml."""
    return isinstance(site, dict) and any(site.get(key) == UNKNOWN for key in COORDINATES)


def with_stand_in(site: dict[str, Any]) -> dict[str, Any]:
    """The site's block with a place that tells day from night roughly, and nothing more."""
    for key, other in (COORDINATES, COORDINATES[::-1]):
        if site.get(other) not in (UNKNOWN, None):
            raise problem((key,), f"is still unknown, although the {other} is given.")
    if str(site.get("weather")).casefold() in ("true", "yes", "on"):
        raise problem(("weather",), _NEEDS)
    for name, asset in _block(site.get("assets")).items():
        _refuse_what_needs_the_sun(_block(asset), ("assets", name))
    latitude, longitude = _within_zone(str(site.get("timezone")))
    faults = dict.fromkeys(_FAULTS_BY_THE_SUN, "off") | {"no_data": {"minutes": _SILENT_MINUTES}}
    own = site.get("faults") or {}
    return site | {
        "latitude": latitude,
        "longitude": longitude,
        "weather": False,
        "faults": faults | own if isinstance(own, dict) else own,
    }


def _block(given: Any) -> dict[str, Any]:
    """Anything but a block is left for the settings' own check to refuse."""
    return given if isinstance(given, dict) else {}


def _refuse_what_needs_the_sun(asset: dict[str, Any], place: tuple[str, ...]) -> None:
    if (kind := asset.get("kind")) and kind not in _KINDS:
        raise problem(
            (*place, "kind"),
            f'is "{kind}", and only {", ".join(_KINDS)} can do'
            " without the site's latitude and longitude, which are still unknown.",
        )
    for key in (key for key in _MOUNTS if asset.get(key) is not None):
        raise problem((*place, key), _NEEDS)
    for day, change in _block(asset.get("changes")).items():
        _refuse_what_needs_the_sun(_block(change), (*place, "changes", str(day)))


def _within_zone(zone: str) -> tuple[float, float]:
    """The city that a zone is named after, or else the equator at the zone's meridian."""
    table = files("tzdata").joinpath("zoneinfo").joinpath("zone.tab").read_text("utf-8")
    # Its coordinates are written as +DDMM+DDDMM, or with seconds.
    if city := re.search(rf"\t([+-]\d\d)\d+([+-]\d\d\d)\d+\t{re.escape(zone)}\s", table):
        return float(city[1]), float(city[2])
    offset = (
        datetime(2026, 3, 1, tzinfo=time_zone(zone)).utcoffset() if zone in zone_names() else None
    )
    return 0.0, (offset.total_seconds() / 240 + 180) % 360 - 180 if offset else 0.0
