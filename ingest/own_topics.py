"""The topics on which sunlake publishes for Home Assistant.

They are known by their form and not by the settings. So they are never read back by an ingestor
that started before the output was turned on, by `discover --url`, or by a second installation.
"""

import hashlib
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sunlake.settings import Settings, listed

_STATE_LEVEL = "sunlake-state"
_OWN = re.compile(rf"/({_STATE_LEVEL}|sunlake-[0-9a-f]{{8}}/[^/]+/config)\Z")
_PLAIN_NAME = re.compile(r"[a-z0-9]+(_[a-z0-9]+)*")


def is_own(topic: str) -> bool:
    return _OWN.search(topic) is not None


def identifier(name: str) -> str:
    """Any name in the letters that Home Assistant allows, and distinct from that of any other.

    It never holds two underscores in a row, so those can join several.
    """
    if _PLAIN_NAME.fullmatch(name):
        return name
    readable = "_".join(re.findall("[a-z0-9]+", name.lower())) or "x"
    return f"{readable}-{_digest(name, 12)}"


def _digest(text: str, digits: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:digits]


def _prefix(given: str) -> str:
    prefix = given.removesuffix("/")
    if not re.fullmatch(r"[\w.-]+(/[\w.-]+)*", prefix) or len(prefix) > 200:
        raise ValueError(
            f'is "{given}", and should be the start of a topic, such as sunlake or barn/sunlake.'
            " Its levels may hold letters, digits and -_."
        )
    return prefix


class HomeAssistant(Settings):
    """The `home_assistant` section of sunlake.yaml."""

    prefix: Annotated[str, AfterValidator(_prefix)] = "sunlake"
    discovery_prefix: Annotated[str, AfterValidator(_prefix)] = "homeassistant"
    # None stands for all.
    sites: Annotated[tuple[str, ...] | None, BeforeValidator(listed)] = None
    # Four cycles of five minutes, so that one slow run makes nothing unavailable.
    expire_after_minutes: int = Field(20, ge=1, le=10_080)

    @model_validator(mode="before")
    @classmethod
    def _true_takes_the_defaults(cls, given: Any) -> Any:
        if isinstance(given, str) and given.casefold() not in ("true", "yes", "on"):
            raise ValueError("should be true, false, or a block with keys such as prefix.")
        return {} if isinstance(given, str) else given

    @property
    def node(self) -> str:
        """Stands for this installation in the ids, and in the topics that announce its sensors."""
        return f"sunlake-{_digest(self.prefix, 8)}"

    def state_topic(self, site: str) -> str:
        return f"{self.prefix}/{identifier(site)}/{_STATE_LEVEL}"

    def config_topic(self, sensor_id: str) -> str:
        return f"{self.discovery_prefix}/sensor/{self.node}/{sensor_id}/config"

    @property
    def filters(self) -> list[str]:
        """They match all topics of this installation, and no others."""
        return [self.config_topic("+"), f"{self.prefix}/+/{_STATE_LEVEL}"]

    def holds(self, pattern: str) -> bool:
        """Whether all topics of a filter lie under the prefix."""
        return f"{pattern}/".startswith(f"{self.prefix}/")
