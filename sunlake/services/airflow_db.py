"""How the private Airflow's processes share one SQLite file. Its airflow.cfg names this module."""

import sqlite3
from typing import Any, Self


class _Cursor(sqlite3.Cursor):
    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        """A savepoint takes the write lock at once.

        Airflow reads and then writes in one, as when it creates a backfill. If another process
        writes in between, SQLite fails without waiting. It has no SAVEPOINT IMMEDIATE, so a write
        that changes nothing stands in.
        """
        opens = sql.startswith("SAVEPOINT") and not self.connection.in_transaction
        super().execute(sql, parameters)
        if opens:
            super().execute("PRAGMA user_version = 0")
        return self


class _Connection(sqlite3.Connection):
    def cursor(self, factory: Any = _Cursor) -> Any:
        return super().cursor(factory)


# The default of 5 s is short on a busy host, and the scheduler ends when it runs out.
CONNECT_ARGS = {"factory": _Connection, "timeout": 60}
