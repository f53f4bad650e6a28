"""The tables of lake format 1. Schemas are declared here and never inferred from data."""

from dataclasses import dataclass
from typing import Literal

# A `label` is text with few distinct values.
Type = Literal["label", "text", "bytes", "time", "date", "double", "float", "int", "bool"]


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: dict[str, Type]
    # The columns that identify a row within a site. Files are sorted by them.
    key: tuple[str, ...]
    # The column whose day decides the file. Without one, a site has a single file.
    dated_by: str | None = None
    # The longest calendar period that one file may cover, as a numpy date unit.
    period: Literal["D", "M", "Y"] = "M"
    # Columns that are never NULL, and so are written and read in half the time.
    required: frozenset[str] = frozenset()


def _each(kind: Type, names: str) -> dict[str, Type]:
    return dict.fromkeys(names.split(), kind)


_READING: dict[str, Type] = {
    **_each("label", "site asset quantity"),
    "time": "time",
    "value": "double",
    **_each("label", "source clock via"),
}
_GIVEN = frozenset(_READING) - {"value"}
READINGS = Table("readings", _READING, ("asset", "quantity", "time"), "time", required=_GIVEN)
# Readings that another import or the broker overwrote, kept so that an import can be undone.
REPLACED = Table("replaced", _READING, READINGS.key, "time", required=_GIVEN)
MESSAGES = Table(
    "messages",
    {
        "site": "label",
        "received_at": "time",
        "topic": "label",
        "payload": "bytes",
        **_each("bool", "retained queued"),
    },
    ("received_at", "topic"),
    "received_at",
    "D",
)
REJECTED = Table(
    "rejected",
    {
        **_each("label", "site source"),
        "received_at": "time",
        "place": "label",
        "line": "int",
        "reason": "text",
        "payload": "bytes",
        "via": "label",
    },
    ("received_at", "source", "place", "line"),
    "received_at",
)
IMPORTS = Table(
    "imports",
    {
        **_each("label", "site id source file"),
        **_each("time", "imported_at first_reading last_reading"),
        **_each("int", "readings rejected"),
    },
    ("id", "file"),
)
INTERRUPTIONS = Table(
    "interruptions", {"site": "label", **_each("time", "started_at ended_at")}, ("ended_at",)
)


def _samples(name: str, figures: str, labels: str = "") -> Table:
    columns: dict[str, Type] = {
        **_each("label", "site asset"),
        "day": "date",
        "time": "time",
        **_each("float", figures),
        **_each("label", f"{labels} quality marks"),
    }
    return Table(name, columns, ("asset", "time"), "day")


def _daily(name: str, figures: str, labels: str = "") -> Table:
    columns: dict[str, Type] = {
        **_each("label", "site asset"),
        "day": "date",
        **_each("double", f"{figures} coverage"),
        **_each("label", f"{labels} quality"),
        "closed": "bool",
    }
    return Table(name, columns, ("asset", "day"), "day", "Y")


