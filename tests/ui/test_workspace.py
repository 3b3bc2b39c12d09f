import gc
import threading
import weakref
from dataclasses import replace

import pytest

from droneroute.figures.scene import scenario_scene
from droneroute.io.store import PlanRecord, SavedPlan, Store
from droneroute.limits import MAX_UNDO_STEPS
from droneroute.scenario import SiteKind, ZoneKind
from droneroute.scenario.editing import add_site, delete_site
from droneroute.scenario.settings import SETTINGS
from droneroute.ui.editing.map_edits import apply_event
from droneroute.ui.session import solving
from droneroute.ui.session.jobs import Track
from droneroute.ui.session.workspace import Workspace
from tests.geo.towns import at, zone
from tests.ui.scenarios import village

pytestmark = pytest.mark.usefixtures("short_searches")


@pytest.fixture
def workspace(store):
    work = store.create(village())
    return Workspace(work.scenario, work)


def solved(workspace):
    solving.keep_current(workspace)
    assert workspace.jobs[solving.JOB].finished.wait(300)
    workspace.collect()
    assert workspace.is_current, workspace.jobs[solving.JOB].error
    return workspace.result


def set_drones(count):
    return lambda scenario: SETTINGS["drones"].apply(scenario, count)


def test_each_edit_undo_and_redo_is_saved(workspace, store):
    def saved_ids():
        return "".join(site.id for site in store.open(workspace.work.id).scenario.customers)

    workspace.edit(lambda scenario: delete_site(scenario, "A"))
    assert saved_ids() == "BCEF"
    workspace.undo()
    assert saved_ids() == "ABCEF"
    workspace.redo()
    assert saved_ids() == "BCEF"


def test_a_refused_edit_is_reported_and_changes_nothing(workspace):
    assert not workspace.edit(lambda scenario: add_site(scenario, SiteKind.HUB, 135, 30))
    assert workspace.scenario == village()
    assert not workspace.can_undo
    assert "lat" in workspace.messages[0].text


def test_only_warnings_follow_the_planner_to_another_page(workspace):
    workspace.visit("Map")
    workspace.notify("success", "Loaded.")
    workspace.notify("warning", "Mind this.")
    workspace.visit("Map")
    assert len(workspace.messages) == 2
    workspace.visit("Plan")
    assert [each.text for each in workspace.messages] == ["Mind this."]


def test_a_fleet_with_no_drones_saves_nothing_when_solved_or_reopened(workspace, store):
    workspace.edit(set_drones(0))
    first = solved(workspace)
    work = store.open(workspace.work.id)
    for result in (first, solved(Workspace(work.scenario, work))):
        assert result.findings.baseline.report.values == pytest.approx(result.report.values)


def test_undo_is_bounded(workspace):
    for step in range(MAX_UNDO_STEPS + 5):
        workspace.edit(lambda scenario, step=step: scenario.changed(start_at=step))
    while workspace.can_undo:
        workspace.undo()
    assert workspace.scenario.start_at == 4


def test_a_failed_save_is_reported_loses_nothing_and_is_retried(workspace, store, tmp_path):
    roomy, path = workspace.store, tmp_path / "work.sqlite"
    workspace.store = Store(path, max_bytes=path.stat().st_size)
    crowd = [village().sites[0].changed(id=f"D{n}", name="x" * 200) for n in range(500)]
    workspace.edit(lambda scenario: scenario.changed(sites=crowd))
    assert workspace.save_error
    assert len(workspace.scenario.sites) == 500
    assert store.open(workspace.work.id).scenario == village()

    workspace.store = roomy
    workspace.save()
    assert workspace.save_error is None
    assert store.open(workspace.work.id).scenario == workspace.scenario


def test_an_edit_to_work_that_another_tab_deleted_saves_it_again(workspace, store):
    store.delete(workspace.work.id)
    workspace.edit(set_drones(5))
    assert "Another tab" in workspace.messages[0].text
    assert store.latest().scenario == workspace.scenario


def test_a_superseded_job_is_stopped_and_its_outcome_is_dropped(workspace):
    began, taken = threading.Event(), []

    def slow(job):
        began.set()
        return job.stop.wait(30) and "old"

    old = workspace.start("job", slow, then=taken.append)
    assert began.wait(30)
    assert workspace.start("job", lambda _: "new", then=taken.append).finished.wait(30)
    workspace.collect()
    assert old.outcome == "old"
    assert taken == ["new"]


