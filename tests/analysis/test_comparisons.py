"""Ways of working, fleet mixes and trade-offs."""

from itertools import pairwise

import pytest

from droneroute.analysis.executor import LocalExecutor
from droneroute.analysis.studies import comparisons, tradeoffs
from droneroute.analysis.studies.study import solve_cases
from droneroute.errors import InputError
from droneroute.scenario import Objective
from droneroute.scenario.files import load_builtin
from droneroute.scenario.presets import PRESETS
from droneroute.scenario.settings import apply_settings
from droneroute.solvers.protocol import Search
from tests.geo.towns import depot, site
from tests.support.sample_day import planned, sample_scenario
from tests.ui.scenarios import village


def solved(cases, iterations):
    with LocalExecutor(2) as executor:
        return dict(sorted(solve_cases(cases, executor, Search(iterations=iterations))))


def by_label(points):
    return {point.case.label: point for point in points.values()}


@pytest.mark.parametrize("name", ["last-mile", "disaster-relief", "chania", "turin"])
def test_best_mix_never_looks_worse_than_another_way_even_after_a_hasty_search(name):
    scenario = load_builtin(name)
    lineup = comparisons.ways_of_working(scenario)
    points = by_label(solved(lineup.cases, 3))
    for label in (comparisons.TRUCKS_ALONE, *(preset.label for preset in PRESETS.values())):
        assert (label in points) != (label in " ".join(lineup.notes))
    figures = {
        label: (point.report.unserved_priority, round(point.report.values[scenario.objective], 6))
        for label, point in points.items()
    }
    assert figures["Best mix"] == min(figures.values())
    assert all(point.case.scenario.sites == scenario.sites for point in points.values())


def test_trucks_that_drive_in_no_time_are_not_sent_to_the_door():
    lineup = comparisons.ways_of_working(load_builtin("mobile-hubs"))
    assert [case.label for case in lineup.cases] == ["Mobile hubs", "EV motherships"]
    assert "driving takes no time" in lineup.notes[0]


def test_a_saving_is_claimed_only_on_the_same_shipments():
    scenario = load_builtin("disaster-relief")
    points = by_label(solved(comparisons.ways_of_working(scenario).cases, 50))
    trucks, best = points[comparisons.TRUCKS_ALONE], points["Best mix"]
    assert not trucks.report.flights
    assert not any(carrier.flies for carrier in trucks.report.problem.carriers)
    assert len(trucks.unserved) > len(best.unserved), "the flood cuts trucks off"
    assert comparisons.saving(best, trucks, scenario.objective) is None


def test_fleet_mixes_are_those_of_the_relief_paper_and_each_is_faster():
    # Kitjacharoenchai and Sittivijan (2023), Figure 4: 2046, 1369, 1070 and 671 s.
    lineup = comparisons.fleet_mixes(load_builtin("lafayette"))
    fleets = [
        [(spec.flies, len(spec.slots)) for spec in case.scenario.fleet.vehicles.values()]
        for case in lineup.cases
    ]
    truck, hybrid, cargo = (False, 0), (False, 1), (True, 0)
    assert fleets == [[truck], [hybrid], [hybrid, truck], [hybrid, truck, cargo]]
    times_s = [point.report.makespan_s for point in solved(lineup.cases, 2000).values()]
    assert all(later < earlier for earlier, later in pairwise(times_s))


def test_a_mix_borrows_what_the_fleet_lacks_and_the_planners_own_fleet_is_beside_it():
    scenario = apply_settings(village(), [("vehicles", 3)])
    lineup = comparisons.fleet_mixes(scenario)
    assert lineup.cases[-1].scenario == scenario
    assert lineup.notes == ("From the catalogue, as the fleet has none: Cargo drone.",)
    with pytest.raises(InputError, match="deliver to the door"):
        comparisons.fleet_mixes(load_builtin("chania"))


def test_each_objective_is_best_in_its_own_column():
    cases = tradeoffs.objective_cases(load_builtin("last-mile"))
    points = tradeoffs.best_for_each(solved(cases, 3)).values()
    assert {p.case.scenario.objective for p in points} >= {Objective.TOTAL_WAIT, Objective.COST}
    for point in points:
        goal = point.case.scenario.objective
        assert point.value == pytest.approx(min(other.report.values[goal] for other in points))
        assert point.result().value == pytest.approx(point.value)


def test_the_front_of_time_against_cost_has_a_plan_for_each_number_of_vans():
    # Three doors, an hour's work at each: one, two or three vans take three, two or one hours.
    base = village()
    van = base.fleet.carriers[0].changed(
        count=3, drones=(), service_s=3600, fixed_cost=100, cost_per_km=0, cost_per_hour=0
    )
    sites = [depot(), site("A", 10, 0), site("B", -10, 0), site("C", 0, 10)]
    scenario = base.changed(fleet=base.fleet.changed(carriers=[van]), sites=sites)
    with LocalExecutor(2) as executor:
        search = Search(iterations=300)
        points = dict(tradeoffs.trace_front(scenario, Objective.COST, executor, search))
    reports = [points[index].report for index in tradeoffs.front(points, Objective.COST)]
    assert [(round(r.makespan_s / 3600), r.cost) for r in reports] == [(1, 300), (2, 200), (3, 100)]


def test_co2_is_each_vehicles_energy_times_its_own_factor():
    scenario = sample_scenario(on_roads=False)
    _, report = planned(scenario)
    (van, cargo), (quad,) = scenario.fleet.carriers, scenario.fleet.drones
    factors = scenario.fleet.changed(
        carriers=[van.changed(co2_g_per_kwh=300), cargo.changed(co2_g_per_kwh=20)],
        drones=[quad.changed(co2_g_per_kwh=100)],
    )
    van_kwh, quad_kwh, cargo_kwh = (lane.energy_wh / 1000 for lane in report.lanes)
    fleet = tradeoffs.with_co2_factors(scenario.fleet, factors)
    expected_kg = 0.3 * van_kwh + 0.1 * quad_kwh + 0.02 * cargo_kwh
    assert tradeoffs.co2_kg(report, fleet) == pytest.approx(expected_kg)
