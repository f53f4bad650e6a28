"""MQTT topic filters."""

from collections.abc import Iterable
from itertools import zip_longest


def checked(pattern: str) -> str:
    levels = pattern.split("/")
    misplaced = any(len(level) > 1 and ("+" in level or "#" in level) for level in levels)
    if not pattern or "\0" in pattern or misplaced or "#" in levels[:-1]:
        raise ValueError(
            f'is "{pattern}", which is not a topic filter. + stands for one whole level,'
            " and # for all levels at the end."
        )
    if levels[0] == "$share":
        raise ValueError("is a shared subscription, which would deliver only some of the readings.")
    return pattern


def match(pattern: str, topic: str) -> str | None:
    """The levels that the wildcards matched, joined by /, or None if the topic is another."""
    if topic.startswith("$") and pattern[0] in "+#":
        return None
    levels, wild = topic.split("/"), list[str]()
    for depth, (wanted, level) in enumerate(zip_longest(pattern.split("/"), levels)):
        if wanted == "#":
            return "/".join([*wild, *levels[depth:]])
        if wanted == "+" and level is not None:
            wild.append(level)
        elif wanted != level:
            return None
    return "/".join(wild)


def _covering(one: str, other: str) -> str | None:
    """A filter for both, if some topic matches both."""
    if one.startswith("$") != other.startswith("$"):
        return None
    levels: list[str] = []
    for a, b in zip_longest(one.split("/"), other.split("/")):
        if "#" in (a, b):
            return "/".join([*levels, "#"])
        if a is None or b is None or (a != b and "+" not in (a, b)):
            return None
        levels.append(a if a == b else "+")
    return "/".join(levels)


def without_overlaps(patterns: Iterable[str]) -> list[str]:
    """Under MQTT 5 a message arrives once for each filter that it matches."""
    exact: list[str] = []
    wild: list[str] = []
    for pattern in sorted(set(patterns)):
        if "+" not in pattern and "#" not in pattern:
            exact.append(pattern)
            continue
        while clash := next((other for other in wild if _covering(pattern, other)), None):
            wild.remove(clash)
            pattern = _covering(pattern, clash) or pattern
        wild.append(pattern)
    return sorted(wild + [t for t in exact if all(match(w, t) is None for w in wild)])
