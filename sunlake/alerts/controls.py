"""What people do about alerts: acknowledge them, and silence them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

from sunlake.alerts import deciding, regrouping, state
from sunlake.alerts.state import Alarm, Silence, State
from sunlake.config.operations import OWN_FAULTS
from sunlake.errors import SunlakeError
from sunlake.lake.damage import Damaged
from sunlake.lake.decisions import ACKNOWLEDGED
from sunlake.lake.store import Store
from sunlake.zones import time_zone

_UNIT_S = {"m": 60, "h": 3600, "d": 86_400, "w": 7 * 86_400}
_LONGEST_S = 3660 * 86_400


def acknowledge(
    store: Store,
    problem: Alarm,
    problem_ids: Mapping[str, str],
    now: float,
    undo: bool = False,
    note: str = "",
) -> None:
    """Someone is on it: no more reminders, but still a message when it gets worse or clears.

    For a site's problem it is a decision in the lake, which each send takes up. It goes into the
    alert state at once as well, for a send that is under way. sunlake's own faults are only there.
    `problem_ids` is by episode, since the state may still be filed under an episode's id.
    """

    def change(current: State) -> None:
        regrouping.move(current, problem_ids)
        if undo:
            current.acknowledged.pop(problem.id, None)
        else:
            current.acknowledged[problem.id] = now
            current.acknowledged_as[problem.id] = problem.severity

    if problem.site is None or problem.kind in OWN_FAULTS:
        state.update(store, change)
        return
    if undo:
        deciding.undo_all(store, problem.site, problem.id, ACKNOWLEDGED, now)
    else:
        deciding.decide(store, problem.site, problem.id, ACKNOWLEDGED, now, note)
    with suppress(Damaged):
        state.update(store, change)


def silence(store: Store, new: Silence, problem_ids: Mapping[str, str]) -> None:
    """It replaces a silence of the same site, kind and problem. One that has ended lifts that."""

    def change(current: State) -> None:
        regrouping.move(current, problem_ids)
        scope = (new.site, new.kind, new.fault)
        others = [old for old in current.silences if (old.site, old.kind, old.fault) != scope]
        current.silences = [*others, new]

    state.update(store, change)


def local_time(text: str, zone: str) -> float:
    """A date alone will not do, since it would leave open whether that day's readings count."""
    try:
        given = datetime.fromisoformat(text.strip())
        if len(text.strip()) > len("2026-05-01"):
            return given.replace(tzinfo=given.tzinfo or time_zone(zone)).timestamp()
    except (ValueError, OverflowError):
        pass
    raise deciding.Refused(f'"{text}" is not a date with a time, such as 2026-05-01 18:00.')


def moment(text: str, zone: str, now: float) -> float:
    """From a length of time such as 2h, or a local date or time."""
    try:
        if span := re.fullmatch(r"(\d+(?:\.\d+)?) ?([mhdw])", text.strip()):
            until = now + float(span[1]) * _UNIT_S[span[2]]
        else:
            given = datetime.fromisoformat(text.strip())
            until = given.replace(tzinfo=given.tzinfo or time_zone(zone)).timestamp()
    except (ValueError, OverflowError):
        raise SunlakeError(
            f'"{text}" is neither a length of time, such as 30m, 2h or 7d, nor a time such as'
            " 2026-05-01T18:00."
        ) from None
    if not now < until <= now + _LONGEST_S:
        raise SunlakeError(f'"{text}" should lie in the future, by ten years at most.')
    return until
