"""SunPeek loads the Graz year and makes one power check. Prints the CPU seconds of that."""

import sys
import time

from sunpeek.common.utils import DatetimeTemplates
from sunpeek.core_methods.power_check.wrapper import run_power_check
from sunpeek.data_handling.wrapper import use_csv
from sunpeek.demo.demo_plant_script import get_demo_plant_nodata

plant = get_demo_plant_nodata()
start = time.process_time()
use_csv(plant, [sys.argv[1]], timezone="utc", datetime_template=DatetimeTemplates.year_month_day)
if not run_power_check(plant, method=["ISO"], formula=[2]).output.plant_output.n_intervals:
    sys.exit("SunPeek found no valid hour.")
print(time.process_time() - start)
