"""Version 1 is frozen. If one of these fails, change the code or raise the version."""

import json
import sqlite3
from contextlib import closing

import pytest

from droneroute.geo.builder.build import build_problem
from droneroute.io.store import PlanRecord, SavedPlan, Store
from droneroute.model.evaluate import evaluate
from tests.geo.towns import depot, site, town_scenario
from tests.io.store.saved_day import FIXTURES, reopened, version_1_store

PLAN = (FIXTURES / "plan-v1.json").read_text(encoding="utf-8")
DEPOT = {"node": "D"}
RELOAD = DEPOT | {"tasks": [{"kind": "reload"}]}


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


def one_van(*stops):
    """A version 1 record, in which the van reloads between its stops."""
    middle = []
    for node in stops:
        middle += [{"node": node, "tasks": [{"kind": "serve"}]}, RELOAD]
    route = {"vehicle": "Van 1", "locked": True, "stops": [DEPOT, *middle[:-1], DEPOT]}
    return PlanRecord.from_json(json.dumps({"version": 1, "routes": [route]}), "plan")


def test_its_groups_open_as_visits_with_the_same_times():
    # Packed heaviest first into 10 kg, they were A/A1 (7 and 3 kg) and A/A2 (6 and 2 kg).
    # Each way is 1.3 km at 8 m/s, and a visit takes 60 s.
    shipments = ({"weight_kg": kg} for kg in (2, 7, 6, 3))
    van = {"capacity_kg": 10, "service_s": 60}
    problem = build_problem(town_scenario(depot(), site("A", 1000, 0, *shipments), van=van)).problem
    record = one_van("A/A2", "A/A1")
    report = evaluate(problem, record.plan_for(problem))
    starts = {problem.nodes[k].shipment_ids[0]: each.start_s for k, each in report.services.items()}
    assert starts == pytest.approx({"A0": 162.5, "A2": 162.5, "A1": 547.5, "A3": 547.5}, abs=2)
    assert (report.violations, record.locked_routes(problem)) == ((), report.plan.routes)


@pytest.mark.parametrize(("shipments", "proven"), [(1, True), (2, False)])
def test_a_proof_about_fixed_groups_is_withdrawn(store, shipments, proven):
    scenario = town_scenario(depot(), site("A", 1000, 0, *[{}] * shipments))
    work = store.create(scenario, SavedPlan(scenario, one_van("A"), {"proven": True}))
    assert store.open(work.id).plan.details["proven"] == proven


def test_a_new_database_still_has_the_version_1_schema(store, tmp_path):
    def schema(name):
        with closing(sqlite3.connect(tmp_path / name)) as db:
            tables = db.execute("SELECT name, sql FROM sqlite_master").fetchall()
            marks = db.execute("SELECT * FROM pragma_application_id, pragma_user_version")
            return {name: (sql or "").split() for name, sql in tables}, marks.fetchone()

    Store(tmp_path / "new.sqlite")
    assert schema("new.sqlite") == schema("old.sqlite")
