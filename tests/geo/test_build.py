"""From a scenario to a problem: loads, vehicles, flights and matrices."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.analysis.pipeline import solve
from droneroute.errors import InputError
from droneroute.geo.builder.build import build_problem, with_new_nodes
from droneroute.geo.roads.sources import local_roads
from droneroute.geo.scatter import add_random_customers
from droneroute.model.problem import NodeKind
from droneroute.scenario import CarrierSpec, Site
from droneroute.scenario.editing import new_scenario
from droneroute.scenario.files import builtin_names, load_scenario
from droneroute.solvers.protocol import Search
from tests.geo.towns import FLYING, ROAD, at, box, depot, site, town_scenario, write_town, zone

TOGETHER = {"split_shipments": False}
HUBS_ONLY = {"carriers_serve": False, **TOGETHER}


def loads(*shipments, rules=TOGETHER, **fields):
    sites = depot(), site("A", 1000, 0, *shipments)
    return build_problem(town_scenario(*sites, rules=rules | TOGETHER, **fields)).problem.nodes[1:]


def grouping(*shipments, **fields):
    return sorted(sorted(node.shipment_ids) for node in loads(*shipments, **fields))


def test_a_customers_shipments_travel_together_if_any_vehicle_can_take_them():
    (node,) = loads(
        {"weight_kg": 4, "priority": 2, "opens_at": "9:00", "closes_at": "12:00"},
        {"weight_kg": 4.1, "parcels": 2, "closes_at": "10:00"},
        {"weight_kg": 0.1, "kind": "pickup", "access": "truck-only", "vehicle": "Van 1"},
    )
    assert (node.id, node.shipment_ids, node.priority) == ("A", ("A0", "A1", "A2"), 4)
    assert (node.delivery.kg, node.delivery.parcels, node.pickup.kg) == (8.1, 3, 0.1)
    assert (node.opens_s, node.closes_s, node.by_air, node.carrier) == (3600, 7200, False, 0)


@pytest.mark.parametrize(
    ("first", "second", "fields"),
    [
        ({"closes_at": "9:00"}, {"opens_at": "10:00"}, {}),
        ({"closes_at": "7:00"}, {}, {}),
        ({"vehicle": "Van 1"}, {"vehicle": "Van 2"}, {"van": {"count": 2}}),
        ({"access": "truck-only"}, {"access": "drone-only"}, {}),
        ({"access": "drone-only"}, {"weight_kg": 20}, {}),
        ({"weight_kg": 6}, {"weight_kg": 6}, {"van": {"capacity_kg": 10}}),
        ({"weight_kg": 3}, {"weight_kg": 3}, {"rules": HUBS_ONLY}),
        ({}, {}, {"rules": {**HUBS_ONLY, "max_sortie_parcels": 1}}),
        ({}, {"kind": "pickup"}, {"rules": {**HUBS_ONLY, "drone_pickups": False}}),
        ({"weight_kg": 3}, {"weight_kg": 3}, {"zones": [zone("Flood", 900, -9, 1100, 9)]}),
    ],
)
def test_shipments_part_when_nothing_could_take_them_at_once(first, second, fields):
    assert grouping(first, second, **fields) == [["A0"], ["A1"]]


# The Quad weighs 4 kg and uses 3 Wh a kg and km. To A and back, it needs 3 x (6 + 4) = 30 Wh with
# one 2 kg shipment, and 3 x (8 + 4) = 36 Wh with two. It takes 50 s each way.
PAIR = {"weight_kg": 2, "access": "drone-only"}, {"weight_kg": 2, "access": "drone-only"}


@pytest.mark.parametrize(("battery_wh", "stops"), [(35, 2), (37, 1)])
def test_shipments_part_if_the_battery_cannot_lift_them_at_once(battery_wh, stops):
    assert len(loads(*PAIR, drone={"battery_wh": battery_wh, "reserve": 0})) == stops


@pytest.mark.parametrize("capacity_kg", [2, 5])
def test_a_larger_payload_leaves_no_shipment_behind(capacity_kg):
    drone = {"capacity_kg": capacity_kg, "battery_wh": 35, "reserve": 0}
    scenario = town_scenario(depot(), site("A", 1000, 0, *PAIR), drone=drone)
    result = solve(scenario, search=Search(iterations=50, threads=1))
    assert (len(result.report.flights), len(result.report.unserved)) == (2, 0)


@pytest.mark.parametrize(
    ("near", "rules", "stops"),
    [
        (site("H", 900, 0, kind="hub"), {}, 1),
        (site("H", 900, 0, kind="hub"), {"max_open_hubs": 0}, 2),
        (site("B", 900, 0), {}, 1),
        (site("B", 900, 0), {"flights_at_customers": False}, 2),
        (site("B", 900, 0, {"access": "drone-only"}), {}, 2),
    ],
)
def test_a_nearer_place_to_launch_keeps_them_together(near, rules, stops):
    sites, drone = (depot(), near, site("A", 1000, 0, *PAIR)), {"battery_wh": 10}
    problem = build_problem(town_scenario(*sites, drone=drone, rules=rules | TOGETHER)).problem
    assert len(problem.nodes[2:]) == stops


@pytest.mark.parametrize(("max_flight_s", "stops"), [(99, 2), (101, 1)])
def test_a_drone_that_may_not_fly_so_long_keeps_nothing_together(max_flight_s, stops):
    fields = {"drone": {"max_flight_s": max_flight_s}, "rules": {"limit_flight_time": True}}
    assert len(loads(*PAIR, **fields)) == stops


@pytest.mark.parametrize(
    ("van", "stops"),
    [
        ({"range_m": 2500}, 2),
        ({"range_m": 2700}, 1),
        ({"shift_s": 320}, 2),
        ({"shift_s": 330}, 1),
    ],
)
def test_a_van_that_cannot_get_there_leaves_the_shipments_to_its_drone(van, stops):
    # By the estimate, the round trip is 2 x 1.3 km, or 325 s at 8 m/s.
    assert len(loads({"weight_kg": 3}, {"weight_kg": 3}, van=van)) == stops


def test_a_window_that_nothing_can_meet_holds_back_no_other_shipment():
    assert grouping({"closes_at": "8:01"}, {}, drone={"speed_mps": 10}) == [["A0"], ["A1"]]
    assert grouping({"closes_at": "8:02"}, {}, drone={"speed_mps": 10}) == [["A0", "A1"]]


def test_a_pickup_uses_the_room_that_a_delivery_leaves():
    shipments = {"weight_kg": 5}, {"weight_kg": 5, "kind": "pickup"}
    assert grouping(*shipments, rules=HUBS_ONLY) == [["A0", "A1"]]


@settings(max_examples=40)
@given(st.lists(st.integers(1, 7), min_size=1, max_size=8))
def test_every_shipment_is_in_one_load_and_no_two_loads_would_fit_together(weights_kg):
    nodes = loads(*({"weight_kg": kg} for kg in weights_kg), rules=HUBS_ONLY)
    ids = sorted(each for node in nodes for each in node.shipment_ids)
    assert ids == [f"A{i}" for i in range(len(weights_kg))]
    assert all(node.delivery.kg <= 5 or len(node.shipment_ids) == 1 for node in nodes)
    assert len(nodes) == 1 or sum(sorted(node.delivery.kg for node in nodes)[:2]) > 5


def test_the_nodes_of_a_split_site_share_its_place_and_get_free_ids():
    heavy = [{"weight_kg": 4}] * 2
    sites = site("A", 1000, 0, *heavy), site("A/A0", 500, 0), depot()
    mapped = build_problem(town_scenario(*sites, rules=HUBS_ONLY))
    assert [node.id for node in mapped.problem.nodes] == ["A/A0/", "A/A1", "A/A0", "D"]
    assert mapped.problem.carriers[0].depot == 3
    assert mapped.problem.places == (0, 0, 1, 2)
    drone = mapped.problem.drone_types[0]
    flights_m = [mapped.problem.distance_m(drone, 1, node) for node in range(4)]
    assert flights_m == pytest.approx([0, 0, 500, 1000], rel=2e-3)
    assert mapped.drone_path(1, 3) == [at(1000, 0), at(0, 0)]


def test_weight_classes_round_each_parcel_up():
    # Kyriakakis et al. (2022) have classes of 1, 2 and 3 kg.
    shipments = [{"weight_kg": 0.2}, {"weight_kg": 2}, {"weight_kg": 2.4, "parcels": 2}]
    assert loads(*shipments, rules={"weight_classes": True})[0].delivery.kg == 1 + 2 + 4


def test_an_assignment_to_a_vehicle_that_is_gone_is_dropped_with_a_notice():
    mapped = build_problem(town_scenario(depot(), site("A", 9, 0, {"vehicle": "Van 7"})))
    assert mapped.problem.nodes[1].carrier is None
    assert "assigned to Van 7, which is not in the fleet" in mapped.notices[-1]


def test_vehicles_keep_their_names_and_share_their_matrices():
    cargo = CarrierSpec(name="Cargo", kind="cargo-drone", **FLYING)
    scenario = town_scenario(depot(), site("A", 1000, 0), van={"count": 2}, others=[cargo])
    problem = build_problem(scenario).problem
    first, second, flyer = problem.carriers
    assert [each.name for each in problem.carriers] == ["Van 1", "Van 2", "Cargo 1"]
    assert first.network is second.network
    assert flyer.flies
    assert flyer.network is problem.drone_types[0].network


def test_a_flight_takes_its_climb_and_descent_and_a_head_wind_costs_energy():
    # 1 km at 20 - 10 m/s is 2 km through the air: 3 Wh x 2 km x (4 + 1) kg. Up 12 s, down 20 s.
    wind = {"speed_mps": 10, "from_deg": 90}
    scenario = town_scenario(depot(), site("A", 1000, 0), drone={"altitude_m": 60}, wind=wind)
    (drone,) = build_problem(scenario).problem.drone_types
    travel_s, distance_m = drone.network.travel_s[0, 1], drone.network.distance_m[0, 1]
    assert travel_s == pytest.approx(100 + 32, rel=2e-3)
    leg_wh = drone.energy.rates(1).leg_wh(travel_s, distance_m, flies=True)
    assert sum(leg_wh.values()) == pytest.approx(30, rel=2e-3)


def test_two_sites_at_one_address_need_no_climb_between_them():
    # 1 km at 20 m/s, up 12 s and down 20 s.
    sites = depot(), site("A", 0, 0), site("B", 1000, 0)
    (drone,) = build_problem(town_scenario(*sites, drone={"altitude_m": 60})).problem.drone_types
    assert drone.network.travel_s[0] == pytest.approx([0, 0, 50 + 32], rel=2e-3)


def test_a_drone_stays_grounded_when_shipments_are_regrouped():
    apart = site("A", 1000, 0, {"access": "truck-only"}, {"access": "drone-only"})
    mapped = build_problem(town_scenario(depot(), apart, wind={"speed_mps": 13}))
    (drone,) = with_new_nodes(mapped).problem.drone_types
    assert np.isinf(drone.network.travel_s).all()


def test_wind_over_its_rating_grounds_a_drone_even_between_loads_at_one_site():
    apart = site("A", 1000, 0, {"access": "truck-only"}, {"access": "drone-only"})
    mapped = build_problem(town_scenario(depot(), apart, wind={"speed_mps": 13}))
    assert np.isinf(mapped.problem.drone_types[0].network.travel_s).all()
    notice = "the wind of 13 m/s is over the 12 m/s that Quad is rated for."
    assert f"Quad stays on the ground: {notice}" in mapped.notices


def test_a_stop_in_a_no_fly_zone_is_truck_only_and_no_flight_starts_there():
    zones = [zone("Airport", 900, -100, 1100, 100, kind="no-fly")]
    mapped = build_problem(town_scenario(depot(), site("A", 1000, 0), zones=zones))
    assert (mapped.problem.nodes[1].by_air, mapped.places[1].no_fly_zone) == (False, "Airport")
    assert mapped.problem.drone_types[0].network.travel_s[1].tolist() == [math.inf, 0]
    assert mapped.notices[-1].startswith("A is inside Airport")


def test_a_zone_written_longitude_first_is_named():
    airport = zone("Airport", 400, -100, 600, 100, kind="no-fly")
    swapped = {**airport, "name": "Turned", "outline": [p[::-1] for p in airport["outline"]]}
    mapped = build_problem(town_scenario(depot(), site("A", 1000, 0), zones=[airport, swapped]))
    assert mapped.notices[-1].startswith("Turned is far from every depot, and of no effect. Lat")


def test_a_waypoint_comes_last_and_obeys_one_way_streets(tmp_path):
    roads = write_town(tmp_path, (box(0, 0, 1000, 500), {**ROAD, "oneway": "yes"}))
    scenario = town_scenario(depot(), site("A", 300, 0))
    problem = build_problem(scenario, roads=roads, waypoints={"Van 1 now": at(400, 0)}).problem
    assert (problem.nodes[2].id, problem.nodes[2].kind) == ("Van 1 now", NodeKind.WAYPOINT)
    assert problem.carriers[0].network.distance_m[2] == pytest.approx([2600, 2900, 0], abs=0.2)


def test_given_matrices_are_taken_in_the_order_of_the_sites():
    rows = [[0, 1, 2], [3, 0, None], [5, 6, 0]]
    matrices = {"site_ids": ["X", "A", "D"], "air": {"travel_s": rows, "distance_m": rows}}
    sites = Site(id="D", kind="depot"), Site(id="A", shipments=[{"id": "A"}])
    mapped = build_problem(town_scenario(*sites, matrices=matrices, drone={"altitude_m": 600}))
    (drone,) = mapped.problem.drone_types
    assert drone.network.travel_s.tolist() == [[0, 6], [math.inf, 0]]
    assert drone.energy.rates(0).vertical_s == 0
    assert not mapped.problem.carriers[0].network.travel_s.any()
    assert (mapped.roads, mapped.position(0), mapped.drone_path(0, 1)) == ("matrix", None, [])


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_scenarios_give_matrices_that_the_engine_and_energy_models_can_use(name):
    problem = build_problem(load_scenario(name)).problem
    for vehicle in (*problem.carriers, *problem.drone_types):
        travel_s, distance_m = vehicle.network.travel_s, vehicle.network.distance_m
        vertical_s = vehicle.energy.rates(0).vertical_s if vehicle.energy else 0
        assert ((travel_s == 0) | (travel_s >= vertical_s)).all()
        assert all(m.flags.c_contiguous and m.dtype == np.float64 for m in (travel_s, distance_m))


def test_random_customers_are_seeded_and_stand_at_free_buildings_that_trucks_reach():
    scenario = load_scenario("last-mile")
    once = add_random_customers(scenario, 40, seed=1)
    assert once == add_random_customers(scenario, 40, seed=1) != add_random_customers(scenario, 40)
    twice = add_random_customers(once, 40, seed=1)
    added = {tuple(each.position) for each in twice.sites[-80:]}
    assert len(added) == 80
    assert added <= set(map(tuple, local_roads(scenario).buildings.centres.round(6).tolist()))
    assert all(place.on_road and not place.in_water for place in build_problem(twice).places[-80:])


def test_random_customers_keep_to_the_dry_side_of_a_quay(tmp_path):
    coast = ([(3100, 1), (-1100, 1)], {"natural": "coastline"})
    roads = write_town(tmp_path, ([(0, 0), (900, 0)], ROAD), coast)
    scenario = add_random_customers(town_scenario(depot()), 50, roads=roads)
    assert all(at(0, -13)[0] < each.lat < at(0, 1.1)[0] for each in scenario.customers)


def test_random_customers_stay_near_sites_on_both_sides_of_the_180th_meridian():
    sites = depot().changed(lon=179.995), site("A", 0, 0).changed(lon=-179.995)
    added = add_random_customers(town_scenario(*sites), 30).customers
    assert all(abs(each.lon) > 179.98 and abs(each.lat) < 0.01 for each in added)


def test_random_customers_need_no_map_but_do_need_a_place_and_room():
    scenario = add_random_customers(new_scenario(10, 10), 5)
    assert [each.id for each in scenario.customers] == ["C1", "C2", "C3", "C4", "C5"]
    assert all(each.position == pytest.approx((10, 10), abs=0.01) for each in scenario.sites)
    with pytest.raises(InputError, match="Place a depot first"):
        add_random_customers(town_scenario(), 5)
    with pytest.raises(InputError, match="room for 1 to"):
        add_random_customers(scenario, 10**6)
