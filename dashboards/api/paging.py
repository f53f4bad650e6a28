"""The order of a view's rows, and where in it a page begins.

A page begins at a time, site and asset, and not at a row's number. So a page deep in a large view
is as quick as the first, and rows that arrive between two requests shift no others.
"""

import base64
from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Any

import msgspec

from sunlake.dashboards.api.dating import dating_of
from sunlake.dashboards.api.errors import BadRequest
from sunlake.views.dictionary import ViewEntry

_KEY_TYPES = {"timestamptz": datetime, "date": date, "varchar": str}


class Cursor(msgspec.Struct, frozen=True, array_like=True):
    view: str
    # What the page's first row has in each of `key_columns`.
    key: list[Any]
    # How many rows with the same key earlier pages have held.
    skip: Annotated[int, msgspec.Meta(ge=0, le=10**9)]


def key_columns(view: ViewEntry) -> list[str]:
    dating = dating_of(view)
    names = [dating.sorted_by] if dating else []
    return names + [name for name in ("site", "asset") if name in view.types]


def order_of(view: ViewEntry) -> str:
    """Every column takes part, so that only rows that are the same in all of them tie.

    A sum of floating-point numbers can differ in its last digit from one query to the next, so
    those come last.
    """
    others = sorted(view.columns, key=lambda column: column.type in ("float", "double"))
    names = dict.fromkeys([*key_columns(view), *(column.name for column in others)])
    return ", ".join(f'"{name}" nulls first' for name in names)


def from_cursor(view: ViewEntry, cursor: Cursor) -> tuple[str, dict[str, Any]]:
    """The SQL condition for rows at or after the cursor's key, and the values that it binds."""
    condition, values = "true", {}
    for name, value in reversed(list(zip(key_columns(view), cursor.key, strict=True))):
        if value is None:
            condition = f'("{name}" is not null or {condition})'
        else:
            values[f"key_{name}"] = value
            condition = f'("{name}" >= $key_{name} and ("{name}" > $key_{name} or {condition}))'
    return condition, values


def cursor_at_last(view: ViewEntry, keys: Sequence[list[Any]], begun: Cursor | None) -> Cursor:
    """`keys` are those of a page that began at `begun`, and then that of the row that follows."""
    *held, following = keys
    earlier = begun.skip if begun and begun.key == following else 0
    return Cursor(view.name, following, earlier + held.count(following))


def encode_cursor(cursor: Cursor) -> str:
    return base64.urlsafe_b64encode(msgspec.json.encode(cursor)).decode().rstrip("=")


def decode_cursor(text: str, view: ViewEntry) -> Cursor:
    try:
        cursor = msgspec.json.decode(base64.urlsafe_b64decode(f"{text}=="), type=Cursor)
        key = [
            msgspec.convert(value, _KEY_TYPES.get(view.types[name], int) | None)
            for name, value in zip(key_columns(view), cursor.key, strict=True)
        ]
        if cursor.view == view.name:
            return Cursor(view.name, key, cursor.skip)
    except (ValueError, RecursionError):
        pass
    raise BadRequest(f"The cursor is not one of {view.name}. Follow the link to the next page.")
