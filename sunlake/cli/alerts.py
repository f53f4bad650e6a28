"""`sunlake alerts`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import ConfigOption, say
from sunlake.cli.results import Format, write
from sunlake.cli.run import NowOption, moment
from sunlake.errors import SunlakeError, suggest

if TYPE_CHECKING:
    from sunlake.alerts.alarms import Survey
    from sunlake.alerts.state import Alarm, State
    from sunlake.config.operations import Operations

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="Of a problem or an episode.")]
NoteOption = Annotated[str, typer.Option(metavar="TEXT", help="A note to keep with it.")]
UndoOption = Annotated[bool, typer.Option("--undo", help="Take the decision back.")]

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@app.callback()
def _options(context: typer.Context, config: ConfigOption = None) -> None:
    """Send alerts, see what is open, and acknowledge, silence or decide on it."""
    if config and context.invoked_subcommand:
        context.default_map = {context.invoked_subcommand: {"config": config}}


@app.command()
def send(now: NowOption = None, config: ConfigOption = None) -> None:
    """Send what is due. Exits 1 if a route failed; the next send tries it again."""
    from sunlake.alerts import sending
    from sunlake.config.operations import load_operations

    settings = load_operations(config)
    outcome = sending.send(settings, moment(now))
    for route, title in outcome.sent:
        print(f"{route}: {title}")
    for problem in outcome.problems:
        say(problem)
    if outcome.busy:
        say("Another sender is at work, so this one has stopped.")
    elif not settings.alerts.routes:
        say(f"{settings.path.name} has no alerts.routes, so there is no one to tell.")
    elif not (outcome.sent or outcome.problems):
        print("Nothing to send.")
    raise typer.Exit(bool(outcome.problems))


@app.command("test")
def try_routes(config: ConfigOption = None) -> None:
    """Send a test message on every route."""
    from sunlake.alerts import delivery, messages
    from sunlake.config.operations import load_operations

    settings, failed = load_operations(config), False
    if not settings.alerts.routes:
        raise SunlakeError(f"{settings.path.name} has no alerts.routes to test.")
    for route in settings.alerts.routes:
        if why := delivery.deliver(route, messages.trial(route.label, settings.dashboard)):
            say(f"{route.label} failed: {why}")
            failed = True
        else:
            print(f"{route.label}: delivered")
    raise typer.Exit(failed)


def _look(settings: "Operations", now: float) -> tuple["State", "Survey", dict[str, "Alarm"]]:
    """The state and the alarms as a send would see them. Nothing is written."""
    from sunlake.alerts import alarms, regrouping, state

    store = settings.store(create=False)
    current, survey = state.load(store), alarms.survey(store, settings.sites)
    alarms.note_held_back(current, survey, now)
    known = alarms.everything(survey, current, now)
    regrouping.follow(current, survey.episodes, known, now)
    return current, survey, known


@app.command("list")
def list_(
    form: Annotated[Format, typer.Option("--format", help="How to print rows.")] = Format.TABLE,
    config: ConfigOption = None,
) -> None:
    """List the open problems, with who was told and what is acknowledged or silenced."""
    import duckdb
    import pyarrow as pa

    from sunlake.alerts.messages import title_of
    from sunlake.config.operations import load_operations
    from sunlake.faults.engine.rule import SEVERITIES
    from sunlake.timeline import local

    settings, now = load_operations(config), time.time()
    current, survey, known = _look(settings, now)
    still = [alarm for alarm in known.values() if alarm.end is None]
    names = ["id", "site", "asset", "kind", "severity", "since", "told", "acknowledged"]
    names += ["silenced_until", "evidence", "title"]
    losses = {"lost_kwh": pa.float64(), "lost_money": pa.float64(), "currency": pa.string()}
    rows = []
    for alarm in sorted(still, key=lambda a: (-SEVERITIES.index(a.severity), a.start)):
        times = alarm.start, current.acknowledged.get(alarm.id), current.silenced_until(alarm, now)
        since, acknowledged, until = (
            at and f"{local(at, alarm.zone):%Y-%m-%d %H:%M}" for at in times
        )
        told = [r for r, said in current.told.items() if alarm.id in said and said[alarm.id].heard]
        row = [
            alarm.id,
            alarm.site,
            ", ".join(alarm.assets) or None,
            alarm.kind,
            alarm.severity,
            since,
            ", ".join(told),
        ]
        row += [acknowledged, until, alarm.evidence, title_of(alarm.kind)]
        lost = {name: getattr(alarm, name) for name in losses}
        rows.append(dict(zip(names, row, strict=True)) | lost)
    table = pa.Table.from_pylist(rows, pa.schema(dict.fromkeys(names, pa.string()) | losses))
    write(duckdb.connect().from_arrow(table), form)
    for route, why in current.failing.items():
        say(f"{route} failed when it was last tried: {why}")
    for quiet in (
        silence for silence in current.silences if silence.until > now and not silence.fault
    ):
        until = f"{local(quiet.until, survey.zones.get(quiet.site or '', 'UTC')):%Y-%m-%d %H:%M %Z}"
        say(f"Silenced until {until}: {quiet.kind or 'all'} at {quiet.site or 'all sites'}.")


def _find(name: str, known: dict[str, "Alarm"], problem_ids: dict[str, str]) -> "Alarm":
    """By the id of a problem, or of any of its episodes."""
    if alarm := known.get(problem_ids.get(name, name)):
        return alarm
    if name in (*problem_ids, *problem_ids.values()):
        raise SunlakeError(
            f"{name} is marked as not a fault. `sunlake alerts not-a-fault --undo` ends that."
        )
    raise _no_such(name)


def _no_such(name: str) -> SunlakeError:
    return SunlakeError(f'No fault has the id "{name}". `sunlake alerts list` shows the ids.')


@app.command()
def ack(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="Of a problem or an episode.")],
    undo: Annotated[bool, typer.Option("--undo", help="Take the acknowledgement back.")] = False,
    note: NoteOption = "",
    config: ConfigOption = None,
) -> None:
    """Acknowledge problems: no more reminders, but still a message when they worsen or clear."""
    from sunlake.alerts import controls, regrouping
    from sunlake.config.operations import load_operations

    settings, now = load_operations(config), time.time()
    _, survey, known = _look(settings, now)
    problem_ids = regrouping.problem_ids(survey.episodes)
    for alarm in [_find(name, known, problem_ids) for name in ids]:
        controls.acknowledge(settings.store(), alarm, problem_ids, now, undo, note)
        print(f"{alarm.id}: {'no longer ' * undo}acknowledged")


def _decide(
    config: Path | None, name: str, action: str, text: str, undo: bool = False, at: str = ""
) -> None:
    from sunlake.alerts import alarms, controls, deciding
    from sunlake.config.operations import load_operations

    settings, now = load_operations(config), time.time()
    survey = alarms.survey(settings.store(create=False), settings.sites)
    for site, episodes in survey.episodes.items():
        for problem in [e.problem_id for e in episodes if name in (e.id, e.problem_id)][:1]:
            if undo:
                deciding.undo_all(settings.store(), site, problem, action, now)
            else:
                mended_at = controls.local_time(at, survey.zones.get(site, "UTC")) if at else None
                deciding.decide(settings.store(), site, problem, action, now, text, mended_at)
            said = "noted" if action == "note" else action.replace("_", " ")
            print(f"{problem}: {'no longer marked as ' * undo}{said}")
            return
    raise _no_such(name)


@app.command("note")
def add_note(
    fault: IdArgument,
    text: Annotated[str, typer.Argument(help="The note.")],
    config: ConfigOption = None,
) -> None:
    """Keep a note with a problem."""
    _decide(config, fault, "note", text)


@app.command()
def mended(
    fault: IdArgument,
    at: Annotated[
        str, typer.Option(metavar="TIME", help="When, such as local 2026-05-01T18:00. Else now.")
    ] = "",
    note: NoteOption = "",
    undo: UndoOption = False,
    config: ConfigOption = None,
) -> None:
    """Say that a problem has been repaired. If later readings show it, you are told again."""
    _decide(config, fault, "mended", note, undo, at)


@app.command()
def not_a_fault(
    fault: IdArgument, note: NoteOption = "", undo: UndoOption = False, config: ConfigOption = None
) -> None:
    """Silence a problem and its like, and let the baseline learn it. Worse ones are still told."""
    _decide(config, fault, "not_a_fault", note, undo)


@app.command()
def silence(
    fault: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="One problem, or an episode of it.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Such as 2h, 7d, or local 2026-05-01T18:00.")
    ] = None,
    site: Annotated[str | None, typer.Option(help="Only this site.")] = None,
    kind: Annotated[str | None, typer.Option(help="Only this kind of fault.")] = None,
    lift: Annotated[bool, typer.Option("--lift", help="End that silence now.")] = False,
    config: ConfigOption = None,
) -> None:
    """Send nothing about a problem, a site, a kind, or anything at all, until a time."""
    from sunlake.alerts import alarms, controls, regrouping, state
    from sunlake.config.operations import known_kind, load_operations
    from sunlake.timeline import local

    settings, now = load_operations(config), time.time()
    if (until is None) != lift:
        raise SunlakeError("Give either --until or --lift.")
    if site is not None and site not in settings.sites:
        hint = suggest(site, settings.sites)
        raise SunlakeError(f'{settings.path.name} has no site "{site}". {hint}')
    try:
        _ = kind is None or known_kind(kind)
    except ValueError as error:
        raise SunlakeError(f"--kind {error}") from None
    store = settings.store()
    survey = alarms.survey(store, [site] if site else settings.sites[:1])
    zone = survey.zones.get(site or "") or survey.zone(settings)
    current, problem_ids = state.load(store), {}
    if fault is not None:
        current, survey, known = _look(settings, now)
        problem_ids = regrouping.problem_ids(survey.episodes)
        alarm = _find(fault, known, problem_ids)
        fault, zone = alarm.id, alarm.zone
    standing = [(s.site, s.kind, s.fault) for s in current.silences if s.until > now]
    if lift and (site, kind, fault) not in standing:
        raise SunlakeError("There is no such silence. `sunlake alerts list` shows those in force.")
    end = controls.moment(until, zone, now) if until is not None else 0
    controls.silence(store, state.Silence(end, site, kind, fault), problem_ids)
    print("Lifted." if lift else f"Silenced until {local(end, zone):%Y-%m-%d %H:%M} ({zone}).")
