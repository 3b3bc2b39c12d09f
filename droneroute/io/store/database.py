"""The SQLite file: its schema, its transactions, and its errors in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from droneroute.errors import DroneRouteError
from droneroute.units import megabytes

SCHEMA_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"DRRT")
_BUSY_TIMEOUT_S = 15.0

# The large documents have tables of their own, so that listing or opening rewrites none of them.
_SCHEMA = (
    """CREATE TABLE works (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        revision INTEGER NOT NULL,
        customers INTEGER NOT NULL,
        saved_at TEXT NOT NULL,
        last_use INTEGER NOT NULL)""",
    """CREATE TABLE scenarios (
        id TEXT PRIMARY KEY REFERENCES works ON DELETE CASCADE,
        scenario TEXT NOT NULL)""",
    """CREATE TABLE plans (
        id TEXT PRIMARY KEY REFERENCES works ON DELETE CASCADE,
        details TEXT NOT NULL,
        plan TEXT NOT NULL,
        scenario TEXT NOT NULL)""",
    """CREATE TABLE pins (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        customers INTEGER NOT NULL,
        saved_at TEXT NOT NULL,
        details TEXT NOT NULL,
        plan TEXT NOT NULL,
        scenario TEXT NOT NULL)""",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)


class StoreError(DroneRouteError):
    """Saved work cannot be read or written. What was saved before is unchanged."""


class ConflictError(StoreError):
    """Another tab saved or deleted this work first."""


class MissingWorkError(StoreError):
    """Nothing is saved under this id."""


class Database:
    """Each transaction has its own connection, so threads and processes may share the file."""

    def __init__(self, path: Path, max_bytes: int) -> None:
        self.path = path
        self._max_bytes = max_bytes
        with self._connection() as connection:
            is_new = self._is_new(connection)
            if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise self._damaged()
            if is_new:
                self._create(connection)

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """All of it happens or none: closing the connection rolls back what was not committed."""
        with self._connection() as connection:
            page_bytes = connection.execute("PRAGMA page_size").fetchone()[0]
            connection.execute(f"PRAGMA max_page_count = {self._max_bytes // page_bytes}")
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            # Checked each time, as the file may be upgraded or removed under a running server.
            if self._is_new(connection):
                connection.execute("ROLLBACK")
                self._create(connection)
                connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(
                sqlite3.connect(self.path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)
            ) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("PRAGMA synchronous = FULL")
                yield connection
        except (sqlite3.Error, OSError) as error:
            raise self._explain(error) from None

    def _is_new(self, connection: sqlite3.Connection) -> bool:
        """Raises unless the file is empty, or ours and of a version that we know."""
        owner, version, tables = connection.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if owner == _APPLICATION_ID and version > SCHEMA_VERSION:
            raise StoreError(
                f"{self.path} was saved by a newer droneroute (schema {version}; this one reads "
                f"up to {SCHEMA_VERSION}), and was left untouched. Upgrade droneroute, or set "
                "DRONEROUTE_HOME to another folder."
            )
        if (tables or version) and (owner, version) != (_APPLICATION_ID, SCHEMA_VERSION):
            raise self._damaged()
        return not tables

    def _create(self, connection: sqlite3.Connection) -> None:
        connection.execute("PRAGMA auto_vacuum = FULL")
        connection.execute("BEGIN IMMEDIATE")
        if self._is_new(connection):  # Another process may have got there first.
            for statement in _SCHEMA:
                connection.execute(statement)
        connection.execute("COMMIT")

    def _damaged(self) -> StoreError:
        return StoreError(
            f"{self.path} is damaged, or is not droneroute's saved work, and was left untouched. "
            "Restore it from a backup, or move it away to start again."
        )

    def _explain(self, error: sqlite3.Error | OSError) -> StoreError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return self._damaged()
        if code == sqlite3.SQLITE_FULL:
            cause = f"the disk is full, or the file has reached {megabytes(self._max_bytes)}"
            fix = "Free some space, or delete saved scenarios and plans saved for comparison"
        elif code == sqlite3.SQLITE_BUSY:
            cause, fix = "another program has it locked", "Close that program, and try again"
        else:
            cause = str(error)
            fix = "Check the folder's free space and permissions, or set DRONEROUTE_HOME"
        return StoreError(f"{self.path} cannot be used: {cause}. Earlier saves are intact. {fix}.")
