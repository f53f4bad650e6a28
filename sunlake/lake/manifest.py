"""The small JSON files that say which Parquet files are live. They change by compare-and-swap."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import TypeVar
from urllib.parse import unquote

import msgspec

from sunlake.errors import SunlakeError
from sunlake.lake.schema import Table
from sunlake.lake.store import Store

# How long a replaced file stays for the queries that may still be reading it.
GRACE_S = 3600.0
INTAKE_KEY, ALERTS_KEY = "landing/intake.json", "alerts/state.json"


class Part(msgspec.Struct, frozen=True):
    """A file with all of a table's rows from day `first` to day `last`, counted from 1970."""

    name: str
    first: int
    last: int
    rows: int


class Computed(msgspec.Struct, frozen=True):
    """How far the pipeline has got with a site."""

    # The first and last day with readings, as of the last run.
    span: tuple[date, date] | None = None
    # A digest of the settings in force from each date.
    settings: tuple[tuple[date, str], ...] = ()
    # Days that need computing and lay outside the range a run was given.
    pending: tuple[date, ...] = ()
    # Days that had not ended, and when they were last computed.
    open_days: tuple[tuple[date, float], ...] = ()
    last_reading: float | None = None


class Manifest(msgspec.Struct):
    """One site's files and state."""

    version: int = 0
    tables: dict[str, list[Part]] = {}
    # The last intake round that this site took in.
    round: int = 0
    # Readings changed from second to second, by the commit of that version, and await a run.
    changed: list[tuple[int, float, float]] = []
    computed: Computed = Computed()
    # Files out of use, and since when.
    retired: dict[str, float] = {}
    # Raw messages from before this day have been let go.
    messages_from: int = 0

    def parts(self, table: Table) -> list[Part]:
        return self.tables.get(table.name, [])


class Intake(msgspec.Struct):
    """Which landed files are being filed under their sites, and which have been."""

    round: int = 0
    filing: list[str] = []
    # Those of the last round, which may not all have been deleted yet.
    filed: list[str] = []


@lru_cache(maxsize=1024)
def site_folder(site: str) -> str:
    """Any name as one harmless path segment, distinct even where file names ignore case."""
    # DuckDB would read the folder site=null as a missing value.
    unsafe = r"[^a-z0-9_-]|^n(?=ull$)"
    return "sites/site=" + re.sub(
        unsafe, lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), site
    )


def manifest_key(site: str) -> str:
    return f"{site_folder(site)}/manifest.json"


def part_key(site: str, table: Table, part: Part) -> str:
    return f"{site_folder(site)}/{table.name}/{part.name}"


def live_keys(site: str, state: Manifest) -> list[str]:
    """Every file that a manifest lists, also those of tables that this version does not know."""
    folder = site_folder(site)
    return [
        f"{folder}/{name}/{part.name}" for name, parts in state.tables.items() for part in parts
    ]


def stored_sites(store: Store) -> list[str]:
    names = store.names("sites")
    return [unquote(name.removeprefix("site=")) for name in names if name.startswith("site=")]


State = TypeVar("State", bound=msgspec.Struct)


def _decode(store: Store, key: str, content: bytes | None, kind: type[State]) -> State:
    try:
        return kind() if content is None else msgspec.json.decode(content, type=kind)
    except msgspec.DecodeError as error:
        raise SunlakeError(
            f"{store.address(key)} is damaged ({error}). Restore it from a backup."
        ) from None


def load(store: Store, key: str, kind: type[State]) -> State:
    return _decode(store, key, store.read(key), kind)


def update(store: Store, key: str, kind: type[State], change: Callable[[State], None]) -> State:
    """Apply `change` to the current state, again if another writer got in between."""
    while True:
        before = store.read(key)
        state = _decode(store, key, before, kind)
        change(state)
        after = msgspec.json.encode(state)
        if after == before or store.swap(key, before, after):
            return state


def waiting(store: Store, table: Table, intake: Intake) -> list[str]:
    """A table's landed files that its sites may not hold yet, in order of arrival."""
    folder = f"landing/{table.name}"
    keys = (f"{folder}/{name}" for name in store.names(folder) if name.endswith(".parquet"))
    filed = set(intake.filed)
    return [key for key in keys if key not in filed]
