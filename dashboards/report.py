"""One month of one site for its owner, as a page that needs no other file and no script."""

import math
import re
from collections.abc import Iterator
from datetime import date, timedelta
from importlib.resources import files

from sunlake.dashboards import balance, figures, losses, totals
from sunlake.dashboards.pages import DAILY, DAILY_VIEWS, by_problem
from sunlake.dashboards.rendering import templates
from sunlake.dashboards.source import NotFound, Source
from sunlake.faults.catalogue import SETTINGS_ERROR
from sunlake.timeline import midnight
from sunlake.views.queries import Row
from sunlake.views.status import FAULTS

_WRONG_SETTING = "The readings do not fit the plant's description, so its figures are in doubt."


def _month(text: str) -> tuple[date, date]:
    if not (match := re.fullmatch(r"(19[7-9]\d|2[01]\d\d)-(0?[1-9]|1[0-2])", text, re.ASCII)):
        raise NotFound(f'"{text}" is not a month such as 2026-05.')
    return totals.month_of(date(int(match[1]), int(match[2]), 1))


def _axis_top(days: list[Row]) -> float:
    """A round number whose half is round too."""
    most = max([0.1, *(day[key] or 0 for day in days for key in ("kwh", "whole_day_expected_kwh"))])
    power = 10.0 ** math.floor(math.log10(most))
    return next(step * power for step in (1, 2, 3, 4, 6, 8, 10) if step * power >= most)


def _for_the_owner(problems: list[Row]) -> Iterator[Row]:
    """Each piece of advice is given once, and none that is about sunlake's own settings."""
    given: set[str] = set()
    for problem in problems:
        advice = problem["advice"].partition("In sunlake.yaml")[0].strip()
        if problem["kind"] == SETTINGS_ERROR.kind:
            problem = problem | {"evidence": _WRONG_SETTING}
            advice = "Ask whoever runs the monitoring to correct it."
        yield problem | {"advice": "" if advice in given else advice}
        given.add(advice)


def render(source: Source, site: str, month: str) -> str:
    place, (first, last) = source.site(site), _month(month)
    period = {"first": first, "last": last}
    views = f"{DAILY_VIEWS} {figures.views(place.assets.values())} daily_sky daily_losses faults"
    with source.open(f"{views} daily_site_energy", [site], (first, last)) as lake:
        whole_site = balance.totals(lake, first, last)
        others = figures.totals(lake, place.assets.values(), first, last)
        days = lake.rows(f"from {DAILY} where day between $first and $last order by day", **period)
        assets = lake.rows(
            f"""select asset, gives, sum(kwh) as kwh, count(kwh) as days,
                sum(measured_kwh) filter (quality <> 'suspect') as compared_kwh,
                sum(expected_kwh) filter (quality <> 'suspect') as expected_kwh,
                avg(coverage) as coverage,
                count(kwh) filter (quality = 'partial') as partial_days,
                count(kwh) filter (quality = 'suspect') as suspect_days
            from {DAILY} where day between $first and $last group by all order by asset""",
            **period,
        )
        (sky,) = lake.rows(
            """select sum(ghi_kwh_m2) as light, count(ghi_kwh_m2) as days, count(*) as computed,
                count(*) filter (sky = 'clear') as clear_days
            from daily_sky where day between $first and $last""",
            **period,
        )
        for asset in assets:
            asset["losses"] = losses.by_cause(lake, period, asset["asset"])
            asset["bars"] = [day for day in days if day["asset"] == asset["asset"]]
            asset["part_of"] = place.assets.get(asset["asset"], {}).get("part_of")
            asset["top"] = _axis_top(asset["bars"])
        faults = lake.rows(
            f"{FAULTS} where start < $end and stop > $start order by start",
            now=source.now,
            start=midnight(first, place.zone),
            end=midnight(last + timedelta(1), place.zone),
        )
    if not sky["computed"]:
        span = f"Its days run from {place.first_day} to {place.last_day}."
        hint = span if place.first_day else "Import readings, and `sunlake run`."
        raise NotFound(f"{site} has no figures for {first:%B %Y}. {hint}")
    style = (files("sunlake.dashboards") / "static" / "style.css").read_text("utf-8")
    values = {"site": place, "first": first, "last": last, "assets": assets, "sky": sky}
    values |= {"balance": whole_site, "problems": list(_for_the_owner(by_problem(faults)))}
    template = templates().get_template("report.html")
    return template.render(values, others=others, style=style, now=source.now)
