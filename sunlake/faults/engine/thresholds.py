"""The simplest detection: a value passes a limit."""

import numpy as np

from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.timeline import Array, Mask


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
        return f": {way} to {round(worst, 1):g} {unit}, against a limit of {round(limit, 1):g}"

    return Detection((excess > 0) & judged, (excess <= -abs(hysteresis)) & judged, excess, note)
