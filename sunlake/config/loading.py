"""Loads and checks the whole of sunlake.yaml."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from sunlake.config import document
from sunlake.config.document import Document
from sunlake.config.expectations import WithExpectations, check_names, concerning
from sunlake.config.operations import Alerts, Dashboard, Sections
from sunlake.config.site import Site
from sunlake.errors import SunlakeError, suggest
from sunlake.ingest.feed import Feed
from sunlake.ingest.own_topics import HomeAssistant
from sunlake.ingest.settings import Mqtt
from sunlake.lake.compaction import Retention
from sunlake.lake.opening import open_lake
from sunlake.lake.store import Store
from sunlake.settings import SiteName, below, check_former_names, problem
from sunlake.weather.settings import EXAMPLE, PROVIDER, WeatherService

# The folder beside the settings file with this machine's spool, Airflow home and logs.
WORK = ".sunlake"


def _is_off(given: Any) -> bool:
    return str(given).casefold() in ("false", "no", "off")


def _unless_off(given: Any) -> Any:
    return None if _is_off(given) else given


def _database_path(given: Any) -> Path | None:
    if _is_off(given):
        return None
    if not isinstance(given, str) or Path(given).suffix.lower() != ".duckdb" or "\0" in given:
        raise ValueError("should be a file's name that ends in .duckdb, such as sunlake.duckdb.")
    if "://" in given:
        raise ValueError("should be a file on this machine, also where the lake is on S3.")
    return Path(given)


class _File(Sections, WithExpectations):
    lake: str = "lake"
    database_file: Annotated[Path | None, BeforeValidator(_database_path)] = None
    mqtt: Mqtt | None = None
    home_assistant: Annotated[HomeAssistant | None, BeforeValidator(_unless_off)] = None
    retention: Retention = Retention()
    weather: WeatherService | None = None
    sites: dict[SiteName, Site] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _weather_is_set_at_the_top(cls, given: dict[str, Any]) -> dict[str, Any]:
        sites = given.get("sites")
        for name, site in sites.items() if isinstance(sites, dict) else ():
            own = site.get("weather") if isinstance(site, dict) else None
            if isinstance(own, dict) or own == PROVIDER:
                raise problem(
                    ("sites", name, "weather"),
                    f"can only be true or false in a site. To fetch weather, write {EXAMPLE} at the"
                    " top of the file. A weather station belongs under assets.",
                )
        return given | {"weather": None} if _is_off(given.get("weather")) else given

    @model_validator(mode="after")
    def _weather_has_a_provider(self) -> Self:
        for name, site in self.sites.items():
            if site.weather and not self.weather:
                raise problem(
                    ("sites", name, "weather"),
                    f"is true, but no provider is named. Write {EXAMPLE} at the top of the file.",
                )
        return self

    @model_validator(mode="after")
    def _former_names_are_free(self) -> Self:
        check_former_names(self.sites, "sites")
        return self

    @model_validator(mode="after")
    def _routes_name_sites(self) -> Self:
        for number, route in enumerate(self.alerts.routes):
            for name in (name for name in route.sites if name not in self.sites):
                text = f'names "{name}", which is not a site. {suggest(name, self.sites)}'
                raise problem(("alerts", "routes", str(number), "sites"), text)
        return self

    @model_validator(mode="after")
    def _home_assistant_fits(self) -> Self:
        if (output := self.home_assistant) is None:
            return self
        if self.mqtt is None:
            raise problem(("home_assistant",), "needs mqtt.url, the broker to publish to.")
        for name in (name for name in output.sites or () if name not in self.sites):
            text = f'names "{name}", which is not a site. {suggest(name, self.sites)}'
            raise problem(("home_assistant", "sites"), text)
        for site_name, site in self.sites.items():
            for name, source in site.sources.items():
                if source.topic and output.holds(source.topic):
                    raise problem(
                        ("sites", site_name, "sources", name, "topic"),
                        f"lies under {output.prefix}/, where sunlake publishes for Home Assistant."
                        " If a device publishes there, set another home_assistant.prefix.",
                    )
        return self

    @model_validator(mode="after")
    def _expectations_name_what_exists(self) -> Self:
        check_names(self.expectations, {name: site.assets for name, site in self.sites.items()})
        for name, site in self.sites.items():
            with below("sites", name):
                check_names(site.expectations, {name: site.assets})
        return self

    def complete_sites(self) -> dict[str, Site]:
        """Each site with what the top of the file says about it."""
        sites = {}
        for name, site in self.sites.items():
            update: dict[str, Any] = {"weather": bool(self.weather) and site.weather is not False}
            if self.expectations or site.expectations:
                own = site.expectations
                update["expectations"] = concerning(name, site.assets, self.expectations, own)
            sites[name] = site.model_copy(update=update)
        return sites


@dataclass(frozen=True)
class Config:
    path: Path
    lake: Path | str
    mqtt: Mqtt | None
    alerts: Alerts
    dashboard: Dashboard
    sites: dict[str, Site]
    retention: Retention
    # Warnings about values that can be read in two ways.
    doubts: tuple[str, ...] = ()
    weather: WeatherService | None = None
    database_file: Path | None = None
    home_assistant: HomeAssistant | None = None

    @property
    def work(self) -> Path:
        return self.path.parent / WORK

    def store(self) -> Store:
        return open_lake(self.lake)

    def site(self, name: str) -> Site:
        if name not in self.sites:
            raise SunlakeError(
                f'{self.path.name} has no site "{name}". {suggest(name, self.sites)}'
            )
        return self.sites[name]

    def fetching_sites(self) -> dict[str, Site]:
        """Those for which weather is asked of the service."""
        fetches = self.weather and self.weather.fetches
        return {name: site for name, site in self.sites.items() if fetches and site.weather}

    def feed(self, name: str) -> Feed:
        """By SITE.SOURCE."""
        feeds = {f"{feed.site}.{feed.name}": feed for feed in self.feeds()}
        if name not in feeds:
            raise SunlakeError(f'{self.path.name} has no source "{name}". {suggest(name, feeds)}')
        return feeds[name]

    def feeds(self) -> list[Feed]:
        return [
            Feed(site_name, name, source, site.timezone)
            for site_name, site in self.sites.items()
            for name, source in site.sources.items()
        ]

    def live_feeds(self, sites: Sequence[str] | None = None) -> list[Feed]:
        chosen = {name: self.site(name) for name in sites} if sites else self.sites
        return [feed for feed in self.feeds() if feed.source.topic and feed.site in chosen]


def load(path: Path | None = None) -> Config:
    file = Document(document.find(path))
    lake = file.lake()
    try:
        settings = _File.model_validate(file.data(), context=file.beside(Path()))
    except ValidationError as error:
        raise file.explained(error) from None
    mqtt = settings.mqtt
    if mqtt:
        files = {key: getattr(mqtt, key) for key in ("ca_file", "cert_file", "key_file")}
        mqtt = mqtt.model_copy(update={k: file.beside(v) for k, v in files.items() if v})
    database = settings.database_file and file.beside(settings.database_file)
    if database and isinstance(lake, Path) and _real(database).is_relative_to(_real(lake)):
        text = "is inside the lake, whose folder holds only its own files. Put it beside the lake."
        raise file.error(("database_file",), text)
    return Config(
        file.path.absolute(),
        lake,
        mqtt,
        settings.alerts,
        settings.dashboard,
        settings.complete_sites(),
        settings.retention,
        tuple(file.doubts),
        settings.weather,
        database,
        settings.home_assistant,
    )


def _real(path: Path) -> Path:
    """Unlike `resolve`, this does not raise for symbolic links that form a loop."""
    return Path(os.path.realpath(path))
