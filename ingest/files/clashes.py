"""Why rows of one file give a channel different values for one time, and what cures it."""

import json
import re
from collections.abc import Sequence
from typing import NamedTuple

from sunlake.ingest import stamps
from sunlake.ingest.files import headings
from sunlake.ingest.files.layout import Layout
from sunlake.ingest.numbers import shown

_NUMBER = re.compile(r"[+-]?[\d.,]*\d(e[+-]?\d+)?( ?\D{1,5})?|", re.IGNORECASE)
_MOST_NAMED = 4


class Rival(NamedTuple):
    """One of several rows that share a time."""

    line: int
    cells: list[str]
    value: float


class Cause(NamedTuple):
    # Such as: lines 2 and 3 both have "2026-05-13 10:00".
    example: str
    cure: str
    # Whether a column tells the rows apart, so that they are no revisions of one reading.
    is_told_apart: bool


def _cell(rival: Rival, column: int) -> str:
    return rival.cells[column] if column < len(rival.cells) else ""


def _yaml(text: str) -> str:
    is_word = re.fullmatch(r"[A-Za-z][\w.]*", text) and not re.fullmatch(
        "(?i)y|n|yes|no|on|off|true|false|null", text
    )
    return text if is_word else json.dumps(shown(text)[1:-1], ensure_ascii=False)


def explain(groups: Sequence[Sequence[Rival]], plan: Layout, are_days: bool) -> Cause:
    """Each group is the rows of one time."""
    pairs = [(group[0], next(r for r in group if r.value != group[0].value)) for group in groups]
    one, other = pairs[0]
    example = f"lines {one.line} and {other.line} both have {shown(plan.parts.text(one.cells))}"
    candidates = set(range(plan.widest)) - {*plan.parts.columns, *plan.columns.values()}
    telling = [
        column
        for column in sorted(candidates)
        if sum(_cell(a, column) != _cell(b, column) for a, b in pairs) >= 0.9 * len(pairs)
    ]
    ranked = sorted((_rank(column, groups, plan, are_days), column) for column in telling)
    if not ranked or ranked[0][0] == _NO_LABEL:
        return Cause(example, _without_label(are_days), False)
    rank, column = ranked[0]
    name = plan.name(column)
    labels = list(dict.fromkeys(_cell(rival, column) for group in groups for rival in group))
    listed = ", ".join(map(shown, labels[:_MOST_NAMED])) + ", ..." * (len(labels) > _MOST_NAMED)
    cure = f"The column {shown(name)} tells them apart ({listed})."
    if rank == _PART_OF_TIME:
        fields = ", ".join(_yaml(plan.name(at)) for at in (*plan.parts.columns, column))
        cure += f" If it is a part of the time, set `time: {{field: [{fields}]}}`. If not, choose"
    else:
        cure += " Choose"
    where = f"where: {{{_yaml(name)}: {_yaml(labels[0])}}}"
    return Cause(example, f"{cure} each channel's rows, as with `{where}`.", True)


_DEVICE, _PART_OF_TIME, _WORDS, _NUMBERING, _NO_LABEL = range(5)


def _rank(column: int, groups: Sequence[Sequence[Rival]], plan: Layout, are_days: bool) -> int:
    """A label comes again at every time. A row's number or another measurement does not."""
    labels = {_cell(rival, column) for group in groups for rival in group}
    heading = " ".join(plan.headings(column)[:1])
    if headings.names_device(heading):
        return _DEVICE
    if all(map(stamps.is_time_of_day, labels)) or (are_days and all(map(str.isdigit, labels))):
        return _PART_OF_TIME
    if len(labels) > 1.5 * max(map(len, groups)):
        return _NO_LABEL
    if not all(map(_NUMBER.fullmatch, labels)):
        return _WORDS
    is_numbering = len(groups) > 2 or headings.names_identifier(heading)
    return _NUMBERING if is_numbering and all(map(str.isdigit, labels)) else _NO_LABEL


def _without_label(are_days: bool) -> str:
    why = (
        "The time of day may be missing from the stamps."
        if are_days
        else "The stamps may lack seconds or AM and PM, or the clock may not be in time.zone."
    )
    return (
        f"No column tells them apart. {why} If the last row is the right one, set"
        " `file: {duplicates: last}`."
    )
