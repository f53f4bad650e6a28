"""`sunlake run`."""

import time
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import (
    ConfigOption,
    SitesOption,
    can_ask,
    command,
    progress,
    say,
    say_next,
)
from sunlake.errors import SunlakeError
from sunlake.wording import counted

if TYPE_CHECKING:
    from sunlake.config.loading import Config

NowOption = Annotated[
    str | None, typer.Option(metavar="TIME", help="Take this as the present; UTC if no offset.")
]


def _day(option: str, text: str | None, default: date) -> date:
    try:
        return default if text is None else date.fromisoformat(text)
    except ValueError:
        raise SunlakeError(f'{option} is "{text}", not a date such as 2026-05-01.') from None


def days_between(first: str | None, last: str | None) -> tuple[date, date]:
    """From the options --from and --to, either of which may be left out."""
    span = _day("--from", first, date.min), _day("--to", last, date.max)
    if span[0] > span[1]:
        raise SunlakeError(f"--from {first} is after --to {last}.")
    return span


def moment(text: str | None) -> float:
    if text is None:
        return time.time()
    try:
        given = datetime.fromisoformat(text)
    except ValueError:
        given = None
    if given is None or not 1980 <= given.year <= 2200:
        raise SunlakeError(f'--now is "{text}", not a time such as 2026-05-01T12:00Z.')
    return given.replace(tzinfo=given.tzinfo or UTC).timestamp()


def run(
    site: SitesOption = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="Compute from this local day on.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DAY", help="Compute up to and with this day.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes. Default: all cores.")] = None,
    now: NowOption = None,
    config: ConfigOption = None,
) -> None:
    """Compute every day whose readings or settings changed, and look for faults.

    With --from or --to, the days in that range are computed whether they changed or not.
    """
    from sunlake.config.loading import load

    only = days_between(first, last)
    present, settings = moment(now), load(config)
    compute_sites(
        settings, site or list(settings.sites), present, only if first or last else None, jobs
    )
    # A timer that repeats the command has no use for this.
    if can_ask():
        say_next(command("dashboard", config))


def compute_sites(
    settings: "Config",
    names: list[str],
    now: float,
    only: tuple[date, date] | None = None,
    jobs: int | None = None,
) -> None:
    """Runs all steps, and says how each site fared."""
    from sunlake.pipeline import outputs, preparing, steps

    began = time.monotonic()
    with progress("Computing", len(names), in_steps=True) as advance:
        steps_done = list(steps.run(settings, names, now, only, jobs, advance))
    of_sites = (warning for outcome in steps_done for warning in outcome.warnings)
    for warning in (
        *settings.doubts,
        *preparing.unmatched_sites(settings.store(), settings.sites),
        *sorted(of_sites),
    ):
        say(f"warning: {warning}")
    outcomes = {outcome.site: outcome for outcome in steps_done}
    for name, outcome in sorted(outcomes.items()):
        if outcome.held_back:
            say(f"{name} is held back: {outcome.held_back}")
        elif outcome.days:
            print(f"{name}: {counted(outcome.days, 'day')} computed")
        if outcome.failed_days:
            failed = f"{counted(outcome.failed_days, 'day')} failed an expectation"
            say(f'{name}: {failed}. See: sunlake sql "from validations where not success"')
    refreshed = outputs.refresh(settings, now + time.monotonic() - began)
    for line in (*(f"warning: {warning}" for warning in refreshed.warnings), *refreshed.errors):
        say(line)
    if refreshed.errors or any(outcome.held_back for outcome in outcomes.values()):
        raise typer.Exit(1)
    if not any(outcome.days for outcome in outcomes.values()):
        print("Nothing new to compute.")
