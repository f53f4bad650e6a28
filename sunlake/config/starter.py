"""The first sunlake.yaml. It holds what its user has said, and no made-up plant."""

import os
import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from sunlake.assets.irradiance.sky import Place
from sunlake.config.broker import Broker
from sunlake.errors import SunlakeError
from sunlake.ingest.discovery.rendering import as_yaml
from sunlake.settings import SiteName, describe
from sunlake.zones import zone_names

_COMMENT_COLUMN = 32


def zone_of_this_machine() -> str:
    """From $TZ, or from the link /etc/localtime, or else UTC."""
    given = os.environ.get("TZ", "").removeprefix(":") or "/etc/localtime"
    if given.startswith("/") and Path(given).is_symlink():
        given = str(Path(given).readlink())
    name = given.rpartition("zoneinfo/")[2]
    return name if name in zone_names() and name != "Etc/UTC" else "UTC"


def checked(key: str, value: str) -> str:
    """One answer, which is the site's name or a key of its place. The error names the cause."""
    try:
        if key == "site":
            TypeAdapter(SiteName).validate_python(value)
        else:
            Place.model_validate({"latitude": 0, "longitude": 0, "timezone": "UTC", key: value})
    except ValidationError as error:
        what = {"site": "site's name", "timezone": "time zone", "elevation_m": "elevation"}
        raise SunlakeError(f"The {what.get(key, key)} {describe(error.errors()[0])}") from None
    return value


def text(site: str, place: Mapping[str, str], broker: Broker | None) -> str:
    """`place` has the checked keys that are known. A time zone that it lacks is this machine's."""
    content = (files("sunlake.config") / "starter.yaml").read_text("utf-8")
    for key, value in place.items():
        content = _with_value(content, key, value.strip())
    if "timezone" not in place:
        assumed = "assumed, as on this machine; write it like Europe/Vienna"
        content = _with_value(content, "timezone", zone_of_this_machine(), assumed)
    mqtt = "".join(f"  {line}\n" for line in broker.lines) if broker else None
    content = re.sub(
        r"(?m)^mqtt:\n  url: .*\n\n", lambda _: f"mqtt:\n{mqtt}\n" * bool(mqtt), content
    )
    # Only a value reads the environment, so a key needs no second $.
    key = re.sub(r"\$(\$\{\w+\})", r"\1", as_yaml(site))
    return content.replace("\n  home:\n", f"\n  {key}:\n")


def _with_value(content: str, key: str, value: str, comment: str | None = None) -> str:
    def line(old: re.Match[str]) -> str:
        # The comment of a line that was commented out says what its absence means.
        note = comment or (None if old[1] else old[2])
        setting = f"    {key}: {value}"
        return f"{setting:{_COMMENT_COLUMN - 1}} # {note}" if note else setting

    return re.sub(rf"(?m)^    (# )?{key}: \S+(?: +# (.*))?$", line, content)
