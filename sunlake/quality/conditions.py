"""The `row_condition` of a user's expectation: comparisons joined by `and`.

Great Expectations would hand the text to pandas, which runs it as code. So it is parsed here, and
Great Expectations is given only the rows that meet it.
"""

import operator
import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

_SIGNS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
# Great Expectations writes a column as col("name").
_COMPARISON = re.compile(
    r"""(?:col\(["'](?P<called>\w+)["']\)|(?P<column>\w+)) \s* (?P<sign>[=!<>]=|[<>]) \s*
    (?P<value>"[^"]*"|'[^']*'|[\w.+-]+) (?:\s+and\s+(?=\S)|\s*&\s*(?=\S)|\Z)""",
    re.VERBOSE | re.IGNORECASE,
)

Value = float | str | date


class Condition(NamedTuple):
    column: str
    sign: str
    value: Value

    def holds(self, found: Value | None) -> bool:
        """As in SQL, a missing value meets no condition."""
        return found is not None and bool(_SIGNS[self.sign](found, self.value))


def comparisons(text: str) -> Iterator[tuple[str, str, str]]:
    """The column, the sign and the value of each, as text."""
    text, start = text.strip(), 0
    while match := _COMPARISON.match(text, start):
        value = match["value"]
        yield match["called"] or match["column"], match["sign"], value.strip("\"'")
        if (start := match.end()) == len(text):
            return
    raise ValueError(
        f'cannot be read from "{text[start:]}" on. It should compare columns with values, as in'
        " `coverage >= 0.9 and day < 2026-05-01`. For `or`, write two expectations."
    )
