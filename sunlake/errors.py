"""The error that users see, and the hint that often goes with it."""

from collections.abc import Iterable
from difflib import get_close_matches


class SunlakeError(Exception):
    """A problem that the user can mend. The message names the place, the cause and the cure."""


class SettingsError(SunlakeError):
    """The settings file was read, and holds a mistake."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest choice, or all of them when none is near."""
    known = list(choices)
    by_fold = {choice.casefold(): choice for choice in known}
    if near := get_close_matches(name.casefold(), by_fold, n=1):
        return f'Did you mean "{by_fold[near[0]]}"?'
    more = ", ..." if len(known) > 20 else ""
    return f"Known: {', '.join(known[:20])}{more}." if known else "None is defined."
