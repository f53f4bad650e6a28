"""Replaces the database file in one step, so that a reader sees the old file or the new one."""

import fcntl
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from sunlake.errors import SunlakeError
from sunlake.lake.store import Store
from sunlake.pipeline.outputs.database_tables import ABOUT, write_tables
from sunlake.views.catalogue import literal

# How long a run waits for another that is writing the file.
_LONGEST_WAIT_S = 600
# A DuckDB file has these letters after a checksum of eight bytes (DuckDB's "Storage Header").
_MAGIC, _MAGIC_AT = b"DUCK", 8
_CONTENTS = """
select if(schema_name = 'main', name, schema_name || '.' || name) from (
    select database_name, schema_name, table_name as name from duckdb_tables()
    union all select database_name, schema_name, view_name from duckdb_views() where not internal
    union all
    select database_name, schema_name, function_name from duckdb_functions() where not internal
) where database_name = 'existing'
"""


def write(store: Store, path: Path) -> list[str]:
    """Returns warnings. After a SunlakeError, the file is as it was."""
    try:
        # A symbolic link stays, and the file that it points to is replaced.
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        with _one_writer(target.parent) as folder, _workroom(target) as workroom:
            # Asked twice: now to save the work, and afterwards since the work takes a while.
            _additions(target, workroom)
            damaged = write_tables(store, draft := workroom / "draft")
            warnings = [
                f"{path.name} lacks the site {site}: {why}" for site, why in damaged.items()
            ]
            if added := _additions(target, workroom):
                warnings.append(
                    f"Someone has added {', '.join(added)} to {path.name}, which each run replaces."
                    f" The edited file is kept as {_keep_edited(target, workroom)}."
                )
            _replace(target, draft)
            os.fsync(folder)
    except (OSError, duckdb.Error, SunlakeError) as error:
        cause = str(error).rstrip(".")
        raise SunlakeError(f"The database file {path} was not written: {cause}.") from None
    return warnings


@contextmanager
def _one_writer(folder: Path) -> Iterator[int]:
    """Writers take turns, so the last one has read the lake last. Readers know no such lock."""
    descriptor, deadline = os.open(folder, os.O_RDONLY), time.monotonic() + _LONGEST_WAIT_S
    try:
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            if time.monotonic() > deadline:
                raise SunlakeError(f"another run has been writing it for {_LONGEST_WAIT_S} s")
            time.sleep(0.1)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _workroom(target: Path) -> Iterator[Path]:
    """A hidden folder on the same disk. Its name is fixed, so a crash's remains go next time."""
    workroom = target.with_name(f".{target.name}.draft")
    shutil.rmtree(workroom, ignore_errors=True)
    workroom.mkdir()
    try:
        yield workroom
    finally:
        shutil.rmtree(workroom, ignore_errors=True)


def _log_of(database: Path) -> Path:
    """The write-ahead log, which appears when a program changes the database."""
    return database.with_name(f"{database.name}.wal")


@contextmanager
def _attached(database: Path, read_only: bool) -> Iterator[duckdb.DuckDBPyConnection]:
    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    with duckdb.connect(config=dict(offline)) as connection:
        options = f"type duckdb, read_only {read_only}"
        connection.execute(f"attach {literal(str(database))} as existing ({options})")
        yield connection


def _copy(target: Path, workroom: Path) -> Path:
    """A copy that no program has locked, with what the log holds if that can be read."""
    copy = Path(shutil.copyfile(target, workroom / "copy"))
    try:
        shutil.copyfile(_log_of(target), _log_of(copy))
        with _attached(copy, read_only=False) as connection:
            connection.execute("checkpoint existing")
    except (FileNotFoundError, duckdb.Error):
        _log_of(copy).unlink(missing_ok=True)
    return copy


def _not_written_by_sunlake(database: Path) -> list[str] | None:
    """The tables, views and macros that others have added; None if all of it is another's."""
    with _attached(database, read_only=True) as connection:
        names = {name for (name,) in connection.sql(_CONTENTS).fetchall()}
        if ABOUT not in names:
            return None
        written = connection.sql(f"select unnest(tables) from existing.main.{ABOUT}").fetchall()
    return sorted(names - {name for (name,) in written})


def _additions(target: Path, workroom: Path) -> list[str]:
    """What others have added to sunlake's file. Raises for any other file."""
    if not target.exists():
        return []
    added = None
    if target.is_file() and _is_duckdb(target):
        try:
            added = _not_written_by_sunlake(target)
        except duckdb.Error:
            # A program that has opened it for writing, as notebooks do, locks everyone else out.
            with suppress(duckdb.Error):
                added = _not_written_by_sunlake(_copy(target, workroom))
    if added is None:
        raise SunlakeError(
            "what is there was not written by sunlake, or is damaged. Move it away, or give"
            " database_file another name"
        )
    return added


def _is_duckdb(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(_MAGIC_AT + len(_MAGIC))[_MAGIC_AT:] == _MAGIC


def _keep_edited(target: Path, workroom: Path) -> Path:
    kept = target.with_stem(f"{target.stem}-edited-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
    _replace(kept, _copy(target, workroom), like=target)
    return kept


def _replace(target: Path, draft: Path, like: Path | None = None) -> None:
    with suppress(FileNotFoundError):
        # Who may read the file stays as its owner has set it.
        before = (like or target).stat()
        draft.chmod(before.st_mode)
        with suppress(PermissionError):
            os.chown(draft, -1, before.st_gid)
    with draft.open("rb") as file:
        os.fsync(file.fileno())
    # DuckDB would replay the old file's log onto the new file.
    _log_of(target).unlink(missing_ok=True)
    draft.replace(target)
