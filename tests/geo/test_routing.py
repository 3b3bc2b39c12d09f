"""Snapping, matrices, paths and closures, on towns small enough to work out by hand."""

import math
from itertools import product

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.errors import InputError, RoadsError
from droneroute.geo.builder.build import build_problem
from droneroute.geo.roads.graph import RoadGraph
from droneroute.geo.roads.ground import road_matrices_computed
from droneroute.geo.roads.router import Router
from droneroute.scenario import CarrierSpec, Wind
from droneroute.scenario.files import load_scenario
from tests.geo.towns import (
    DEGREE_M,
    ONE_WAY,
    ROAD,
    at,
    box,
    depot,
    in_metres,
    path_length_m,
    site,
    town_scenario,
    write_town,
    zone,
)

STREET = ([(0, 0), (2000, 0)], ROAD)
BLOCK = box(0, 0, 1000, 500)


@pytest.fixture
def build(tmp_path):
    def build(ways, *sites, **fields):
        return build_problem(town_scenario(*sites, **fields), roads=write_town(tmp_path, *ways))

    return build


def drive_m(mapped, origin, destination, carrier=0):
    return mapped.problem.carriers[carrier].network.distance_m[origin, destination]


def about(metres):
    # The ellipsoid on which stops are snapped is 0.6% shorter northwards than the sphere.
    return pytest.approx(metres, rel=0.006, abs=0.1)


def test_stops_meet_a_street_between_its_junctions_and_use_both_directions(build):
    mapped = build([STREET], depot(), site("A", 300, 40), site("B", 1200, -25))
    assert drive_m(mapped, 1, 2) == drive_m(mapped, 2, 1) == pytest.approx(900, abs=0.1)
    assert mapped.problem.carriers[0].network.travel_s[0, 2] == pytest.approx(120, abs=0.02)
    assert mapped.places[1].road_gap_m == about(40)
    assert in_metres(mapped.carrier_path(0, 2, 1)) == [(1200, 0), (300, 0)]


def test_going_back_on_a_one_way_street_takes_the_whole_block(build):
    mapped = build([(BLOCK, ONE_WAY)], depot(), site("A", 300, 0), site("B", 400, 0))
    assert (drive_m(mapped, 1, 2), drive_m(mapped, 2, 1)) == (about(100), about(2900))
    corners = [(400, 0), (1000, 0), (1000, 500), (0, 500), (0, 0), (300, 0)]
    assert in_metres(mapped.carrier_path(0, 2, 1)) == corners


def test_distance_is_that_of_the_quickest_way_unless_the_vehicle_has_one_speed(build):
    # 1,000 m at 5 m/s take 200 s; the 2,000 m round take 100 s at 20 m/s.
    lane = ([(0, 0), (1000, 0)], {**ROAD, "maxspeed": "18"})
    bypass = ([(0, 0), (0, 500), (1000, 500), (1000, 0)], {**ROAD, "maxspeed": "72"})
    cart = CarrierSpec(name="Cart", speed_mps=4)
    mapped = build(
        [lane, bypass], depot(), site("A", 1000, 0), others=[cart], roads={"traffic_factor": 1.5}
    )
    van_s, cart_s = (carrier.network.travel_s[0, 1] for carrier in mapped.problem.carriers)
    assert (drive_m(mapped, 0, 1), van_s) == (about(2000), about(150))
    assert (drive_m(mapped, 0, 1, carrier=1), cart_s) == (about(1000), about(375))
    assert [len(mapped.carrier_path(carrier, 0, 1)) for carrier in (0, 1)] == [4, 2]


def test_a_street_mapped_twice_is_not_twice_as_long(build):
    assert drive_m(build([STREET, STREET], depot(), site("A", 2000, 0)), 0, 1) == about(2000)


@pytest.mark.parametrize(
    "trap",
    [
        ([(400, 90), (600, 90)], ROAD),
        ([(0, 0), (0, 90), (600, 90)], ONE_WAY),
        ([(0, 0), (0, 90), (600, 90)], {"highway": "footway"}),
    ],
    ids=["island", "no way back", "footway"],
)
def test_a_stop_passes_over_a_nearer_way_that_a_truck_cannot_use(build, trap):
    mapped = build([STREET, trap], depot(), site("A", 500, 100))
    assert (drive_m(mapped, 0, 1), mapped.places[1].road_gap_m) == (about(500), about(100))


