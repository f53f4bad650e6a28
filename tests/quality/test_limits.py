import numpy as np
import pytest

from sunlake.quality.align import Readings
from sunlake.quality.limits import impossible
from sunlake.quantities import QUANTITIES


def masked(quantity, values):
    readings = Readings(60.0 * np.arange(len(values)), np.array(values, float))
    limits = QUANTITIES[quantity].low, QUANTITIES[quantity].high
    return np.array(values)[impossible(readings, quantity, limits)].tolist()


@pytest.mark.parametrize(
    ("values", "refused"),
    [
        ([10.3, 85.0, 10.4], [85]),
        ([10.3, 85.0], [85]),
        ([120, 85.0, 121], [85]),
        ([84.6, 85.0, 85.3], []),
        ([70, 85.0, 100], []),
        ([85.0], []),
    ],
)
def test_85_degrees_is_masked_only_as_a_jump(values, refused):
    assert masked("temp_out", values) == refused
    assert masked("ghi", values) == []


@pytest.mark.parametrize("quantity", [q for q in QUANTITIES if q.startswith("temp")])
def test_missing_value_codes_are_masked_in_every_temperature(quantity):
    codes = [-7999, -9999.9, 888.8, -127, -88.8]
    assert masked(quantity, [20, *codes]) == codes
