"""Columns of words beside the readings, which may say that a row is a total or whose it is."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sunlake.errors import suggest
from sunlake.ingest.feed import Tap, fold
from sunlake.ingest.files import Remarks, headings
from sunlake.ingest.files.data_rows import DataRows
from sunlake.ingest.files.layout import Layout
from sunlake.ingest.numbers import shown
from sunlake.timeline import Mask

# Each one that is read costs time, and labels stand on the left.
_MOST_COLUMNS = 4
_WORD = re.compile(r"(?!(?:nan|inf|null|true|false)$)[^\W\d]{2}", re.IGNORECASE)
_MOST_KNOWN = 200
# Colour codes from a terminal, and the padding of fixed-width exports.
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|\x00")


def _folded(label: str) -> str:
    return fold(_UNSEEN.sub("", label[:200]))


class Labels:
    def __init__(self, plan: Layout, taps: Sequence[Tap]) -> None:
        self._plan = plan
        free = sorted(set(range(plan.widest)) - {*plan.parts.columns, *plan.columns.values()})
        self._devices = [at for at in free if any(map(headings.names_device, plan.headings(at)))]
        self._devices = self._devices[:_MOST_COLUMNS] * any(not tap.channel.where for tap in taps)
        self._worded = [column for column in free if self._may_say_total(column)][:_MOST_COLUMNS]
        self._seen: dict[tuple[str, int], dict[str, None]] = defaultdict(dict)
        self._recurring: set[tuple[str, int]] = set()
        self._known: dict[str, dict[str, None]] = defaultdict(dict)
        self._unmatched = {pair: None for tap in taps for pair in tap.channel.where.items()}

    @property
    def columns(self) -> set[int]:
        return {*self._devices, *self._worded}

    def _may_say_total(self, column: int) -> bool:
        cells = [row[column].strip() for row in self._plan.sample if column < len(row)]
        words = set(cells) - {""}
        if not words:
            return column < 3 or column == self._plan.widest - 1
        # Where every row says "total", that is the name of what is measured.
        sums = sum(cells.count(word) for word in words if headings.is_sum(word))
        is_label = any(map(_WORD.match, words)) or column in self._devices
        return is_label and 2 * sums <= len(cells)

    def totals(self, data: DataRows) -> Mask:
        """The rows that have a time, and are labelled as sums of others."""
        totals = np.zeros(len(data), bool)
        for column in self._worded:
            coded = data.column(column).dictionary_encode()
            is_sum = np.array(list(map(headings.is_sum, coded.dictionary.to_pylist())), bool)
            if is_sum.any():
                totals |= is_sum[np.asarray(coded.indices)]
        return totals

    def selected(self, tap: Tap, data: DataRows, rows: Mask) -> Mask:
        """Those of the rows that the channel's `where` chooses."""
        for name, wanted in tap.channel.where.items():
            coded = data.column(self._plan.columns[name]).dictionary_encode()
            labels = coded.dictionary.to_pylist()
            same = np.array([_folded(label) == fold(wanted) for label in labels], bool)
            if same.any():
                self._unmatched.pop((name, wanted), None)
            elif len(self._known[name]) < _MOST_KNOWN:
                shortened = (shown(label)[1:-1] for label in labels[:_MOST_KNOWN] if label)
                self._known[name] |= dict.fromkeys(shortened)
            rows = rows & same[np.asarray(coded.indices)]
        return rows

    def unmatched(self) -> list[str]:
        """For each `where` that no row has met."""
        return [
            f"has no row whose {shown(name)} is {shown(wanted)}. "
            + (suggest(wanted, self._known[name]) if self._known[name] else "That column is empty.")
            for name, wanted in self._unmatched
        ]

    def watch(self, tap: Tap, data: DataRows, rows: np.ndarray) -> None:
        """Notes the devices whose rows a channel takes."""
        for column in () if tap.channel.where else self._devices:
            key = f"{tap.asset}.{tap.quantity}", column
            names = data.column(column).take(rows).unique().to_pylist()
            self._seen[key] |= dict.fromkeys(filter(None, names[:3]))
            # A "serial number" that never comes twice only counts the rows.
            if len(names) < len(rows) or not all(map(str.isdigit, names)):
                self._recurring.add(key)

    def warn(self, remarks: Remarks) -> None:
        for text in self.unmatched()[:_MOST_COLUMNS]:
            remarks.warn(text)
        for (channel, column), names in self._seen.items():
            if len(names) > 1 and (channel, column) in self._recurring:
                first, second = map(shown, list(names)[:2])
                name = shown(self._plan.name(column))
                remarks.warn(
                    f"has rows of both {first} and {second} in {name}, and {channel} took them all."
                    f" Unless one replaced the other, choose with `where: {{{name}: {first}}}`."
                )
                return
