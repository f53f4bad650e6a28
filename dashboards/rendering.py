"""The templates, and how they write numbers and times."""

from functools import cache
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from sunlake.dashboards.totals import of_expected
from sunlake.timeline import local
from sunlake.weather import CREDIT, CREDIT_URL
from sunlake.wording import counted, day_label, typeset, zone_label

_MISSING = "\N{EN DASH}"


def _number(value: float | None, decimals: int | None = None) -> str:
    if value is None:
        return _MISSING
    places = (0 if abs(value) >= 100 else 1) if decimals is None else decimals
    return f"{round(value, places) + 0:,.{places}f}"


def _percent(share: float | None) -> str:
    return _MISSING if share is None else f"{_number(100 * share, 0)}\N{NO-BREAK SPACE}%"


def _age(seconds: float) -> str:
    if seconds < 60:
        return "under 1 min"
    for unit, length, below in (("min", 60, 120), ("h", 3600, 48), ("days", 86_400, 730)):
        if seconds < below * length:
            return f"{seconds // length:.0f} {unit}"
    return f"{seconds // (365.25 * 86_400):.0f} years"


def _on_gauge(value: float, unit: str) -> tuple[str, str]:
    """A present value and its unit. A power is in W, kW or MW, whichever is easiest to read."""
    if unit != "W":
        return _number(value, 1 if unit == "degC" else 0), typeset(unit)
    for prefix, size in (("M", 1e6), ("k", 1e3)):
        if abs(value) >= size:
            return _number(value / size, 2 if abs(value) < 10 * size else None), f"{prefix}W"
    return _number(value, 0), "W"


def _when(moment: float, zone: str) -> str:
    return f"{local(moment, zone):%Y-%m-%d %H:%M}"


def _day_in(moment: float, zone: str) -> str:
    return day_label(local(moment, zone).date())


def address(path: str, **query: Any) -> str:
    given = {key: value for key, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("sunlake.dashboards"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "percent": _percent, "age": _age, "when": _when}
    environment.filters |= {"unit": typeset, "zone": zone_label, "on_gauge": _on_gauge}
    environment.filters |= {"counted": counted, "in_words": day_label, "day_in": _day_in}
    environment.globals["of_expected"] = of_expected
    environment.globals |= {"address": address, "credit": CREDIT, "credit_url": CREDIT_URL}
    return environment
