"""The views that have logic of their own, one .sql file each.

They select from the stored tables in the `lake` schema, and from each other. A view that only
repeats a table has no file: `sunlake.views.catalogue` generates it. A file named lake.NAME.sql
holds what several views share, and is no public view.
"""

from importlib.resources import files

_FOLDERS = ("operations", "rollups", "analyses")

# Student's two-sided 95 % factor, to within 1 %.
MACROS = """create or replace macro lake.student_95(freedom) as
if(freedom = 1, 12.706, 1.96 + 2.4 / freedom + 2.6 / freedom ^ 2 + 3.95 / freedom ^ 3);"""


def texts() -> dict[str, str]:
    """Each file's text, by the name of its view."""
    return {
        file.name.removesuffix(".sql"): file.read_text("utf-8")
        for folder in _FOLDERS
        for file in (files(__name__) / folder).iterdir()
        if file.name.endswith(".sql")
    }
