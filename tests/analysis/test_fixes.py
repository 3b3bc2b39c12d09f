import threading
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.analysis.fixes.search import find_fixes
from droneroute.analysis.locks import carry_over_locks, locked_names, with_assignment, with_locks
from droneroute.analysis.pipeline import solve, solve_mapped
from droneroute.geo.builder.build import build_problem
from droneroute.scenario import Access, CarrierSpec, Rules, SiteKind
from droneroute.scenario.editing import add_site, delete_site
from droneroute.solvers.protocol import Search
from tests.geo.towns import depot, site, town_scenario, zone

SEARCH = Search(iterations=300, threads=1)
BY_AIR = {"access": "drone-only"}


def solved(scenario):
    return solve(scenario, search=SEARCH, compare=False)


def words_for(scenario):
    return [node_fixes.description for node_fixes in find_fixes(solved(scenario), SEARCH)]


def served(report):
    return {each for node in report.services for each in report.problem.nodes[node].shipment_ids}


def test_the_battery_is_the_smallest_round_figure_that_works():
    # 3 Wh/kg/km x (5 kg x 6 km + 4 kg x 6 km) is 162 Wh, which is 80% of 202.5 Wh.
    scenario = town_scenario(depot(), site("Far", 6000, 0, BY_AIR), drone={"battery_wh": 100})
    assert words_for(scenario) == ["lifting its drone-only rule, or a 210 Wh battery for Quad"]


def test_a_load_that_is_too_heavy_and_too_far_needs_two_changes():
    # 3 x (10 kg + 4 kg) x 6 km is 252 Wh, which is 80% of 315 Wh.
    scenario = town_scenario(
        depot(),
        site("Far", 6000, 0, {"weight_kg": 6}),
        drone={"battery_wh": 100},
        rules=Rules(carriers_serve=False),
    )
    assert words_for(scenario) == ["a 320 Wh battery for Quad and a 6 kg payload for Quad"]


def test_two_customers_that_compete_for_a_drone_need_more_time_or_another():
    # Each flight takes 200 s.
    scenario = town_scenario(
        depot(),
        site("E", 2000, 0),
        site("W", -2000, 0),
        rules=Rules(carriers_serve=False, deadline_s=240),
    )
    assert words_for(scenario) == ["a deadline of 7 min, or one more drone, or one more vehicle"]


def test_more_vehicles_are_of_the_type_that_helps():
    pallets = (site(name, east_m, 0, {"weight_kg": 90}) for name, east_m in (("E", 99), ("W", -99)))
    scenario = town_scenario(
        depot(),
        *pallets,
        site("N", 0, 99, {"weight_kg": 90}),
        van={"capacity_kg": 100, "count": 2},
        others=[CarrierSpec(name="Bike", capacity_kg=1)],
        rules=Rules(reloads=False),
    )
    assert words_for(scenario) == [
        "letting vehicles reload, or a 180 kg payload for Van, or one more vehicle (Van)"
    ]


def test_one_more_drone_is_one_more_whatever_other_vehicles_carry():
    three = CarrierSpec(name="Bus", drones=[{"drone": "Quad", "count": 3}])
    by_van = {"vehicle": "Van 1"}
    scenario = town_scenario(
        depot(),
        site("E", 2000, 0, by_van),
        site("W", -2000, 0, by_van),
        others=[three],
        rules=Rules(carriers_serve=False, deadline_s=240),
    )
    fix = next(find_fixes(solved(scenario), SEARCH)).fixes[-1]
    assert fix.description == "one more drone on each Van"
    assert [len(spec.slots) for spec in fix.scenario.fleet.carriers] == [2, 3]


def test_a_pool_that_is_too_small_grows():
    scenario = town_scenario(depot(), site("A", 900, 0, BY_AIR), drone={"pool": 0})
    assert words_for(scenario) == [
        "lifting its drone-only rule, or one more drone in the pool of Quad"
    ]


def test_a_stop_in_a_closure_and_a_no_fly_zone_needs_a_way_through_either():
    zones = [
        zone("Flood", 900, -100, 1100, 100),
        zone("Airfield", 900, -100, 1100, 100, kind="no-fly"),
    ]
    scenario = town_scenario(depot(), site("A", 1000, 0), site("B", 300, 0), zones=zones)
    assert words_for(scenario) == ["a way through Flood, or a way through Airfield"]


