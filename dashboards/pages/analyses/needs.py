"""What an asset lacks for an analysis, each as the end of the sentence "It needs ..."."""

import json
from datetime import timedelta

from sunlake.dashboards.source import Site, Source
from sunlake.views.queries import Row

# A sensor that gave nothing in this many of the site's latest days counts as missing.
_RECENT_DAYS = 30
# From this concentration ISO 24194 has only formula 3, whose loss term is a8.
_HIGH_CONCENTRATION = 20
_AREA = "the collector's area (area_m2 in the settings)"
_CURVE = "the efficiency curve of its data sheet (curve in the settings)"
_MOUNT = "the collector's tilt and azimuth, or its tracking, in the settings"
# By kind of asset and view: the columns that need a value, each with what gives it one.
_SENSORS = {
    "collector": {
        "collector_samples": {
            "heat_power": "a heat meter or a flow meter",
            "temp_in": "the inlet temperature",
            "temp_out": "the outlet temperature",
            "temp_air": "the air temperature",
        },
        "daily_collector": {
            "nullif(irradiation_from, 'fetched')": "the irradiance on the collector, measured on"
            " site"
        },
    },
    "pv": {
        "daily_pv": {
            "energy_kwh": "the array's power",
            "irradiation_kwh_m2": "the irradiance on the array, from a sensor or fetched weather",
        }
    },
}
_BEAM = {"coalesce(dni, dhi + ghi)": "the beam irradiance, from a DNI sensor or from DHI and GHI"}


class Needs:
    """Ask it only where an analysis has nothing to show, since it reads the samples."""

    def __init__(self, source: Source, site: Site) -> None:
        self._source, self._site = source, site
        self._sensors_of: dict[str, list[str]] = {}

    def for_curve(self, asset: Row) -> list[str]:
        return self._sensors(asset) + ([] if asset["area_m2"] else [_AREA])

    def for_power_check(self, asset: Row) -> list[str]:
        settings = json.loads(asset["settings"])
        curve, lacking = settings.get("curve"), self.for_curve(asset)
        if not curve:
            lacking.append(_CURVE)
        elif curve["reference"] != "mean":
            lacking.append("a data sheet's curve on the mean fluid temperature, not on the inlet's")
        elif curve.get("a0"):
            lacking.append("a curve without a constant loss (a0), which the standard does not know")
        elif settings["concentration"] >= _HIGH_CONCENTRATION and not curve["a8"]:
            lacking.append("the radiation loss of its data sheet (a8 of the curve in the settings)")
        if asset["tilt"] is None and not {"tracking", "dome", "concentrator"} & settings.keys():
            lacking.append(_MOUNT)
        if settings["concentration"] > 1 or "concentrator" in settings:
            lacking += self._without_values("sky_samples", _BEAM, "site", self._site.name)
        return lacking

    def for_trend(self, asset: Row) -> list[str]:
        if asset["kind"] == "collector":
            has_curve = "curve" in json.loads(asset["settings"])
            return self.for_curve(asset) + ([] if has_curve else [_CURVE])
        rating = "the array's DC rating (dc_rating_kw in the settings)"
        unrated = asset["kind"] == "pv" and not asset["dc_rating_kw"]
        return self._sensors(asset) + ([rating] if unrated else [])

    def _sensors(self, asset: Row) -> list[str]:
        if (name := asset["asset"]) not in self._sensors_of:
            self._sensors_of[name] = [
                sensor
                for view, columns in _SENSORS.get(asset["kind"], {}).items()
                for sensor in self._without_values(view, columns, "asset", name)
            ]
        return self._sensors_of[name]

    def _without_values(self, view: str, columns: dict[str, str], key: str, name: str) -> list[str]:
        last = self._site.last_day or self._site.today
        first = last - timedelta(_RECENT_DAYS)
        with self._source.open(view, [self._site.name], (first, last)) as lake:
            (row,) = lake.rows(
                f"""select [{", ".join(f"count({column})" for column in columns)}] as counts
                from {view} where day >= $first and {key} = $name""",
                first=first,
                name=name,
            )
        counted = zip(columns.values(), row["counts"], strict=True)
        return [sensor for sensor, count in counted if not count]
