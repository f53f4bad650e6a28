"""Whether a file's numbers have a decimal point or a decimal comma."""

import re
from collections.abc import Collection, Iterable

import pyarrow as pa
import pyarrow.compute as pc

from sunlake.ingest.files import Unreadable, cells
from sunlake.ingest.files.data_rows import DataRows
from sunlake.ingest.files.layout import Layout

_UNIT = r"\s*([\pL%°][^.,]*)?$"
# A mark is surely the decimal one unless one to three digits precede it and three follow. The
# other mark is surely not if it stands twice.
_DECIMAL = (
    r"^[+-]?(\d*{0}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){0}\d+|\d+([{1} ']\d{{3}})+{0}\d+"
    r"|\d+{0}\d+[eE][+-]?\d+|[1-9]\d{{0,2}}([{1}]\d{{3}}){{2,}})"
)
_EITHER = r"^[+-]?[1-9]\d{{0,2}}[{0}]\d{{3}}" + _UNIT
_STATED = re.compile(r"decimal ?(?:point|separator|mark)\W+(dot|point|comma)", re.IGNORECASE)
# A table that commas or spaces part is not written with points between the thousands.
_WITH_POINTS = (",", " ")


def doubtful_marks(data: DataRows) -> str:
    """The marks that could stand for either in this file."""
    return "," if data.chunk.is_typed or data.chunk.separator in _WITH_POINTS else ",."


def find(chunks: Iterable[DataRows], plan: Layout, wanted: Collection[int]) -> str:
    """From the header, else from each chunk's wanted cells, else from its other cells."""
    if stated := _STATED.search(" ".join(cell[:200] for row in plan.header for cell in row)):
        return "," if stated[1].lower() == "comma" else "."
    others = set(range(plan.widest)) - {*wanted, *plan.parts.columns}
    example = None
    for data in chunks:
        if mark := _shown(data, wanted, _UNIT) or _shown(data, _varying(data, others), "$"):
            return mark
        for column in () if example else wanted:
            texts = data.column(column)
            either = pc.match_substring_regex(texts, _EITHER.format(doubtful_marks(data)))
            if (row := pc.index(either, True).as_py()) >= 0:
                example = texts[row].as_py()[:60], data.line(row)
    if example:
        raise Unreadable(
            f'has numbers such as "{example[0]}" in line {example[1]}, whose'
            f" {'comma' if ',' in example[0] else 'point'} could mark decimals or thousands."
            ' Set file.decimal to the decimal mark, "," or "."'
        )
    return "."


def _varying(data: DataRows, columns: Collection[int]) -> list[int]:
    """A column that never changes may hold a version number such as 1.06."""
    return [at for at in columns if len(data) == 1 or len(data.column(at).unique()) > 1]


def _shown(data: DataRows, columns: Collection[int], ending: str) -> str | None:
    marked = [
        texts
        for texts in map(data.column, columns)
        if cells.contains(texts, ",") or cells.contains(texts, ".")
    ]
    if not marked:
        return None
    texts = pa.concat_arrays(marked)
    comma, point = (
        pc.sum(pc.match_substring_regex(texts, _DECIMAL.format(*marks) + ending)).as_py() or 0
        for marks in ((",", "."), (r"\.", ","))
    )
    return None if not (comma or point) else "," if comma > point else "."
