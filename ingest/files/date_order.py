"""Whether a file's dates have the day, the month or the year first."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from sunlake.ingest import dates, stamps
from sunlake.ingest.files import Remarks, Unreadable
from sunlake.ingest.files.data_rows import DataRows
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order

_ENOUGH_PROOFS, _ENOUGH_DAYS = 100, 10
# Dates that follow each other in a log lie no more days apart than this.
_NEAR_DAYS = 7


def stated(heading: str) -> Order | None:
    """From a heading such as "Date (MM/DD/YYYY)"."""
    patterns: dict[Order, str] = {
        "dmy": r"\b(dd?\W?mm?\W?yy|tt\W?mm\W?jj)",
        "mdy": r"\bmm?\W?dd?\W?yy",
        "ymd": r"\byy\W?mm\W?dd",
    }
    return next((o for o, text in patterns.items() if re.search(text, heading.lower())), None)


def find(
    chunks: Iterable[DataRows], setting: Order | None, today: int, remarks: Remarks
) -> Order | None:
    """What the file's own dates prove, else the setting."""
    seen: Counter[str | None] = Counter()
    example, short_years = "", dict[str, int]()
    for data in chunks:
        for row, cell in enumerate(map(stamps.plain, data.stamps().to_pylist())):
            seen[order := dates.order_shown(cell)] += 1
            if order == "open" and not example:
                example = f"{shown(cell)} in line {data.line(row)}"
            if order and (date := dates.with_short_year(cell)) and date not in short_years:
                short_years[date] = data.line(row)
        is_proven = max(seen["dmy"], seen["mdy"]) >= _ENOUGH_PROOFS
        if is_proven and not 0 < len(short_years) < _ENOUGH_DAYS:
            break
    if short_years and _has_year_first(short_years, setting, today, remarks):
        return "ymd"
    proven: Order = "dmy" if seen["dmy"] >= seen["mdy"] else "mdy"
    # A lone date among hundreds is more likely a damaged line than proof.
    if seen[proven] >= min(3, seen.total() / 100) and seen[proven]:
        if min(seen["dmy"], seen["mdy"]) > seen[proven] / 20 + 2:
            raise Unreadable("has dates with the day first and others with the month first")
        return proven
    if setting in (None, "ymd") and example:
        raise Unreadable(
            f"has dates such as {example}, which could be day first or month first."
            " Set time.order to dmy or mdy"
        )
    return setting


def _possible(written: Iterable[str], order: Order, today: int) -> list[int]:
    days = []
    for date in written:
        try:
            days.append(dates.day(date, order))
        except ValueError:
            continue
    return [day for day in days if day <= today + 1]


def _has_year_first(
    lines: dict[str, int], setting: Order | None, today: int, remarks: Remarks
) -> bool:
    """26-05-13 is in 2026 or in 2013. Read the wrong way, consecutive days lie a year apart."""

    def fit(days: list[int]) -> tuple[int, int]:
        return sum(abs(after - day) <= _NEAR_DAYS for day, after in pairwise(days)), len(days)

    if setting == "ymd":
        return True
    first = _possible(lines, "ymd", today)
    last = max(_possible(lines, "dmy", today), _possible(lines, "mdy", today), key=fit)
    if setting or not first or fit(first) != fit(last):
        return fit(first) > fit(last) and (not setting or fit(first)[0] > 0)
    if first == last:
        return False
    date, line = next(iter(lines.items()))
    doubt = f"has dates such as {shown(date)} in line {line}, whose year could stand first or last"
    is_dotted, is_recent = "." in date, max(last) > max(first)
    if not (is_dotted or is_recent):
        raise Unreadable(f"{doubt}. Set time.order to ymd, dmy or mdy")
    if not (is_dotted and is_recent):
        remarks.warn(f"{doubt}. It was taken to stand last. Set time.order to dmy, mdy or ymd.")
    return False
