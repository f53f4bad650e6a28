"""Where new rows arrive. Writers add uniquely named files here and need no lock."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import pyarrow as pa

from sunlake.lake import parquet, rows
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import LANDED


def batch_name(arrived_us: int) -> str:
    """Names sort by arrival, which decides between two values for one channel and time."""
    return f"{arrived_us:017d}-{uuid.uuid4().hex[:8]}"


def arrived_s(key: str) -> float:
    """When a landed file's rows arrived; 0 if its name does not tell."""
    arrived = key.rpartition("/")[2].partition("-")[0]
    return int(arrived) / 1e6 if arrived.isdecimal() else 0


@contextmanager
def land(store: Store, batch: str) -> Iterator[Callable[[Table, pa.Table], None]]:
    """Gives a function that adds rows to a table. After an error in the block, nothing lands.

    Landing the same batch again after a crash doubles nothing, since all rows have keys.
    """
    with ExitStack() as stack:
        # Readings appear last, so the record of an import is there before what it would undo.
        stacks = {table: stack.enter_context(ExitStack()) for table in LANDED}
        writers = {}

        def add(table: Table, new: pa.Table) -> None:
            if not len(new):
                return
            if table not in writers:
                key = f"landing/{table.name}/{batch}.parquet"
                file = stacks[table].enter_context(store.create(key))
                writers[table] = stacks[table].enter_context(
                    parquet.writer(table, file, lasting=False)
                )
            writers[table].write_table(rows.tidy(new), parquet.ROW_GROUP)

        yield add
