import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from droneroute.errors import InputError
from droneroute.io.store import (
    ConflictError,
    MissingWorkError,
    PlanRecord,
    SavedPlan,
    Store,
    StoreError,
    works,
)
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route, Sortie, Stop
from droneroute.scenario import Scenario
from tests.support.builders import SERVE, launch, make_problem, recover

PROBLEM = make_problem([0, 1000, 400])
ROUTE = Route(
    0, (Stop(0, (launch(0, 5.0),)), Stop(1, (SERVE, recover())), Stop(0)), (Sortie(0, (2,)),)
)
MONDAY = Scenario(name="Monday'); DROP TABLE works; --")
SOLVED = SavedPlan(MONDAY, PlanRecord.of(Plan((ROUTE,)), PROBLEM), {"method": "engine"})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "home" / "work.sqlite"


def rename(store, work, name):
    return store.save(work, work.scenario.changed(name=name))


def run_sql(path, script):
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_a_restart_returns_to_the_work_last_used_with_its_plan(path):
    store = Store(path)
    assert store.latest() is None
    work = store.save_plan(store.create(MONDAY), SOLVED)
    other = store.create(Scenario(name="Tuesday"))
    assert Store(path).latest() == other
    store.open(work.id)
    assert Store(path).latest() == work


def test_a_plan_keeps_the_scenario_that_it_solved_so_it_can_be_marked_out_of_date(path):
    store = Store(path)
    work = store.save(store.create(MONDAY, SOLVED), MONDAY.changed(start_at=0))
    reopened = store.open(work.id)
    assert (reopened.scenario.start_at, reopened.plan.scenario) == (0, MONDAY)


def test_naming_and_deleting(path):
    store = Store(path)
    work = rename(store, store.create(MONDAY, SOLVED), "Week 1")
    copy = store.create(MONDAY.changed(name="Week 2"), SOLVED)
    assert [entry.name for entry in store.listing()] == ["Week 2", "Week 1"]
    store.delete(work.id)
    assert store.open(copy.id).plan.record == SOLVED.record
    with pytest.raises(MissingWorkError):
        store.open(work.id)
    with pytest.raises(InputError, match="Give a name"):
        store.save_for_comparison(" ", SOLVED)


def test_plans_saved_for_comparison_outlive_their_scenario(path):
    store = Store(path)
    work = store.create(MONDAY, SOLVED)
    plan_id = store.save_for_comparison("Two drones", work.plan)
    store.delete(work.id)
    assert [entry.name for entry in store.comparison_plans()] == ["Two drones"]
    assert store.open_comparison_plan(plan_id) == SOLVED
    store.delete_comparison_plan(plan_id)
    with pytest.raises(MissingWorkError):
        store.open_comparison_plan(plan_id)


def test_a_stale_tab_can_save_neither_its_scenario_nor_its_plan(path):
    store = Store(path)
    stale = store.create(MONDAY)
    fresh = rename(store, stale, "First")
    assert (store.is_current(stale), store.is_current(fresh)) == (False, True)
    with pytest.raises(ConflictError, match="changed in another tab"):
        rename(store, stale, "Second")
    with pytest.raises(ConflictError):
        store.save_plan(stale, SOLVED)
    assert store.latest() == fresh
    store.delete(fresh.id)
    with pytest.raises(ConflictError, match="deleted in another tab"):
        rename(store, fresh, "Third")


def test_of_tabs_that_save_at_once_exactly_one_wins(path):
    work = Store(path).create(MONDAY)
    with ThreadPoolExecutor(8) as pool:
        saves = [pool.submit(rename, Store(path), work, f"Tab {n}") for n in range(8)]
    winners = [save.result() for save in saves if not isinstance(save.exception(), ConflictError)]
    assert winners == [Store(path).latest()]


def test_saving_again_and_again_does_not_grow_the_file(path):
    store = Store(path)
    work = store.create(MONDAY, SOLVED)
    size = path.stat().st_size
    for number in range(30):
        work = store.save_plan(rename(store, work, f"Day {number}"), SOLVED)
    assert path.stat().st_size == size


