"""Checks a lake's files against its manifests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from sunlake.lake import manifest, parquet, rows, strays
from sunlake.lake.damage import Damaged
from sunlake.lake.manifest import INTAKE_KEY, Intake, Part
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import LANDED, REPLACED, VALIDATIONS
from sunlake.lake.transaction import Transaction

# These may hold several rows for a key.
_LISTS = (REPLACED, VALIDATIONS)


@dataclass
class Findings:
    files: int = 0
    rows: int = 0
    problems: list[Damaged] = field(default_factory=list)


def site(store: Store, name: str, tables: Sequence[Table], findings: Findings) -> None:
    keys = list(store.walk(manifest.site_folder(name)))
    try:
        snapshot = Transaction(store, name)
    except Damaged as damage:
        findings.problems.append(damage)
        return
    for table in tables:
        parts = snapshot.parts(table)
        findings.files += len(parts)
        findings.rows += sum(part.rows for part in parts)
        for before, after in pairwise(parts):
            if before.last >= after.first:
                finding = f"lists {before.name} and {after.name} for the same day"
                findings.problems.append(Damaged(store, manifest.manifest_key(name), finding))
    problems = [damage for _, _, damage in damaged_parts(snapshot, tables)]
    findings.problems += problems or strays.needed(snapshot, strays.find(snapshot, tables, keys))


def damaged_parts(
    snapshot: Transaction, tables: Sequence[Table]
) -> Iterator[tuple[Table, Part, Damaged]]:
    """Reads every listed file of these tables."""
    for table in tables:
        for part in snapshot.parts(table):
            try:
                _check_part(snapshot.store, snapshot.key(table, part), table, part)
            except Damaged as damage:
                yield table, part, damage


def _check_part(store: Store, key: str, table: Table, part: Part) -> None:
    content = parquet.read(table, store, key)
    days = rows.days(table, content)
    if len(content) != part.rows:
        raise Damaged(store, key, f"has {len(content):,} rows, and its manifest says {part.rows:,}")
    if (days.min(), days.max()) != (part.first, part.last):
        raise Damaged(store, key, "holds other days than its manifest says")
    if table not in _LISTS and not rows.sort(content.select(table.key), table.key)[2].all():
        raise Damaged(store, key, "holds a row twice")


def landing(store: Store, findings: Findings) -> None:
    try:
        filed = manifest.load(store, INTAKE_KEY, Intake).filed
    except Damaged as damage:
        findings.problems.append(damage)
        filed = []
    for table in LANDED:
        for key in manifest.waiting(store, table, Intake(filed=filed)):
            try:
                findings.rows += len(parquet.read(table, store, key))
                findings.files += 1
            except Damaged as damage:
                # A run may have filed it meanwhile.
                findings.problems += [damage] if store.written_at(key) else []
