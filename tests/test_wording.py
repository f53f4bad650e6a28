import re
from datetime import datetime

from sunlake.wording import zone_label
from sunlake.zones import time_zone, zone_names


def test_a_fixed_zone_is_called_by_its_true_offset():
    for name in (name for name in zone_names() if name.startswith("Etc/")):
        hours = datetime(2026, 1, 1, tzinfo=time_zone(name)).utcoffset().total_seconds() / 3600
        assert float(re.fullmatch(r"UTC([+-]\d+)?", zone_label(name))[1] or 0) == hours, name


def test_a_regional_zone_is_called_by_its_city():
    assert zone_label("America/New_York") == "New York time"
