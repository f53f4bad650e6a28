"""What a request asks for. Every parameter is checked, and none is ever ignored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from sunlake.dashboards.api import ROOT
from sunlake.dashboards.api.dating import dating_of
from sunlake.dashboards.api.errors import BadRequest
from sunlake.dashboards.api.paging import Cursor, decode_cursor
from sunlake.dashboards.source import NotFound
from sunlake.errors import suggest
from sunlake.views.dictionary import ViewEntry, describe_views

DEFAULT_ROWS, MOST_ROWS = 10_000, 50_000
FORMATS = ("json", "csv")
PARAMETERS = {
    "site": "Only this site, by its name in sunlake.yaml.",
    "asset": "Only assets of this name.",
    "from": "The first day, in the site's time zone. A row that spans a period, such as a month or"
    " a fault, is included whole if it touches the days that are asked for.",
    "to": "The last day, which is included.",
    "columns": "Only these columns, separated by commas.",
    "limit": "The most rows on a page.",
    "format": "Without it, the header Accept: text/csv also asks for CSV.",
    "cursor": "Where the page begins. The link to the next page has it.",
}
# No lake has rows outside these days, and time zones cannot be applied near the years 1 and 9999.
_EARLIEST, _LATEST = date(1900, 1, 1), date(2999, 1, 1)


@dataclass(frozen=True)
class Selection:
    view: ViewEntry
    site: str | None
    asset: str | None
    days: tuple[date, date] | None
    columns: list[str]
    limit: int
    as_csv: bool
    cursor: Cursor | None


def filters_of(view: ViewEntry) -> list[str]:
    """The parameters that can choose among its rows."""
    return [
        *(["site"] if "site" in view.types else []),
        *(["asset"] if view.types.keys() & {"asset", "assets"} else []),
        *(["from", "to"] if dating_of(view) else []),
    ]


def read_selection(name: str, query: Sequence[tuple[str, str]], accept: str) -> Selection:
    views = describe_views()
    if name not in views:
        raise NotFound(f'There is no view "{name}". {suggest(name, views)} See {ROOT}/views.')
    view, given = views[name], _given(query)
    for key, column in {"site": "site", "asset": "asset", "from": "time", "to": "time"}.items():
        if key in given and key not in filters_of(view):
            raise BadRequest(f'The rows of {name} have no {column}. Leave out "{key}".')
    if "format" in given and given["format"].lower() not in FORMATS:
        raise BadRequest(f'format is "{given["format"]}", and should be json or csv.')
    return Selection(
        view,
        given.get("site"),
        given.get("asset"),
        _days(given),
        _columns(view, given.get("columns")),
        _limit(given.get("limit", str(DEFAULT_ROWS))),
        given["format"].lower() == "csv" if "format" in given else _prefers_csv(accept),
        decode_cursor(given["cursor"], view) if "cursor" in given else None,
    )


def _given(query: Sequence[tuple[str, str]]) -> dict[str, str]:
    """An empty value, as a form or Grafana sends it, is the same as none."""
    given: dict[str, str] = {}
    for key, value in query:
        if key not in PARAMETERS:
            raise BadRequest(f'There is no parameter "{key}". Known: {", ".join(PARAMETERS)}.')
        if key in given:
            raise BadRequest(f'"{key}" is given twice. Make one request for each value.')
        if value:
            given[key] = value
    return given


def _day(key: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise BadRequest(f'{key} is "{text}", which is not a date such as 2026-05-01.') from None


def _days(given: dict[str, str]) -> tuple[date, date] | None:
    if not given.keys() & {"from", "to"}:
        return None
    first = _day("from", given["from"]) if "from" in given else date.min
    last = _day("to", given["to"]) if "to" in given else date.max
    if first > last:
        raise BadRequest(f"from is {first}, which lies after to, {last}.")
    return min(max(first, _EARLIEST), _LATEST), min(max(last, _EARLIEST), _LATEST)


def _columns(view: ViewEntry, text: str | None) -> list[str]:
    known = list(view.types)
    names = [name.strip() for name in text.split(",")] if text else known
    for name in names:
        if name not in known:
            raise BadRequest(f'{view.name} has no column "{name}". {suggest(name, known)}')
    return list(dict.fromkeys(names))


def _limit(text: str) -> int:
    """A larger one is no mistake: the page is then full, and links to the next."""
    if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) < 1:
        raise BadRequest(f'limit is "{text}", and should be a whole number from 1 to {MOST_ROWS}.')
    return min(int(text), MOST_ROWS)


def _prefers_csv(accept: str) -> bool:
    """By the weights of RFC 9110, section 12.4.2. JSON wins a tie."""
    weights = {}
    for offer in accept.lower().replace(" ", "").split(","):
        weight = re.search(r";q=([01](\.[0-9]*)?)", offer)
        weights[offer.partition(";")[0]] = float(weight[1]) if weight else 1.0
    return weights.get("text/csv", 0) > weights.get("application/json", 0)
