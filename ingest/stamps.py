"""One time stamp as devices and people write it."""

import re
import unicodedata
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from sunlake.ingest import dates, zone_names
from sunlake.ingest.dates import OpenOrder as OpenOrder
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order, Time
from sunlake.ingest.zone_names import AmbiguousZone
from sunlake.zones import time_zone

SECOND_US = 1_000_000
HOUR_US = 3600 * SECOND_US
DAY_US = 24 * HOUR_US
_EPOCH = datetime.fromisoformat("1970-01-01")
_MICROSECOND = timedelta(microseconds=1)

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_STAMP = re.compile(
    rf"{_WEEKDAY}(?P<date>{dates.DATE.pattern})(?:(?:t|_|, ?| - | at | )(?P<clock>\d.*))?"
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?"
    r" ?(?:(?:(?P<half>[ap])\.? ?m\.?|h|uhr)(?![a-z]))? ?(?P<zone>[a-z(\[+-].*)?"
)
# As Unix's `date` and Java print it, with the year last.
_YEAR_LAST = re.compile(rf"{_WEEKDAY}([a-z]{{3}} \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{{4}})")
_UNTIL = re.compile(r" ?(?:[-~/]|->|\.\.+) ?| (?:to|until|till|bis|tot|al?|à) ")
# What most devices send, and far quicker to read than the rest.
_ISO = re.compile(r"20\d\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[t _:]?(\d\d)(\d\d)(\d\d)?(z|[+-]\d{4})?")
# As seconds since 1970, these would lie in that year or after 2032.
_COMPACT_DATE = re.compile(r"(20\d\d)([01]\d)([0-3]\d)(?:([0-2]\d)|( \d\d?:.*))?")
_NUMBER = re.compile(r"\d{1,20}(?:[.,]\d{1,20})?")
_WIDTHS = {"Y": 4, "j": 3}
# A spreadsheet counts days from 1899-12-30; these are 1980 and 2100.
_SERIAL_DAYS = (29_221, 73_051)
_SERIAL_1970 = 25_569
_EXOTIC = str.maketrans("\u2013\u2014\u2212\u2010\uff1a", "----:", "\ufeff\u200e\u200f")


class Stamp(NamedTuple):
    """The time as written, in microseconds since 1970, and its UTC offset if it states one."""

    wall_us: int
    offset_s: int | None
    # The length of a range, which begins at `wall_us`.
    span_us: int = 0
    has_clock: bool = True


class Habits(NamedTuple):
    """What is known of a device's or a file's stamps beyond the one at hand."""

    order: Order | None = None
    # The source's zone, which tells what a name such as CST means.
    zone: str | None = None
    # Whether a number may count days as spreadsheets do, or be a date without marks.
    spreadsheet: bool = False
    # Whether 10:00-11:00 is a range, and not a time with a UTC offset.
    ranges: bool = False


def parse(value: object, time: Time, order: Order | None, zone: str | None = None) -> Stamp:
    """A message's stamp. Of a range, it gives the end that `time.marks` names."""
    if type(value) is int and value < 10**11 and not time.format:
        return Stamp(value * SECOND_US, 0)
    if type(value) is str and not time.format and _ISO.fullmatch(value):
        try:
            wall = (datetime.fromisoformat(value[:19]) - _EPOCH) // _MICROSECOND
            return Stamp(wall, 0 if len(value) > 19 else None)
        except ValueError:
            pass
    # One stamp cannot show whether it ends in a range, but a bare offset goes with ISO dates.
    habits = Habits(order, zone or time.zone, ranges=str(value)[4:5] not in "-/")
    stamp = read(value, time, habits)
    if stamp.span_us > HOUR_US:
        stamp = read(value, time, habits._replace(ranges=False))
    return Stamp(stamp.wall_us + stamp.span_us * (time.marks == "end"), stamp.offset_s)


