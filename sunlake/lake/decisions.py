"""What people have decided about a site's problems, and the maintenance that they have declared.

No run can compute these rows again, so they are only ever added. A decision is taken back by a
further row that names it.
"""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sunlake.lake import rows
from sunlake.lake.tables import DECISIONS
from sunlake.lake.transaction import Transaction

ACKNOWLEDGED, MENDED, NOT_A_FAULT = "acknowledged", "mended", "not_a_fault"
NOTE, MAINTENANCE, UNDO = "note", "maintenance", "undo"
_SETS = ("kinds", "subjects", "other_faults")


@dataclass(frozen=True)
class Decision:
    """A row of the `decisions` table, which describes the fields. Times are seconds since 1970."""

    action: str
    decided_at: float
    id: str = field(default_factory=lambda: uuid.uuid4().hex[:12], compare=False)
    note: str | None = None
    undoes: str | None = None
    asset: str | None = None
    kinds: frozenset[str] = frozenset()
    subjects: frozenset[str] = frozenset()
    other_faults: frozenset[str] = frozenset()
    started_at: float = 0
    ended_at: float | None = None
    seen_until: float = 0
    mended_at: float | None = None
    severity: str | None = None
    depth: float | None = None
    relearn: bool | None = None


def _from_row(row: dict[str, Any]) -> Decision:
    given = {name: value for name, value in row.items() if value is not None and name != "site"}
    for name, value in given.items():
        if name in _SETS:
            given[name] = frozenset(value.split("\n"))
        elif isinstance(value, datetime):
            given[name] = value.timestamp()
    return Decision(**given)


def _to_row(site: str, decision: Decision) -> dict[str, Any]:
    row: dict[str, Any] = vars(decision) | {"site": site}
    for name in _SETS:
        row[name] = "\n".join(sorted(row[name])) or None
    for name in (name for name, stored_as in DECISIONS.types.items() if stored_as == "time"):
        row[name] = round(row[name] * 1e6) if row[name] else None
    return row


def load(snapshot: Transaction) -> list[Decision]:
    """The oldest first. No file is read for a site that has none."""
    if not snapshot.parts(DECISIONS):
        return []
    return [_from_row(row) for row in snapshot.read(DECISIONS).to_pylist()]


def append(transaction: Transaction, new: Sequence[Decision]) -> None:
    added = rows.from_records(DECISIONS, [_to_row(transaction.site, each) for each in new])
    content = rows.concat(DECISIONS, [transaction.read(DECISIONS), added])
    transaction.replace(
        DECISIONS, transaction.parts(DECISIONS), rows.sort(content, DECISIONS.key)[0]
    )


def in_force(decisions: Sequence[Decision]) -> list[Decision]:
    """Those that have not been taken back."""
    undone = {decision.undoes for decision in decisions}
    return [each for each in decisions if each.action != UNDO and each.id not in undone]
