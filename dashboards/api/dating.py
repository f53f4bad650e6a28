"""Which columns say when a view's row was, and which rows lie within some local days.

It goes by the columns' names and types, so a new view needs no entry here.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal

from sunlake.timeline import midnight
from sunlake.views.catalogue import literal
from sunlake.views.dictionary import ViewEntry

Unit = Literal["moment", "day", "month", "year"]
# The names of the two ends of a period, such as first_seen and last_seen.
_PAIRS = {"^first_": "last_", "_from$": "_to", "^start": "end", "^since$": "until"}
# These tell the present state of a site or a source, and not when its row was.
_STATE = re.compile(r"last_.*|.*_since")


@dataclass(frozen=True)
class Dating:
    # The two are the same column, unless a row spans a period. NULL is then an open end.
    start: str
    end: str
    unit: Unit
    sorted_by: str

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([self.start, self.end]))

    def within(self, first: date, last: date, zones: Mapping[str, str]) -> str:
        """The SQL condition for rows that touch these days. Only moments need `zones`, by site."""
        if self.unit == "year":
            return self._touches(str(first.year), str(last.year + 1))
        if self.unit != "moment":
            first = first.replace(day=1) if self.unit == "month" else first
            return self._touches(f"date '{first}'", f"date '{last + timedelta(1)}'")

        def between(begin_zone: str, stop_zone: str) -> str:
            return self._touches(
                _midnight(first, begin_zone), _midnight(last + timedelta(1), stop_zone)
            )

        sites_in = defaultdict(list)
        for site, zone in zones.items():
            sites_in[zone].append(literal(site))
        by_zone = "".join(
            f" when site in ({', '.join(sites)}) then {between(zone, zone)}"
            for zone, sites in sites_in.items()
        )
        # A row of no site, such as a digest, goes by UTC.
        in_utc = between("UTC", "UTC")
        # Plain bounds, from the earliest zone (UTC+14) to the latest, let DuckDB skip files.
        anywhere = between("Etc/GMT-14", "Etc/GMT+12")
        return f"{anywhere} and case{by_zone} else {in_utc} end" if zones else in_utc

    def _touches(self, begin: str, stop: str) -> str:
        """`begin` is included and `stop` is not."""
        start, end = f'"{self.start}"', f'"{self.end}"'
        if start == end:
            return f"{start} >= {begin} and {start} < {stop}"
        # A fault that ends at midnight does not touch the next day, but a last day is included.
        after = ">" if self.unit == "moment" else ">="
        return (
            f"({start} is null or {start} < {stop})"
            f" and ({end} is null or {end} {after} {begin} or {start} >= {begin})"
        )


def _midnight(day: date, zone: str) -> str:
    return f"timestamptz '{datetime.fromtimestamp(midnight(day, zone), UTC)}'"


def _unit(name: str, kind: str) -> Unit | None:
    if kind == "date":
        return "month" if name.endswith("month") else "day"
    return "moment" if kind == "timestamptz" else "year" if name == "year" else None


def dating_of(view: ViewEntry) -> Dating | None:
    """By its local day if it has one, or else by the first of its columns that holds a time."""
    units = {c.name: unit for c in view.columns if (unit := _unit(c.name, c.type))}
    if "day" in units:
        within_day = (name for name in ("time", "hour", "hour_end") if name in units)
        return Dating("day", "day", "day", next(within_day, "day"))
    for start, unit in units.items():
        if not _STATE.fullmatch(start):
            ends = (re.sub(pattern, other, start) for pattern, other in _PAIRS.items())
            end = next((name for name in ends if name != start and name in units), start)
            return Dating(start, end, unit, start)
    return None
