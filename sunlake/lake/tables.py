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


def _each(kind: Type, names: str) -> dict[str, Type]:
    return dict.fromkeys(names.split(), kind)


_READING: dict[str, Type] = {
    **_each("label", "site asset quantity"),
    "time": "time",
    "value": "double",
    **_each("label", "source clock via"),
}
READINGS = Table("readings", _READING, ("asset", "quantity", "time"), "time")
# Readings that another import or the broker overwrote, kept so that an import can be undone.
REPLACED = Table("replaced", _READING, READINGS.key, "time")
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


def _daily(name: str, figures: str, labels: str) -> Table:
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
SPELLS = Table(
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
    COLLECTOR_HOURS,
    ORIENTATIONS,
    BALANCES,
    BASELINES,
    SPELLS,
    LOSSES,
    FAULTS,
    ALERTS,
    VALIDATIONS,
    SITES,
    ASSETS,
)
