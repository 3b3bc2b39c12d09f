"""Version 2 of the plan record is frozen too."""

import json

from droneroute.io.store import PlanRecord, SavedPlan
from droneroute.model.plan import TaskKind
from droneroute.scenario.files import load_scenario
from tests.io.store.saved_day import FIXTURES, reopened
from tests.scenario.test_working_day import VERSION_2


def test_a_departure_a_break_and_parts_are_read_and_written_again():
    text = (FIXTURES / "plan-v2.json").read_text(encoding="utf-8")
    _, report = reopened(SavedPlan(load_scenario(VERSION_2), PlanRecord.from_json(text, "plan")))
    (route,) = report.problem.locked
    assert (report.violations, report.unserved) == ((), ())
    assert (report.lanes[0].start_s, route.stops[1].tasks[1].kind) == (6900, TaskKind.BREAK)
    assert json.loads(PlanRecord.of(report.plan, report.problem).to_json()) == json.loads(text)
