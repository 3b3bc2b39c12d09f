import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import droneroute
from droneroute.analysis import baseline, searching
from droneroute.analysis.pipeline import solve
from droneroute.analysis.searching import InfeasiblePlanError
from droneroute.model.plan import Plan
from droneroute.scenario import (
    CarrierSpec,
    DroneSlots,
    DroneSpec,
    Fleet,
    Legs,
    Matrices,
    Objective,
    Scenario,
    Shipment,
    Site,
)
from droneroute.scenario.files import load_scenario
from droneroute.scenario.settings import apply_settings
from droneroute.solvers.protocol import Search, Solution
from droneroute.solvers.registry import get_solver


def quick(**changes):
    return Search(**{"iterations": 300, "threads": 1} | changes)


def on_a_line(places_m, *, shipments=None, truck=None):
    """The depot at 0, a truck at 10 m/s and its one-parcel drone at 20 m/s."""
    ids = ["D", *(f"C{n}" for n in range(1, len(places_m)))]
    distance_m = [[abs(a - b) for b in places_m] for a in places_m]

    def legs(speed_mps):
        travel_s = [[metres / speed_mps for metres in row] for row in distance_m]
        return Legs(travel_s=travel_s, distance_m=distance_m)

    sites = [
        Site(id=i, shipments=[Shipment(id=i, **(shipments or {}).get(i, {}))]) for i in ids[1:]
    ]
    return Scenario(
        sites=[Site(id="D", kind="depot"), *sites],
        matrices=Matrices(site_ids=ids, ground=legs(10), air=legs(20)),
        fleet=Fleet(
            carriers=[CarrierSpec(name="Truck", drones=[DroneSlots(drone="Drone")], **truck or {})],
            drones=[DroneSpec(name="Drone", capacity_kg=5, capacity_parcels=1)],
        ),
    )


@pytest.fixture
def searches(monkeypatch):
    """The problems that the baseline searches, with nothing cached at first."""
    seen = []

    def watched(problem, search):
        seen.append(problem)
        return searching.checked_search(problem, search)

    baseline._cache.clear()
    monkeypatch.setattr(baseline, "checked_search", watched)
    return seen


def test_the_saving_is_against_the_best_tour_of_the_truck():
    # The truck goes 1 km east and back in 200 s, while the drone goes 2 km west and back.
    result = solve(on_a_line([0, 1000, -2000]), search=quick())
    comparison = result.findings.baseline.comparison
    assert (result.value, comparison.trucks.value) == pytest.approx((200, 600))
    assert comparison.saving(Objective.MAKESPAN) == pytest.approx(2 / 3)


def test_a_customer_that_trucks_cannot_reach_counts_for_neither_side():
    scenario = on_a_line([0, 1000, -2000, 50_000], shipments={"C3": {"access": "drone-only"}})
    result = solve(scenario, search=quick())
    found = result.findings.baseline
    assert result.served == 3
    assert "cannot reach 1 of the 3 customers: C3" in found.summary
    assert (found.comparison.fleet.value, found.comparison.trucks.value) == pytest.approx(
        (200, 600)
    )


def test_an_abandoned_parcel_is_no_saving():
    # Only drones deliver, from the depot, and the far parcel is too heavy for them.
    scenario = on_a_line([0, 1000, 50_000], shipments={"C2": {"weight_kg": 9}})
    scenario = scenario.changed(rules=scenario.rules.changed(carriers_serve=False))
    result = solve(scenario, search=quick())
    found = result.findings.baseline
    assert [each.id for each in result.unserved] == ["C2"]
    assert found.report.value == pytest.approx(10_000)
    assert (found.comparison.fleet.value, found.comparison.trucks.value) == pytest.approx(
        (100, 200)
    )


def test_a_longer_search_with_no_drones_is_no_saving(monkeypatch, searches):
    monkeypatch.setattr(baseline, "_LEAST_ITERATIONS", 0)
    scenario = apply_settings(load_scenario("last-mile"), [("drones", 0)])
    good = solve(scenario, search=quick(iterations=3000), compare=False)
    again = solve(scenario, search=quick(iterations=0), start=good)
    assert again.findings.baseline.comparison.saving(Objective.MAKESPAN) == pytest.approx(0)


def test_a_change_to_the_drones_does_not_redo_the_baseline(searches):
    scenario = load_scenario("last-mile")
    solve(scenario, search=quick(iterations=0))
    for change in ("drones", 4), ("battery_wh", 20), ("payload_kg", 1), ("wind_mps", 14):
        solve(apply_settings(scenario, [change]), search=quick(iterations=0))
    assert len(searches) == 1
    for change in ("vehicles", 2), ("traffic_factor", 3), ("objective", "cost"):
        solve(apply_settings(scenario, [change]), search=quick(iterations=0))
    assert len(searches) == 4


def test_a_stopped_search_gives_a_plan_but_no_hasty_baseline(searches):
    search = quick(iterations=10**9)
    search.stop.set()
    result = solve(load_scenario("last-mile"), search=search)
    assert result.report.feasible
    assert result.findings.baseline is None
    assert "stopped early" in result.notices[-1]


def test_a_warm_start_never_makes_more_drones_look_worse():
    scenario = load_scenario("last-mile")
    before = solve(scenario, search=quick(iterations=2000), compare=False)
    more = apply_settings(scenario, [("drones", 3)])
    after = solve(more, search=quick(iterations=0), start=before, compare=False)
    assert after.value <= before.value + 1e-6


def test_a_plan_that_breaks_a_rule_is_never_handed_out(monkeypatch):
    engine = get_solver("engine")

    def serving_twice(problem, search):
        (route,) = honest(problem, search).plan.routes
        return Solution(Plan((route, replace(route))))

    honest = engine.solve
    monkeypatch.setattr(type(engine), "solve", lambda _, *given: serving_twice(*given))
    with pytest.raises(InfeasiblePlanError, match="2 routes"):
        solve(on_a_line([0, 1000]), search=quick())


def test_the_library_solves_the_mobile_hub_example_to_the_papers_cost():
    # Sitek et al. (2022), Table 4: 33 with up to two hubs and four drones (E10).
    result = droneroute.solve("mobile-hubs", iterations=3000, threads=1)
    assert math.isclose(result.value, 33)
    assert (result.served, result.roads, result.findings.baseline) == (10, "matrix", None)


def test_solves_on_several_threads_do_not_disturb_each_other():
    def value(drones):
        return droneroute.solve(
            "turin", settings={"drones": drones}, iterations=300, threads=1
        ).value

    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(value, range(3)))
    assert together == [value(drones) for drones in range(3)]
    assert together[0] > together[2]


def test_importing_the_package_and_its_command_loads_no_heavy_library():
    code = (
        "import sys, droneroute, droneroute.cli.main;"
        "print({'numba', 'osmnx', 'pandas', 'scipy', 'streamlit'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_trucks_alone_are_not_given_a_share_of_the_time_that_a_proof_left_unused(monkeypatch):
    limits = []
    monkeypatch.setattr(
        "droneroute.analysis.pipeline.trucks_alone",
        lambda mapped, search: limits.append(search.time_limit_s),
    )
    result = solve(load_scenario("mobile-hubs"), method="exact", search=Search(time_limit_s=3600))
    assert result.solution.proven
    assert limits == [max(2, result.seconds)]
