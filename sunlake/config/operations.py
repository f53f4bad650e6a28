"""The settings of alerts and the dashboard, which load even when a site's settings are wrong."""

import hashlib
import re
from dataclasses import dataclass
from datetime import time
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlencode, urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    SecretStr,
    ValidationError,
    model_validator,
)

from sunlake.config import document
from sunlake.errors import suggest
from sunlake.kinds.registry import RULES
from sunlake.lake import presence
from sunlake.lake.opening import open_lake, store_at
from sunlake.lake.store import Store
from sunlake.settings import Settings, Text, Zone, listed, problem

Severity = Literal["info", "warning", "critical"]
HELD_BACK, DAG_FAILED, STALE_WEATHER = "held_back", "dag_failed", "stale_weather"
STALE_DATABASE_FILE = "stale_database_file"
# The faults of sunlake itself, with their titles.
OWN_FAULTS = {
    HELD_BACK: "Results are held back",
    DAG_FAILED: "A scheduled run has failed",
    STALE_WEATHER: "Weather cannot be fetched",
    STALE_DATABASE_FILE: "The database file cannot be written",
}
PORT = 8050


def _clock(given: Any) -> time:
    if not (match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(given).strip())):
        raise ValueError(f'has "{given}", which is not a time of day such as 07:00.')
    return time(int(match[1]), int(match[2]))


def _hours(given: Any) -> tuple[time, time]:
    first, dash, last = str(given).partition("-")
    if not dash:
        raise ValueError(f'is "{given}", and should be two times such as 22:00-07:00.')
    return _clock(first), _clock(last)


def known_kind(kind: str) -> str:
    if kind not in (kinds := [*RULES, *OWN_FAULTS]):
        raise ValueError(f'is "{kind}", which is not a kind of fault. {suggest(kind, kinds)}')
    return kind


def _web_address(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#]+\S*", url):
        raise ValueError("should be an address that starts with http:// or https://.")
    return url


class Route(Settings):
    to: SecretStr
    name: Text | None = None
    severity: Severity = "warning"
    sites: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    kinds: Annotated[
        tuple[Annotated[str, AfterValidator(known_kind)], ...], BeforeValidator(listed)
    ] = ()
    remind_hours: float | None = Field(None, gt=0)
    quiet_hours: Annotated[tuple[time, time] | None, BeforeValidator(_hours)] = None
    wake_for: Literal["critical", "nothing"] = "critical"
    digest_at: Annotated[time | None, BeforeValidator(_clock)] = None
    digest_only: bool = False

    @model_validator(mode="after")
    def _digest_has_a_time(self) -> Self:
        if self.digest_only and self.digest_at is None:
            raise problem(("digest_only",), "needs a `digest_at`, or the route would get nothing.")
        return self

    @property
    def label(self) -> str:
        """Stands for the route in the lake and in logs, where its address must not."""
        address = self.to.get_secret_value()
        scheme = match[1] if (match := re.match(r"(\w{1,20})://", address)) else "route"
        return self.name or f"{scheme}-{hashlib.sha256(address.encode()).hexdigest()[:6]}"


class Alerts(Settings):
    routes: Annotated[tuple[Route, ...], BeforeValidator(listed)] = ()
    heartbeat: SecretStr | None = None
    timezone: Zone | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        names = [route.name for route in self.routes]
        for place, name in enumerate(names):
            if name and name in names[:place]:
                raise problem(("routes", str(place), "name"), "is given to two routes.")
        try:
            _ = self.heartbeat and _web_address(self.heartbeat.get_secret_value())
        except ValueError as error:
            raise problem(("heartbeat",), str(error)) from None
        return self


def address_at(host: str, port: int) -> str:
    """A server that listens on all of a machine's addresses is reached on its loopback."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Dashboard(Settings):
    host: Text = "127.0.0.1"
    port: int = Field(PORT, ge=0, le=65535)
    password: SecretStr | None = None
    # Where people reach it, if not at that port on this machine.
    url: Annotated[str, AfterValidator(_web_address)] | None = None
    # A running dashboard notes there where it really serves.
    _lake: Path | str | None = PrivateAttr(None)

    def of_lake(self, lake: Path | str) -> Self:
        bound = self.model_copy()
        bound._lake = lake
        return bound

    def as_served(self) -> Self:
        """With the address of this moment as its `url`, so that many links need one look-up."""
        return self.model_copy(update={"url": self._address()})

    def _address(self) -> str:
        if self.url:
            return self.url
        running = presence.dashboard_address(store_at(self._lake)) if self._lake else None
        return running or address_at(self.host, self.port or PORT)

    def link(self, path: str, **query: str) -> str:
        base = self._address().rstrip("/")
        return f"{base}{path}?{urlencode(query)}".rstrip("?")

    @property
    def public_host(self) -> str | None:
        return urlsplit(self.url).hostname if self.url else None


class Sections(Settings):
    alerts: Alerts = Alerts()
    dashboard: Dashboard = Dashboard()


@dataclass(frozen=True)
class Operations:
    path: Path
    lake: Path | str
    alerts: Alerts
    dashboard: Dashboard
    sites: list[str]
    # Their faults stand under these names until a run has moved them.
    former_sites: list[str]

    def store(self, create: bool = True) -> Store:
        return open_lake(self.lake, create)


def load_operations(path: Path | None = None) -> Operations:
    file = document.Document(document.find(path))
    try:
        given = Sections.model_validate(file.data(only=Sections.model_fields))
    except ValidationError as error:
        raise file.explained(error) from None
    sites = file.keys("sites")
    former = [name for site in sites for name in file.texts(("sites", site, "renamed_from"))]
    lake = file.lake()
    dashboard = given.dashboard.of_lake(lake)
    return Operations(file.path.absolute(), lake, given.alerts, dashboard, sites, former)
