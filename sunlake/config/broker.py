"""A broker's address from the command line, as lines of sunlake.yaml that hold no secret."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import unquote

from pydantic import ValidationError

from sunlake.errors import SunlakeError
from sunlake.ingest.discovery.rendering import as_yaml
from sunlake.ingest.settings import Mqtt
from sunlake.settings import describe

_ANYTHING_BEFORE_THE_HOST = re.compile(r"(?<=://).*@")
_NEEDS_NO_QUOTES = re.compile(r"[a-z]+://[\w.:/-]*\w", re.ASCII)


@dataclass(frozen=True)
class Broker:
    mqtt: Mqtt

    @classmethod
    def at(cls, url: str) -> "Broker":
        """A host alone, with or without its port, stands for mqtt://host."""
        url = url.strip() if "://" in url else f"mqtt://{url.strip()}"
        try:
            mqtt = Mqtt.model_validate({"url": url})
        except ValidationError as error:
            mqtt, reason = None, describe(error.errors()[0])
        # A / or # in a password ends the address early, and the password would pass for a path.
        if "@" in url and (not mqtt or url.count("@") != mqtt.parts.netloc.count("@")):
            mqtt, reason = None, "cannot be read. In a password, write / as %2F and # as %23."
        if not mqtt:
            raise SunlakeError(f"The broker's address {reason}")
        return cls(mqtt)

    @property
    def secrets(self) -> dict[str, str]:
        """By the variable of the environment that the file names in their place."""
        parts = self.mqtt.parts
        if parts.query:
            # Some services take a signed token there.
            return {"MQTT_URL": parts.geturl()}
        if parts.password:
            return {"MQTT_PASSWORD": unquote(parts.password)}
        # A user name without a password is often an access token.
        return {"MQTT_USERNAME": unquote(parts.username)} if parts.username else {}

    @property
    def lines(self) -> list[str]:
        """Those below `mqtt:`."""
        parts, secrets = self.mqtt.parts, self.secrets
        if "MQTT_URL" in secrets:
            return ["url: ${MQTT_URL}"]
        url = _ANYTHING_BEFORE_THE_HOST.sub("", parts._replace(fragment="").geturl())
        lines = [f"url: {url if _NEEDS_NO_QUOTES.fullmatch(url) else as_yaml(url)}"]
        if "MQTT_PASSWORD" in secrets:
            user = as_yaml(unquote(parts.username or ""))
            return [*lines, f"username: {user}", "password: ${MQTT_PASSWORD}"]
        return [*lines, "username: ${MQTT_USERNAME}"] if secrets else lines

    @property
    def reminder(self) -> str | None:
        """What to do about a secret that the environment does not have."""
        for name, secret in self.secrets.items():
            if os.environ.get(name) != secret:
                what = {"MQTT_URL": "address", "MQTT_USERNAME": "user name"}.get(name, "password")
                return (
                    f"The broker's {what} is secret, so it is not in the file. sunlake reads it"
                    f" from the environment. Before the next command: export {name}='...'"
                )
        return None

    @contextmanager
    def secrets_in_environment(self) -> Iterator[None]:
        """So that a file which names them can be read before the user has set them."""
        lent = {name: secret for name, secret in self.secrets.items() if name not in os.environ}
        os.environ.update(lent)
        try:
            yield
        finally:
            for name in lent:
                del os.environ[name]

    def is_reached_by(self, settings: Mqtt | None) -> bool:
        """Whether those settings name this broker, and have a login if this address has one."""
        if not settings or settings.address != self.mqtt.address:
            return False
        own, theirs = self.mqtt.parts, settings.parts
        has_login = settings.username or theirs.username or theirs.query
        return own.path.strip("/") in ("", theirs.path.strip("/")) and bool(
            has_login or not self.secrets
        )
