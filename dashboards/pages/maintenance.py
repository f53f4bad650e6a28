"""Periods of maintenance, and the form that declares one."""

from collections.abc import Sequence
from functools import partial

from pydantic import BaseModel, ValidationError

from sunlake.alerts import deciding
from sunlake.alerts.deciding import Refused
from sunlake.assets.fault_settings import Maintenance
from sunlake.dashboards.pages import Page
from sunlake.dashboards.pages.paging import paging
from sunlake.dashboards.source import Source
from sunlake.settings import describe
from sunlake.views.queries import Row
from sunlake.views.sound_sites import ask_sound_sites

_PER_PAGE = 50


class Declaration(BaseModel):
    """The form as it was typed. Days and times are the site's, and a time may be left out."""

    asset: str = ""
    start_day: str = ""
    start_time: str = ""
    end_day: str = ""
    end_time: str = ""
    note: str = ""
    relearn: str = ""

    def period(self, zone: str) -> tuple[float, float]:
        """By the rules for `maintenance` in the settings."""
        if not self.start_day.strip():
            raise Refused("The first day is missing.")
        start = f"{self.start_day} {self.start_time}"
        end = f"{self.end_day or self.start_day} {self.end_time}"
        if self.start_time and not (self.end_day or self.end_time):
            raise Refused("The start has a time of day, so the period also needs an end.")
        try:
            return Maintenance(start=start.strip(), end=end.strip()).seconds(zone)
        except ValidationError as error:
            first = error.errors()[0]
            raise Refused(f"The {first['loc'][0]} {describe(first)}") from None


def _assets(source: Source, site: str) -> list[str]:
    """Weather stations among them, whose sensors are cleaned and replaced too."""
    with source.open("assets", [site]) as lake:
        return [row["asset"] for row in lake.rows("select distinct asset from assets order by 1")]


def declare(source: Source, site: str, typed: Declaration) -> None:
    place, assets = source.site(site), _assets(source, site)
    if not assets:
        raise Refused("Maintenance can be declared here once the site has had its first run.")
    if typed.asset and typed.asset not in assets:
        raise Refused(f'{site} has no asset "{typed.asset}".')
    store, period = source.settings.store(), typed.period(place.zone)
    deciding.declare_maintenance(
        store, site, typed.asset or None, period, source.now, typed.note, bool(typed.relearn)
    )


def _periods(source: Source, sites: Sequence[str]) -> list[Row]:
    with source.open("maintenance sites", sites) as lake:
        return lake.rows(
            """select site, asset, note, relearn, id, coalesce(timezone, 'UTC') as zone,
                epoch(started_at) as start, epoch(ended_at) as stop
            from maintenance left join sites using (site)
            order by stop desc, start desc, site, asset"""
        )


def maintenance(
    source: Source, site: str, typed: Declaration, page: str = "1", error: str | None = None
) -> Page:
    place = source.site(site) if site else None
    sites = [site] if site else list(source.settings.sites)
    periods, damaged = ask_sound_sites(sites, partial(_periods, source))
    pages = paging(len(periods), _PER_PAGE, page)
    values: Row = {"site": place, "sites": sites, "assets": _assets(source, site) if site else []}
    values |= {"periods": periods[pages.shown], "damaged": damaged}
    title = f"{site}, maintenance" if site else "Maintenance"
    return Page(
        "maintenance.html", title, {**values, "paging": pages, "typed": typed, "error": error}
    )
