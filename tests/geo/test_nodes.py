"""From a working day's scenario to its nodes and vehicles."""

import math

import pytest

from droneroute.errors import InputError
from droneroute.geo.builder import nodes as node_builder
from droneroute.geo.builder.build import build_problem, with_new_nodes
from droneroute.model.load import Load
from droneroute.model.problem import Break, NodeKind
from droneroute.scenario.files import load_scenario
from tests.geo.towns import depot, site, town_scenario
from tests.scenario.test_working_day import VERSION_2

HOUR = 3600


@pytest.fixture(scope="module")
def day():
    return build_problem(load_scenario(VERSION_2))


def test_nodes_share_their_sites_rows(day):
    ids = ["Surgery", "Lab/samples", "Lab/gloves#1", "Lab/gloves#2", "North", "South", "Park"]
    assert [node.id for node in day.problem.nodes] == ids
    assert day.problem.places == (0, 1, 1, 1, 2, 3, 4)
    assert day.problem.carriers[0].network.travel_s.shape == (5, 5)
    assert day.drone_path(3, 4) == [(48.02, 3.0), (48.0, 3.0)]
    assert with_new_nodes(day).problem.nodes == day.problem.nodes


def test_a_transfer_is_ready_at_its_collection_and_due_at_its_delivery(day):
    collection, delivery = day.problem.nodes[:2]
    assert (collection.delivered_at, delivery.collected_at) == (1, 0)
    assert collection.pickup == delivery.delivery == Load(1, 1)
    assert (collection.opens_s, collection.closes_s, collection.priority) == (2 * HOUR, math.inf, 0)
    assert (delivery.ready_s, delivery.closes_s, delivery.late_cost_per_hour) == (0, 5 * HOUR, 40)
    assert (collection.handling_s, delivery.handling_s, collection.service_s) == (60, 60, 45)
    assert collection.needs == delivery.needs == {"cold"}


def test_a_part_has_its_share_and_the_whole_shipments_rules(day):
    part = day.problem.nodes[2]
    assert (part.delivery, part.priority, part.handling_s) == (Load(3, 1, 0.1), 2, 15)
    assert (part.opens_s, part.gaps, part.closes_s) == (HOUR, ((3 * HOUR, 7 * HOUR),), 9 * HOUR)
    assert (part.depot, part.ready_s, part.vehicle_type, part.carrier) == (5, 1800, "Van", None)
    assert [node.wait_share for node in day.problem.nodes[:4]] == [0, 0.5, 0.25, 0.25]
    assert not day.problem.restricted


def test_vehicles_and_places_have_their_hours_from_the_start(day):
    problem = day.problem
    van, bike = problem.carriers
    assert (van.depot, van.end, van.reloads_at, bike.reloads_at) == (4, 5, (4, 5), ())
    assert (van.available_from_s, van.available_until_s) == (HOUR, 10 * HOUR)
    assert van.breaks == (Break(600, 2 * HOUR, 2.5 * HOUR), Break(1800, 4.5 * HOUR, 6 * HOUR))
    assert (van.max_duty_s, van.max_stops, van.max_airborne) == (8 * HOUR, 20, 1)
    assert (van.capacity.m3, van.skills, bike.returns) == (4, {"cold"}, False)
    (quad,) = problem.drone_types
    assert (quad.spare_batteries, quad.charge_s) == (2, 2700)
    assert (problem.nodes[4].closes_s, problem.nodes[6].opens_s) == (11 * HOUR, 2 * HOUR)
    assert (problem.traffic.start_clock_s, problem.traffic.by_hour[7]) == (7 * HOUR, 2)


def built(*shipments, **fields):
    return build_problem(town_scenario(depot(), site("A", 1000, 0, *shipments), **fields))


BULK = {"weight_kg": 40, "parcels": 40, "volume_m3": 4, "divisible": True}
FLOWN = BULK | {"access": "drone-only"}


