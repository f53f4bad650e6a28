"""A chart of labelled points, with the lines to compare them with."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sunlake.charts.chart import Chart, Series


@dataclass(frozen=True)
class Line:
    name: str
    x: Sequence[Any]
    y: Sequence[float]
    # A reference is dashed and grey. Any other line is solid and has a colour.
    is_reference: bool = False


@dataclass(frozen=True)
class Scatter(Chart):
    """Its columns, and so its CSV, hold the points alone."""

    lines: Sequence[Line] = ()
    # The column that names each point when it is pointed at.
    labels: str = ""
    # The column with the length of each point's error bar.
    margins: str = ""

    def traces(self) -> list[dict[str, Any]]:
        points = super().traces()
        for trace in points:
            trace["marker"]["opacity"] = 0.75
            if self.labels:
                trace["text"] = [str(label) for label in self.columns[self.labels]]
            if self.margins:
                trace["error_y"] = {"array": self.columns[self.margins], "thickness": 1, "width": 0}
        return [*points, *map(_trace, self.lines)]


def _trace(line: Line) -> dict[str, Any]:
    series = Series("y", line.name, "model" if line.is_reference else "line")
    (trace,) = Chart("", "", {"x": [*line.x], "y": [*line.y]}, "", "", [series]).traces()
    trace["line"]["dash"] = "dash" if line.is_reference else "solid"
    return trace
