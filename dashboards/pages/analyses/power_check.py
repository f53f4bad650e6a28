"""Whether a collector field gives the power that its data sheet guarantees, by ISO 24194."""

import json
import math
from collections.abc import Iterator, Sequence
from datetime import date

from sunlake.assets.metering.fluid import Fluid
from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.pages import Page
from sunlake.dashboards.pages.analyses import chosen_asset, collectors
from sunlake.dashboards.pages.analyses.needs import Needs
from sunlake.dashboards.pages.analyses.scatter import Line, Scatter
from sunlake.dashboards.source import NotFound, Site, Source, day_from
from sunlake.kinds.collector.curve import Curve
from sunlake.views.queries import Lake, Row

_LEAST_SAFETY_FACTOR = 0.5
_CHOSEN = "asset = $asset and day between $first and $last and formula = $formula"


def leading(verdicts: Sequence[Row]) -> Row:
    """Of one collector's rows, the highest formula that decides, or else the one nearest to it."""
    if decided := [row for row in verdicts if row["verdict"] != "undecided"]:
        return _beside_others(max(decided, key=lambda row: row["formula"]), verdicts)
    nearest = max(verdicts, key=lambda row: (row["valid_hours"], row["formula"] or 0))
    return _beside_others(nearest, verdicts)


def _beside_others(verdict: Row, verdicts: Sequence[Row]) -> Row:
    """Adds `dissent`: the rows of the formulas that decide otherwise."""
    dissent = [row for row in verdicts if row["verdict"] not in ("undecided", verdict["verdict"])]
    return verdict | {"dissent": dissent}


def page(
    source: Source, name: str, asset_name: str, dates: tuple[str, str], formula: str, factor: str
) -> Page:
    site = source.site(name)
    asset = chosen_asset(site, asset_name, collectors(site))
    values: Row = {"site": site, "asset": asset and asset["asset"], "suitable": collectors(site)}
    template, title = "analyses_power_check.html", f"Power check, {name}"
    if not asset:
        return Page(template, title, values)
    first, last = sorted(
        (
            day_from(dates[0], site.first_day or site.today),
            day_from(dates[1], site.last_day or site.today),
        )
    )
    if formula not in ("", "1", "2", "3"):
        raise NotFound(f'ISO 24194 has the formulas 1, 2 and 3, and no formula "{formula}".')
    with source.open("power_check_verdict", [name], (first, last)) as lake:
        verdicts = lake.rows(
            """from lake.power_check_between($first, $last, $factor)
            where asset = $asset order by formula""",
            asset=asset["asset"],
            first=first,
            last=last,
            factor=_safety_factor(factor) if factor else None,
        )
        named = [row for row in verdicts if str(row["formula"]) == formula]
        shown = _beside_others(named[0], verdicts) if named else leading(verdicts)
        # Without a valid hour, the first formula that suits the collector says why there is none.
        hours = {"asset": asset["asset"], "first": first, "last": last}
        hours["formula"] = shown["formula"] or _first_formula(lake, asset)
        charts = list(_charts(lake, site, shown, hours))
        unmet = lake.rows(
            f"""select unmet, count(*) as hours from lake.power_check_hours
            where {_CHOSEN} and unmet is not null group by all order by hours desc, unmet""",
            **hours,
        )
    values |= {"first": first, "last": last, "verdicts": verdicts, "shown": shown}
    values |= {"formula": hours["formula"], "unmet": unmet, **_assumptions(asset)}
    values["formula_has_no_hours"] = formula if formula and not named else None
    values["lacking"] = [] if shown["formula"] else Needs(source, site).for_power_check(asset)
    return Page(template, title, values, charts)


def _safety_factor(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not _LEAST_SAFETY_FACTOR <= factor <= 1:
        raise NotFound(
            f'"{text}" is not a safety factor from {_LEAST_SAFETY_FACTOR} to 1, such as 0.9.'
        )
    return factor


def _first_formula(lake: Lake, asset: Row) -> int | None:
    query = "select min(formula) as formula from lake.power_check_hours where asset = $asset"
    formula: int | None = lake.rows(query, asset=asset["asset"])[0]["formula"]
    return formula


def _assumptions(asset: Row) -> dict[str, bool]:
    """The defaults among its settings that can turn a verdict."""
    settings = json.loads(asset["settings"])
    return {
        "typical_curve": "curve" in settings and Curve(**settings["curve"]).is_typical,
        "fluid_is_water": settings["fluid"] == Fluid().model_dump(mode="json", exclude_none=True),
    }


def _charts(lake: Lake, site: Site, verdict: Row, hours: dict[str, str | date]) -> Iterator[Chart]:
    columns = lake.table(
        f"""select estimated_w_m2, measured_w_m2, hour_end at time zone $zone as local_hour_end,
            if(estimated_w_m2 > 0, 100 * measured_w_m2 / estimated_w_m2, null)
                as measured_over_estimated_percent
        from power_check where {_CHOSEN} and counted order by hour_end""",
        zone=site.zone,
        **hours,
    ).to_pydict()
    if not (times := columns["local_hour_end"]):
        return
    factor = verdict["safety_factor"]
    guarantee = f"Guaranteed, {100 * factor:g} %"
    ends = min(columns["estimated_w_m2"]), max(columns["estimated_w_m2"])
    span = [ends[0] - 0.05 * abs(ends[0]), ends[1] + 0.05 * abs(ends[1])]
    yield Scatter(
        "power",
        "Measured against estimated power",
        columns,
        "Estimated by the data sheet, W/m²",
        "Measured, W/m²",
        [Series("measured_w_m2", "Valid hours", "marks")],
        lines=[
            Line(guarantee, span, [factor * power for power in span]),
            Line("Data sheet", span, span, is_reference=True),
        ],
        labels="local_hour_end",
    )
    ratio, period = "measured_over_estimated_percent", [times[0], times[-1]]
    yield Scatter(
        "ratio",
        "Measured over estimated power, hour by hour",
        {"local_hour_end": times, ratio: columns[ratio]},
        "Local time",
        "%",
        [Series(ratio, "Valid hours", "marks")],
        x_axis={"type": "date"},
        lines=[
            Line(guarantee, period, [100 * factor] * 2),
            Line("Data sheet", period, [100, 100], is_reference=True),
        ],
    )
