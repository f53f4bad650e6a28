"""Time zones as stamps and headers name them: CEST, UTC+1, "CEST+0200" or Europe/Vienna."""

import re
from datetime import datetime, timedelta
from functools import cache, lru_cache

from sunlake.zones import time_zone, zone_names

# Hours east of UTC. A name of several zones needs the source's zone to choose.
_NAMES = {
    (-10,): "hst",
    (-9,): "akst",
    (-8,): "akdt pst",
    (-7,): "mst pdt",
    (-6,): "mdt",
    (-6, 8): "cst",
    (-5,): "cdt est",
    (-4,): "clt edt",
    (-4, 3): "ast",
    (-3.5,): "nst",
    (-3,): "adt art brt clst",
    (-2.5,): "ndt",
    (0,): "z ut utc gmt wet wez",
    (1,): "bst cet mez met west wesz wat",
    (2,): "cest mesz mest eet oez sast cat",
    (3,): "eest oesz msk eat trt idt",
    (3.5,): "irst",
    (4, -2): "gst",
    (4.5,): "irdt",
    (5,): "pkt",
    (5.5, 2): "ist",
    (5.75,): "npt",
    (7,): "ict wib",
    (8,): "awst hkt myt pht sgt wita",
    (9,): "jst kst",
    (9.5,): "acst",
    (10,): "aest",
    (10.5,): "acdt",
    (11,): "aedt",
    (12,): "nzst",
    (13,): "nzdt",
}
_HOURS = {name: hours for hours, names in _NAMES.items() for name in names.split()}
_UNIVERSAL = ("z", "ut", "utc", "gmt")
_AREA = r"[a-z]+(?:/[a-z_-]+(?:[+-]\d\d?)?){1,2}"
_ZONE = re.compile(
    rf"[(\[]?(?P<name>{_AREA}|[a-z]{{1,4}})? ?"
    r"(?:(?P<sign>[+-])(?(name) ?)(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?[)\]]?"
    r"(?(sign) ?(?:[a-z]{3,4}|\([a-z /_]+\)|\[[a-z/_-]+\])?)"
)
_SECOND = timedelta(seconds=1)
_EPOCH = datetime.fromisoformat("1970-01-01")


class AmbiguousZone(ValueError):
    """The name stands for several zones."""


@cache
def _areas() -> dict[str, str]:
    return {name.lower(): name for name in zone_names() if "/" in name}


@lru_cache(maxsize=256)
def _abbreviations(zone: str, year: int) -> dict[str, int]:
    days = (datetime(year, month, 15, tzinfo=time_zone(zone)) for month in (1, 7))
    return {f"{day:%Z}".lower(): (day.utcoffset() or timedelta()) // _SECOND for day in days}


def seasons(zone: str, year: int) -> set[int]:
    """A zone's offsets in seconds, in winter and in summer."""
    return set(_abbreviations(zone, year).values())


def year_of(wall_us: int) -> int:
    return (_EPOCH + timedelta(microseconds=wall_us)).year


@lru_cache(maxsize=1024)
def meaning(text: str, own_zone: str | None, year: int) -> int | str:
    """The offset in seconds, or the zone of the tz database, that lower-case text names.

    Raises a ValueError if it names none.
    """
    match = _ZONE.fullmatch(text)
    if match is None:
        raise ValueError
    name = match["name"]
    if match["sign"] and (name is None or name in _HOURS):
        hours, minutes = int(match["hours"]), int(match["minutes"] or 0)
        east = match["sign"] == "+"
        # No zone has such an offset, so this is the end of a range or a slip.
        if hours > (14 if east else 12) or minutes not in ((0, 30, 45) if east else (0, 30)):
            raise ValueError
        offset = (hours * 3600 + minutes * 60) * (1 if east else -1)
        # "CET+1" and "CEST+0200" say one thing twice. The POSIX form "CET-1" reverses the sign.
        if name and name not in _UNIVERSAL and -offset / 3600 in _HOURS[name]:
            return -offset
        return offset
    if name in _areas():
        return _areas()[name]
    own = _abbreviations(own_zone, year) if own_zone else {}
    if name not in _HOURS:
        raise ValueError
    if name in own:
        return own[name]
    offsets = [round(hours * 3600) for hours in _HOURS[name]]
    # A zone such as Etc/GMT+6 has no letters of its own.
    fitting = [
        offset for letters, offset in own.items() if not letters.isalpha() and offset in offsets
    ]
    if not fitting and len(offsets) > 1:
        raise AmbiguousZone(
            f"{name.upper()} stands for several zones; set time.zone to the one that is meant,"
            " such as Asia/Kolkata or America/Chicago"
        )
    return (fitting or offsets)[0]


def is_zone(text: str) -> bool:
    try:
        meaning(text.strip().lower()[:80], None, 2020)
    except ValueError as error:
        return isinstance(error, AmbiguousZone)
    return True


def mentioned(heading: str) -> list[str]:
    """The zones that a column's heading names. Words such as "est" count only in capitals."""
    words = re.findall(
        r"(?<![A-Za-z])(?:[A-Z][a-z]+(?:/[A-Za-z_]+(?:[+-]\d\d?)?){1,2}"
        r"|(?:(?i:utc|gmt)|[A-Z]{3,4})(?: ?[+-] ?\d\d?(?::?\d\d)?)?)(?![A-Za-z])",
        heading.replace("\u2212", "-"),
    )
    return list(dict.fromkeys(word for word in words if is_zone(word)))
