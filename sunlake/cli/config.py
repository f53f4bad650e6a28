"""The commands that help to write sunlake.yaml: `init`, `check` and `discover`."""

from importlib.resources import files
from typing import Annotated

import typer

from sunlake.cli.console import ConfigOption, counted, say
from sunlake.errors import SunlakeError


def init(config: ConfigOption = None) -> None:
    """Write a starter sunlake.yaml."""
    from sunlake.config import document

    path = document.find(config)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write((files("sunlake.config") / "starter.yaml").read_bytes())
    except FileExistsError:
        raise SunlakeError(f"{path} already exists, and was left as it is.") from None
    print(f"Wrote {path}. Describe your site in it, then run `sunlake check`.")


def check(config: ConfigOption = None) -> None:
    """Check sunlake.yaml, and say what it computes and what is missing for the rest."""
    from sunlake.alerts.delivery import is_understood
    from sunlake.config.explain import explain, misdirected
    from sunlake.config.loading import load
    from sunlake.lake.opening import open_lake
    from sunlake.pipeline import preparing

    settings = load(config)
    store = open_lake(settings.lake, create=False)
    print(*explain(settings), sep="\n")
    for line in (*preparing.warnings(store, settings.sites), *misdirected(store, settings.sites)):
        print(f"warning: {line}")
    for route in (route for route in settings.alerts.routes if not is_understood(route)):
        print(f"warning: Apprise does not understand the address of the route {route.label}.")


def discover(
    url: Annotated[str | None, typer.Option(help="The broker. Default: mqtt.url.")] = None,
    seconds: Annotated[float, typer.Option(min=0, help="How long to listen.")] = 60,
    topic: Annotated[str, typer.Option(help="Listen only under this filter.")] = "#",
    config: ConfigOption = None,
) -> None:
    """Listen to a broker, and print assets and sources to paste under a site."""
    from pydantic import ValidationError

    from sunlake.config import document
    from sunlake.config.loading import load
    from sunlake.ingest.discovery import listening, proposals, rendering
    from sunlake.ingest.settings import Mqtt
    from sunlake.settings import describe

    path = document.find(config)
    try:
        mqtt = Mqtt.model_validate({"url": url}) if url else load(config).mqtt
    except ValidationError as error:
        raise SunlakeError(f"--url {describe(error.errors()[0])}") from None
    if mqtt is None:
        raise SunlakeError(f"{path} has no mqtt.url. Add one, or pass --url.")
    say(f"Listening at {mqtt.address} for {seconds:g} s. Ctrl-C ends it early.")
    heard = listening.listen(mqtt, topic, seconds)
    sources = proposals.propose(heard, path.parent)
    say(f"Heard {counted(len(heard), 'topic')}, and found {counted(len(sources), 'source')}.")
    if not sources:
        raise SunlakeError(
            "Nothing looks like readings. Some devices publish only every five minutes, and"
            " inverters not at night: try --seconds 330."
        )
    print(rendering.render(sources), end="")