def test_a_depot_is_not_trapped_on_a_scrap_of_road(build):
    town = ([(0, 0), (1000, 0), (2000, 0)], ROAD)
    mapped = build([town, ([(0, 55), (20, 55)], ROAD)], depot(0, 50), site("A", 2000, 0))
    assert drive_m(mapped, 0, 1) == about(2000)


def test_a_depot_may_have_a_long_private_drive(build):
    mapped = build([STREET], depot(0, 400), site("A", 2000, 0))
    assert drive_m(mapped, 0, 1) == about(2000)
    assert mapped.notices[0].startswith("D (398 m) is far from a public road")


def test_a_stop_beyond_the_limit_is_drone_only_and_the_limit_can_be_raised(build):
    sites = depot(), site("Farm", 500, 700)
    mapped = build([STREET], *sites)
    assert not mapped.problem.nodes[1].by_ground
    assert drive_m(mapped, 0, 1) == drive_m(mapped, 1, 0) == math.inf
    assert mapped.carrier_path(0, 0, 1) == []
    assert mapped.notices[0].startswith("Farm (696 m) is over 200 m from any road")
    assert drive_m(build([STREET], *sites, roads={"snap_limit_m": 800}), 0, 1) == about(500)


def test_each_depot_reaches_its_own_island(build):
    north = ([(0, 2000), (2000, 2000)], ROAD)
    sites = depot(), depot(0, 2000, "N"), site("A", 700, 0), site("B", 900, 2000)
    mapped = build([STREET, north], *sites, others=[CarrierSpec(name="North", depot="N")])
    assert [carrier.depot for carrier in mapped.problem.carriers] == [0, 1]
    assert [drive_m(mapped, 0, 2), drive_m(mapped, 1, 3)] == [about(700), about(900)]
    assert drive_m(mapped, 0, 3) == math.inf


def test_a_map_with_roads_on_both_sides_of_the_180th_meridian_snaps_truly(build):
    east_m = 149.9 * DEGREE_M
    ways = [([(x, 0), (x + 2000, 0)], ROAD) for x in (east_m, east_m + 3000, -209.9 * DEGREE_M)]
    mapped = build(ways, depot(east_m, 0), site("A", east_m + 700, 40))
    assert (drive_m(mapped, 0, 1), mapped.places[1].road_gap_m) == (about(700), about(40))


def test_a_closure_forces_a_detour_and_leaves_the_rest_of_its_street_open(build):
    sites = depot(), site("Before", 350, 0), site("After", 650, 0)
    mapped = build([(BLOCK, ROAD)], *sites, zones=[zone("Works", 400, -50, 600, 50)])
    assert (drive_m(mapped, 0, 1), drive_m(mapped, 0, 2)) == (about(350), about(2350))
    assert [sorted(in_metres(ends)) for ends in mapped.closed_streets] == [[(400, 0), (600, 0)]]
    assert mapped.notices == ()


def test_a_cut_off_stop_does_not_snap_across_the_flood(build):
    # Beyond is 60 m from open road, well within the limit, but the water is in between.
    sites = depot(), site("Inside", 520, 0), site("Beyond", 560, 0), site("Far", 1900, 0)
    zones = [zone("Fair", 1800, 100, 1900, 200), zone("The flood", 500, -300, 540, 300)]
    mapped = build([STREET], *sites, zones=zones)
    assert [place.cut_off_by for place in mapped.places] == [None, *["The flood"] * 3]
    assert [(node.by_ground, node.by_air) for node in mapped.problem.nodes[1:]] == [(0, 1)] * 3
    assert mapped.notices == (
        "Inside, Beyond and Far are cut off by The flood. Only a drone can deliver there.",
    )


