"""The analyst's views, one .sql file each. They select from the `lake` schema's stored tables."""

import re
from collections.abc import Iterable, Set
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files

# Student's two-sided 95 % factor, to within 1 %.
_MACROS = """create or replace macro lake.student_95(freedom) as
if(freedom = 1, 12.706, 1.96 + 2.4 / freedom + 2.6 / freedom ^ 2 + 3.95 / freedom ^ 3);"""


@cache
def _texts() -> dict[str, str]:
    found = [
        f
        for d in ("", "operations", "rollups", "analyses")
        for f in (files(__name__) / d).iterdir()
    ]
    return {f.name[:-4]: f.read_text("utf-8") for f in found if f.name.endswith(".sql")}


def names() -> Set[str]:
    return _texts().keys()


def _in_order(wanted: Iterable[str]) -> list[str]:
    """With the views that they select from, and each after those."""
    needs: dict[str, list[str]] = {}
    waiting = sorted(wanted)
    for name in waiting:
        if name not in needs:
            used = re.findall(r"(?:from|join) (\w+)", _without_comments(_texts()[name]))
            needs[name] = sorted(names() & set(used))
            waiting += needs[name]
    return list(TopologicalSorter(needs).static_order())


def views() -> list[str]:
    return [_MACROS, *(_texts()[name] for name in _in_order(names()))]


def _without_comments(text: str) -> str:
    return text.partition("create or replace")[2].partition("\ncomment on ")[0]


def definitions(wanted: Iterable[str]) -> list[str]:
    """Some views, without their comments, which take longer to run than the views themselves."""
    texts = [f"create or replace{_without_comments(_texts()[name])}" for name in _in_order(wanted)]
    return [_MACROS, *texts] if any("lake.student" in text for text in texts) else texts