@pytest.mark.parametrize(
    ("shipment", "fields", "largest"),
    [
        (FLOWN, {}, 5),
        (FLOWN, {"drone": {"capacity_m3": 0.3}}, 3),
        (FLOWN, {"rules": {"max_sortie_parcels": 2}}, 2),
        # There and back takes 3 Wh x (4 + load + 4) kg, which is 33 Wh with three parcels.
        (FLOWN, {"drone": {"battery_wh": 34, "reserve": 0}}, 3),
        (BULK, {"van": {"capacity_kg": 15, "range_m": 100}}, 5),
        (BULK | {"needs": ["cold"]}, {"van": {"capacity_kg": 15, "skills": ["cold"]}}, 15),
    ],
)
def test_parts_fit_the_vehicles_that_can_bring_them(shipment, fields, largest):
    problem = built(shipment, **fields).problem
    parts = problem.nodes[1:]
    assert max(part.parcels for part in parts) == largest
    assert sum(part.delivery.kg for part in parts) == pytest.approx(40)
    assert sum(part.priority for part in parts) == pytest.approx(1)
    assert problem.restricted


def test_each_part_of_a_transfer_has_its_own_collection():
    order = BULK | {"from_site": "G", "access": "truck-only"}
    sites = site("A", 1000, 0, order), site("G", 500, 0), depot()
    nodes = build_problem(town_scenario(*sites, van={"capacity_kg": 15})).problem.nodes
    parts = [node for node in nodes if node.site_id == "A"]
    assert [nodes[part.collected_at].pickup for part in parts] == [p.delivery for p in parts]
    assert all(nodes[nodes[part.collected_at].delivered_at] is part for part in parts)


def test_parts_get_coarser_before_a_day_is_refused(monkeypatch):
    trucked, van = BULK | {"access": "truck-only"}, {"capacity_kg": 15}
    monkeypatch.setattr(node_builder, "MAX_NODES", 4)
    assert [part.parcels for part in built(trucked, van=van).problem.nodes[1:]] == [15, 15, 10]
    monkeypatch.setattr(node_builder, "MAX_NODES", 3)
    with pytest.raises(InputError, match="'A0' alone needs 3"):
        built(trucked, van=van)


@pytest.mark.parametrize(("weights_kg", "restricted"), [((2, 2), 0), ((6, 6), 0), ((6, 6, 2), 1)])
def test_a_choice_of_groups_restricts_the_problem(weights_kg, restricted):
    shipments = ({"weight_kg": kg} for kg in weights_kg)
    problem = built(*shipments, van={"capacity_kg": 9}, rules={"split_shipments": False}).problem
    assert problem.restricted == restricted
    assert {node.wait_share for node in problem.nodes} == {1}


def test_a_pickup_is_not_collected_before_it_is_ready():
    node = built({"kind": "pickup", "ready_at": "10:00"}).problem.nodes[1]
    assert (node.opens_s, node.ready_s) == (2 * HOUR, 0)


def test_a_customer_with_nothing_to_get_or_give_is_no_stop():
    idle = site("B", 500, 0).changed(shipments=())
    mapped = build_problem(town_scenario(depot(), idle, site("A", 1000, 0)))
    assert mapped.problem.nodes[1].kind is NodeKind.WAYPOINT
    assert mapped.notices[-1] == "B is not visited: nothing is delivered or collected there."


@pytest.mark.parametrize(
    ("shipment", "fields", "words"),
    [
        ({"needs": ["Cold"]}, {"van": {"skills": ["cold"]}}, "No vehicle has the skill 'Cold'"),
        ({"needs": ["cold"]}, {"drone": {"skills": ["cold"]}}, "but so must its carrier"),
        ({"late_cost_per_hour": 5}, {}, "A0 is never late"),
        ({}, {"van": {"available_until": "07:00"}}, "Van is off duty by the time"),
    ],
)
def test_a_likely_mistake_gets_a_notice(shipment, fields, words):
    assert words in built(shipment, **fields).notices[-1]
