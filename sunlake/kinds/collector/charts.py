"""A collector's measured efficiency against its reduced temperature."""

import json
from datetime import date

from sunlake.charts.chart import Chart, Series
from sunlake.kinds.kind import Query, Row
from sunlake.models import collector

_STEADY_W_M2 = 600


def efficiency_curve(query: Query, asset: Row, period: dict[str, date]) -> Chart | None:
    """The data sheet beside the hours of steady running in strong sun near normal incidence."""
    if not asset["area_m2"]:
        return None
    settings = json.loads(asset["settings"])
    curve = settings.get("curve")
    by_inlet = curve and curve["reference"] == "inlet"
    fluid = "temp_in" if by_inlet else "(temp_in + temp_out) / 2"
    rows = query(
        f"""select avg({fluid} - temp_air) / avg(poa_global) as x, avg(poa_global) as irradiance,
            100 * avg(heat_power) / avg(poa_global) / $area as measured
        from collector_samples
        where asset = $asset and day between $first and $last
            and heat_power > 0 and poa_global > {_STEADY_W_M2}
            and coalesce(shaded_share, 0) = 0 and coalesce(incidence, 0) < 45
            and temp_air is not null and quality <> 'suspect'
        group by epoch_us(time) // 3600000000 having count(*) >= 55 and x is not null order by x""",
        **{"asset": asset["asset"], "area": asset["area_m2"], **period},
    )
    xs, sheet = [row["x"] for row in rows], list[float | None]()
    measured: list[float | None] = [row["measured"] for row in rows]
    title = f"Efficiency against ΔT/G, {asset['asset']}"
    if rows and curve:
        irradiance = sum(row["irradiance"] for row in rows) / len(rows)
        # The line is drawn from 0 to a little beyond the points.
        xs, measured = [min(0.0, xs[0]), *xs, 1.2 * max(xs[-1], 0)], [None, *measured, None]
        effective = irradiance * (1 if "concentrator" in settings else 0.85 + 0.15 * curve["kd"])
        terms = curve["eta0"], curve["a1"], curve["a2"], 0, 0, curve["a8"]
        watts = (
            collector.output(effective, x * irradiance, *terms) - curve.get("a0", 0) for x in xs
        )
        sheet = [100 * float(w_m2) / irradiance for w_m2 in watts]
    columns = {"dt_over_g_k_m2_w": xs, "measured_percent": measured}
    columns["data_sheet_percent"] = sheet or [None] * len(xs)
    series = [Series("measured_percent", "Steady hours", "marks")]
    series.append(Series("data_sheet_percent", "Data sheet", "model"))
    x_title = f"({'Inlet' if by_inlet else 'Fluid'} minus air) over irradiance, K m²/W"
    return Chart("curve", title, columns, x_title, "%", series, (), {}, {"rangemode": "tozero"})
