"""A throw-away installation."""

import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import yaml

import sunlake

Settings = dict[str, Any]


def site(place: tuple[float, float, float, str], assets: Settings, table: pd.DataFrame) -> Settings:
    """A site whose source `logger` has the table's columns, each named asset.quantity."""
    return {
        **dict(zip(("latitude", "longitude", "elevation_m", "timezone"), place, strict=True)),
        "assets": {"weather": {"kind": "weather"}, **assets},
        "sources": {"logger": {"channels": {name: {"field": name} for name in table.columns}}},
    }


def command(config: Path, *words: object) -> None:
    # With -P, PYTHONPATH and not the current folder decides which sunlake is measured.
    line = [sys.executable, "-P", "-m", "sunlake", "--config", str(config), *map(str, words)]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)


def write_log(table: pd.DataFrame, file: Path) -> Path:
    """The table as a file that can be imported."""
    table.tz_convert("UTC").rename_axis("time").reset_index().to_parquet(file, index=False)
    return file


@contextmanager
def computed(sites: Mapping[str, tuple[Settings, pd.DataFrame]]) -> Iterator[Path]:
    """The settings file of a lake into which each table has been imported and run."""
    with TemporaryDirectory() as folder:
        config, file = Path(folder, "sunlake.yaml"), Path(folder, "logger.parquet")
        config.write_text(yaml.safe_dump({"sites": {n: s for n, (s, _) in sites.items()}}))
        for name, (_, table) in sites.items():
            command(config, "import", f"{name}.logger", write_log(table, file))
        command(config, "run")
        yield config


def query(config: Path, text: str) -> pd.DataFrame:
    with sunlake.connect(config) as lake:
        return pd.DataFrame(lake.sql(text).df())
