"""Records what a person decides: about a problem, or that a plant is under maintenance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from sunlake import views
from sunlake.alerts import standing
from sunlake.errors import SunlakeError
from sunlake.faults import parameters
from sunlake.faults.engine import likeness
from sunlake.faults.engine.likeness import Recorded
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.lake import decisions
from sunlake.lake.decisions import ACKNOWLEDGED, MAINTENANCE, MENDED, NOTE, UNDO, Decision
from sunlake.lake.store import Store
from sunlake.lake.tables import FAULTS
from sunlake.lake.transaction import Transaction, transact
from sunlake.models.almanac import DAY_S

LONGEST_NOTE = 2000
# A decision that is repeated within this time is a form that was sent twice.
_SENT_TWICE_S = 60

# From a site's rows of `faults` and its decisions so far, to the new ones.
_Make = Callable[[list[standing.Row], list[Decision]], list[Decision]]


class Refused(SunlakeError):
    """What was asked makes no sense. The lake is sound, and nothing has been stored."""


def _cleaned(note: str) -> str | None:
    """Browsers send each line break as two characters."""
    text = note.replace("\r\n", "\n").strip()
    if len(text) > LONGEST_NOTE:
        raise Refused(f"The note has {len(text):,} characters, and may have {LONGEST_NOTE:,}.")
    return text or None


def _repeats(new: Decision, last: Decision) -> bool:
    apart_s = max(
        new.decided_at - last.decided_at, abs((new.mended_at or 0) - (last.mended_at or 0))
    )
    return apart_s < _SENT_TWICE_S and last == replace(
        new, decided_at=last.decided_at, seen_until=last.seen_until, mended_at=last.mended_at
    )


def _record(store: Store, site: str, make: _Make, now: float) -> None:
    """The decision and its effect on `faults` are published together.

    A run that has assembled the faults without it then fails to commit, and starts again.
    """

    def change(transaction: Transaction) -> None:
        faults, earlier = transaction.read(FAULTS).to_pylist(), decisions.load(transaction)
        # Their order must hold even if the clocks of two machines differ.
        at = max([now, *(last.decided_at + 0.001 for last in earlier[-1:])])
        new = [replace(decision, decided_at=at) for decision in make(faults, earlier)]
        if new and not (earlier and _repeats(new[0], earlier[-1])):
            decisions.append(transaction, new)
            standing.save(transaction, faults, decisions.load(transaction), now)

    transact(store, site, change)
    views.publish(store)


def _rows_of(faults: Sequence[standing.Row], problem_id: str) -> list[standing.Row]:
    if own := [row for row in faults if (row["problem_id"] or row["id"]) == problem_id]:
        return own
    raise Refused("A run has just regrouped this problem. Look it up again.")


def _described(action: str, faults: Sequence[standing.Row], name: str, now: float) -> Decision:
    """The problem as the person sees it, in terms that outlast its id."""
    episodes = [Recorded.from_row(standing.as_detected(row)) for row in faults]
    ids = {row["id"] for row in _rows_of(faults, name)}
    problem = [episode for episode in episodes if episode.id in ids]
    end = max(episode.end for episode in problem)
    shown = max(episode.last_shown(now) for episode in problem)
    # A later run may move the start of an open episode a little.
    seen_until = end if math.isfinite(end) else max(shown, min(now, shown + parameters.TOGETHER_S))
    # A problem's present severity is that of its last day, as in the alerts.
    recent = [e for e in problem if action != ACKNOWLEDGED or e.end >= seen_until - DAY_S]
    decision = Decision(
        action,
        now,
        kinds=frozenset(episode.kind for episode in problem),
        subjects=frozenset(subject for episode in problem for subject in episode.subjects),
        started_at=min(episode.start for episode in problem),
        ended_at=end if math.isfinite(end) else None,
        seen_until=seen_until,
        severity=max((episode.severity for episode in recent), key=SEVERITIES.index),
        depth=max((e.depth for e in problem if e.depth is not None), default=None),
    )
    others = {episode.id for episode in likeness.seen_by(decision, episodes)} - ids
    return replace(decision, other_faults=frozenset(others))


def decide(
    store: Store,
    site: str,
    problem_id: str,
    action: str,
    now: float,
    note: str = "",
    mended_at: float | None = None,
) -> None:
    """`action` is acknowledged, mended, not_a_fault or note. A mend was now, unless it is dated."""
    text = _cleaned(note)
    if action == NOTE and not text:
        raise Refused("The note is empty.")
    if mended_at is not None and mended_at > now:
        raise Refused("The time of the repair lies in the future.")

    def make(faults: list[standing.Row], _: list[Decision]) -> list[Decision]:
        decision = replace(_described(action, faults, problem_id, now), note=text)
        if action != MENDED:
            return [decision]
        if mended_at is not None and mended_at < decision.started_at:
            raise Refused("The time of the repair lies before the problem began.")
        return [replace(decision, mended_at=mended_at or now)]

    _record(store, site, make, now)


def undo(store: Store, site: str, decision_id: str, now: float) -> None:
    """Takes back one decision, note or period of maintenance. Doing so twice does no harm."""

    def make(_: list[standing.Row], earlier: list[Decision]) -> list[Decision]:
        if decision_id not in {decision.id for decision in earlier if decision.action != UNDO}:
            raise Refused(f'{site} has no decision with the id "{decision_id}".')
        is_undone = decision_id in {decision.undoes for decision in earlier}
        return [] if is_undone else [Decision(UNDO, now, undoes=decision_id)]

    _record(store, site, make, now)


def undo_all(store: Store, site: str, problem_id: str, action: str, now: float) -> None:
    """Takes back each decision of one sort about a problem. Merged problems may have several."""

    def make(faults: list[standing.Row], earlier: list[Decision]) -> list[Decision]:
        own = (_rows_of(faults, problem_id)[0]["decision_ids"] or "").split("\n")
        return [
            Decision(UNDO, now, undoes=decision.id)
            for decision in decisions.in_force(earlier)
            if decision.id in own and decision.action == action
        ]

    _record(store, site, make, now)


def declare_maintenance(
    store: Store,
    site: str,
    asset: str | None,
    period: tuple[float, float],
    now: float,
    note: str = "",
    relearn: bool = False,
) -> None:
    """Without an asset it is the whole site's. The next run judges those days again."""
    start, end = period
    if end <= start:
        raise Refused("The end is not after the start.")
    new = Decision(MAINTENANCE, now, note=_cleaned(note), asset=asset, relearn=relearn)
    _record(store, site, lambda *_: [replace(new, started_at=start, ended_at=end)], now)
