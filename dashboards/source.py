"""What a page can ask of the lake. Values are always bound, never written into a query."""

from collections.abc import Collection
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from datetime import date

from sunlake.alerts import state
from sunlake.config.operations import Operations
from sunlake.errors import SunlakeError
from sunlake.lake import manifest
from sunlake.lake.damage import Damaged
from sunlake.lake.transaction import Transaction
from sunlake.lake.weather_tables import WEATHER, WEATHER_FORECAST
from sunlake.timeline import local
from sunlake.views.queries import Lake, Row, open_views


class NotFound(SunlakeError):
    pass


@dataclass(frozen=True)
class Site:
    name: str
    # Nothing below is known before the site's first run.
    zone: str
    today: date
    first_day: date | None
    last_day: date | None
    last_reading: float | None
    # All but the weather stations, each as its latest row of the `assets` view.
    assets: dict[str, Row]
    # Whose weather it has in the lake.
    providers: set[str]

    @property
    def weather_is(self) -> str:
        """The word for weather that was not measured on site."""
        return "simulated" if self.providers == {"simulated"} else "fetched"

    def asset(self, name: str) -> Row:
        if name not in self.assets:
            raise NotFound(f'{self.name} has no asset "{name}" to show.')
        return self.assets[name]


@dataclass(frozen=True)
class Source:
    settings: Operations
    now: float

    def open(
        self, names: str, sites: Collection[str] | None, days: tuple[date, date] | None = None
    ) -> AbstractContextManager[Lake]:
        """Only the named views, for those sites and roughly those days."""
        return open_views(self.settings.store(create=False), names, sites, days)

    def alerts(self) -> state.State:
        """While the state is damaged no alert is sent, which pages show as failing routes."""
        store = self.settings.store(create=False)
        try:
            return state.load(store)
        except Damaged as damage:
            routes = self.settings.alerts.routes
            return state.State(failing={route.label: str(damage) for route in routes})

    def stored_sites(self) -> list[str]:
        return manifest.stored_sites(self.settings.store(create=False))

    def weather_providers(self, sites: Collection[str]) -> set[str]:
        """Those of the latest weather that the sites have in the lake, for a page to credit."""
        store, providers = self.settings.store(create=False), set[str]()
        for site in sites:
            for table in (WEATHER, WEATHER_FORECAST):
                # A page is still worth showing, and `sunlake repair` names the file.
                with suppress(Damaged):
                    snapshot = Transaction(store, site)
                    for part in snapshot.parts(table)[-1:]:
                        latest = snapshot.some(table, part, ["provider"])
                        providers.update(latest["provider"].unique().to_pylist())
        return providers

    def site(self, name: str) -> Site:
        if name not in self.settings.sites:
            raise NotFound(f'{self.settings.path.name} has no site "{name}".')
        with self.open("sites assets daily_sky", [name]) as lake:
            (about,) = lake.rows("""
                select any_value(timezone) as zone, any_value(epoch(last_reading_at)) as reading,
                    (select min(day) from daily_sky) as first,
                    (select max(day) from daily_sky) as last
                from sites
            """)
            assets = lake.rows(
                "from assets where kind <> 'weather' and valid_to is null order by asset"
            )
        zone = about["zone"] or "UTC"
        today, by_name = local(self.now, zone).date(), {row["asset"]: row for row in assets}
        readings = about["first"], about["last"], about["reading"]
        return Site(name, zone, today, *readings, by_name, self.weather_providers([name]))


def day_from(text: str | None, default: date) -> date:
    try:
        day = date.fromisoformat(text) if text else default
    except ValueError:
        day = date.min
    if not 1970 <= day.year <= 2200:
        raise NotFound(f'"{text}" is not a date such as 2026-05-01.')
    return day
