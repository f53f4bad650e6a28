"""The `discover` command, which proposes settings for what is heard at a broker."""

from typing import Annotated

import typer

from sunlake.cli.console import ConfigOption, counted, say
from sunlake.errors import SunlakeError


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
