"""Loads and checks the whole of sunlake.yaml."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr, ValidationError

from sunlake.config import document
from sunlake.config.document import Document
from sunlake.config.site import Site
from sunlake.errors import SunlakeError, suggest
from sunlake.ingest.feed import Feed
from sunlake.ingest.settings import Mqtt
from sunlake.lake.store import Store
from sunlake.settings import Settings, SiteName, describe

# The folder beside the settings file with this machine's spool, Airflow home and logs.
WORK = ".sunlake"
_MOST_ERRORS = 10


class Route(Settings):
    to: SecretStr
    severity: Literal["info", "warning", "critical"] = "warning"


class Alerts(Settings):
    routes: tuple[Route, ...] = ()


class _File(Settings):
    lake: str = "lake"
    mqtt: Mqtt | None = None
    alerts: Alerts = Alerts()
    sites: dict[SiteName, Site] = Field(default_factory=dict)


@dataclass(frozen=True)
class Config:
    path: Path
    lake: Path
    mqtt: Mqtt | None
    alerts: Alerts
    sites: dict[str, Site]

    @property
    def work(self) -> Path:
        return self.path.parent / WORK

    def store(self) -> Store:
        return Store.open(self.lake)

    def site(self, name: str) -> Site:
        if name not in self.sites:
            raise SunlakeError(
                f'{self.path.name} has no site "{name}". {suggest(name, self.sites)}'
            )
        return self.sites[name]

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
        raise SunlakeError(_explained(file, error)) from None
    mqtt = settings.mqtt
    if mqtt:
        files = {key: getattr(mqtt, key) for key in ("ca_file", "cert_file", "key_file")}
        mqtt = mqtt.model_copy(update={k: file.beside(v) for k, v in files.items() if v})
    return Config(file.path.absolute(), lake, mqtt, settings.alerts, settings.sites)


def _explained(file: Document, error: ValidationError) -> str:
    found: dict[str, None] = {}
    for each in error.errors():
        place = tuple(str(step) for step in each["loc"] if step != "[key]")
        # A block that many sites share through an anchor is reported once.
        found[str(file.error(place, describe(each)))] = None
    more = [f"... and {len(found) - _MOST_ERRORS} more."] if len(found) > _MOST_ERRORS else []
    return "\n".join([*list(found)[:_MOST_ERRORS], *more])
