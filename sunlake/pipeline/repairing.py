"""`sunlake repair`, for everything in a lake but the figures, which a run then computes."""

import time
from collections.abc import Callable, Iterator

import msgspec

from sunlake.alerts import state as alert_state
from sunlake.lake import intake, landing, manifest, opening, parquet, repair, verification
from sunlake.lake.damage import Damaged, copy_aside
from sunlake.lake.manifest import ALERTS_KEY, INTAKE_KEY
from sunlake.lake.store import Store
from sunlake.lake.tables import LANDED, MESSAGES
from sunlake.lake.transaction import Transaction, transact
from sunlake.views.catalogue import TABLES


def repair_lake(store: Store, advance: Callable[[float], None]) -> Iterator[str]:
    """Yields what it finds and does. `advance` is told how many sites are done."""
    yield from opening.repair_marker(store)
    for done, site in enumerate(manifest.stored_sites(store), 1):
        yield from (f"{site}: {line}" for line in repair.repair_site(store, site, TABLES))
        advance(done)
    yield from _landing(store)
    yield from _alert_state(store)


def _landing(store: Store) -> Iterator[str]:
    findings = verification.Findings()
    verification.landing(store, findings)
    if findings.problems:
        # This writes a damaged intake.json anew, and gives every site in the other files a folder.
        intake.absorb(store)
    for damage in findings.problems:
        yield damage.finding
        if damage.key == INTAKE_KEY:
            yield "It is written anew, and no row is lost."
            continue
        table = next(t for t in LANDED if damage.key.startswith(f"landing/{t.name}/"))
        yield f"A copy is kept as {copy_aside(store, damage.key)}."
        if table is MESSAGES:
            _keep_readings_through_replay(store, landing.arrived_s(damage.key))
        saved = parquet.salvage(table, store, damage.key)
        # Under a name that sorts beside the damaged file's, its rows keep their place in time.
        with landing.land(store, f"{damage.key.split('/')[-1].removesuffix('.parquet')}s") as add:
            add(table, saved)
        store.delete(damage.key)
        yield (
            f"LOST: all but {len(saved):,} of its rows. `sunlake replay` brings back readings that"
            " came by MQTT, and files can be imported again."
        )


def _keep_readings_through_replay(store: Store, lost_at: float) -> None:
    """A replay replaces readings by what the stored messages give, and some of those are gone."""

    def protect(transaction: Transaction) -> None:
        day_after = int((lost_at or time.time()) // 86_400) + 1
        transaction.messages_from = max(transaction.messages_from, day_after)

    for site in manifest.stored_sites(store):
        transact(store, site, protect)


def _alert_state(store: Store) -> Iterator[str]:
    content = store.read(ALERTS_KEY)
    try:
        alert_state.load(store)
    except Damaged as damage:
        yield damage.finding
        yield f"A copy is kept as {copy_aside(store, ALERTS_KEY)}."
        store.swap(ALERTS_KEY, content, msgspec.json.encode(alert_state.State(was_lost=True)))
        yield "LOST: silences. Decisions on problems are kept, and nothing is sent again."
