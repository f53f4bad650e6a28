"""What a configuration will compute, and what is missing for the rest."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any
from urllib.parse import urlsplit

from sunlake import views
from sunlake.assets import wiring
from sunlake.assets.asset import Needs
from sunlake.assets.irradiance.sky import WEATHER, measures_ghi
from sunlake.config import balance, questions
from sunlake.config.addresses import web_address_hint
from sunlake.config.loading import Config
from sunlake.config.site import Site
from sunlake.ingest.channels import Channel
from sunlake.kinds.registry import rule_for
from sunlake.lake import manifest
from sunlake.lake.store import Store
from sunlake.quantities import IRRADIANCES, QUANTITIES
from sunlake.weather import allowance
from sunlake.weather.hours import Cell
from sunlake.weather.settings import EXAMPLE, SENDS
from sunlake.weather.staleness import some_of

# The kinds whose models take fetched weather where a sensor is lacking.
_TAKING_WEATHER = ("pv", "collector")


def explain(config: Config) -> Iterator[str]:
    yield f"{config.path.name} is valid."
    yield f"lake: {config.lake}"
    yield f"broker: {config.mqtt.address if config.mqtt else 'none, so files only'}"
    routes = [f"{route.label} ({route.severity} and above)" for route in config.alerts.routes]
    yield f"alerts: {', '.join(routes) or 'no routes, so none are sent'}"
    yield f"weather: {_weather(config)}"
    for name, site in config.sites.items():
        yield ""
        place = f"{site.latitude:g}, {site.longitude:g}" if site.is_located else "place unknown"
        yield f"site {name}: {place}, {site.timezone}"
        yield from (f"  {line}" for line in _site(site))
    if not config.weather and (lacking := _without_pyranometer(config.sites)):
        yield ""
        yield (
            f"note: no pyranometer measures the sun at {some_of(lacking)}. With {EXAMPLE}, fetched"
            f" weather stands in for one. {SENDS}"
        )
    if notes := list(warnings(config)):
        yield ""
        yield from (f"warning: {note}" for note in notes)


def warnings(config: Config) -> Iterator[str]:
    if not config.sites:
        yield "there is no site."
    if config.live_feeds() and not config.mqtt:
        yield "sources have topics, but there is no mqtt.url to subscribe at."
    for route in config.alerts.routes:
        if hint := web_address_hint(route):
            yield f"nothing can be sent on the route {route.label}. {hint}"
    places = _count_places(config)
    if config.weather and not config.weather.key and places > allowance.MOST_PLACES:
        yield (
            f"the sites lie at {places:,} places, and the free weather service can keep"
            f" {allowance.MOST_PLACES:,} current. Give weather.api_key, or set `weather: false`"
            " for some sites."
        )


def _count_places(config: Config) -> int:
    return len({Cell.around(site) for site in config.fetching_sites().values()})


def _weather(config: Config) -> str:
    if not (service := config.weather):
        return "off, so no coordinates are sent"
    if not service.fetches:
        return "as stored in the lake; nothing is fetched"
    places = _count_places(config)
    hours = allowance.forecast_interval_h(places, is_free=not service.key)
    hosts = dict.fromkeys(urlsplit(service.url(name)).netloc for name in ("archive", "forecast"))
    return (
        f"the rounded coordinates of {places:,} {'place' if places == 1 else 'places'} go to"
        f" {' and '.join(hosts)}, for a forecast every {f'{hours} hours' if hours > 1 else 'hour'}"
        f" ({'with a key' if service.key else 'free for non-commercial use'})"
    )


def _without_pyranometer(sites: Mapping[str, Site]) -> list[str]:
    """The sites with an array or a collector that fetched weather would serve."""

    def is_served(site: Site) -> bool:
        assets = site.assets_on(date.max)
        return any(
            asset.kind in _TAKING_WEATHER
            and not wiring.for_asset(name, assets, site.channels).keys() & IRRADIANCES
            for name, asset in assets.items()
        )

    return [name for name, site in sites.items() if is_served(site)]


def misdirected(store: Store, sites: Collection[str]) -> Iterator[str]:
    """The assets whose clear days, as of the last run, contradict their mount."""
    if not manifest.stored_sites(store):
        return
    # This loads DuckDB, which a check without a lake does not need.
    from sunlake.views.sound_sites import ask_sound_sites

    def disagreeing(names: Sequence[str]) -> list[dict[str, Any]]:
        with views.glimpse(store, views.Scope(["orientation"], names)) as lake:
            found = lake.sql("from orientation where disagrees order by all").to_arrow_table()
        return list(found.to_pylist())

    rows, damaged = ask_sound_sites(list(sites), disagreeing)
    yield from damaged.values()
    for row in rows:
        yield (
            "{site}.{asset} is set to tilt {set_tilt:g} and azimuth {set_azimuth:g}, but going by"
            " {clear_days} clear days it faces about {tilt:.0f} and {azimuth:.0f}."
        ).format_map(row)


def _site(site: Site) -> Iterator[str]:
    for name, source in site.sources.items():
        by = f"topic {source.topic}" if source.topic else "import only"
        yield f"source {name} ({by})"
        for channel, settings in source.channels.items():
            yield f"  {channel}: {_reading(channel.rpartition('.')[2], settings.on(date.max))}"
    assets = site.assets_on(date.max)
    measured = measures_ghi(wiring.for_sky(assets, site.channels))
    yield f"sky ({site.clear_sky_model})"
    of_sky: Needs = {"clearness and clear-sky index": [] if measured else ["ghi"]}
    yield from _figures(of_sky, {figure: [] for figure in of_sky} if site.weather else of_sky)
    for name, asset in assets.items():
        quantities = wiring.for_asset(name, assets, site.channels)
        if needs := asset.needs(quantities):
            yield f"{name} ({asset.kind})"
            takes_weather = site.weather and asset.kind in _TAKING_WEATHER
            available = {*quantities, *(WEATHER if takes_weather else ())}
            yield from _figures(needs, asset.needs(available))
            yield from (f"  note: {note}" for note in asset.assumptions(available))
            yield from (f"  note: {note}" for note in questions.about_scale(asset))
            yield from (f"  note: {note}" for note in _limits_not_taken(site, name))
    yield from balance.notes(site)


def _reading(quantity: str, channel: Channel) -> str:
    """Its field, and the unit that this is read in."""
    by_voltage = channel.sensitivity_uv or channel.thermocouple
    unit = channel.unit or f"{'mV' if by_voltage else QUANTITIES[quantity].unit} (the default)"
    if channel.unit_field:
        unit = f"the unit that {channel.unit_field} states, or else {unit}"
    scale = f" times {channel.scale:g}" if channel.scale != 1 else ""
    offset = f" plus {channel.offset:g}" if channel.offset else ""
    others = "".join(f"; or {_reading(quantity, other)}" for other in channel.also)
    return f"{channel.label}{scale}{offset}, in {unit}{others}"


def _limits_not_taken(site: Site, name: str) -> Iterator[str]:
    asset = site.assets[name]
    for kind, applying in site.faults_by_asset[name].items():
        if isinstance(applying, dict) and (limits := rule_for(kind, asset).limits_for(asset, {})):
            for key in sorted(site.faults[kind].keys() - applying.keys()):
                yield (
                    f"{kind} keeps {key}: {limits[key]:g} here, since the site's limit suits other"
                    " kinds of asset; to change it, set it under this asset's faults"
                )


def _figures(needs: Needs, with_weather: Needs) -> Iterator[str]:
    """`with_weather` is what is still missing once any fetched weather is counted."""
    if computed := [figure for figure, missing in needs.items() if not missing]:
        yield f"  computes: {', '.join(computed)}"
    if gained := [f for f, missing in with_weather.items() if needs.get(f, True) and not missing]:
        yield f"  computes from fetched weather: {', '.join(gained)}"
    for figure, missing in with_weather.items():
        if missing:
            yield f"  missing for {figure}: {'; '.join(missing)}"
