"""The `discover` command, which proposes settings for what is heard at a broker."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import ConfigOption, can_ask, command, say, say_next
from sunlake.errors import SunlakeError
from sunlake.wording import counted

if TYPE_CHECKING:
    from sunlake.config.broker import Broker
    from sunlake.config.loading import Config
    from sunlake.ingest.discovery import LeftOut, Proposal
    from sunlake.ingest.discovery.known import Known
    from sunlake.ingest.discovery.streams import Heard

_VICTRON_SERIAL = re.compile(r"N/([0-9a-f]{12})/system/0/Serial")


def discover(
    url: Annotated[str | None, typer.Option(help="The broker. Default: mqtt.url.")] = None,
    seconds: Annotated[float, typer.Option(min=0, help="How long to listen.")] = 60,
    topic: Annotated[str, typer.Option(help="Listen only under this filter.")] = "#",
    write: Annotated[bool, typer.Option("--write", help="Add them to the settings file.")] = False,
    site: Annotated[str | None, typer.Option(help="The site, if there are several.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="List what was left out.")] = False,
    config: ConfigOption = None,
) -> None:
    """Listen to a broker, and propose assets and sources for a site."""
    from sunlake.config import document
    from sunlake.config.broker import Broker
    from sunlake.config.loading import load
    from sunlake.ingest.discovery import proposals, rendering

    path, broker = document.find(config), Broker.at(url) if url else None
    with broker.secrets_in_environment() if broker else nullcontext():
        try:
            settings = load(config)
        except SunlakeError:
            # With an address, it can print a proposal before there are any settings.
            if write or site or not url:
                raise
            settings = None
        site = _chosen_site(settings, site, write) if settings else None
        heard = _listen(broker, settings, path, topic, seconds)
        if write:
            # The file may have been edited while it listened.
            settings = load(config)
            site = _chosen_site(settings, site, write)
        known = _known(settings, site)
        confirm = _confirm if write and can_ask() else None
        found, left_out = proposals.propose(heard, path.parent, known, confirm)
        _tell_found(heard, found, left_out, everything, path, known)
        new = [proposal for proposal in found if not proposal.read_by]
        if not (write and settings and site):
            print(rendering.render(new) if new else "", end="")
            say_next(_after_printing(bool(new), settings, broker, config))
            return
        has_moved = _write(settings, site, new, known, broker, heard)
        is_live = bool(load(config).live_feeds([site]))
    if broker and broker.reminder and (has_moved or broker.is_reached_by(settings.mqtt)):
        say(broker.reminder)
    if is_live:
        say_next(command("up", config))
    else:
        say_next(f"answer a question in {path.name}, then {command('up', config)}")


def _chosen_site(settings: "Config", site: str | None, needed: bool) -> str | None:
    if site is not None:
        settings.site(site)
        return site
    if needed and not settings.sites:
        raise SunlakeError(f"{settings.path.name} has no site. `sunlake init` writes one.")
    if needed and len(settings.sites) > 1:
        raise SunlakeError(f"Choose a site with --site: {', '.join(list(settings.sites)[:20])}.")
    return next(iter(settings.sites)) if len(settings.sites) == 1 else None


def _listen(
    broker: "Broker | None", settings: "Config | None", path: Path, topic: str, seconds: float
) -> "Heard":
    from sunlake.ingest.discovery import listening

    mqtt = settings.mqtt if settings else None
    # The file's own settings have the login and the certificates for its broker.
    if broker and (broker.secrets or not broker.is_reached_by(mqtt)):
        mqtt = broker.mqtt
    if not mqtt:
        raise SunlakeError(f"{path} has no mqtt.url. Name the broker with --url.")
    say(f"Listening at {mqtt.address} for {seconds:g} s. Ctrl-C ends it early.")
    try:
        return listening.listen(mqtt, topic, seconds)
    except SunlakeError as error:
        if not str(error).startswith("No connection"):
            raise
        raise SunlakeError(
            f"{error} To try another address or a login, add --url mqtt://USER:PASSWORD@HOST:1883"
        ) from None


def _known(settings: "Config | None", site: str | None) -> "Known":
    from sunlake.ingest.discovery.known import Known

    if settings is None:
        return Known()
    feeds = tuple(settings.live_feeds())
    if site is None:
        names = frozenset(name for each in settings.sites.values() for name in each.sources)
        return Known(sources=names, feeds=feeds)
    own = settings.site(site)
    kinds = {name: asset.kind for name, asset in own.assets.items()}
    rating_kw = sum(getattr(asset, "dc_rating_kw", None) or 0 for asset in own.assets.values())
    return Known(site, own.timezone, kinds, frozenset(own.sources), feeds, rating_kw)


def _confirm(proposal: "Proposal", question: str) -> bool:
    from sunlake.ingest.numbers import shown

    print(f"{shown(proposal.source['topic'])}: {proposal.about}.")
    return typer.confirm(f"  {question}", default=False)


def _tell_found(
    heard: "Heard",
    found: Sequence["Proposal"],
    left_out: list["LeftOut"],
    everything: bool,
    path: Path,
    known: "Known",
) -> None:
    from sunlake.ingest.numbers import shown

    say(f"Heard {counted(len(heard.topics), 'topic')}, and found {counted(len(found), 'source')}.")
    _tell_left_out(left_out, everything)
    # A Victron GX device retains its serial number, and sends nothing else unasked.
    for serial in filter(None, map(_VICTRON_SERIAL.fullmatch, heard.topics)):
        if heard.under(f"N/{serial[1]}") == [serial[0]]:
            say(
                "A Victron GX device speaks only when it is asked. While discover listens, send"
                f" this to the broker: mosquitto_pub -h HOST -t R/{serial[1]}/keepalive -n"
            )
    if not found:
        raise SunlakeError(
            "Nothing looks like readings of a solar plant, a battery, the grid or the weather. Some"
            " devices publish only every five minutes, and inverters not at night: try"
            " --seconds 330."
        )
    if readers := sorted({proposal.read_by for proposal in found if proposal.read_by}):
        say(f"{path.name} has these already: {', '.join(readers)}.")
    for proposal in found:
        if (hours := proposal.clock_ahead_h) and not proposal.read_by:
            say(
                f"warning: The clock of {shown(proposal.source['topic'])} is {abs(hours):g} h"
                f" {'ahead of' if hours > 0 else 'behind'} the site's time zone, {known.zone}. Its"
                f" times will be read right, but check `timezone` in {path.name}."
            )


def _tell_left_out(left_out: list["LeftOut"], each: bool) -> None:
    from sunlake.ingest.numbers import shown

    if each:
        for value in sorted(left_out, key=lambda value: value.reason):
            field = f" {shown(value.field)}" if value.field else ""
            say(f"Left out with {value.reason}: {shown(value.topic)}{field}")
    elif left_out:
        reasons = Counter(value.reason for value in left_out).most_common()
        parts = ", ".join(f"{reason} ({number})" for reason, number in reasons)
        say(f"Left out {counted(len(left_out), 'value')}: {parts}. --all lists them.")


def _after_printing(
    has_new: bool, settings: "Config | None", broker: "Broker | None", config: Path | None
) -> str:
    if settings is None:
        return command("init", config, *(["--url", broker.mqtt.address] if broker else []))
    return "the same command with --write" if has_new else command("up", config)


def _write(
    settings: "Config",
    site: str,
    proposals: list["Proposal"],
    known: "Known",
    broker: "Broker | None",
    heard: "Heard",
) -> bool:
    """Returns whether the broker was written too."""
    from sunlake.config import additions, merging

    path, text = settings.path, merging.read(settings.path)
    plan = additions.plan(text, proposals, known)
    if plan.open_beside:
        say(
            f"The messages of {', '.join(plan.open_beside)} may also give a battery, the grid or a"
            " generator. Run it without --write to see the questions."
        )
    if plan.resting:
        say(f"{path.name} has {counted(plan.resting, 'source')} of them commented out.")
    moves = broker if broker and not broker.is_reached_by(settings.mqtt) else None
    if moves and (hindrance := additions.against_moving(text, settings, heard)):
        say(f"warning: {hindrance} To read these devices, set mqtt.url to {moves.mqtt.address}.")
        moves = None
    if plan.new or moves:
        merging.add(path, text, site, plan.blocks, moves.lines if moves else (), plan.answered)
    if moves:
        say(f"Set the broker to {moves.mqtt.address}.")
    if not plan.new:
        say("There is nothing to add.")
    for proposal in (proposal for proposal in plan.new if proposal.active):
        channels = (f"{line.asset}.{line.quantity}" for line in proposal.lines if not line.question)
        say(f"Added {site}.{proposal.name}, which gives {', '.join(channels)}.")
    if questions := sum(any(line.question for line in proposal.lines) for proposal in plan.new):
        say(
            f"{path.name} has open questions in {counted(questions, 'source')}. To use such a line,"
            " take away its first #, and those of the lines of its source and of its asset."
        )
    return moves is not None
