"""A chart as data: a table, and which of its columns to draw. It gives Plotly's JSON, and CSV."""

import csv
import html
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from sunlake.cells import inert

Columns = dict[str, list[Any]]
# Lines differ in their dashes and marks in their shapes, so colour is never the only clue.
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SYMBOLS = ("circle", "diamond", "square", "cross", "triangle-up")
# A line of fewer points, such as a site's first minutes, is too short to see without marks.
_FEWEST_FOR_A_LINE = 15
_LABELLED = {"texttemplate": "%{y:,.4~r}", "textposition": "outside", "cliponaxis": False}


@dataclass(frozen=True)
class Series:
    column: str
    name: str
    # line, model (a thin line in grey), marks, bars, or model bars (in grey).
    style: str = "line"
    # The column that is true where a bar or a mark is drawn pale, as incomplete or in doubt.
    pale_where: str | None = None


@dataclass(frozen=True)
class Band:
    start: datetime
    end: datetime
    label: str


def _plain(value: Any) -> Any:
    """Plotly knows no time zones, so it gets the local wall clock."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")[:16]
    if isinstance(value, date):
        return value.isoformat()
    return float(f"{value:.5g}") if isinstance(value, float) else _text(value)


def _text(value: Any) -> Any:
    """Plotly reads a little HTML in any text, and %{...} in some."""
    return html.escape(value, quote=False).replace("%{", "% {") if isinstance(value, str) else value


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    # The first column lies along the horizontal axis.
    columns: Columns
    x_title: str
    y_title: str
    series: Sequence[Series] = ()
    bands: Sequence[Band] = ()
    # Merged into Plotly's settings of each axis.
    x_axis: dict[str, Any] = field(default_factory=dict)
    y_axis: dict[str, Any] = field(default_factory=dict)
    # A sentence below the chart on how to read it.
    note: str = field(default="", kw_only=True)

    @property
    def drawn(self) -> list[Series]:
        return [s for s in self.series if any(v is not None for v in self.columns[s.column])]

    @property
    def is_empty(self) -> bool:
        return not self.drawn

    def traces(self) -> list[dict[str, Any]]:
        x, traces = [_plain(value) for value in next(iter(self.columns.values()))], []
        for place, series in enumerate(self.drawn):
            trace = {
                "x": x,
                "y": list(map(_plain, self.columns[series.column])),
                "meta": series.style,
            }
            trace["name"] = _text(series.name)
            line = {
                "dash": _DASHES[place % len(_DASHES)],
                "width": 1.3 if series.style == "model" else 1.8,
            }
            marker: dict[str, Any] = {"symbol": _SYMBOLS[place % len(_SYMBOLS)]}
            marker["size"] = 6 if len(x) < 400 else 4
            bars: dict[str, Any] = {"type": "bar", **(_LABELLED if len(x) <= 8 else {})}
            if series.pale_where:
                opacity = [0.35 if is_pale else 1 for is_pale in self.columns[series.pale_where]]
                bars["marker"], marker["opacity"] = {"opacity": opacity}, opacity
            look: dict[str, dict[str, Any]] = {
                "bars": bars,
                "model bars": bars,
                "marks": {"mode": "markers", "marker": marker},
            }
            is_short = sum(y is not None for y in trace["y"]) < _FEWEST_FOR_A_LINE
            mode = "lines+markers" if is_short and series.style == "line" else "lines"
            traces.append(trace | look.get(series.style, {"mode": mode, "line": line}))
        return traces

    def figure(self) -> dict[str, Any]:
        shapes = [
            {"x0": _plain(band.start), "x1": _plain(band.end), "name": _text(band.label)}
            for band in self.bands
        ]
        x_axis = {k: list(map(_plain, v)) if k == "range" else v for k, v in self.x_axis.items()}
        layout = {
            "xaxis": {"title": {"text": _text(self.x_title)}, **x_axis},
            "yaxis": {"title": {"text": _text(self.y_title)}, **self.y_axis},
        }
        return {"data": self.traces(), "layout": layout, "bands": shapes}

    def csv(self) -> str:
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(map(inert, self.columns))
        for row in zip(*self.columns.values(), strict=True):
            writer.writerow(map(_cell, row))
        return out.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.7g}"
    return inert(value) if isinstance(value, str) else value


@dataclass(frozen=True)
class HeatMap(Chart):
    """Its first three columns are x, y and the value; any others are for the CSV and the hover."""

    unit: str = ""
    scale: tuple[float, float] | None = None

    @property
    def is_empty(self) -> bool:
        return all(value is None for value in list(self.columns.values())[2])

    def traces(self) -> list[dict[str, Any]]:
        x, y, z, *rest = ([_plain(value) for value in column] for column in self.columns.values())
        low, high = self.scale or (None, None)
        where = "%{text}" if rest else "%{x|%Y-%m-%d}, %{y}:00"
        trace = {"type": "heatmap", "x": x, "y": y, "z": z, "zmin": low, "zmax": high}
        trace |= {"text": rest[0], "xgap": 2, "ygap": 2} if rest else {}
        trace["hovertemplate"] = f"{where}: %{{z:.3~g}} {self.unit}<extra></extra>"
        return [trace | {"colorbar": {"title": {"text": self.unit}}, "hoverongaps": False}]
