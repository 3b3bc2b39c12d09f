"""What holds for the genetic algorithm and all four ant colonies."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from droneroute.errors import UnsupportedError
from droneroute.geo.builder.build import build_problem
from droneroute.io.benchmarks import load_cases
from droneroute.limits import MAX_HUB_METHOD_STOPS
from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load
from droneroute.model.problem import Start
from droneroute.scenario.files import load_builtin
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.solvers.published.support import assert_referee_accepts, checked_report
from tests.support.builders import customer, hub, make_problem
from tests.support.random_problems import SINGLE_RULE_CHANGES
from tests.support.strategies import preset_problems, problems

COLONIES = ("acs", "mmas", "hacs", "hmmas")
every_method = pytest.mark.parametrize("name", ["dga", *COLONIES])
SCATTERED = np.random.default_rng(1).uniform(0, 3000, (24, 2))


def preset_for(name):
    return PRESETS["mobile-hubs" if name == "dga" else "ev-motherships"]


def hub_problem(name, points, nodes=None, *, drone=None, **options):
    """Point 1 is a hub. A kilometre of flight costs 1, and takes 1 Wh for each kg plus 1 Wh."""
    preset = preset_for(name)
    return make_problem(
        points,
        {1: hub()} | (nodes or {}),
        drone={"cost_per_km": 1.0, "energy": PerKgKm(1.0, 1.0)} | (drone or {}),
        **{"objective": preset.objectives[0], "rules": preset.rules} | options,
    )


def solved(name, problem, effort=3, **search):
    """`effort` is a colony's iterations; the genetic algorithm's are far smaller."""
    iterations = 60 * effort if name == "dga" else effort
    solution = get_solver(name).solve(problem, Search(iterations=iterations, **search))
    report = checked_report(problem, solution, rel=1e-4, abs=1e-6)
    assert all(flight.hover_s == 0 for flight in report.flights)
    return report


@every_method
@settings(max_examples=60)
@given(data=st.data())
def test_every_plan_passes_the_evaluator(name, data):
    preset = preset_for(name)
    change = data.draw(st.sampled_from(SINGLE_RULE_CHANGES))
    assume(change != {"recover_at_same_stop": False})
    any_fleet = problems(
        min_customers=0,
        rules=preset.rules.changed(**change),
        objective=preset.objectives[0],
        away_starts=False,
    )
    problem = data.draw(any_fleet | preset_problems(preset.key, extras=True))
    assume(get_solver(name).why_unsupported(problem) is None)
    solved(name, problem)


@every_method
def test_the_seed_decides_the_plan(name):
    problem = hub_problem(name, SCATTERED, {2: hub(), 3: hub()}, trucks=2, drones=3)
    first, again, other = (solved(name, problem, 2, seed=seed).plan for seed in (5, 5, 6))
    assert first == again
    assert first != other


@every_method
def test_stop_and_the_time_limit_each_end_a_search(name):
    problem, stop = hub_problem(name, SCATTERED, drones=3), threading.Event()
    stopped = Search(time_limit_s=600, stop=stop, on_progress=lambda _: stop.set())
    assert get_solver(name).solve(problem, stopped).iterations <= 1
    timed_out = get_solver(name).solve(problem, Search(time_limit_s=1e-9, iterations=10_000))
    assert timed_out.iterations == 0
    assert evaluate(problem, timed_out.plan).feasible


@every_method
def test_a_launch_is_held_back_so_that_no_drone_hovers(name):
    # Both flights take 100 s. The first is launched at 0..40 and recovered at 140..200, so the
    # second is launched at 60..100, not at 40, and recovered at 200..260.
    drone = {"launch_s": 40.0, "recovery_s": 60.0, "capacity_kg": 1.0}
    problem = hub_problem(name, [0, 0, 1000, -1000], drones=2, drone=drone, hover=True)
    report = solved(name, problem)
    assert sorted(flight.launch_s for flight in report.flights) == pytest.approx([0, 60])
    assert report.makespan_s == pytest.approx(260)


@every_method
def test_a_sortie_waits_on_the_ground_for_a_time_window(name):
    problem = hub_problem(name, [0, 0, 1000], {2: customer(opens_s=500.0, closes_s=510.0)})
    assert [flight.launch_s for flight in solved(name, problem).flights] == pytest.approx([450])


@every_method
def test_what_cannot_be_flown_is_left_out_and_the_rest_is_served(name):
    nodes = {3: customer(9.0), 4: customer(by_air=False)}
    drone = {"capacity_kg": 4.0, "battery_wh": 10.0}
    problem = hub_problem(name, [0, 0, 100, 200, 300, 50_000], nodes, drones=2, drone=drone)
    assert solved(name, problem).unserved == (3, 4, 5)


@every_method
def test_a_load_far_over_the_capacity_does_not_index_outside_the_energy_table(name):
    # The table has 128 steps up to the capacity, so this load is at step 1.28e20, past any integer.
    drone = {"capacity_kg": 1e-9}
    problem = hub_problem(name, [0, 0, 100, 200], {2: customer(1e9), 3: customer(0)}, drone=drone)
    assert solved(name, problem).unserved == (2,)


@every_method
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"carriers_serve": True}, "deliveries by the driver"),
        ({"flights_at_hubs": False}, "no hub may be used"),
        ({"max_open_hubs": 0}, "no hub may be used"),
        ({"one_flight_per_stop": True}, "one flight at each stop"),
        ({"objective": Objective.MAKESPAN}, "the objective makespan"),
        ({"nodes": {1: customer()}}, "Add a hub"),
        ({"drones": 0}, "Add a drone"),
        ({"use_every_vehicle": True}, "every vehicle"),
        ({"truck": {"start": Start(0, time_s=60.0)}}, "already under way"),
    ],
)
def test_an_unsupported_problem_is_refused_with_its_reason(name, options, words):
    with pytest.raises(UnsupportedError, match=words):
        get_solver(name).solve(hub_problem(name, [0, 10, 20], **options), Search())


@every_method
def test_the_size_limit_is_named(name):
    problem = hub_problem(name, range(MAX_HUB_METHOD_STOPS + 1))
    assert f"up to {MAX_HUB_METHOD_STOPS} stops" in get_solver(name).why_unsupported(problem)


def test_each_method_refuses_what_only_the_other_paper_has():
    assert "several flights" in get_solver("dga").why_unsupported(
        hub_problem("dga", [0, 1], one_sortie_per_drone=False)
    )
    pickups = hub_problem("acs", [0, 1, 2], {2: customer(0, pickup_kg=1.0)}, drone_pickups=True)
    assert "pickups by drone" in get_solver("acs").why_unsupported(pickups)


@pytest.mark.parametrize("name", COLONIES)
def test_the_colonies_serve_everyone_in_chania(name):
    report = solved(name, build_problem(load_builtin("chania")).problem, 20)
    assert len(report.services) == 25


def test_the_genetic_algorithm_reaches_the_papers_optimum():
    # Sitek et al. (2022), Table 4, E10: 33 with three hubs, of which two may open.
    report = solved("dga", build_problem(load_builtin("mobile-hubs")).problem, 50)
    assert (report.unserved, report.value) == ((), pytest.approx(33))


def test_the_genetic_algorithm_plans_pickups_on_a_map():
    problem = build_problem(load_builtin("chania")).problem
    nodes = list(problem.nodes)
    for index in problem.customers[::3]:
        nodes[index] = replace(nodes[index], pickup=Load(1.0, 1))
    preset = preset_for("dga")
    problem = replace(problem, nodes=tuple(nodes), rules=preset.rules, objective=Objective.COST)
    assert solved("dga", problem, 10).unserved == ()


@pytest.mark.shared_data
@every_method
def test_the_referee_accepts_plans_of_about_the_published_quality(name, shared):
    set_name, group, step, effort, most_gap = (
        ("hub-questions", "paper", 4, 60, 1.0)
        if name == "dga"
        else ("ev-energy", "table4", 11, 300, 1.5)
    )
    cases = load_cases(set_name, shared / "benchmarks", groups=[group])[::step]
    results = [(case, solved(name, case.problem(), effort)) for case in cases]
    assert_referee_accepts(shared, set_name, results, most_gap)
