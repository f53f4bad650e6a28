"""The analyst's views, one .sql file each. They select from the `lake` schema's stored tables."""

import re
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files

# Student's two-sided 95 % factor, to within 1 %.
_MACROS = """create or replace macro lake.student_95(freedom) as
if(freedom = 1, 12.706, 1.96 + 2.4 / freedom + 2.6 / freedom ^ 2 + 3.95 / freedom ^ 3);"""


@cache
def views() -> list[str]:
    """Each after those that it selects from."""
    found = sorted(files(__name__).iterdir(), key=lambda file: file.name)
    texts = {f.name[:-4]: f.read_text("utf-8") for f in found if f.name.endswith(".sql")}
    needs = {
        name: sorted(texts.keys() & re.findall(r"(?:from|join) (\w+)", _without_comments(text)))
        for name, text in texts.items()
    }
    return [_MACROS, *(texts[name] for name in TopologicalSorter(needs).static_order())]


def _without_comments(text: str) -> str:
    return text.partition("create or replace")[2].partition("\ncomment on ")[0]


def definition(name: str) -> str:
    """One view, without its comments, which take longer to run than the view itself."""
    text = (files(__name__) / f"{name}.sql").read_text("utf-8")
    return f"create or replace{_without_comments(text)}"
