"""The phrases in a fault's evidence that say what was struck, and when."""

import math
from collections.abc import Iterable
from datetime import date, time, timedelta

from sunlake.quantities import IN_WORDS
from sunlake.timeline import local
from sunlake.wording import day_label, listing


def name_subjects(subjects: Iterable[str]) -> str:
    """Assets and channels in words: field.temp_out is `the outlet temperature of "field"`."""
    quantities: dict[str, list[str]] = {}
    for asset, _, quantity in (subject.partition(".") for subject in sorted(subjects)):
        quantities.setdefault(asset, []).append(IN_WORDS.get(quantity, quantity))
    return listing(
        [
            f'the {listing(measured)} of "{asset}"' if all(measured) else f'"{asset}"'
            for asset, measured in quantities.items()
        ]
    )


def period(start: float, end: float, zone: str) -> str:
    """Such as "from 10:40 to 13:15 on 1 May 2026", in local time. An open one ends at infinity."""
    first = local(start, zone)
    began = f"{first:%H:%M} on {day_label(first)}"
    if math.isinf(end):
        return f"since {began}"
    last = local(end, zone)
    if first.time() == last.time() == time.min and first.date() < last.date():
        final = last.date() - timedelta(days=1)
        if final == first.date():
            return f"all day on {day_label(first)}"
        return f"from {day_label(first)} through {day_label(final)}"
    if last.date() == first.date():
        return f"from {first:%H:%M} to {last:%H:%M} on {day_label(first)}"
    return f"from {began} to {last:%H:%M} on {day_label(last)}"


def as_of(text: str, today: date) -> str:
    """Says "today" and "yesterday" in a text with `period`s, for someone who reads it at once."""
    for day, word in ((today, "today"), (today - timedelta(days=1), "yesterday")):
        text = text.replace(f" on {day_label(day)}", f" {word}")
    return text
