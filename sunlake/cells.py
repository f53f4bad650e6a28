"""Text for CSV files."""

import re

# A spreadsheet runs a cell that starts so. A plain negative number is safe.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.]+(e[+-]?\d+)?\Z)", re.IGNORECASE)


def inert(cell: str | None) -> str | None:
    return f"'{cell}" if cell and _FORMULA.match(cell) else cell