SKY_SAMPLES = _samples(
    "sky_samples",
    "zenith azimuth solar_time ghi dni dhi temp_air wind_speed extraterrestrial clear_sky_ghi"
    " half_sine_ghi clearness_index clear_sky_index",
)
COLLECTOR_SAMPLES = _samples(
    "collector_samples",
    "poa_global clear_sky_poa incidence shaded_share temp_air temp_in temp_out temp_absorber"
    " temp_tank flow mass_flow pump pressure heat_power expected_heat_power",
)
PV_SAMPLES = _samples(
    "pv_samples",
    "poa_global clear_sky_poa incidence shaded_share temp_cell ac_power dc_power expected_ac_power",
)
DAILY_SKY = _daily(
    "daily_sky",
    "ghi_kwh_m2 extraterrestrial_kwh_m2 clear_sky_kwh_m2 half_sine_kwh_m2 clearness_index"
    " clear_sky_index half_sine_nrmse sunshine_hours",
    "sky",
)
DAILY_COLLECTOR = _daily(
    "daily_collector",
    "irradiation_kwh_m2 heat_kwh expected_heat_kwh efficiency heat_over_expected pump_hours",
    "irradiation_from",
)
DAILY_PV = _daily(
    "daily_pv",
    "irradiation_kwh_m2 energy_kwh expected_energy_kwh performance_ratio energy_over_expected",
    "irradiation_from energy_from",
)
HEATING_SAMPLES = _samples(
    "heating_samples",
    "poa_global temp_air temp_tank temp_tank_top load_flow load_temp_in load_temp_out "
    "solar_power load_power aux_power",
)
DAILY_HEATING = _daily(
    "daily_heating",
    "irradiation_kwh_m2 solar_kwh load_kwh aux_kwh design_load_kwh solar_fraction solar_share"
    " efficiency tank_cooling_per_h tank_loss_w_k tank_loss_kwh",
)
CHILLER_SAMPLES = _samples(
    "chiller_samples",
    "temp_in temp_out chilled_temp_in chilled_temp_out cooling_temp_in cooling_temp_out "
    "heat_power chilled_power cooling_power aux_power",
)
DAILY_CHILLER = _daily(
    "daily_chiller",
    "generator_kwh chilled_kwh rejected_kwh electricity_kwh cop solar_share balance_residual "
    "running_hours hot_enough_hours generator_temp_c",
)
CLIMATE_SAMPLES = _samples(
    "climate_samples",
    "temp_inside temp_coldest temp_warmest temp_air temp_mass temp_supply humidity_inside "
    "vent flow aux_power",
)
DAILY_CLIMATE = _daily(
    "daily_climate",
    "hours_in_band cold_degree_hours hot_degree_hours longest_excursion_h temp_min_c "
    "temp_mean_c temp_max_c swing_k damping probe_spread_k humidity_hours_in_band "
    "cooling_hours_offered cooling_hours_missed night_cooling_kwh wet_bulb_effectiveness "
    "aux_kwh solar_fraction pond_cooling_w_m2 clear_night_w_m2",
)
DRYER_SAMPLES = _samples(
    "dryer_samples",
    "poa_global temp_air temp_in temp_out temp_inside humidity_in humidity_out flow mass_flow"
    " vent mass drying_kg_h",
)
DAILY_DRYER = _daily(
    "daily_dryer",
    "irradiation_kwh_m2 water_kg efficiency temp_max_c hot_degree_hours",
    "water_from",
)
STILL_SAMPLES = _samples(
    "still_samples", "poa_global temp_air temp_tank flow level conductivity aux_power"
)
DAILY_STILL = _daily("daily_still", "irradiation_kwh_m2 water_kg yield_kg_m2 efficiency gain_ratio")
PUMP_SAMPLES = _samples("pump_samples", "poa_global power flow head level hydraulic_power")
DAILY_PUMP = _daily(
    "daily_pump",
    "irradiation_kwh_m2 energy_kwh water_m3 hydraulic_kwh performance_ratio pump_efficiency "
    "m3_per_kwh_m2 pump_hours",
)
ENGINE_SAMPLES = _samples(
    "engine_samples", "poa_global ac_power heat_power carnot_power temp_hot temp_cold"
)
DAILY_ENGINE = _daily(
    "daily_engine",
    "irradiation_kwh_m2 energy_kwh heat_kwh efficiency carnot_efficiency share_of_carnot "
    "solar_efficiency running_hours",
)
WIND_SAMPLES = _samples("wind_samples", "wind_speed temp_air ac_power expected_ac_power")
DAILY_WIND = _daily(
    "daily_wind",
    "energy_kwh expected_energy_kwh energy_over_expected wind_speed_m_s power_coefficient "
    "capacity_factor availability",
)
ROOF_SAMPLES = _samples("roof_samples", "poa_global absorbed_w_m2 flat_w_m2 temp_mass temp_air")
DAILY_ROOF = _daily(
    "daily_roof", "irradiation_kwh_m2 absorbed_kwh_m2 absorbed_kwh flat_kwh_m2 over_flat temp_max_c"
)
COLLECTOR_HOURS = Table(
    "collector_hours",
    {
        **_each("label", "site asset"),
        "day": "date",
        "hour_end": "time",
        **_each("double", "heat_w_m2 poa_global beam modifier temp_air temp_in temp_mean"),
        **_each("double", "warming_k_h wind_speed running most_incidence"),
        **_each("bool", "shaded beam_measured"),
    },
    ("asset", "hour_end"),
    "day",
    "Y",
)
ORIENTATIONS = Table(
    "orientations",
    {**_each("label", "site asset"), "day": "date", **_each("double", "tilt azimuth misfit")},
    ("asset", "day"),
    "day",
    "Y",
)
# Expected and measured energy over the samples that have both.
BALANCES = Table(
    "balances",
    {**_each("label", "site asset"), "day": "date", **_each("double", "expected_kwh measured_kwh")},
    ("asset", "day"),
    "day",
    "Y",
)
# What each day taught the fault rules about a channel or an asset.
BASELINES = Table(
    "baselines",
    {**_each("label", "site subject trait"), "day": "date", "slot": "int", "value": "double"},
    ("subject", "trait", "day", "slot"),
    "day",
)
# What each fault rule saw, stretch by stretch within a day. Faults are assembled from these.
FAULT_INTERVALS = Table(
    "fault_spells",
    {
        **_each("label", "site kind subject"),
        "day": "date",
        **_each("double", "start end minutes level lost_kwh foreseen_kwh"),
        "faulty": "bool",
        "note": "text",
    },
    ("kind", "subject", "start"),
    "day",
    "Y",
)
# Each fault's share in each day's shortfall.
LOSSES = Table(
    "losses",
    {**_each("label", "site asset cause fault_id"), "day": "date", "lost_kwh": "double"},
    ("day", "asset", "cause", "fault_id"),
)
FAULTS = Table(
    "faults",
    {
        **_each("label", "site id asset kind severity"),
        **_each("time", "started_at ended_at"),
        "lost_kwh": "double",
        **_each("text", "evidence advice subjects"),
    },
    ("started_at", "id"),
)
# All sites' alerts lie in one folder.
ALERTS = Table(
    "alerts",
    {
        **_each("label", "site message_id route event about_site fault_id kind severity"),
        "sent_at": "time",
        **_each("text", "title body"),
    },
    ("sent_at", "message_id", "fault_id"),
    "sent_at",
)
VALIDATIONS = Table(
    "validations",
    {
        **_each("label", "site asset suite expectation column_name"),
        **_each("date", "first_day last_day"),
        "checked_at": "time",
        **_each("bool", "blocking success"),
        **_each("int", "rows_checked rows_unexpected"),
        "detail": "text",
    },
    ("first_day", "last_day", "suite"),
)
SITES = Table(
    "sites",
    {
        **_each("label", "site timezone clear_sky"),
        **_each("double", "latitude longitude elevation_m albedo"),
    },
    ("site",),
)
ASSETS = Table(
    "assets",
    {
        **_each("label", "site asset kind"),
        **_each("date", "valid_from valid_to"),
        **_each("double", "tilt azimuth area_m2 dc_rating_kw"),
        "settings": "text",
    },
    ("asset",),
)

