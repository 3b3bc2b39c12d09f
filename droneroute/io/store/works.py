"""Saved scenarios, the latest plan of each, and plans saved for comparison."""

import json
import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from droneroute.errors import InputError
from droneroute.io.store.database import ConflictError, Database, MissingWorkError, StoreError
from droneroute.io.store.plan_record import DamagedPlanError, PlanRecord
from droneroute.io.store.version_1 import proof_still_holds
from droneroute.limits import (
    MAX_COMPARISON_PLANS,
    MAX_NAME_LENGTH,
    MAX_SAVED_SCENARIOS,
    MAX_STORE_BYTES,
)
from droneroute.paths import home_dir
from droneroute.scenario.files import read_scenario, storable_json
from droneroute.scenario.scenario import Scenario

_NEXT_USE = "(SELECT coalesce(max(last_use), 0) + 1 FROM works)"


@dataclass(frozen=True, slots=True)
class SavedPlan:
    scenario: Scenario
    """The one that was solved. If the work's has changed since, the plan is out of date."""
    record: PlanRecord
    details: Mapping[str, Any] = field(default_factory=dict)
    """Whatever else the caller wants back, such as the method used. JSON values only."""


@dataclass(frozen=True, slots=True)
class Work:
    """A saved scenario, as one tab last saw it."""

    id: str
    revision: int
    scenario: Scenario
    plan: SavedPlan | None = None


@dataclass(frozen=True, slots=True)
class Entry:
    """One line in a list of saved scenarios or of plans saved for comparison."""

    id: str
    name: str
    customers: int
    saved_at: datetime