def test_a_plan_goes_out_of_date_with_its_inputs_but_not_with_a_new_name(workspace):
    solved(workspace)
    workspace.rename("Another name")
    assert workspace.is_current
    assert workspace.result.scenario.name == "Another name"
    workspace.edit(set_drones(0))
    assert not workspace.is_current
    workspace.undo()
    assert workspace.is_current
    solving.roads_changed(workspace)
    assert not workspace.is_current


def test_a_stopped_solve_is_not_started_again_until_the_inputs_change(workspace):
    blocker = workspace.start("blocker", lambda job: job.stop.wait(30), track=Track.PLAN)
    solving.keep_current(workspace)
    stopped = workspace.jobs[solving.JOB]
    stopped.stop.set()
    blocker.stop.set()
    assert stopped.finished.wait(30)
    solving.keep_current(workspace)
    assert workspace.jobs[solving.JOB] is stopped

    workspace.edit(set_drones(0))
    assert not solved(workspace).report.flights


def test_stopping_a_longer_search_keeps_the_plan_and_the_comparison(workspace):
    first = solved(workspace)
    solving.search_longer(workspace)
    job = workspace.jobs[solving.JOB]
    while not job.fraction:
        assert not job.finished.wait(0.02)
    job.stop.set()
    second = solved(workspace)
    assert second is not first
    assert not first.report.score.beats(second.report.score)
    assert second.findings.baseline.comparison.customers == 5


def test_reopened_work_has_the_very_same_plan_and_its_baseline(workspace, store):
    first = solved(workspace)
    work = store.open(workspace.work.id)
    again = solved(Workspace(work.scenario, work))
    assert again.report.plan == first.report.plan
    assert again.seconds == first.seconds
    assert again.findings.baseline.comparison.customers == 5


def test_a_saved_plan_from_other_roads_is_not_replaced_in_silence_nor_unlocked(workspace, store):
    first = solved(workspace)
    routes = first.report.plan.routes
    record = PlanRecord.of(first.report.plan, replace(first.report.problem, locked=routes))
    work = store.save_plan(workspace.work, SavedPlan(first.scenario, record, {"roads": "Gone"}))
    again = solved(Workspace(work.scenario, work))
    assert "The roads have changed" in again.notices[0]
    assert again.report.problem.locked == routes


def test_tabs_that_solve_at_once_each_get_their_own_plan(store):
    depot, *customers = village().sites
    tabs = [Workspace(village().changed(sites=[depot, *customers[:n]])) for n in range(1, 6)]
    for tab in tabs:
        solving.keep_current(tab)
    assert [solved(tab).served for tab in tabs] == [1, 2, 3, 4, 5]


def test_only_the_last_two_results_are_kept(workspace):
    oldest = weakref.ref(solved(workspace))
    for count in (1, 0):
        workspace.edit(set_drones(count))
        solved(workspace)
    gc.collect()
    assert oldest() is None


def test_a_double_click_deletes_one_zone(workspace):
    zones = [zone("First", 0, 0, 90, 90), zone("Second", 200, 0, 290, 90)]
    workspace.edit(lambda scenario: scenario.changed(zones=zones))
    clicked = scenario_scene(workspace.scenario)["zones"][0]["id"]
    for _ in range(2):
        apply_event(workspace, {"type": "delete-zone", "id": clicked})
    assert [each.name for each in workspace.scenario.zones] == ["Second"]


def test_a_drawn_zone_that_crosses_itself_is_repaired_and_a_line_is_refused(workspace):
    def draw(*corners):
        event = {"type": "zone", "kind": "closed", "corners": [at(*each) for each in corners]}
        apply_event(workspace, event)
        return workspace.messages[0].text

    assert "encloses nothing" in draw((0, 0), (100, 0), (200, 0))
    assert not workspace.scenario.zones
    assert "crosses itself" in draw((0, 0), (100, 100), (100, 0), (0, 100))
    assert [each.kind for each in workspace.scenario.zones] == [ZoneKind.CLOSED_ROAD]
