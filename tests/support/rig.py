"""Simulates docs/rig.csv, the logger file of the tutorial's test rig. No sunlake model goes in.

To write the file anew: python tests/support/rig.py > docs/rig.csv
"""

import numpy as np
import pandas as pd
import pvlib

LATITUDE, LONGITUDE, ELEVATION_M, ZONE = 47.07, 15.44, 350, "Europe/Vienna"
AREA_M2, TILT, AZIMUTH = 2.5, 45, 180
ETA0, A1, A2 = 0.78, 3.6, 0.014
# A thermostat holds the inlet at another temperature each day, as in a steady-state test.
INLET_C = [25, 35, 45, 55, 65, 75]
FLOW_L_MIN, SENSITIVITY_UV = 3.0, 12.5
# Water at 20, 40, 60 and 80 degC: its density in kg/m3, and its heat capacity in J/(kg K).
WATER = [20, 40, 60, 80], [998.2, 992.2, 983.2, 971.8], [4184, 4179, 4185, 4197]


def simulated():
    """The logger's columns, and the true heat in W and irradiance in W/m2."""
    index = pd.date_range("2025-09-08", periods=144 * len(INLET_C), freq="10min", tz=ZONE)
    random = np.random.RandomState(0)

    def noise(size):
        return random.normal(0, size, len(index))

    place = pvlib.location.Location(LATITUDE, LONGITUDE, altitude=ELEVATION_M)
    sun = place.get_solarposition(index)
    sky = place.get_clearsky(index, solar_position=sun, linke_turbidity=3)
    angles = TILT, AZIMUTH, sun.zenith, sun.azimuth
    plane = pvlib.irradiance.get_total_irradiance(
        *angles, sky.dni, sky.ghi, sky.dhi, 1350, model="haydavies", albedo=0.2
    )
    modifier = pvlib.iam.ashrae(pvlib.irradiance.aoi(*angles), 0.1)
    absorbed = ETA0 * (modifier * plane.poa_direct + plane.poa_diffuse)
    air = 17 + 6 * np.cos((index.hour + index.minute / 60 - 15).to_numpy() * np.pi / 12)
    inlet = np.array(INLET_C, float)[index.day - index[0].day]
    flow_w_k = FLOW_L_MIN / 60_000 * np.interp(inlet, *WATER[:2]) * np.interp(inlet, *WATER[::2])
    heat = 0 * absorbed
    for _ in range(10):
        above_air = inlet + heat / flow_w_k / 2 - air
        heat = AREA_M2 * (absorbed - A1 * above_air - A2 * above_air**2)
    running = heat > 50
    heat = heat * running
    logged = {
        "pyranometer_mv": (plane.poa_global * (1 + noise(0.003)) * SENSITIVITY_UV / 1000).round(3),
        "t_air": (air + noise(0.1)).round(1),
        "t_in": (inlet + noise(0.03)).round(2),
        "t_out": (inlet + heat / flow_w_k + noise(0.03)).round(2),
        "flow": (running * FLOW_L_MIN * (1 + noise(0.004))).round(2),
    }
    return pd.DataFrame(logged, index), heat, plane.poa_global


def logger_file():
    table = simulated()[0].to_csv(index_label="time", date_format="%Y-%m-%d %H:%M")
    return f"# Simulated for the tutorial. No real collector was measured.\n{table}"


if __name__ == "__main__":
    print(logger_file(), end="")
