"""Faults written into recordings. They edit the measured columns and do not simulate the plant."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd

from benchmarks.events import Event

Edit = Callable[[pd.DataFrame], pd.DataFrame]
FLOW, INLET, OUTLET, POWER = "plant.flow", "plant.temp_in", "plant.temp_out", "plant.ac_power"
_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
# The days that a baseline gets before the first fault, and the days from one fault to the next.
_LEAD_DAYS, _APART_DAYS = 21, 6
_SUNNY_KWH_M2 = 4.0
# A sunny day with less than this fraction of a good day's energy has snow, or a fault of its own.
_WORKING = 0.25


@dataclass(frozen=True)
class Fault:
    kind: str
    from_hour: float
    hours: float
    edit: Edit


@dataclass(frozen=True)
class Label:
    kind: str
    start: pd.Timestamp
    end: pd.Timestamp
    lost_kwh: float


def _scaled(column: str, factor: float) -> Edit:
    return lambda rows: rows.assign(**{column: rows[column] * factor})


def _held(column: str) -> Edit:
    return lambda rows: rows.assign(**{column: rows[column].iloc[0]})


def _less_heat(loss: float) -> Edit:
    return lambda rows: rows.assign(**{OUTLET: rows[OUTLET] - loss * (rows[OUTLET] - rows[INLET])})


def _in_fits(minutes: int) -> Edit:
    return lambda rows: rows.assign(**{FLOW: rows[FLOW] * (np.arange(len(rows)) // minutes % 2)})


def _cooling(rows: pd.DataFrame) -> pd.DataFrame:
    inlet = rows["weather.temp_air"] + 35
    return rows.assign(**{FLOW: 0.002 + rows[FLOW], INLET: inlet, OUTLET: inlet - 4})


def _late(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.shift(freq="1h").reindex(rows.index).fillna(rows)


def thermal(faint: bool) -> list[Fault]:
    """Faint faults are small or short; the kinds that have no size appear among the plain ones."""
    error, hours = (0.12, 1.25) if faint else (0.3, 4)
    sized = [
        Fault("no_flow", 11, 2 / 3 if faint else 3, _scaled(FLOW, 0)),
        Fault("low_yield", 0, 48, _less_heat(0.1 if faint else 0.3)),
        Fault("sensor_bias", 0, 48, _scaled("plant.poa_global", 1 - error)),
        Fault("sensor_stuck", 10, hours, _held(OUTLET)),
        Fault("night_circulation", 23, 0.75 if faint else 3, _cooling),
        Fault("sensor_bias", 0, 48, _scaled("weather.ghi", 1 + error)),
        Fault("short_cycling", 10.5, hours, _in_fits(3)),
        Fault("sensor_stuck", 9.5, hours, _held("plant.poa_global")),
    ]
    others = [
        Fault(
            "sensors_swapped",
            0,
            48,
            lambda rows: rows.rename(columns={INLET: OUTLET, OUTLET: INLET}),
        ),
        Fault("sensor_range", 13, 2, lambda rows: rows.assign(**{INLET: 1372.0})),
        Fault("clock_offset", 0, 48, _late),
        Fault("no_data", 9, 3, lambda rows: rows * np.nan),
    ]
    return sized if faint else sized + others


def photovoltaic(faint: bool) -> list[Fault]:
    sized = [
        Fault("outage", 10, 1 if faint else 4, _scaled(POWER, 0)),
        Fault("low_yield", 0, 72, _scaled(POWER, 0.9 if faint else 0.65)),
        Fault("sensor_stuck", 8.5, 1.5 if faint else 5, _held(POWER)),
    ]
    others = [
        Fault("clock_offset", 0, 72, _late),
        Fault("no_data", 9, 4, _scaled(POWER, np.nan)),
    ]
    return sized if faint else sized + others


def suited_to(table: pd.DataFrame, faint: bool) -> list[Fault]:
    return photovoltaic(faint) if POWER in table else thermal(faint)


def _watts(rows: pd.DataFrame) -> "pd.Series[float]":
    # Both fields run on glycol of about 3.9 MJ/(m3 K).
    return rows[POWER] if POWER in rows else 3.9e6 * rows[FLOW] * (rows[OUTLET] - rows[INLET])


def _kwh(rows: pd.DataFrame) -> float:
    return float(_watts(rows).sum() * ((rows.index[1] - rows.index[0]) / _HOUR) / 1000)


def apply(table: pd.DataFrame, fault: Fault, day: pd.Timestamp) -> Label:
    """Edits the table in place."""
    start = day + fault.from_hour * _HOUR
    end = start + fault.hours * _HOUR
    inside = (table.index >= start) & (table.index < end)
    before = table[inside]
    table.loc[inside] = fault.edit(before)[table.columns]
    return Label(fault.kind, start, end, _kwh(before) - _kwh(table[inside]))


def _turns(faults: Sequence[Fault], first: int) -> Iterator[Fault]:
    return cycle([*faults[first % len(faults) :], *faults[: first % len(faults)]])


def inject(
    table: pd.DataFrame, faults: Sequence[Fault], copy: int, events: Sequence[Event] = ()
) -> tuple[pd.DataFrame, list[Label]]:
    """The faults in turn, on sunny working days without gaps or real `events`.

    Each `copy` starts with another fault.
    """
    edited, labels, turns = table.copy(), list[Label](), _turns(faults, 3 * copy)
    sun, output = (s.resample("D").mean() for s in (table["weather.ghi"], _watts(table)))
    fit = (0.024 * sun >= _SUNNY_KWH_M2) & (output >= _WORKING * output.quantile(0.9))
    rows = table.notna().all(axis=1).resample("D").sum()
    quiet, fault, free = rows >= rows.max() - 1, next(turns), sun.index[_LEAD_DAYS + copy]
    for event in events:
        quiet.loc[str(event.first) : str(event.last)] = False
    for day in sun.index[:-4]:
        last = day + max(fault.hours - 24, 0) * _HOUR
        if day >= free and fit[day:last].all() and quiet[day - _DAY : last + _DAY].all():
            labels.append(apply(edited, fault, day))
            fault, free = next(turns), day + _APART_DAYS * _DAY
    return edited, labels