def read(value: object, time: Time, habits: Habits) -> Stamp:
    """Raises a ValueError that says what is wrong."""
    try:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError
        text = plain(str(value))
        if time.format:
            return _by_pattern(text, time.format, time.year, habits.zone)
        return _by_look(text, habits)
    except OpenOrder:
        raise OpenOrder(
            f"{shown(value)} could be day first or month first; set time.order to dmy or mdy"
        ) from None
    except AmbiguousZone as error:
        raise AmbiguousZone(f"in {shown(value)}, {error}") from None
    except (ValueError, OverflowError):
        form = f"a time of the form {time.format}" if time.format else "a date and time"
        raise ValueError(f"{shown(value)} is not {form}") from None


def plain(text: str) -> str:
    """In lower case, with ASCII digits and dashes, and single spaces. Empty if far too long."""
    if len(text) > 120:
        return ""
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(letter, letter)) for letter in text)
        text = text.translate(_EXOTIC)
    return " ".join(text.lower().split())


def _by_pattern(text: str, pattern: str, year: int | None, zone: str | None) -> Stamp:
    words, forms, named = text.split(), pattern.split(), None
    if len(words) == len(forms):
        # Loggers that store 00:05 as the number 5 drop its leading zeros.
        words = list(map(_padded, words, forms))
        if "%Z" in forms:
            # strptime knows hardly any zone's name, and ignores those that it knows.
            named = words.pop(forms.index("%Z"))
            forms.remove("%Z")
    midnight = False
    for place, (word, form) in enumerate(zip(words, forms, strict=False)):
        if form.startswith("%H") and re.fullmatch(r"24[0:.]*", word):
            words[place], midnight = f"00{word[2:]}", True
    text, pattern = " ".join(words), " ".join(forms)
    if year:
        text, pattern = f"{year} {text}", f"%Y {pattern}"
    moment = datetime.strptime(text.upper(), pattern) + timedelta(days=midnight)  # noqa: DTZ007
    wall = (moment.replace(tzinfo=None) - _EPOCH) // _MICROSECOND
    if (offset := moment.utcoffset()) is not None:
        return Stamp(wall, int(offset.total_seconds()))
    if re.search(r"(?<!%)Z$|\b(UTC|GMT)\b", pattern):
        named = "utc"
    return Stamp(wall, _offset(named, wall, zone), 0, "%H" in pattern or "%I" in pattern)


def _padded(word: str, form: str) -> str:
    if word.isdigit() and re.fullmatch("(%[YymdjHMS])+", form):
        return word.zfill(sum(_WIDTHS.get(letter, 2) for letter in form[1::2]))
    return word


def _by_look(text: str, habits: Habits) -> Stamp:
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    elif habits.spreadsheet and (compact := _COMPACT_DATE.fullmatch(text)):
        text = "{}-{}-{} {}{}".format(*compact.groups(""))
        text = " ".join(text.split())
    elif _NUMBER.fullmatch(text):
        return _counted(Decimal(text.replace(",", ".")), habits.spreadsheet)
    elif year_last := _YEAR_LAST.fullmatch(text):
        text = year_last.expand(r"\1 \3 \2")
    first, second = (_range, _moment) if habits.ranges else (_moment, _range)
    try:
        return first(text, habits)
    except (OpenOrder, AmbiguousZone):
        raise
    except ValueError:
        return second(text, habits)


def _moment(text: str, habits: Habits) -> Stamp:
    match = _STAMP.fullmatch(text)
    if match is None:
        raise ValueError
    if match["clock"] is None:
        # It names a day, or a spreadsheet has left out the time at midnight.
        return Stamp(dates.day(match["date"], habits.order) * DAY_US, None, 0, False)
    clock = _clock(match["clock"])
    wall = dates.day(match["date"], habits.order) * DAY_US + clock.since_midnight_us
    return Stamp(wall, _offset(clock.zone, wall, habits.zone))


class _Clock(NamedTuple):
    since_midnight_us: int
    zone: str | None
    has_half: bool
    # How many of hour, minute and second it has.
    parts: int


