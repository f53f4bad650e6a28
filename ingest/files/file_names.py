"""The date in a file's name or title, for rows that have only the rest of their stamp."""

import re
from collections.abc import Sequence

from sunlake.ingest import dates
from sunlake.ingest.settings import Order

_YEAR = r"(?:19|20)\d\d"
_YEAR_FIRST = re.compile(rf"(?<!\d)({_YEAR})([-_./ ]?)(\d\d)\2(\d\d)(?:\d{{4}}|\d{{6}})?(?!\d)")
_YEAR_LAST = re.compile(rf"(?<!\d)(\d\d?)([-_. ])(\d\d?|[a-z]{{3,9}})\2({_YEAR})(?!\d)")
_MONTH = re.compile(rf"(?<!\d)({_YEAR})[-_./ ]?(0[1-9]|1[0-2])(?![-_./ ]?\d)")
_LABELLED = re.compile(r"\W*(?:date|day|datum|tag|fecha|data)\W+([\d./-]{8,10})", re.IGNORECASE)


def _ends(name: str) -> list[str]:
    """The name alone, and then with one and two of its folders, as in 2026/05/13.csv."""
    parts = name.lower().replace("\\", "/").split("/")
    return ["/".join(parts[-count:]) for count in (1, 2, 3)]


def day_in(name: str, order: Order | None) -> str | None:
    """As a stamp would have it, and so perhaps open in its order. None unless there is just one."""
    for text in _ends(name):
        written = [match.expand(r"\1-\3-\4") for match in _YEAR_FIRST.finditer(text)]
        rest = _YEAR_FIRST.sub("", text)
        written += [match[0].replace("_", "-") for match in _YEAR_LAST.finditer(rest)]
        found = set()
        for date in written:
            try:
                dates.day(date, order)
            except dates.OpenOrder:
                pass
            except ValueError:
                continue
            found.add(date)
        if found:
            return found.pop() if len(found) == 1 else None
    return None


def day_in_title(rows: Sequence[Sequence[str]], order: Order | None) -> str | None:
    """From a row such as "Date: 2026-05-13"."""
    for row in rows:
        if match := _LABELLED.fullmatch(" ".join(row)[:100].strip()):
            return day_in(match[1].replace("/", "-"), order)
    return None


def is_same_day(one: str, other: str) -> bool:
    return sorted(re.findall(r"[1-9]\d*", one)) == sorted(re.findall(r"[1-9]\d*", other))


def month_in(name: str) -> str | None:
    """Such as 2026-05."""
    for text in _ends(name):
        if found := {match.expand(r"\1-\2") for match in _MONTH.finditer(text)}:
            return found.pop() if len(found) == 1 else None
    return None
