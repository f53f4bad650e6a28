"""The small JSON files that say which Parquet files are live. They change by compare-and-swap."""

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import lru_cache, partial
from typing import TypeVar
from urllib.parse import unquote

import msgspec

from sunlake.errors import SunlakeError
from sunlake.lake.damage import Damaged, copy_aside
from sunlake.lake.schema import Table
from sunlake.lake.store import FORMAT, Store

log = logging.getLogger(__name__)

# How long a replaced file stays for the queries that may still be reading it.
GRACE_S = 3600.0
INTAKE_KEY, ALERTS_KEY = "landing/intake.json", "alerts/state.json"
_REGISTER = "register"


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
    # The first and last day of each gap within the span that is too long to compute.
    skipped: tuple[tuple[date, date], ...] = ()


class StoredChannel(msgspec.Struct, frozen=True, array_like=True):
    """A channel that has readings from one source, in files from day `first` to day `last`."""

    asset: str
    quantity: str
    source: str
    first: int
    last: int


class Manifest(msgspec.Struct):
    """One site's files and state."""

    # These two have no default, so that no other JSON object passes for an empty site.
    version: int
    tables: dict[str, list[Part]]
    # The last intake round that this site took in.
    round: int = 0
    # Readings changed from second to second, by the commit of that version, and await a run.
    changed: list[tuple[int, float, float]] = []
    computed: Computed = Computed()
    # Files out of use, and since when.
    retired: dict[str, float] = {}
    # Raw messages from before this day have expired or were lost.
    messages_from: int = 0
    # The lake format that the site's files have been migrated to.
    format: int = 1
    # None until they have been counted.
    channels: list[StoredChannel] | None = None

    def parts(self, table: Table) -> list[Part]:
        return self.tables.get(table.name, [])


class Intake(msgspec.Struct):
    """Which landed files are being filed under their sites, and which have been."""

    round: int = 0
    filing: list[str] = []
    # Those of the last round, which may not all have been deleted yet.
    filed: list[str] = []
    # Those that cannot be read, each with the cause. They stay until they are mended.
    unreadable: dict[str, str] = {}


@lru_cache(maxsize=1024)
def site_folder(site: str) -> str:
    """Any name as one harmless path segment, distinct even where file names ignore case."""
    # DuckDB would read the folder site=null as a missing value.
    unsafe = r"[^a-z0-9_-]|^n(?=ull$)"
    return "sites/site=" + re.sub(
        unsafe, lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), site
    )


def manifest_key(site: str) -> str:
    return f"{site_folder(site)}/manifest.json"


def part_key(site: str, table: Table, part: Part) -> str:
    return f"{site_folder(site)}/{table.name}/{part.name}"


def version_of(key: str) -> int:
    """The manifest version that a file was written for; 0 for a file of format 1."""
    named = re.search(r"v(\d+)-\w+\.parquet$", key)
    return int(named[1]) if named else 0


def live_keys(site: str, state: Manifest) -> list[str]:
    """Every file that a manifest lists, also those of tables that this version does not know."""
    folder = site_folder(site)
    return [
        f"{folder}/{name}/{part.name}" for name, parts in state.tables.items() for part in parts
    ]


def register_key(site: str) -> str:
    """An empty file outside the site's folder, which shows that the site has had a manifest."""
    return f"{_REGISTER}/{site_folder(site).removeprefix('sites/')}"


def _sites_in(store: Store, folder: str) -> set[str]:
    names = store.names(folder)
    return {unquote(name.removeprefix("site=")) for name in names if name.startswith("site=")}


def stored_sites(store: Store) -> list[str]:
    """The sites that have a folder, and the registered ones whose folder has vanished."""
    return sorted(_sites_in(store, "sites") | _sites_in(store, _REGISTER), key=site_folder)


def register_sites(store: Store) -> None:
    for site in _sites_in(store, "sites") - _sites_in(store, _REGISTER):
        if store.written_at(manifest_key(site)) is not None:
            with store.create(register_key(site)):
                pass