# Writers drop these in the landing area, without looking at any manifest.
LANDED = (READINGS, MESSAGES, REJECTED, IMPORTS, INTERRUPTIONS)
TABLES = (
    *LANDED,
    REPLACED,
    SKY_SAMPLES,
    COLLECTOR_SAMPLES,
    PV_SAMPLES,
    DAILY_SKY,
    DAILY_COLLECTOR,
    DAILY_PV,
    *(HEATING_SAMPLES, DAILY_HEATING),
    *(CHILLER_SAMPLES, DAILY_CHILLER),
    *(CLIMATE_SAMPLES, DAILY_CLIMATE),
    *(DRYER_SAMPLES, DAILY_DRYER),
    *(STILL_SAMPLES, DAILY_STILL),
    *(PUMP_SAMPLES, DAILY_PUMP),
    *(ENGINE_SAMPLES, DAILY_ENGINE),
    *(WIND_SAMPLES, DAILY_WIND),
    *(ROOF_SAMPLES, DAILY_ROOF),
    COLLECTOR_HOURS,
    ORIENTATIONS,
    BALANCES,
    BASELINES,
    FAULT_INTERVALS,
    LOSSES,
    FAULTS,
    ALERTS,
    VALIDATIONS,
    SITES,
    ASSETS,
)
