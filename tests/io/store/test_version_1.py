"""Version 1 is frozen. If one of these fails, change the code or raise the version."""

import json
import sqlite3
from contextlib import closing

import pytest

from droneroute.io.store import PlanRecord, Store
from tests.io.store.saved_day import FIXTURES, reopened, version_1_store

PLAN = (FIXTURES / "plan-v1.json").read_text(encoding="utf-8")


@pytest.fixture
def store(tmp_path):
    return version_1_store(tmp_path / "old.sqlite")


def test_saved_work_opens_and_can_be_saved_again(store):
    work, (saved,) = store.latest(), store.comparison_plans()
    assert (work.scenario.name, saved.name, saved.customers) == ("Monday", "Two vans", 5)
    assert work.plan.details == {"method": "engine", "seconds": 2.5, "proven": False, "roads": ""}
    assert (
        work.plan.record
        == store.open_comparison_plan(saved.id).record
        == PlanRecord.from_json(PLAN, "plan")
    )
    assert store.save(work, work.scenario.changed(name="Tuesday")).revision == 2


def test_its_names_and_slots_still_mean_the_same_vehicles_and_shipments(store):
    _, report = reopened(store.latest().plan)
    problem = report.problem

    def server(service):
        carrier = problem.carriers[service.carrier].name
        drone = service.slot is not None and problem.drone_in(service.carrier, service.slot).name
        return f"{carrier}, {drone}" if drone else carrier

    assert report.violations == ()
    assert {problem.nodes[i].shipment_ids: server(s) for i, s in report.services.items()} == {
        ("flour",): "Van 1",
        ("salt",): "Van 1",
        ("vaccine",): "Van 1, Heavy",
        ("samples",): "Van 1, Heavy",
        ("chalk",): "Van 2, Light",
        ("seed",): "Van 2, Heavy",
        ("pump",): "Lifter 1",
    }
    assert [problem.carriers[route.carrier].name for route in problem.locked] == ["Lifter 1"]
    assert report.flights[0].launch_s == 300


def test_a_plan_is_written_again_with_a_node_for_each_shipment(store):
    _, report = reopened(store.latest().plan)
    expected = json.loads(PLAN.replace('"Clinic"', '"Clinic/vaccine", "Clinic/samples"'))
    written = PlanRecord.of(report.plan, report.problem).to_json()
    assert json.loads(written) == expected | {"version": 2}


def test_a_new_database_still_has_the_version_1_schema(store, tmp_path):
    def schema(name):
        with closing(sqlite3.connect(tmp_path / name)) as db:
            tables = db.execute("SELECT name, sql FROM sqlite_master").fetchall()
            marks = db.execute("SELECT * FROM pragma_application_id, pragma_user_version")
            return {name: (sql or "").split() for name, sql in tables}, marks.fetchone()

    Store(tmp_path / "new.sqlite")
    assert schema("new.sqlite") == schema("old.sqlite")
