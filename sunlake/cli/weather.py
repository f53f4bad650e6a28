"""`sunlake weather`."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import ConfigOption, SitesOption, progress, say
from sunlake.cli.run import days_between
from sunlake.errors import SunlakeError
from sunlake.weather import CREDIT
from sunlake.wording import counted

if TYPE_CHECKING:
    from sunlake.pipeline.weather import Fetched


def weather(
    site: SitesOption = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="Fetch from this local day on.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DAY", help="Fetch up to and with this day.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Fetch the weather that is missing for the days with readings, and the forecast.

    With --from or --to, the days in that range are fetched whether they are stored or not.
    """
    from sunlake.config.loading import load
    from sunlake.pipeline import steps
    from sunlake.pipeline.weather import update
    from sunlake.weather.needs import ARCHIVE_BEGINS
    from sunlake.weather.settings import EXAMPLE, SENDS

    only, settings = days_between(first, last), load(config)
    if not (settings.weather and settings.weather.fetches):
        raise SunlakeError(
            f"Fetching is off. To turn it on, write {EXAMPLE} at the top of {settings.path.name}."
            f" {SENDS}"
        )
    if only[1] < ARCHIVE_BEGINS:
        raise SunlakeError(f"--to is {last}, and the archive begins on {ARCHIVE_BEGINS}.")
    for name in site or ():
        if not settings.site(name).weather:
            raise SunlakeError(f"{name} has `weather: false`, so nothing is fetched for it.")
    # Readings that have only landed count among the days with readings too.
    steps.collect(settings.store(), time.time())
    with progress("Fetching", 1, in_steps=True) as advance:
        fetched = update(settings, site or None, only if first or last else None, advance=advance)
    _report(fetched)


def _report(fetched: "Fetched") -> None:
    from sunlake.timeline import date_of
    from sunlake.weather.staleness import some_of

    for name, result in fetched.sites.items():
        if result.past_hours or result.forecast_hours:
            forecast = ", and the forecast" if result.forecast_hours else ""
            print(f"{name}: {counted(result.past_hours, 'past hour')} new or changed{forecast}")
        if result.impossible_values:
            say(
                f"warning: {name}: left out {counted(result.impossible_values, 'impossible value')}"
            )
        if result.forecast_is_empty:
            say(f"warning: {name}: the service answered with no values for the forecast")
        if empty := result.empty_days:
            say(
                f"warning: {name}: the archive has no irradiance for {counted(len(empty), 'day')}"
                f" from {date_of(min(empty))} to {date_of(max(empty))}, in UTC"
            )
    for warning in fetched.warnings:
        say(f"warning: {warning}")
    problems = fetched.problems()
    if any(result.past_hours for result in fetched.sites.values()):
        print(f"The next run computes these days again. {CREDIT}.")
    elif any(result.forecast_hours for result in fetched.sites.values()):
        print(f"{CREDIT}.")
    elif not problems:
        print("No new weather.")
    for reason, names in problems.items():
        say(f"Not all weather was fetched for {some_of(names)}: {reason}")
    if problems:
        say("What was fetched is kept, and the next call goes on from there.")
        raise typer.Exit(1)
