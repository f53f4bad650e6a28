"""The commands that help to write sunlake.yaml: `init` and `check`."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from sunlake.cli.console import ConfigOption, can_ask, command, say, say_next
from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    from sunlake.config.broker import Broker
    from sunlake.config.loading import Config

T = TypeVar("T")
_LOCAL_BROKER, _NO_BROKER = "mqtt://127.0.0.1:1883", "none"
_PLACE_QUESTIONS = {
    "latitude": "Latitude in degrees, north positive, such as 47.07",
    "longitude": "Longitude in degrees, east positive, such as 15.44",
    "elevation_m": "Elevation in m",
    "timezone": "Time zone",
}
Degrees = typer.Option(metavar="DEGREES", help="North and east are positive. Default: unknown.")


def init(
    url: Annotated[
        str | None,
        typer.Option(help=f'The MQTT broker, or "none" for files alone. Default: {_LOCAL_BROKER}.'),
    ] = None,
    latitude: Annotated[str | None, Degrees] = None,
    longitude: Annotated[str | None, Degrees] = None,
    elevation: Annotated[str | None, typer.Option(metavar="M", help="Default: sea level.")] = None,
    timezone: Annotated[
        str | None, typer.Option(help="Such as Europe/Vienna. Default: this machine's.")
    ] = None,
    site: Annotated[str, typer.Option(help="The site's name.")] = "home",
    config: ConfigOption = None,
) -> None:
    """Write a first sunlake.yaml. On a terminal, it asks for what the options leave open."""
    from sunlake.config import document, questions, starter
    from sunlake.config.loading import load
    from sunlake.weather.settings import EXAMPLE, SENDS

    path = document.find(config)
    if path.exists():
        raise _exists(path)
    options = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation}
    options["timezone"] = timezone
    place = {key: starter.checked(key, value) for key, value in options.items() if value}
    starter.checked("site", site)
    if url is None and can_ask():
        broker = _ask(f'MQTT broker, or "{_NO_BROKER}" for files alone', _LOCAL_BROKER, _broker)
    else:
        broker = _broker(url or _LOCAL_BROKER)
    place = _ask_for_place(place) if can_ask() else place
    if ("latitude" in place) != ("longitude" in place):
        raise SunlakeError("Give both the latitude and the longitude, or neither.")

    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(starter.text(site, place, broker))
    except FileExistsError:
        raise _exists(path) from None
    with broker.secrets_in_environment() if broker else nullcontext():
        written = load(path).site(site)
    print(f"Wrote {path}.")
    print(f"Without a pyranometer, turn on {EXAMPLE} in it. {SENDS}")
    if "timezone" not in place:
        print(f"The time zone is assumed to be this machine's, which is {written.timezone}.")
    for question in questions.about_place(site, written):
        print(f"warning: {question}")
    if broker and broker.reminder:
        print(broker.reminder)
    if broker:
        print(f"Next: {command('discover --write', config)}")
    else:
        print(f"Next: describe your assets and your logger in it, then {command('check', config)}")


def _exists(path: Path) -> SunlakeError:
    return SunlakeError(f"{path} already exists, and was left as it is. Edit it to change it.")


def _broker(url: str) -> "Broker | None":
    from sunlake.config.broker import Broker

    return None if url.strip().lower() == _NO_BROKER else Broker.at(url)


def _ask(question: str, default: str, read: Callable[[str], T]) -> T:
    """Asks until `read` takes the answer."""
    while True:
        try:
            return read(typer.prompt(question, default).strip())
        except SunlakeError as error:
            say(str(error))


def _ask_for_place(given: dict[str, str]) -> dict[str, str]:
    from functools import partial

    from sunlake.assets.unknown_place import UNKNOWN
    from sunlake.config import starter

    def read(key: str, answer: str) -> str | None:
        other = {"latitude": "longitude", "longitude": "latitude"}.get(key)
        if answer == UNKNOWN and other in place:
            raise SunlakeError(f"The {other} is of no use without the {key}.")
        return None if answer == UNKNOWN else starter.checked(key, answer)

    place = dict(given)
    for key, question in _PLACE_QUESTIONS.items():
        if key in place or (key in ("longitude", "elevation_m") and "latitude" not in place):
            continue
        default = starter.zone_of_this_machine() if key == "timezone" else UNKNOWN
        if answer := _ask(question, default, partial(read, key)):
            place[key] = answer
    return place


def check(config: ConfigOption = None) -> None:
    """Check sunlake.yaml, also against stored readings, and say what it computes."""
    from sunlake.alerts.delivery import is_understood
    from sunlake.config import questions
    from sunlake.config.explain import explain, misdirected
    from sunlake.config.loading import load
    from sunlake.lake.opening import open_lake
    from sunlake.pipeline import preparing, settings_trial
    from sunlake.weather import staleness

    settings = load(config)
    store = open_lake(settings.lake, create=False)
    print(*explain(settings), sep="\n")
    # Each of these may come upon the same damaged file.
    lines = [*settings.doubts, *preparing.warnings(store, settings.sites)]
    lines += staleness.troubles(store, settings.fetching_sites())
    for name, site in settings.sites.items():
        trial = settings_trial.on_stored_readings(store, name, site)
        lines += [*questions.about_site(name, site, trial.confirmed), *trial.warnings]
    for line in dict.fromkeys([*lines, *misdirected(store, settings.sites)]):
        print(f"warning: {line}")
    for route in (route for route in settings.alerts.routes if not is_understood(route)):
        print(f"warning: Apprise does not understand the address of the route {route.label}.")
    say_next(_after_check(settings, config))


def _after_check(settings: "Config", config: Path | None) -> str:
    if settings.mqtt and settings.live_feeds():
        return command("up", config)
    if feeds := settings.feeds():
        return command("import", config, f"{feeds[0].site}.{feeds[0].name}", "FILE")
    return command("discover --write" + ("" if settings.mqtt else " --url BROKER"), config)
