"""Checks a lake's files against its manifests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from sunlake.errors import SunlakeError
from sunlake.lake import manifest, rows
from sunlake.lake.manifest import INTAKE_KEY, Intake, Manifest, Part
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import LANDED, REPLACED, VALIDATIONS

# These may hold several rows for a key.
_LISTS = (REPLACED, VALIDATIONS)


@dataclass
class Findings:
    files: int = 0
    rows: int = 0
    problems: list[str] = field(default_factory=list)


def site(store: Store, name: str, tables: Sequence[Table], found: Findings) -> None:
    key = manifest.manifest_key(name)
    try:
        state = manifest.load(store, key, Manifest)
    except SunlakeError as error:
        found.problems.append(str(error))
        return
    if not state.version and (files := sum(1 for _ in store.walk(manifest.site_folder(name)))):
        found.problems.append(f"{store.address(key)} is missing, and {files} files lie beside it.")
    for table in tables:
        for before, after in pairwise(state.parts(table)):
            if before.last >= after.first:
                found.problems.append(
                    f"{store.address(key)} lists {before.name} and {after.name} for the same day."
                )
        for part in state.parts(table):
            found.files, found.rows = found.files + 1, found.rows + part.rows
            found.problems += _part(store, manifest.part_key(name, table, part), table, part)


def _part(store: Store, key: str, table: Table, part: Part) -> Iterator[str]:
    try:
        content = rows.read(table, store, key)
    except SunlakeError as error:
        yield str(error)
        return
    days, address = rows.days(table, content), store.address(key)
    if len(content) != part.rows:
        yield f"{address} has {len(content):,} rows, and its manifest says {part.rows:,}."
    elif (days.min(), days.max()) != (part.first, part.last):
        yield f"{address} holds other days than its manifest says."
    elif table not in _LISTS and not rows.sort(content.select(table.key), table.key)[2].all():
        yield f"{address} holds a row twice."


def landing(store: Store, found: Findings) -> None:
    try:
        intake = manifest.load(store, INTAKE_KEY, Intake)
    except SunlakeError as error:
        found.problems.append(str(error))
        return
    for table in LANDED:
        for key in manifest.waiting(store, table, intake):
            try:
                found.rows += len(rows.read(table, store, key))
                found.files += 1
            except SunlakeError as error:
                # A run may have filed it meanwhile.
                found.problems += [str(error)] if store.written_at(key) else []
