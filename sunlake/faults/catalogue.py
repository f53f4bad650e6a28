"""The faults of sensors, and those that several kinds of asset share.

A fault that only one kind can have is declared with that kind. docs/faults.md and docs/systems.md
describe them all.
"""

from sunlake.faults.engine.rule import Rule

NO_DATA = Rule(
    "no_data",
    severity="warning",
    title="No readings",
    what="No readings of {}",
    advice="Check the device's power and network, and that the broker and sunlake are running."
    " In sunlake.yaml, set `on_change: true` for its source if the device reports only changes.",
    limits={"minutes": 30},
)
SENSOR_STUCK = Rule(
    "sensor_stuck",
    severity="warning",
    title="A sensor is stuck",
    what="{} stopped responding",
    advice="Check the sensor, its cable and any cover, and restart the logger or gateway.",
    limits={"still_minutes": 30},
    explains=("sensor_bias",),
    recurs=True,
    shared=True,
)
SENSOR_RANGE = Rule(
    "sensor_range",
    severity="warning",
    title="A sensor gives impossible readings",
    what="{} gave impossible readings",
    advice="Check the sensor and its wiring. In sunlake.yaml, check the channel's `unit`.",
    limits={"minutes": 5},
    recurs=True,
    shared=True,
)
SENSOR_BIAS = Rule(
    "sensor_bias",
    severity="warning",
    title="A pyranometer reads wrongly",
    what="{} read wrongly",
    advice="Clean and level the pyranometer, and look for shade on it. In sunlake.yaml, check its"
    " sensitivity, and declare maintenance with `relearn: true` if it was replaced.",
    limits={"error": 0.07},
    explains=("sensor_stuck",),
    shared=True,
)
SENSORS_SWAPPED = Rule(
    "sensors_swapped",
    severity="warning",
    title="Inlet and outlet sensors are swapped",
    what="The inlet and outlet sensors of {} look swapped",
    advice="Check which sensor sits on which pipe. If both are right, the fluid runs backwards."
    " In sunlake.yaml, you can exchange `temp_in` and `temp_out` instead of rewiring.",
    limits={"minutes": 20, "drop_k": 2},
)
CLOCK_OFFSET = Rule(
    "clock_offset",
    severity="warning",
    title="A logger's clock is wrong",
    what="The clock that times {} was wrong",
    advice="Check the logger's clock, and whether it follows daylight saving. In sunlake.yaml,"
    " check the source's `time.zone` and the site's `longitude` if the clock is right.",
    limits={"offset_minutes": 25},
    shared=True,
)
SETTINGS_ERROR = Rule(
    "settings_error",
    severity="warning",
    title="A setting is probably wrong",
    what="The settings for {} did not fit the readings",
    advice="In sunlake.yaml, correct the setting; if it is a channel's, then run `sunlake replay`"
    " for readings that came by MQTT, or run `sunlake undo` and import the files again.",
    limits={},
    shared=True,
    stands_in=True,
)
SENSOR_RULES = (
    *(NO_DATA, SENSOR_STUCK, SENSOR_RANGE, SENSOR_BIAS, SENSORS_SWAPPED, CLOCK_OFFSET),
    SETTINGS_ERROR,
)

LOW_YIELD = Rule(
    "low_yield",
    severity="warning",
    title="Output is low",
    what="{} gave too little output",
    advice="Look for dirt, new shade or broken glass, air or a closed valve in a row, and check"
    " the flow meter and both temperature sensors.",
    limits={"loss": 0.06},
)
SOILING = Rule(
    "soiling",
    severity="warning",
    title="Dirt is building up",
    what="{} slowly lost output",
    advice="Clean the modules, or wait for rain. If that does not help, look for growing shade.",
    limits={"loss": 0.05},
)
OUTAGE = Rule(
    "outage",
    severity="critical",
    title="Output has stopped",
    what="No power from {}",
    advice="Check the inverter's display, its breakers and the grid. In frost, look for snow.",
    limits={"minutes": 30, "light_w_m2": 200},
)
NO_FLOW = Rule(
    "no_flow",
    severity="critical",
    title="The collector loop has stopped",
    what="No flow through {}",
    advice="Check the pump, its fuse and relay, the valves, and the loop for air.",
    limits={"minutes": 15, "rise_k": 50},
    explains=("stagnation",),
    needs_mount=True,
)
TRACKER_STUCK = Rule(
    "tracker_stuck",
    severity="warning",
    title="The tracker is stuck",
    what="The tracker of {} did not follow the sun",
    advice="Check the drive, its fuse and controller, the wind sensor, and that nothing blocks it.",
    limits={"minutes": 30, "error_deg": 10, "stow_m_s": 15},
    explains=("low_yield",),
    recurs=True,
)
TANK_TOO_HOT = Rule(
    "tank_too_hot",
    severity="critical",
    title="The tank is near boiling",
    what="The tank of {} was too hot",
    advice="Beware of scalding. Check the controller's maximum tank temperature and its sensor, the"
    " mixing valve and the relief valve.",
    limits={"minutes": 10, "above_c": 95},
    recurs=True,
)
TOO_HOT = Rule(
    "too_hot",
    severity="warning",
    title="It is too hot",
    what="{} was too hot",
    advice="Check the shading, the vents and the fans, and that they open to the night air.",
    limits={"minutes": 120, "margin_k": 2},
    recurs=True,
)
NEEDLESS_AUXILIARY = Rule(
    "needless_auxiliary",
    severity="warning",
    title="The auxiliary heater runs needlessly",
    what="The auxiliary heater of {} ran when it was not needed",
    advice="Check its thermostat, timer and relay. In sunlake.yaml, raise `target_c` if it heats"
    " the tank further on purpose, to disinfect it.",
    limits={"minutes": 30, "margin_k": 5},
    recurs=True,
)
COOLING_WATER_WARM = Rule(
    "cooling_water_warm",
    severity="warning",
    title="The cooling water is too warm",
    what="The cooling water of {} was too warm",
    advice="Check the cooling tower's fan, its water supply and its pump.",
    limits={"minutes": 60, "margin_k": 2},
    explains=("chilled_water_warm", "low_yield"),
    recurs=True,
)
ENERGY_BALANCE = Rule(
    "energy_balance",
    severity="warning",
    title="The meters do not add up",
    what="The meters of {} did not add up",
    advice="Check its flow meters and their temperature sensors. In sunlake.yaml, check the"
    " `unit` of each.",
    limits={"minutes": 60, "error": 0.1},
    explains=("low_yield",),
    recurs=True,
)
DRY_RUNNING = Rule(
    "dry_running",
    severity="critical",
    title="It has run dry",
    what="{} ran dry",
    advice="Stop it. Check the water level, the dry-run switch, the intake and the valves.",
    limits={"minutes": 15, "least_m": 0.01},
    recurs=True,
)
