"""Time zones, from the `tzdata` package and never from the operating system.

DuckDB carries rules of its own, which are those of the `tzdata` release of its day. A system's are
often a year older, and Python would then end a day at another time than a query does.
"""

from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo


@cache
def zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text("ascii").split())


@cache
def time_zone(name: str) -> ZoneInfo:
    if name not in zone_names():
        # Some systems have names of their own, such as localtime.
        return ZoneInfo(name)
    with files("tzdata").joinpath("zoneinfo").joinpath(name).open("rb") as file:
        return ZoneInfo.from_file(file, name)