@lru_cache(maxsize=4096)
def _clock(text: str) -> _Clock:
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError
    given = match.group("hour", "minute", "second")
    hour, minute, second = (int(part or 0) for part in given)
    zone = match["zone"]
    if zone and (not zone_names.is_zone(zone) or (zone[0] == "-" and given[1] is None)):
        raise ValueError
    if match["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 60 or seconds > 86_400:
        raise ValueError
    micros = int((match["fraction"] or "").ljust(6, "0")[:6])
    return _Clock(seconds * SECOND_US + micros, zone, bool(match["half"]), 3 - given.count(None))


def is_time_of_day(text: str) -> bool:
    """Such as 10:00, 10 AM or 10:00-10:15, but not a bare number."""
    text = plain(text)
    if not text[:1].isdigit() or _NUMBER.fullmatch(text):
        return False
    try:
        return _by_look(f"2020-01-01 {text}", Habits()).has_clock
    except ValueError as error:
        return isinstance(error, AmbiguousZone)


def _offset(name: str | None, wall_us: int, own_zone: str | None) -> int | None:
    if name is None:
        return None
    meant = zone_names.meaning(name, own_zone, zone_names.year_of(wall_us))
    if meant == own_zone:
        # The source's own zone is left to those who can settle its repeated hour.
        return None
    return offsets(wall_us // (900 * SECOND_US), meant)[0] if isinstance(meant, str) else meant


def _range(text: str, habits: Habits) -> Stamp:
    # The shortest date has six letters, and its own marks part no range.
    for mark in _UNTIL.finditer(text, 6):
        try:
            return _between(text[: mark.start()], text[mark.end() :], habits)
        except (OpenOrder, AmbiguousZone):
            raise
        except ValueError:
            continue
    raise ValueError


def _between(first: str, last: str, habits: Habits) -> Stamp:
    match = _STAMP.fullmatch(first)
    if match is None:
        raise ValueError
    if _STAMP.fullmatch(last):
        start, end = _moment(first, habits), _moment(last, habits)
        wall, span = start.wall_us, end.wall_us - start.wall_us
        if not (start.has_clock or end.has_clock):
            span = span or DAY_US
        if start.offset_s is not None and end.offset_s is not None:
            span += (start.offset_s - end.offset_s) * SECOND_US
        # Where the clocks go back, a range can end up to an hour before it begins.
        if span < -HOUR_US:
            span %= DAY_US
        span += HOUR_US * (span <= 0)
        offset = end.offset_s if start.offset_s is None else start.offset_s
    else:
        opening, closing = _clock(match["clock"] or ""), _clock(last)
        if opening.parts != closing.parts and not closing.has_half:
            raise ValueError
        begins = opening.since_midnight_us
        span = (closing.since_midnight_us - begins - 1) % DAY_US + 1
        if closing.has_half and not opening.has_half:
            # In "11:45-12:00 PM" the start lies in the half of the day that makes the range short.
            span = (span - 1) % (DAY_US // 2) + 1
            begins = (closing.since_midnight_us - span) % DAY_US
        wall = dates.day(match["date"], habits.order) * DAY_US + begins
        offset = _offset(opening.zone or closing.zone, wall, habits.zone)
    # 10:00-10:14 and 10:00:00-10:14:59 include their last minute or second.
    for last_step, whole in ((SECOND_US, 60 * SECOND_US), (60 * SECOND_US, 300 * SECOND_US)):
        span += last_step * (span % whole == whole - last_step)
    return Stamp(wall, offset, span)


def _counted(count: Decimal, spreadsheet: bool) -> Stamp:
    if spreadsheet and _SERIAL_DAYS[0] <= count < _SERIAL_DAYS[1]:
        wall = round((count - _SERIAL_1970) * 86_400) * SECOND_US
        return Stamp(wall, None, 0, count.as_tuple().exponent != 0)
    # Seconds, milliseconds, microseconds and nanoseconds since 1970 do not overlap after 1973.
    while count >= 10**11:
        count /= 1000
    return Stamp(int(count * SECOND_US), 0)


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
