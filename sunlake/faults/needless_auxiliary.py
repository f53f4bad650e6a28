"""needless_auxiliary: a backup heater runs although what it heats is warm enough."""

import numpy as np

from sunlake.assets.channels import known
from sunlake.faults import parameters
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.timeline import Array


def heating_above(aux_power: Array, temp: Array, limit_c: float) -> Detection:
    """All the auxiliary heat that is given above the limit counts as lost."""
    faulty = (aux_power > parameters.HEATER_ON_W) & (temp > limit_c)
    return Detection(
        faulty,
        healthy=known(aux_power, temp) & ~faulty,
        note=median_note(": {:.3g} kW at {:.0f} °C", aux_power / 1000, temp),
        lost_w=np.where(faulty, aux_power, 0),
    )
