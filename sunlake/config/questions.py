"""Settings that are valid but unlikely, going by the other settings alone."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date

from sunlake.assets.asset import Asset
from sunlake.assets.irradiance.mounts import Fixed
from sunlake.config import balance
from sunlake.config.site import Site
from sunlake.faults import parameters
from sunlake.faults.settings import azimuth, place
from sunlake.ingest.channels import Channel
from sunlake.ingest.files import units
from sunlake.models import cosd
from sunlake.quantities import QUANTITIES, conversion
from sunlake.timeline import local, midnight

# Zones lie up to three hours from the sun, as in western China.
_ODD_NOON_H = 3.5
# Arrays have 0.7 to 1.6 times their inverter's rating, and a hybrid inverter may have far less.
_DC_OVER_AC = (0.15, 4.0)
# Tanks hold 40 to 100 litres for each m2 of collector, and seasonal stores some thousand.
_LEAST_L_M2 = 5.0
# From this many kW, a rating may have been given in W. Modules give about 0.2 kW for each m2.
_LARGE_KW, _KW_M2 = 500.0, 0.2

Confirmed = Collection[tuple[str, str]]


def about_site(name: str, site: Site, confirmed: Confirmed = ()) -> Iterator[str]:
    """Nothing is asked about what stored readings have `confirmed`."""
    if not (site.is_located and any(setting == "place" for _, setting in confirmed)):
        yield from about_place(name, site)
    assets = site.assets_on(date.max)
    for key, asset in assets.items():
        asked = [*_angles(asset), *_sizes(asset, site), *asset.questions(assets.values())]
        if (key, "azimuth") not in confirmed:
            asked += _direction(asset, site)
        able = [s for s, source in site.sources.items() if source.could_feed(asset.kind)]
        if able and not any(fed == key for fed, _ in site.channels):
            asked.append(f"has no channels. Does {' or '.join(able)} lack `{asset.kind}: {key}`?")
        yield from (f"{name}.{key} {question}" for question in asked)
    yield from balance.questions(name, site)
    for key, source in site.sources.items():
        for channel, settings in source.channels.items():
            if (channel, "unit") not in confirmed:
                asked = list(_unit(channel.rpartition(".")[2], settings.on(date.max)))
                yield from (f"{channel} in {name}.{key} {question}" for question in asked[:1])


def about_place(name: str, site: Site) -> Iterator[str]:
    if site.is_located:
        yield from (f"{name} {question}" for question in _place(site))
    else:
        yield (
            f"{name} has no latitude and longitude yet. Its readings are drawn and added up, but"
            " most faults are not looked for, and no weather is fetched. Write them in place of"
            " `unknown` in the settings file."
        )


def about_scale(asset: Asset) -> Iterator[str]:
    """Says in other terms how large a rating is, where it may have been meant in W."""
    if (rating := getattr(asset, "dc_rating_kw", None) or 0) >= _LARGE_KW:
        yield (
            f"dc_rating_kw: {rating:g} is {rating / 1000:g} MW, or about {rating / _KW_M2:,.0f} m2"
            f" of modules; {rating:g} W would be written {rating / 1000:g}"
        )


def _place(site: Site) -> Iterator[str]:
    offset = local(midnight(date(2026, 3, 1), "UTC"), site.timezone).utcoffset()
    hours = ((offset.total_seconds() if offset else 0) / 3600 - site.longitude / 15) % 24
    slip = next((slip for slip in place.elsewhere(site) if slip.backed), None)
    cure = f" Is it {slip.words(site)}?" if slip else ""
    distance = place.degrees_from_zone(site.timezone, site.latitude, site.longitude)
    if min(hours, 24 - hours) > _ODD_NOON_H:
        yield (
            f"has solar noon at {(12 + hours) % 24:.0f} o'clock. East longitudes are"
            f" positive, and Etc/GMT-1 is UTC+1.{cure}"
        )
    elif site.latitude == site.longitude == 0:
        yield "lies at latitude 0 and longitude 0, which is in the Atlantic."
    elif slip or distance > parameters.ZONE_REACH:
        yield (
            f"lies far from its time zone, {site.timezone}. North and east are positive, and"
            f" Etc/GMT-1 is UTC+1.{cure}"
        )


def _direction(asset: Asset, site: Site) -> Iterator[str]:
    mount = asset.mount
    if not isinstance(mount, Fixed) or not parameters.LEAST_TILT <= mount.tilt <= 90:
        return
    if not asset.follows_sun or not azimuth.faces_the_pole(mount.azimuth, site.latitude):
        return
    # The other side of the same roof shows that the compass is understood.
    others = (other.mount for other in site.assets_on(date.max).values())
    if not any(isinstance(m, Fixed) and cosd(m.azimuth - mount.azimuth) < -0.9 for m in others):
        yield (
            f"faces {azimuth.compass(mount.azimuth)}, away from the equator. Here 0 is north and"
            f" 180 is south. Is it `azimuth: {(mount.azimuth + 180) % 360:g}`?"
        )


def _angles(asset: Asset) -> Iterator[str]:
    tilt, direction = asset.tilt, asset.azimuth
    if tilt is None:
        return
    if tilt > 90:
        swapped = direction is not None and direction <= 90
        cure = f" Is it `tilt: {direction:g}` with `azimuth: {tilt:g}`?" if swapped else ""
        yield f"faces the ground: a tilt of 0 is level, and 90 upright.{cure}"
    elif direction and tilt % 0.5 and direction % 0.5 and max(4 * tilt, direction) <= math.tau:
        yield (
            f"seems to have its angles in radians. Is it `tilt: {math.degrees(tilt):.0f}` with"
            f" `azimuth: {math.degrees(direction):.0f}`?"
        )


def _sizes(asset: Asset, site: Site) -> Iterator[str]:
    dc, ac = getattr(asset, "dc_rating_kw", None), getattr(asset, "ac_rating_kw", None)
    others = [r for a in site.assets.values() if (r := getattr(a, "dc_rating_kw", None))]
    if dc and ac and not _DC_OVER_AC[0] <= dc / ac <= _DC_OVER_AC[1]:
        yield f"has `dc_rating_kw: {dc:g}` but `ac_rating_kw: {ac:g}`. Both are in kW."
    elif dc and dc >= _LARGE_KW and min(others, default=dc) < dc / 200:
        yield (
            f"has `dc_rating_kw: {dc:g}`, beside an array of {min(others):g} kW. Is it"
            f" `dc_rating_kw: {dc / 1000:g}`?"
        )
    feeder = site.assets.get(asset.fed_by or "", asset)
    area, litres = getattr(feeder, "area_m2", None), getattr(asset, "volume_l", None)
    if area and litres and litres / area < _LEAST_L_M2:
        yield f"has `volume_l: {litres:g}` for {area:g} m2 of collector. That is in litres."


def _stated_unit(field: str, quantity: str) -> str | None:
    """The unit of that quantity which a field's name states, as `power_kw` and `Temp [°F]` do."""
    for unit, _ in units.in_header([field]):
        with suppress(ValueError):
            conversion(quantity, unit)
            return unit
    return None


def _unit(quantity: str, channel: Channel) -> Iterator[str]:
    if channel.sensitivity_uv or channel.thermocouple or channel.unit_field or channel.terms:
        return
    stored = QUANTITIES[quantity].unit
    own, read_in = conversion(quantity, channel.unit), channel.unit or stored
    if channel.unit and own[0] != 1 and math.isclose(channel.scale, own[0], rel_tol=1e-3):
        yield f"is converted twice: by `unit: {channel.unit}` and by `scale: {channel.scale:g}`."
    if abs(channel.scale) != 1 or channel.offset or channel.exponent_field:
        return
    stated = _stated_unit(channel.label, quantity)
    if stated and not all(map(math.isclose, conversion(quantity, stated), own)):
        yield f'is read in {read_in}, but is called "{channel.label}". Is it `unit: {stated}`?'
    if stored == "m3/s" and not channel.unit and not stated:
        yield (
            "has no unit, so it is read in m3/s, which few meters report. Give its `unit`, such as"
            " l/min, l/h or m3/h."
        )