def test_a_stop_gives_no_half_checked_fix():
    result = solved(town_scenario(depot(), site("A", 900, 0, {"weight_kg": 9, **BY_AIR})))
    stop = threading.Event()
    stop.set()
    assert list(find_fixes(result, replace(SEARCH, stop=stop))) == []


_SHIPMENTS = st.fixed_dictionaries(
    {
        "weight_kg": st.sampled_from([1, 4, 8, 30]),
        "access": st.sampled_from(list(Access)),
        "closes_at": st.sampled_from([None, "08:02"]),
    }
)
_METRES = st.integers(-30, 30).map(lambda hundreds: 100 * hundreds)


@settings(max_examples=8)
@given(
    st.lists(st.tuples(_METRES, _METRES, _SHIPMENTS), min_size=2, max_size=4),
    st.sampled_from([None, 300, 900]),
    st.booleans(),
)
def test_a_suggested_fix_works(customers, deadline_s, reloads):
    result = solved(
        town_scenario(
            depot(),
            *(site(f"C{n}-", *each) for n, each in enumerate(customers)),
            van={"capacity_kg": 25},
            drone={"battery_wh": 60},
            rules=Rules(deadline_s=deadline_s, reloads=reloads),
        )
    )
    found = list(find_fixes(result, SEARCH))

    assert [each.node for each in found] == list(result.report.unserved)
    for node_fixes in found:
        wanted = served(result.report) | set(
            result.report.problem.nodes[node_fixes.node].shipment_ids
        )
        assert node_fixes.fixes, "every obstacle here has an adjustment"
        for fix in node_fixes.fixes:
            _, report = fix.checked()
            assert report.feasible
            assert served(report) >= wanted


def two_vans():
    return town_scenario(
        depot(),
        site("E", 1000, 0, {"weight_kg": 20}),
        site("W", -1000, 0, {"weight_kg": 20}),
        site("N", 0, 300),
        others=[CarrierSpec(name="Bike", capacity_kg=25)],
    )


def test_an_assignment_is_kept_and_one_that_cannot_be_is_explained_and_fixed():
    kept = solved(with_assignment(two_vans(), "N", vehicle="Van 1", access=Access.TRUCK_ONLY))
    service = kept.report.services[3]
    assert (service.carrier, service.slot) == (0, None)

    broken = solved(with_assignment(two_vans(), "N", vehicle="Bike 1", access=Access.DRONE_ONLY))
    assert "it is assigned to Bike 1; it is drone-only" in broken.unserved[0].reason
    assert (
        next(find_fixes(broken, SEARCH)).fixes[0].description == "lifting its assignment to Bike 1"
    )


def test_a_locked_route_stays_as_it_is_when_a_customer_appears_beside_it():
    result = with_locks(solved(two_vans()), ["Bike 1"])
    (route,) = result.report.problem.locked
    beside = result.mapped.position(route.served[0])
    mapped = build_problem(add_site(result.scenario, SiteKind.CUSTOMER, *beside))

    again = solve_mapped(
        carry_over_locks(mapped, result.report.problem), search=SEARCH, compare=False
    )

    assert route in again.report.plan.routes
    assert again.report.services[4].carrier == 0


def test_a_customer_that_a_lock_keeps_out_is_told_so():
    result = with_locks(solved(town_scenario(depot(), site("A", 900, 0))), ["Van 1"])
    mapped = build_problem(result.scenario.changed(sites=[*result.scenario.sites, site("B", 9, 9)]))

    again = solve_mapped(
        carry_over_locks(mapped, result.report.problem), search=SEARCH, compare=False
    )

    assert again.unserved[0].reason.endswith("the route is locked for Van 1.")
    assert next(find_fixes(again, SEARCH)).description == "unlocking the routes"


def test_a_lock_that_cannot_be_kept_is_explained():
    result = with_locks(solved(two_vans()), ["Bike 1"])
    problem = result.report.problem
    stop = problem.nodes[problem.locked[0].served[0]].id
    for scenario, cause in (
        (delete_site(result.scenario, stop), "A stop or a drone that it needs is gone"),
        (
            with_assignment(result.scenario, stop, vehicle="Van 1", access=Access.ANY),
            "is assigned to a vehicle other than Bike 1",
        ),
    ):
        mapped = carry_over_locks(build_problem(scenario), problem)
        assert locked_names(mapped.problem) == []
        assert "The route of Bike 1 could not be kept" in mapped.notices[-1]
        assert cause in mapped.notices[-1]
