"""Writes into a site's `faults` rows which of people's decisions stand.

A run does this after it has assembled the episodes, and so does each new decision. The views, the
pages and the alerts all read the result, so they agree at once.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from sunlake.alerts.summary import last_critical_return
from sunlake.faults import parameters
from sunlake.faults.engine import likeness
from sunlake.faults.engine.likeness import Recorded
from sunlake.faults.engine.rule import INFO, SEVERITIES
from sunlake.kinds.registry import RULES
from sunlake.lake.decisions import ACKNOWLEDGED, MENDED, NOT_A_FAULT, NOTE, Decision, in_force
from sunlake.lake.tables import FAULTS
from sunlake.lake.transaction import Transaction

Row = dict[str, Any]
# The columns that "not a fault" overwrites, and those that keep what the rules found meanwhile.
_SET_ASIDE = {
    "severity": "dismissed_severity",
    "lost_kwh": "dismissed_kwh",
    "lost_money": "dismissed_money",
}
_DECIDED = ("decision", "decided_at", "back_after", "note", "decision_ids", *_SET_ASIDE.values())


def as_detected(row: Row) -> Row:
    """A row of `faults` as it would be without any decision."""
    was_dismissed = row["decision"] == NOT_A_FAULT
    restored = {name: row[kept] for name, kept in _SET_ASIDE.items() if was_dismissed}
    return row | restored | dict.fromkeys(_DECIDED)


def _has_lapsed(acknowledgement: Decision, problem: Sequence[Recorded]) -> bool:
    """Whoever acknowledged a problem has not seen it get worse since."""
    seen, known = acknowledgement.seen_until, SEVERITIES.index(str(acknowledgement.severity))
    return last_critical_return(problem) > seen or any(
        (episode.worsens and episode.severity != INFO and episode.start > seen)
        or (episode.end >= seen and SEVERITIES.index(episode.severity) > known)
        for episode in problem
    )


def _is_back(mended_at: float, problem: Sequence[Recorded], now: float) -> bool:
    """A plant takes some minutes to start again, and a slow logger an interval to show that."""

    def shows(episode: Recorded) -> bool:
        ended_with_it = episode.start < mended_at and (
            episode.end <= mended_at + parameters.TOGETHER_S
        )
        settled = mended_at + 60 * parameters.CLEARING_MINUTES
        return episode.last_shown(now) > settled and not ended_with_it

    return any(map(shows, problem))


def _time(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


def _of_problem(problem: Sequence[Recorded], standing: Sequence[Decision], now: float) -> Row:
    """The latest acknowledgement or mend counts, unless the readings have overtaken it."""
    mends = [decision.mended_at for decision in standing if decision.mended_at]
    back_after = mends[-1] if mends and _is_back(mends[-1], problem, now) else None
    decision = None
    for latest in [each for each in standing if each.action in (ACKNOWLEDGED, MENDED)][-1:]:
        is_void = back_after if latest.action == MENDED else _has_lapsed(latest, problem)
        decision = None if is_void else latest.action
    return {"decision": decision, "back_after": _time(back_after)}


def decided(stored: Sequence[Row], decisions: Sequence[Decision], now: float) -> list[Row]:
    """The rows of one site's `faults`, with its decisions applied anew."""
    rows = {row["id"]: as_detected(row) for row in stored}
    episodes = sorted(map(Recorded.from_row, rows.values()), key=lambda episode: episode.start)
    standing = {decision.id for decision in in_force(decisions)}
    taken_back_at = {decision.undoes: decision.decided_at for decision in decisions}
    about: dict[str, list[Decision]] = defaultdict(list)
    dismissed: set[str] = set()
    for decision in (decision for decision in decisions if decision.kinds):
        concerned = likeness.seen_by(decision, episodes)
        if decision.action != NOT_A_FAULT:
            concerned = concerned or likeness.successors(decision, episodes, RULES)
        elif decision.id in standing:
            alike = likeness.not_faults(decision, episodes, RULES, now)
            dismissed.update(episode.id for episode in alike)
            concerned += alike
        for name in {episode.problem_id for episode in concerned}:
            about[name].append(decision)
    problems: dict[str, list[Recorded]] = defaultdict(list)
    for episode in episodes:
        problems[episode.problem_id].append(episode)
    for name, own in about.items():
        kept = [decision for decision in own if decision.id in standing]
        times = [taken_back_at.get(d.id, d.decided_at) for d in own if d.action != NOTE]
        shared = _of_problem([e for e in problems[name] if e.id not in dismissed], kept, now) | {
            "decided_at": _time(max(times, default=None)),
            "note": next((decision.note for decision in reversed(kept) if decision.note), None),
            "decision_ids": "\n".join(decision.id for decision in own),
        }
        for episode in problems[name]:
            rows[episode.id] |= shared
    for row in (rows[name] for name in dismissed):
        row |= {kept_as: row[name] for name, kept_as in _SET_ASIDE.items()}
        row |= dict.fromkeys(_SET_ASIDE) | {"decision": NOT_A_FAULT, "severity": INFO}
    return list(rows.values())


def save(
    transaction: Transaction, stored: Sequence[Row], decisions: Sequence[Decision], now: float
) -> None:
    rows = decided(stored, decisions, now)
    transaction.replace_all(FAULTS, [tuple(row[name] for name in FAULTS.types) for row in rows])