def test_when_the_list_is_full_nothing_is_deleted_to_make_room(path, monkeypatch):
    monkeypatch.setattr(works, "MAX_SAVED_SCENARIOS", 1)
    store = Store(path)
    work = store.create(MONDAY)
    with pytest.raises(StoreError, match="Delete some first"):
        store.create(MONDAY)
    assert store.latest() == work


def test_a_newer_database_is_refused_untouched_even_by_a_running_server(path):
    running = Store(path)
    run_sql(path, "PRAGMA user_version = 2")
    before = path.read_bytes()
    for use in (lambda: Store(path), lambda: running.create(MONDAY)):
        with pytest.raises(StoreError, match="newer droneroute"):
            use()
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"not a database, though long enough to be taken for one" * 9,
        lambda data: data[: len(data) // 2],
        lambda data: data[:8192] + b"\xff" * (len(data) - 8192),
    ],
)
def test_a_damaged_database_is_reported_and_never_overwritten(path, damage):
    Store(path).create(MONDAY)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(StoreError, match="is damaged"):
        Store(path)
    assert path.read_bytes() == damaged


@pytest.mark.parametrize("version", [0, 7])
def test_another_programs_database_is_left_alone(path, version):
    run_sql(path, f"CREATE TABLE notes (text); PRAGMA user_version = {version}")
    with pytest.raises(StoreError, match="not droneroute's"):
        Store(path)


def test_one_unreadable_scenario_does_not_hide_the_others(path):
    store = Store(path)
    broken, sound = store.create(MONDAY), store.create(MONDAY)
    run_sql(path, f"UPDATE scenarios SET scenario = '{{' WHERE id = '{broken.id}'")
    with pytest.raises(StoreError, match="The saved scenario"):
        store.open(broken.id)
    assert store.open(sound.id) == sound


def test_a_damaged_plan_leaves_its_scenario_open_but_a_newer_one_is_not_put_at_risk(path):
    store = Store(path)
    work = store.create(MONDAY, SOLVED)
    run_sql(path, "UPDATE plans SET plan = '{'")
    assert store.open(work.id) == replace(work, plan=None)
    run_sql(path, """UPDATE plans SET plan = '{"version": 3}'""")
    with pytest.raises(StoreError, match="Upgrade"):
        store.open(work.id)


def test_a_scenario_too_large_to_open_again_does_not_replace_the_saved_one(path, monkeypatch):
    store = Store(path)
    work = store.create(MONDAY)
    monkeypatch.setattr("droneroute.scenario.files.MAX_SCENARIO_BYTES", 4000)
    with pytest.raises(StoreError, match="is not saved"):
        store.save(work, MONDAY.changed(description="x" * 4000))
    assert store.latest() == work


def test_a_plan_follows_its_ids_into_a_rebuilt_problem_and_keeps_its_locks():
    text = PlanRecord.of(Plan((ROUTE,)), replace(PROBLEM, locked=(ROUTE,))).to_json()
    moved = make_problem([0, 400, 1000])
    nodes = tuple(replace(node, id=new) for node, new in zip(moved.nodes, "021", strict=True))
    moved = replace(moved, nodes=nodes)
    record = PlanRecord.from_json(text, "plan")
    plan = record.plan_for(moved)
    assert plan.routes[0].served == (2, 1)
    assert record.locked_routes(moved) == plan.routes
    # Held 5 s for the launch, then 2,000 m at 10 m/s.
    assert evaluate(moved, plan).makespan_s == 205


def test_a_plan_for_stops_that_are_gone_or_from_a_newer_version_is_refused():
    with pytest.raises(InputError, match="uses '2'"):
        SOLVED.record.plan_for(make_problem([0, 1000]))
    with pytest.raises(InputError, match="Upgrade"):
        PlanRecord.from_json('{"version": 3, "legs": []}', "plan")
