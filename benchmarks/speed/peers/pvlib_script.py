"""A PV site's year with pvlib and pvanalytics. Prints the CPU seconds after reading the file."""

import sys
import time

import pandas as pd
import pvlib
from pvanalytics.features import clearsky
from pvanalytics.quality import irradiance

table = pd.read_csv(sys.argv[1], index_col="time")
table.index = pd.to_datetime(table.index, unit="s", utc=True)
start = time.process_time()
place, ghi = pvlib.location.Location(47.0, 15.4, altitude=340), table["weather.ghi"]
sun = place.get_solarposition(table.index)
clear = place.get_clearsky(table.index, solar_position=sun)
normal = pvlib.irradiance.get_extra_radiation(table.index)
possible = irradiance.check_ghi_limits_qcrad(ghi, sun.zenith, normal)
parts = pvlib.irradiance.erbs(ghi, sun.zenith, table.index)
poa = pvlib.irradiance.get_total_irradiance(
    30, 180, sun.zenith, sun.azimuth, parts.dni, ghi, parts.dhi
).poa_global
cell = pvlib.temperature.ross(poa, table["weather.temp_air"], 45)
days = (
    pd.DataFrame(
        {
            "expected": pvlib.pvsystem.pvwatts_dc(poa, cell, 5000, -0.004),
            "measured": table["east.ac_power"],
            "clear": clearsky.reno(ghi, clear.ghi),
        }
    )[possible]
    .resample("D")
    .sum()
)
print(time.process_time() - start)