def test_a_stop_snaps_again_to_an_open_street_behind_it(build):
    back = ([(0, 0), (0, 150), (2000, 150)], ROAD)
    zones = [zone("Works", 100, -20, 200, 20)]
    mapped = build([STREET, back], depot(), site("A", 1000, 50), zones=zones)
    assert drive_m(mapped, 0, 1) == about(1150)


def test_a_closure_on_a_one_way_ring_leaves_no_way_home(build):
    zones = [zone("Works", 900, 200, 1100, 300)]
    mapped = build([(BLOCK, ONE_WAY)], depot(), site("A", 500, 0), zones=zones)
    assert mapped.places[1].cut_off_by == "Works"


def test_a_flooded_depot_still_gives_a_problem_and_says_so(build):
    mapped = build([STREET], depot(), site("A", 900, 0), zones=[zone("Flood", -50, -50, 50, 50)])
    assert "D is cut off by Flood. No truck can start there." in mapped.notices
    assert drive_m(mapped, 0, 1) == math.inf


def test_stops_in_the_sea_off_the_map_or_swapped_are_named(build):
    # The sea lies to the right of a coastline: north of one that runs west.
    coast = ([(3100, 600), (-1100, 600)], {"natural": "coastline"})
    lat, lon = at(500, 0)
    swapped = site("Turned", 0, 0).changed(lat=lon, lon=lat)
    sites = depot(), site("Land", 500, 20), site("Wet", 500, 900), site("Away", 9000, 0), swapped
    mapped = build([STREET, coast], *sites)
    assert [place.in_water for place in mapped.places] == [0, 0, 1, 0, 0]
    assert [node.by_ground for node in mapped.problem.nodes] == [1, 1, 0, 0, 0]
    wet, away, turned = mapped.notices
    assert wet.startswith("Wet is in the water")
    assert away.startswith("Away is outside the road map (town.osm). Check the position.")
    assert turned.startswith("Turned is outside the road map (town.osm). Latitude and longitude")


def test_a_wholly_swapped_list_or_a_swapped_depot_is_refused(build):
    sites = depot(), site("A", 500, 0)
    swapped = [each.changed(lat=each.lon, lon=each.lat) for each in sites]
    with pytest.raises(RoadsError, match=r"No site is on the map town\.osm.*look swapped"):
        build([STREET], *swapped)
    with pytest.raises(InputError, match=r"The depot D .* look swapped"):
        build([STREET], swapped[0], sites[1])


def test_drones_that_follow_roads_ignore_floods_and_one_way_rules(build):
    sites = depot(), site("A", -30, 300)
    fields = {"rules": {"drones_follow_roads": True}, "zones": [zone("Flood", -50, 100, 50, 200)]}
    mapped = build([(BLOCK, ONE_WAY)], *sites, **fields)
    assert in_metres(mapped.drone_path(0, 1))[-2:] == [(0, 300), (-30, 300)]
    assert mapped.problem.drone_types[0].network.distance_m[0, 1] == about(330)


def test_drones_that_follow_roads_go_round_no_fly_zones_and_feel_the_wind(build):
    fields = {
        "rules": {"drones_follow_roads": True},
        "zones": [zone("Palace", -50, 100, 50, 200, kind="no-fly")],
        "wind": Wind(speed_mps=12, from_deg=0),
    }
    mapped = build([(BLOCK, ROAD)], depot(), site("A", 0, 500), **fields)
    # At 20 m/s: 2,000 m across the wind at 16 m/s, and 500 m into it at 8, or with it at 32.
    travel_s = mapped.problem.drone_types[0].network.travel_s
    assert (travel_s[0, 1], travel_s[1, 0]) == (about(125 + 62.5), about(125 + 15.625))


def test_drones_follow_the_roads_beyond_a_no_fly_zone_that_trucks_cross(build):
    zones = [zone("Palace", -50, -50, 600, 50, kind="no-fly")]
    sites = depot(), site("A", 1000, 0), site("B", 1500, 0)
    mapped = build([STREET], *sites, zones=zones, rules={"drones_follow_roads": True})
    distance_m = mapped.problem.drone_types[0].network.distance_m
    assert (distance_m[0, 1], distance_m[1, 2]) == (math.inf, about(500))


