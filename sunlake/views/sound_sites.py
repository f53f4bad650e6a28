"""Answers a question about many sites for those whose files are sound, and names the others."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import duckdb

from sunlake.errors import SunlakeError

Answer = TypeVar("Answer")
_UNREADABLE = (SunlakeError, duckdb.Error)


def ask_sound_sites(
    sites: Sequence[str], ask: Callable[[Sequence[str]], Answer]
) -> tuple[Answer, dict[str, str]]:
    """The answer, and each site that it leaves out with the cause. `ask` must only read."""
    try:
        return ask(sites), {}
    except _UNREADABLE as error:
        damaged = _track_down(sites, ask, error)
    return ask([site for site in sites if site not in damaged]), damaged


def find_in_sound_sites(
    sites: Sequence[str], look_up: Callable[[Sequence[str]], list[Answer]]
) -> Answer | None:
    """The first match. Raises if there is none, and a damaged site might hold it."""
    matches, damaged = ask_sound_sites(sites, look_up)
    if damaged and not matches:
        raise SunlakeError("\n".join(damaged.values()))
    return next(iter(matches), None)


def _track_down(
    sites: Sequence[str], ask: Callable[[Sequence[str]], object], error: Exception
) -> dict[str, str]:
    """Halves the sites that failed together, since one query for each would be slow in a fleet."""
    if len(sites) < 2:
        # DuckDB puts these words before the message of a view that stands for a damaged site.
        return dict.fromkeys(sites, str(error).removeprefix("Invalid Input Error: "))
    damaged: dict[str, str] = {}
    for half in (sites[: len(sites) // 2], sites[len(sites) // 2 :]):
        try:
            ask(half)
        except _UNREADABLE as error_of_half:
            damaged |= _track_down(half, ask, error_of_half)
    return damaged
