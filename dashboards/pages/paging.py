"""Long lists, one page at a time."""

import math
from typing import NamedTuple


class Paging(NamedTuple):
    number: int
    pages: int
    # The items on this page.
    shown: slice


def paging(count: int, per_page: int, wanted: str) -> Paging:
    """A number beyond the ends gives the nearest page, and anything else the first."""
    pages = max(math.ceil(count / per_page), 1)
    number = min(max(int(wanted[:9]), 1), pages) if wanted.isascii() and wanted.isdigit() else 1
    return Paging(number, pages, slice((number - 1) * per_page, number * per_page))