class Store:
    """One may serve every thread. A method either does all of its work or raises StoreError."""

    def __init__(self, path: Path | None = None, *, max_bytes: int = MAX_STORE_BYTES) -> None:
        self._database = Database(path or home_dir() / "work.sqlite", max_bytes)

    def create(self, scenario: Scenario, plan: SavedPlan | None = None) -> Work:
        """Save new work, listed under the scenario's name."""
        work = Work(secrets.token_hex(8), 1, scenario, plan)
        document = _document(scenario)
        with self._database.transaction(write=True) as db:
            _require_room(db, "works", MAX_SAVED_SCENARIOS, "saved scenarios")
            db.execute(
                f"INSERT INTO works VALUES (?, ?, 1, ?, ?, {_NEXT_USE})",
                (work.id, scenario.name, len(scenario.customers), _now()),
            )
            db.execute("INSERT INTO scenarios VALUES (?, ?)", (work.id, document))
            if plan:
                db.execute("INSERT INTO plans VALUES (?, ?, ?, ?)", (work.id, *_documents(plan)))
        return work

    def save(self, work: Work, scenario: Scenario) -> Work:
        """Replace the scenario. Raises ConflictError unless `work` is the latest revision."""
        if scenario == work.scenario:
            return work
        document = _document(scenario)
        with self._database.transaction(write=True) as db:
            _require_latest(db, work)
            db.execute(
                "UPDATE works SET name = ?, customers = ?, saved_at = ?, "
                f"revision = revision + 1, last_use = {_NEXT_USE} WHERE id = ?",
                (scenario.name, len(scenario.customers), _now(), work.id),
            )
            db.execute("UPDATE scenarios SET scenario = ? WHERE id = ?", (document, work.id))
        return replace(work, revision=work.revision + 1, scenario=scenario)

    def save_plan(self, work: Work, plan: SavedPlan) -> Work:
        """Replace the latest plan. Raises ConflictError unless `work` is the latest revision.

        The revision stays, so that a tab which only solves never causes a conflict.
        """
        documents = _documents(plan)
        with self._database.transaction(write=True) as db:
            _require_latest(db, work)
            db.execute("INSERT OR REPLACE INTO plans VALUES (?, ?, ?, ?)", (work.id, *documents))
        return replace(work, plan=plan)

    def open(self, work_id: str) -> Work:
        """Also makes it the most recently used."""
        work = self._load(work_id)
        with suppress(StoreError), self._database.transaction(write=True) as db:
            # Work must still open on a full or read-only disk.
            db.execute(f"UPDATE works SET last_use = {_NEXT_USE} WHERE id = ?", (work_id,))
        return work

    def latest(self) -> Work | None:
        """The work that was last saved or opened."""
        entries = self.listing()
        return self._load(entries[0].id) if entries else None

    def is_current(self, work: Work) -> bool:
        """False once another tab has changed or deleted it."""
        with self._database.transaction() as db:
            return _revision(db, work.id) == work.revision

    def listing(self) -> list[Entry]:
        """Most recently used first."""
        return self._entries("works ORDER BY last_use DESC")

    def delete(self, work_id: str) -> None:
        """Plans saved for comparison stay, since each has its own copy of the scenario."""
        with self._database.transaction(write=True) as db:
            db.execute("DELETE FROM works WHERE id = ?", (work_id,))

    def save_for_comparison(self, name: str, plan: SavedPlan) -> str:
        """Keep a plan for comparison, and give its id."""
        plan_id = secrets.token_hex(8)
        row = (
            plan_id,
            _checked_name(name),
            len(plan.scenario.customers),
            _now(),
            *_documents(plan),
        )
        with self._database.transaction(write=True) as db:
            _require_room(db, "pins", MAX_COMPARISON_PLANS, "plans saved for comparison")
            db.execute("INSERT INTO pins VALUES (?, ?, ?, ?, ?, ?, ?)", row)
        return plan_id

    def comparison_plans(self) -> list[Entry]:
        """Oldest first."""
        return self._entries("pins ORDER BY rowid")

    def open_comparison_plan(self, plan_id: str) -> SavedPlan:
        with self._database.transaction() as db:
            row = db.execute("SELECT * FROM pins WHERE id = ?", (plan_id,)).fetchone()
        if row is None:
            raise MissingWorkError("That plan is no longer saved. Choose another.")
        with _as_store_errors():
            return _saved_plan(row, f"The saved plan {row['name']!r}")

    def delete_comparison_plan(self, plan_id: str) -> None:
        with self._database.transaction(write=True) as db:
            db.execute("DELETE FROM pins WHERE id = ?", (plan_id,))

    def _load(self, work_id: str) -> Work:
        with self._database.transaction() as db:
            row = db.execute(
                "SELECT * FROM works JOIN scenarios USING (id) WHERE id = ?", (work_id,)
            ).fetchone()
            plan_row = db.execute("SELECT * FROM plans WHERE id = ?", (work_id,)).fetchone()
        if row is None:
            raise MissingWorkError("That scenario is no longer saved. Open another.")
        name, plan = repr(row["name"]), None
        with _as_store_errors():
            scenario = read_scenario(row["scenario"].encode(), f"The saved scenario {name}")
            with suppress(DamagedPlanError):  # It must not lock the planner out of the scenario.
                plan = _saved_plan(plan_row, f"The plan of {name}") if plan_row else None
        return Work(work_id, row["revision"], scenario, plan)

    def _entries(self, table_in_order: str) -> list[Entry]:
        with self._database.transaction() as db:
            rows = db.execute(f"SELECT id, name, customers, saved_at FROM {table_in_order}")
            return [
                Entry(entry_id, name, customers, datetime.fromisoformat(saved_at))
                for entry_id, name, customers, saved_at in rows
            ]


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _checked_name(name: str) -> str:
    if not 0 < len(name.strip()) <= MAX_NAME_LENGTH:
        raise InputError(f"Give a name of 1 to {MAX_NAME_LENGTH} characters.")
    return name.strip()


def _revision(db: sqlite3.Connection, work_id: str) -> int | None:
    row = db.execute("SELECT revision FROM works WHERE id = ?", (work_id,)).fetchone()
    return row["revision"] if row else None


def _require_latest(db: sqlite3.Connection, work: Work) -> None:
    revision = _revision(db, work.id)
    if revision != work.revision:
        raise ConflictError(
            f"{work.scenario.name!r} was {'changed' if revision else 'deleted'} in another tab, "
            "so this change is not saved. Keep yours as a copy, or open the saved work again."
        )


def _require_room(db: sqlite3.Connection, table: str, limit: int, what: str) -> None:
    if db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] >= limit:
        raise StoreError(f"There are {limit} {what}, which is the most. Delete some first.")


def _documents(plan: SavedPlan) -> tuple[str, str, str]:
    return json.dumps(dict(plan.details)), plan.record.to_json(), _document(plan.scenario)


def _document(scenario: Scenario) -> str:
    with _as_store_errors():
        return storable_json(scenario)


@contextmanager
def _as_store_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise StoreError(str(error)) from None


def _saved_plan(row: sqlite3.Row, source: str) -> SavedPlan:
    record = PlanRecord.from_json(row["plan"], source)
    try:
        details = dict(json.loads(row["details"]))
    except (ValueError, TypeError):
        details = {}
    scenario = read_scenario(row["scenario"].encode(), source)
    if record.version == 1 and details.get("proven") and not proof_still_holds(scenario):
        details["proven"] = False
    return SavedPlan(scenario, record, details)
