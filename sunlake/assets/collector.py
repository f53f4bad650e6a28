"""A solar thermal collector or field."""

from collections.abc import Collection
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from sunlake.assets import hours, orientation
from sunlake.assets.asset import Asset, Needs, lacking
from sunlake.assets.curve import ANY_FLAT_PLATE, Curve, by_name
from sunlake.assets.fluid import Fluid
from sunlake.assets.light import LIGHT, Light, has_light, light_on
from sunlake.assets.loop import Loop
from sunlake.assets.sensors import Sensors, first_known, known
from sunlake.assets.sky import LEAST_KWH_M2, Comparison, Sky
from sunlake.lake.tables import COLLECTOR_HOURS, COLLECTOR_SAMPLES, DAILY_COLLECTOR, ORIENTATIONS
from sunlake.models import collector, ratio
from sunlake.timeline import STEP_S, Array, Mask

_MEASURED = ("temp_air", "temp_in", "temp_out", "temp_absorber", "temp_tank", "flow", "pump")
# A meter at rest reads a little. Real loops move 7 to 70 kg/h for each m2.
_IDLE_KG_H, _IDLE_KG_H_M2 = 10.0, 0.5
_DARK_W_M2 = 10.0


class Collector(Asset):
    area_m2: float | None = Field(None, gt=0)
    curve: Annotated[Curve | None, BeforeValidator(by_name)] = None
    iam: dict[Annotated[float, Field(ge=0, le=90)], Annotated[float, Field(ge=0, le=2)]] = Field(
        default_factory=dict
    )
    concentration: float = Field(1.0, ge=1)
    fluid: Fluid = Fluid()
    flow_meter_at: Literal["inlet", "outlet"] = "inlet"
    working_temp_c: float = Field(60.0, ge=0, le=600)
    tank_full_c: float = Field(60.0, ge=0, le=600)
    # With this much on the absorber, any working loop runs.
    runs_from_w_m2: float = Field(500.0, gt=0, le=1500)

    def compare(self, name: str, sensors: Sensors, sky: Sky) -> Comparison:
        timeline, light = sky.timeline, light_on(self, sensors, sky)
        mass_flow, heat = self._heat(sensors)
        running = self._running(sensors, mass_flow)
        effective = self._effective(light)
        loop = Loop(
            self.curve or ANY_FLAT_PLATE, self.working_temp_c, self.tank_full_c, self.runs_from_w_m2
        )
        plain, usual, if_started = loop.predicted(sensors, effective, running == 1)
        should_run = loop.should_run(sensors, effective, running, usual)
        stopped = np.where(should_run, if_started, 0 * if_started)
        # In the dark a healthy pump rests, and so loses nothing.
        while_running = np.where(light.poa < _DARK_W_M2, np.maximum(plain, 0), plain)
        expected = np.where(running == 1, while_running, stopped) + 0 * running
        expected *= self.area_m2 if self.curve and self.area_m2 else np.nan

        inputs = [heat] if _meters_heat(sensors.channels) else self._own(name, sensors)
        complete = known(*inputs, *([light.poa] if has_light(self, sensors.channels) else []))
        samples = {
            **light.samples(),
            **{quantity: sensors[quantity] for quantity in (*_MEASURED, "pressure")},
            "mass_flow": mass_flow,
            "heat_power": heat,
            "expected_heat_power": expected,
            "running": running,
            "should_run": should_run,
            "plain_heat_w_m2": loop.rough(sensors, effective, plain, usual),
            "restart_w_m2": if_started,
            **sensors.quality(complete),
        }
        lit, modelled = known(heat, light.poa), known(heat, expected)
        per_m2 = timeline.kwh(heat, lit) / (self.area_m2 or np.nan)
        least_kwh = LEAST_KWH_M2 * (self.area_m2 or np.nan)
        daily = {
            "irradiation_kwh_m2": timeline.kwh(light.poa),
            "heat_kwh": timeline.kwh(heat),
            "expected_heat_kwh": timeline.kwh(expected),
            "efficiency": ratio(per_m2, timeline.kwh(light.poa, lit), LEAST_KWH_M2),
            "heat_over_expected": ratio(
                timeline.kwh(heat, modelled), timeline.kwh(expected, modelled), least_kwh
            ),
            "pump_hours": timeline.total(running) * STEP_S / 3600,
            "irradiation_from": light.source,
            "coverage": sky.coverage(complete),
        }
        observed, balance = sensors.present(name), (expected, heat)
        per_area = heat / (self.area_m2 or np.nan)
        further = {
            COLLECTOR_HOURS: lambda: hours.means(
                sensors, light, self._modifier(light), per_area, running
            )
        }
        if sensors.on_site("poa_global") and not self.tracking:
            further[ORIENTATIONS] = lambda: orientation.by_day(sky, sensors, sensors["poa_global"])
        return Comparison(
            COLLECTOR_SAMPLES, samples, observed, DAILY_COLLECTOR, daily, balance, further
        )

    def moves(self, quantity: str, sensors: Sensors, sky: Sky) -> Mask | None:
        if quantity not in ("temp_in", "temp_out", "flow", "mass_flow", "heat_power"):
            return super().moves(quantity, sensors, sky)
        running = self._running(sensors, sensors["mass_flow"])
        return np.where(np.isnan(running), sky.sun.up, running == 1)

    @property
    def freezes_at_c(self) -> float | None:
        return self.fluid.freezing_point if "fluid" in self.model_fields_set else None

    @staticmethod
    def _own(name: str, sensors: Sensors) -> list[Array]:
        own = [each.aligned.values for each in sensors.channels.values() if each.asset == name]
        return own or [sensors.timeline.blank()]

    def _heat(self, sensors: Sensors) -> tuple[Array, Array]:
        """Mass flow and useful heat. A heat meter beats the product of flow and temperatures."""
        fluid = self.fluid.properties
        at_meter = sensors["temp_in" if self.flow_meter_at == "inlet" else "temp_out"]
        mass_flow = first_known(sensors["mass_flow"], sensors["flow"] * fluid.density(at_meter))
        heat = collector.useful_heat(mass_flow, sensors["temp_in"], sensors["temp_out"], fluid)
        return mass_flow, first_known(sensors["heat_power"], heat)

    def _running(self, sensors: Sensors, mass_flow: Array) -> Array:
        """1 while fluid moves, 0 at rest, NaN if unknown. A flow meter beats the pump signal."""
        if "flow" in sensors or "mass_flow" in sensors:
            signal = 3600 * first_known(mass_flow, sensors["flow"] * 1000)
            idle = max(_IDLE_KG_H, _IDLE_KG_H_M2 * (self.area_m2 or 0))
        else:
            signal, idle = sensors["pump"] if "pump" in sensors else abs(sensors["heat_power"]), 0
        return np.where(np.isnan(signal), np.nan, signal > idle)

    def _modifier(self, light: Light) -> Array:
        angle = np.nan_to_num(light.incidence)
        if self.iam:
            return collector.table_modifier(angle, self.iam)
        return collector.cover_modifier(angle)

    def _effective(self, light: Light) -> Array:
        kd = self.curve.kd if self.curve else 1.0
        return collector.effective_irradiance(light.beam, light.diffuse, self._modifier(light), kd)

    def needs(self, quantities: Collection[str]) -> Needs:
        heat = {"heat_power, or flow with temp_in and temp_out": _meters_heat(quantities)}
        light = {LIGHT: has_light(self, quantities)}
        moving = {"flow or pump": {"flow", "mass_flow", "pump", "heat_power"} & {*quantities}}
        model = {"area_m2": self.area_m2, "curve": self.curve} | {
            quantity: quantity in quantities for quantity in ("temp_in", "temp_out", "temp_air")
        }
        heater = {"temp_absorber", "temp_tank"} <= {*quantities}
        hottest = {"temp_absorber or temp_out": {"temp_absorber", "temp_out"} & {*quantities}}
        return {
            "heat": lacking({**heat}),
            "efficiency": lacking({**heat, **light, "area_m2": self.area_m2}),
            "expected heat": lacking({**light, **moving, **model}),
            "no_flow faults": [] if heater else lacking({**light, **moving}),
            "low_yield faults": lacking({**heat, **light}),
            "night_circulation and short_cycling faults": lacking({**moving}),
            "stagnation faults": lacking({**hottest}),
            "freeze_risk faults": lacking(
                {**hottest, "a named fluid": self.freezes_at_c is not None}
            ),
            "pressure_loss faults": lacking({"pressure": "pressure" in quantities}),
        }

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        if "fluid" not in self.model_fields_set and {"flow", "mass_flow"} & {*quantities}:
            return ["the fluid is taken as water; with glycol, heat comes out up to 15 % high"]
        return []


def _meters_heat(quantities: Collection[str]) -> bool:
    flow = "flow" in quantities or "mass_flow" in quantities
    return "heat_power" in quantities or (flow and {"temp_in", "temp_out"} <= {*quantities})
