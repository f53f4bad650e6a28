"""Monitoring for solar installations.

The names in `__all__` are public, and so are `sunlake.models` and the modules in `sunlake.dags`.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    import duckdb

__all__ = ["SunlakeError", "connect"]


def connect(config: str | os.PathLike[str] | None = None) -> "duckdb.DuckDBPyConnection":
    """A DuckDB connection whose views show the lake as it is now.

    `config` is a sunlake.yaml: by default SUNLAKE_CONFIG, or the one in the current folder.
    Connect again to see later data, and after an hour, when replaced files are deleted.
    """
    from sunlake import views
    from sunlake.config import document
    from sunlake.lake.opening import open_lake

    file = document.Document(document.find(Path(config) if config else None))
    return views.connect(open_lake(file.lake(), create=False))
