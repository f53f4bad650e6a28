"""One time stamp as devices and people write it."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order, Time
from sunlake.timeline import day_number
from sunlake.zones import time_zone

SECOND_US = 1_000_000
DAY_US = 86_400 * SECOND_US
_EPOCH = datetime.fromisoformat("1970-01-01")
_MICROSECOND = timedelta(microseconds=1)
_MONTHS = "january february march april may june july august september october november december"

_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>.{6,24}?)(?:t|_|,? |, | - | at )"
    r"(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<utc>z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
)
# What most devices send, and far quicker to read than the rest.
_ISO = re.compile(r"20\d\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-./ ]) ?(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-./, ] ?(\d{1,4})\.?"
)
_NUMBER = re.compile(r"\d{1,20}(?:[.,]\d{1,20})?")
_WIDTHS = {"Y": 4, "j": 3}
# A spreadsheet counts days from 1899-12-30; these are 1980 and 2100.
_SERIAL_DAYS = (29_221, 73_051)
_SERIAL_1970 = 25_569


class Stamp(NamedTuple):
    """The time as written, in microseconds since 1970, and its UTC offset if it states one."""

    wall_us: int
    offset_s: int | None


class OpenOrder(ValueError):
    """The date reads two ways."""


def parse(value: object, time: Time, order: Order | None, spreadsheet: bool = False) -> Stamp:
    """Raises a ValueError that says what is wrong."""
    try:
        if type(value) is int and value < 10**11 and not time.format:
            return Stamp(value * SECOND_US, 0)
        if type(value) is str and not time.format and _ISO.fullmatch(value):
            wall = (datetime.fromisoformat(value[:19]) - _EPOCH) // _MICROSECOND
            return Stamp(wall, 0 if len(value) > 19 else None)
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError
        text = _plain(str(value))
        if time.format:
            return _by_pattern(text, time.format, time.year)
        return _by_look(text, order, spreadsheet)
    except OpenOrder:
        raise OpenOrder(
            f"{shown(value)} could be day first or month first; set time.order to dmy or mdy"
        ) from None
    except (ValueError, OverflowError):
        form = f"a time of the form {time.format}" if time.format else "a date and time"
        raise ValueError(f"{shown(value)} is not {form}") from None


def _plain(text: str) -> str:
    if len(text) > 80:
        raise ValueError
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(letter, letter)) for letter in text)
        text = re.sub("[\ufeff\u200e\u200f]", "", text)
    return " ".join(text.lower().split())


def _by_pattern(text: str, pattern: str, year: int | None) -> Stamp:
    words, forms = text.split(), pattern.split()
    if len(words) == len(forms):
        # Loggers that store 00:05 as the number 5 drop its leading zeros.
        text = " ".join(map(_padded, words, forms))
    midnight = "%H%M" in forms and text.split()[forms.index("%H%M") :][:1] == ["2400"]
    if midnight:
        words = text.split()
        words[forms.index("%H%M")] = "0000"
        text = " ".join(words)
    if year:
        text, pattern = f"{year} {text}", f"%Y {pattern}"
    moment = datetime.strptime(text.upper(), pattern) + timedelta(days=midnight)  # noqa: DTZ007
    offset = moment.utcoffset()
    stated = 0 if re.search(r"(?<!%)Z$", pattern) else None
    return Stamp(
        (moment.replace(tzinfo=None) - _EPOCH) // _MICROSECOND,
        stated if offset is None else int(offset.total_seconds()),
    )


def _padded(word: str, form: str) -> str:
    if word.isdigit() and re.fullmatch("(%[YymdjHMS])+", form):
        return word.zfill(sum(_WIDTHS.get(letter, 2) for letter in form[1::2]))
    return word


def _by_look(text: str, order: Order | None, spreadsheet: bool) -> Stamp:
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    elif _NUMBER.fullmatch(text):
        return _counted(Decimal(text.replace(",", ".")), spreadsheet)
    match = _STAMP.fullmatch(text)
    if match is None:
        # Spreadsheets leave out the time at midnight.
        return Stamp(_day(text, order) * DAY_US, None)
    hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
    if match["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    offset = int(match["hours"] or 0) * 3600 + int(match["minutes"] or 0) * 60
    if minute > 59 or second > 60 or seconds > 86_400 or offset > 18 * 3600:
        raise ValueError
    micros = int((match["fraction"] or "").ljust(6, "0")[:6])
    return Stamp(
        _day(match["date"], order) * DAY_US + seconds * SECOND_US + micros,
        (-offset if match["sign"] == "-" else offset) if match["sign"] or match["utc"] else None,
    )


def _counted(count: Decimal, spreadsheet: bool) -> Stamp:
    if spreadsheet and _SERIAL_DAYS[0] <= count < _SERIAL_DAYS[1]:
        return Stamp(round((count - _SERIAL_1970) * 86_400) * SECOND_US, None)
    # Seconds, milliseconds, microseconds and nanoseconds since 1970 do not overlap after 1973.
    while count >= 10**11:
        count /= 1000
    return Stamp(int(count * SECOND_US), 0)


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return 1 + [name.startswith(word) for name in _MONTHS.split()].index(True)


@lru_cache(maxsize=4096)
def _day(text: str, order: Order | None) -> int:
    match = _DATE.fullmatch(text)
    if match is None:
        raise ValueError
    first, mark, second, third = match.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif len(third) not in (2, 4):
        raise ValueError
    elif first.isalpha():
        year, month, day = third, first, second
    elif second.isalpha():
        year, month, day = third, second, first
    else:
        order = order or ("dmy" if mark == "." else _evident(int(first), int(second)))
        if order is None and int(first) != int(second):
            raise OpenOrder
        year, month, day = (third, first, second) if order == "mdy" else (third, second, first)
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    if 1300 <= full_year < 1500:
        import jdatetime

        return day_number(jdatetime.date(full_year, _month(month), int(day)).togregorian())
    return day_number(date(full_year, _month(month), int(day)))


def _evident(first: int, second: int) -> Order | None:
    return "dmy" if first > 12 else "mdy" if second > 12 else None


_NUMERIC_DATE = re.compile(r"\D{0,12}(\d\d?)([-./ ]) ?(\d\d?)[-./ ] ?(?:\d{4}|\d\d)(?!\d)")


def order_shown(text: str) -> Order | str | None:
    """What a stamp says about the order: dmy, mdy, `open`, `dotted`, or None if it has none."""
    match = _NUMERIC_DATE.match(text)
    if match is None:
        return None
    first, second = int(match[1]), int(match[3])
    unsettled = "dotted" if match[2] == "." or first == second else "open"
    return _evident(first, second) or unsettled


@lru_cache(maxsize=4096)
def offsets(quarter_hour: int, zone: str) -> tuple[int, int]:
    """A zone's UTC offsets in a quarter of an hour on its clocks, first and second time round.

    They differ when the clocks go back (the first is larger) or skip it (the first is smaller).
    """
    wall = (_EPOCH + timedelta(minutes=15 * quarter_hour)).replace(tzinfo=time_zone(zone))
    first, second = (wall.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return int(first.total_seconds()), int(second.total_seconds())


def skipped(zone: str) -> str:
    return (
        f"the time does not exist in {zone}, whose clocks skip it; if the logger ignores daylight"
        " saving, set time.zone to a fixed zone such as Etc/GMT-1 for UTC+1"
    )
