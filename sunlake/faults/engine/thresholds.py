"""The simplest detection: a value passes a limit."""

import numpy as np

from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.timeline import Array, Mask
from sunlake.wording import typeset


def beyond(
    values: Array, limit: float, hysteresis: float, unit: str, judged: Mask | bool = True
) -> Detection:
    """Faulty above the limit, and healthy again once it is `hysteresis` below.

    A negative hysteresis makes it a lower limit. Only the `judged` minutes count either way.
    """
    excess = np.sign(hysteresis) * (values - limit)

    def note(at: Minutes) -> str:
        worst = values[at[excess[at].argmax()]]
        way = "up" if hysteresis > 0 else "down"
        seen, allowed = (f"{round(value, 1):g} {typeset(unit)}" for value in (worst, limit))
        return f": {way} to {seen}, against a limit of {allowed}"

    return Detection((excess > 0) & judged, (excess <= -abs(hysteresis)) & judged, excess, note)
