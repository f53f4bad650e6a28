"""The date of a time stamp, and the order in which it has day, month and year."""

import re
from datetime import date
from functools import lru_cache

from sunlake.ingest.settings import Order
from sunlake.timeline import day_number

_MONTHS = "january february march april may june july august september october november december"
DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-./ ]) ?(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-./, ] ?(\d{1,4})(?![\d:])\.?"
)
_NUMERIC_DATE = re.compile(r"\D{0,12}(\d\d?)([-./ ]) ?(\d\d?)[-./ ] ?(\d{4}|\d\d)(?![\d:])")


class OpenOrder(ValueError):
    """The date reads two ways."""


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    return 1 + [name.startswith(word) for name in _MONTHS.split()].index(True)


@lru_cache(maxsize=4096)
def day(text: str, order: Order | None) -> int:
    """Days since 1970, from lower-case text. Raises a ValueError."""
    match = DATE.fullmatch(text)
    if match is None:
        raise ValueError
    first, mark, second, third = match.groups()
    if first.isdigit() and (len(first) == 4 or (order == "ymd" and len(third) < 3)):
        year, month, number = first, second, third
    elif len(third) not in (2, 4):
        raise ValueError
    elif first.isalpha():
        year, month, number = third, first, second
    elif second.isalpha():
        year, month, number = third, second, first
    else:
        order = None if order == "ymd" else order
        order = order or ("dmy" if mark == "." else _evident(int(first), int(second)))
        if order is None and int(first) != int(second):
            raise OpenOrder
        year, month, number = (third, first, second) if order == "mdy" else (third, second, first)
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    if 1300 <= full_year < 1500:
        import jdatetime

        return day_number(jdatetime.date(full_year, _month(month), int(number)).togregorian())
    return day_number(date(full_year, _month(month), int(number)))


def _evident(first: int, second: int) -> Order | None:
    return "dmy" if first > 12 else "mdy" if second > 12 else None


def order_shown(text: str) -> Order | str | None:
    """What a stamp says about the order: dmy, mdy, `open`, `dotted`, or None if it has none."""
    match = _NUMERIC_DATE.match(text)
    if match is None:
        return None
    first, second = int(match[1]), int(match[3])
    unsettled = "dotted" if match[2] == "." or first == second else "open"
    return _evident(first, second) or unsettled


def with_short_year(text: str) -> str | None:
    """A stamp's date, if it is three small numbers, so that the year could stand first or last."""
    match = _NUMERIC_DATE.match(text)
    return text[match.start(1) : match.end(4)] if match and len(match[4]) == 2 else None