State = TypeVar("State", bound=msgspec.Struct)


def decode(store: Store, key: str, content: bytes, kind: type[State]) -> State:
    try:
        return msgspec.json.decode(content, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise Damaged(store, key, f"is damaged ({error})") from None


def refuse_newer(what: str, number: int) -> None:
    if number > FORMAT:
        raise SunlakeError(
            f"{what} has format {number}, and this sunlake reads formats up to {FORMAT}."
            " Upgrade sunlake."
        )


def load(store: Store, key: str, kind: type[State]) -> State:
    """For a state that starts empty, and on whose word nothing is deleted when it is."""
    content = store.read(key)
    return kind() if content is None else decode(store, key, content, kind)


def update(
    store: Store, key: str, parse: Callable[[bytes | None], State], change: Callable[[State], None]
) -> State:
    """Apply `change` to the current state, again if another writer got in between."""
    while True:
        before = store.read(key)
        state = parse(before)
        change(state)
        after = msgspec.json.encode(state)
        if after == before or store.swap(key, before, after):
            return state


def _parse_site(store: Store, site: str, content: bytes | None) -> Manifest:
    """A site without a manifest is new only if it has no files and is not in the register.

    The manifest is written before either, so their presence means that it was lost.
    """
    key = manifest_key(site)
    if content is None:
        files = sum(key.endswith(".parquet") for key in store.walk(site_folder(site)))
        if not files and store.written_at(register_key(site)) is None:
            return Manifest(0, {}, format=FORMAT, channels=[])
        # Its first writer may have begun since the manifest was looked for.
        if (content := store.read(key)) is None:
            rest = f"{files} files lie beside it" if files else "so are all the site's files"
            raise Damaged(store, key, f"is missing, and {rest}")
    state = decode(store, key, content, Manifest)
    refuse_newer(store.address(key), state.format)
    return state


def load_site(store: Store, site: str) -> Manifest:
    return _parse_site(store, site, store.read(manifest_key(site)))


def update_site(store: Store, site: str, change: Callable[[Manifest], None]) -> Manifest:
    return update(store, manifest_key(site), partial(_parse_site, store, site), change)


def _withdrawn_key(site: str) -> str:
    return f"{site_folder(site)}/withdrawn.json"


def withdrawn(store: Store, site: str) -> set[str]:
    """The retired files whose rows must not come back, for a repair that has no manifest."""
    with suppress(msgspec.DecodeError, UnicodeDecodeError):
        return msgspec.json.decode(store.read(_withdrawn_key(site)) or b"[]", type=set[str])
    return set()


def save_withdrawn(store: Store, site: str, keys: list[str]) -> None:
    with store.create(_withdrawn_key(site)) as file:
        file.write(msgspec.json.encode(keys))


def load_intake(store: Store) -> Intake:
    """A damaged one counts as new. Then every landed file waits, and filing twice does no harm."""
    with suppress(Damaged):
        return load(store, INTAKE_KEY, Intake)
    return Intake()


def update_intake(store: Store, change: Callable[[Intake], None]) -> Intake:
    def parse(content: bytes | None) -> Intake:
        try:
            return Intake() if content is None else decode(store, INTAKE_KEY, content, Intake)
        except Damaged as damage:
            copy = copy_aside(store, INTAKE_KEY)
            log.warning("%s It is written anew, and a copy is kept as %s.", damage.finding, copy)
            return Intake()

    return update(store, INTAKE_KEY, parse, change)


def waiting(store: Store, table: Table, intake: Intake) -> list[str]:
    """A table's landed files that its sites may not hold yet, in order of arrival."""
    folder = f"landing/{table.name}"
    keys = (f"{folder}/{name}" for name in store.names(folder) if name.endswith(".parquet"))
    settled = {*intake.filed, *intake.unreadable}
    return [key for key in keys if key not in settled]
