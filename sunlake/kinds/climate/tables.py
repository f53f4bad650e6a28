"""The tables of buildings, greenhouses and stores."""

from sunlake.lake.schema import DAY_COVERAGE, Column, daily_table, quantity, samples_table

SAMPLES = samples_table(
    "climate_samples",
    "One row for each building, greenhouse, cold store or silo and minute with a reading.",
    quantity("temp_inside", "Mean of its probes. NULL unless all have a value."),
    Column("temp_coldest", "Its coldest probe.", "degC", label="Coldest inside"),
    Column("temp_warmest", "Its warmest probe.", "degC", label="Warmest inside"),
    quantity("temp_air", "Outdoor air temperature.", label="Outside"),
    quantity("temp_mass", "Temperature of its storage mass or pond.", label="Mass"),
    quantity("temp_supply", "Temperature of the air that its vents bring in.", label="Supply air"),
    quantity("humidity_inside", "Relative humidity inside.", label="Inside"),
    quantity("vent", "Vent, fan or cover signal, 0 to 1.", label="Open"),
    quantity("flow", "Airflow.", label="Air"),
    quantity("aux_power", "Auxiliary heat.", label="Auxiliary"),
)
DAILY = daily_table(
    "daily_climate",
    "One row for each building, greenhouse, cold store or silo and day.",
    Column(
        "hours_in_band", "Hours with every probe within the temperature band.", "h", label="In band"
    ),
    Column(
        "cold_degree_hours",
        "Kelvin hours under the band, at the coldest probe.",
        "K h",
        label="Too cold",
    ),
    Column(
        "hot_degree_hours",
        "Kelvin hours above the band, at the warmest probe.",
        "K h",
        label="Too hot",
    ),
    Column("longest_excursion_h", "The day's longest unbroken time outside the band.", "h"),
    Column("temp_min_c", "Lowest reading of any probe.", "degC"),
    Column("temp_mean_c", "Mean of the probes.", "degC"),
    Column("temp_max_c", "Highest reading of any probe.", "degC"),
    Column(
        "swing_k",
        "Highest minus lowest mean of the probes. NULL with under 20 hours of readings.",
        "K",
        label="Swing",
    ),
    Column(
        "damping",
        "Swing inside over swing outside. NULL if that is under 2 K.",
        "fraction",
        label="Swing over outside",
    ),
    Column("probe_spread_k", "The greatest difference between its probes.", "K"),
    Column("humidity_hours_in_band", "Hours within the humidity band.", "h"),
    Column(
        "cooling_hours_offered",
        "Hours in which it was within 1 K of the band's top or above, and opening would have"
        " cooled it.",
        "h",
    ),
    Column(
        "cooling_hours_missed",
        "Those of them in which it stayed shut.",
        "h",
        label="Cooling missed",
    ),
    Column(
        "night_cooling_kwh",
        "Heat that the airflow carried off while the sun was down.",
        "kWh",
        label="Night cooling",
    ),
    Column(
        "wet_bulb_effectiveness",
        "How far the supply air was cooled, as a share of the way from the outdoor air to its"
        " wet bulb.",
        "fraction",
    ),
    Column("aux_kwh", "Auxiliary heat.", "kWh"),
    Column(
        "solar_fraction",
        "1 minus auxiliary heat over what loss_w_k needs to hold the band's low end. Internal"
        " gains count as the sun's.",
        "fraction",
        label="Solar fraction",
    ),
    Column(
        "pond_cooling_w_m2",
        "Mean heat that the open pond shed at night, by its fall in temperature.",
        "W/m2",
    ),
    Column("clear_night_w_m2", "What convection and a clear sky would take from it then.", "W/m2"),
    coverage=DAY_COVERAGE,
)