@settings(max_examples=12)
@given(st.floats(60.522, 60.536), st.floats(26.935, 26.96), st.floats(0.001, 0.01))
def test_in_kotka_no_drive_enters_a_closure_or_gains_by_it(lat, lon, size):
    dry = load_scenario("disaster-relief").changed(zones=())
    corners = [(lat, lon), (lat + size / 2, lon + size / 3), (lat + size / 5, lon + size)]
    mapped = build_problem(dry.changed(zones=[{"kind": "closed-road", "outline": corners}]))
    before = build_problem(dry)
    flood = shapely.Polygon(corners).buffer(-1e-5)
    for node in mapped.problem.customers:
        path, dry_path = mapped.carrier_path(0, 0, node), before.carrier_path(0, 0, node)
        if not path:
            assert mapped.places[node].cut_off_by or mapped.places[0].cut_off_by
            continue
        assert not flood.intersects(shapely.LineString([*path, mapped.position(node)]))
        assert path_length_m(path) == pytest.approx(drive_m(mapped, 0, node), rel=2e-3, abs=0.5)
        if np.allclose([path[0], path[-1]], [dry_path[0], dry_path[-1]], rtol=0, atol=1e-7):
            now_s, was_s = (
                m.problem.carriers[0].network.travel_s[0, node] for m in (mapped, before)
            )
            assert now_s >= was_s - 0.1


def test_sliders_do_not_compute_the_road_matrix_again(build):
    sites = depot(), site("A", 123, 0, {"weight_kg": 4}, {"weight_kg": 4})
    before = road_matrices_computed()
    for count, capacity_kg, traffic in product((1, 3), (5, 50), (1, 2)):
        van = {"count": count, "capacity_kg": capacity_kg}
        build([STREET], *sites, van=van, roads={"traffic_factor": traffic})
    assert road_matrices_computed() == before + 1
    build([STREET], *sites, zones=[zone("Works", 900, -9, 950, 9)])
    assert road_matrices_computed() == before + 2


links = st.tuples(
    st.integers(0, 7), st.integers(0, 7), st.integers(0, 40), st.sampled_from([1, 2, 4])
)


@settings(max_examples=150)
@given(st.lists(st.tuples(links, st.booleans()), min_size=1, max_size=12), st.data())
def test_matrices_and_paths_agree_with_networkx(streets, data):
    # Bends, rings, loops, parallel and zero-length streets all turn up in so few nodes.
    edges = [link for link, _ in streets] + [
        (b, a, *rest) for (a, b, *rest), both in streets if both
    ]
    tail, head, length_m, speed_mps = np.array(edges).T
    points = np.column_stack([np.arange(8.0), np.zeros(8)])
    graph = RoadGraph.of(points, tail, head, speed_mps * 1.0, length_m * 1.0)
    if not len(graph.tail):
        return
    stops = data.draw(st.lists(st.integers(0, len(graph.points) - 1), min_size=2, max_size=4))
    router = Router(graph, np.array(stops), graph.length_m / graph.speed_mps, shortest=False)
    travel_s, distance_m = router.travel_s, router.distance_m

    peer = nx.MultiDiGraph()
    peer.add_edges_from((a, b, {"s": m / mps, "m": m}) for a, b, m, mps in edges)
    names = [int(graph.points[stop, 0]) for stop in stops]
    for (i, start), (j, end) in product(enumerate(names), repeat=2):
        path = [int(lat) for lat, _ in router.path(i, j)]
        if not nx.has_path(peer, start, end):
            assert (travel_s[i, j], distance_m[i, j], path) == (math.inf, math.inf, [])
            continue
        assert travel_s[i, j] == nx.shortest_path_length(peer, start, end, weight="s")
        assert (path[0], path[-1]) == (start, end)
        steps = [
            [(e["s"], e["m"]) for e in peer[a][b].values()] for a, b in nx.utils.pairwise(path)
        ]
        assert sum(min(step)[0] for step in steps) == travel_s[i, j]
        assert sum(min(step)[1] for step in steps) == pytest.approx(distance_m[i, j], abs=0.25)
