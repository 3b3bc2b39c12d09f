import itertools
import math

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod, Proj

from droneroute.errors import InputError
from droneroute.geo.air import detours
from droneroute.geo.air.airspace import airspace_for
from droneroute.geo.air.wind import WindVector
from droneroute.geo.air.zones import NoFlyZone

HELSINKI, FIJI, SOUTH_POLE = (60.17, 24.94), (-16.8, 180.0), (-89.9, 0.0)
# Turns are 0.1 m outside a corner, which lengthens a way by a few times that.
CLOSE_M = 0.6


class Sketch:
    """Metres east and north of a centre, by another projection than the one under test."""

    def __init__(self, centre=HELSINKI):
        self.project = Proj(proj="sterea", lat_0=centre[0], lon_0=centre[1], ellps="WGS84")

    def positions(self, points):
        return tuple(self.project(x, y, inverse=True)[::-1] for x, y in points)

    def metres(self, positions):
        return [self.project(lon, lat) for lat, lon in positions]

    def zone(self, outline, *holes, margin_m=0.0, name="Zone"):
        return NoFlyZone(name, self.positions(outline), tuple(map(self.positions, holes)), margin_m)

    def airspace(self, points, *zones):
        return airspace_for(self.positions(points), zones)


MAP = Sketch()


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


SQUARE = box(-300, -300, 300, 300)
EITHER_SIDE = [(-700, 0), (700, 0)]


@pytest.mark.parametrize("centre", [HELSINKI, FIJI, (0, 0), (-33.9, -70.7), (78.2, 15.6)])
def test_the_way_round_a_square_is_the_same_anywhere_on_earth(centre):
    # Two 300-400-500 triangles, and the 600 m side between them.
    sketch = Sketch(centre)
    air = sketch.airspace(EITHER_SIDE, sketch.zone(SQUARE))
    assert air.distance_m[0, 1] == air.distance_m[1, 0] == pytest.approx(1600, abs=CLOSE_M)
    turns = np.array(sketch.metres(air.path(0, 1)))[[1, -2]]
    assert turns[:, 0] == pytest.approx([-300, 300], abs=0.2)
    assert abs(turns[:, 1]) == pytest.approx([300, 300], abs=0.2)


@pytest.mark.parametrize("centre", [HELSINKI, FIJI, SOUTH_POLE])
def test_straight_legs_are_as_long_as_geodesics(centre):
    positions = Sketch(centre).positions([(-40e3, 30e3), (35e3, 42e3), (0, -45e3)])
    air = airspace_for(positions)
    for (i, start), (j, end) in itertools.combinations(enumerate(positions), 2):
        true_m = Geod(ellps="WGS84").inv(*start[::-1], *end[::-1])[2]
        assert air.distance_m[i, j] == pytest.approx(true_m, rel=5e-5)


def test_a_margin_costs_little_more_than_a_round_one():
    # Tangent from (-700, 0) to a circle of 50 m at the corner, its arc, and the 600 m side.
    arc = math.atan2(300, 400) + math.asin(50 / 500)
    round_m = 2 * (math.sqrt(500**2 - 50**2) + 50 * arc) + 600
    flown_m = MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE, margin_m=50)).distance_m[0, 1]
    assert round_m <= flown_m <= 1.01 * round_m


def test_wind_is_met_leg_by_leg_along_a_detour():
    # Round the north side at 15 m/s, in 5 m/s from the west. The two slanting legs have
    # 4 m/s behind and 3 m/s across; the side has it all behind. Coming back, it is ahead.
    air = MAP.airspace(EITHER_SIDE, MAP.zone(box(-300, -900, 300, 300)))
    times_s = air.travel_s(15, WindVector(5, 270))
    assert times_s[0, 1] == pytest.approx(1000 / (216**0.5 + 4) + 600 / 20, abs=0.1)
    assert times_s[1, 0] == pytest.approx(1000 / (216**0.5 - 4) + 600 / 10, abs=0.1)


def test_a_misplaced_site_does_not_turn_the_wind_for_the_others():
    # 1,400 m due east at 15 m/s, in 9 m/s from the north: a 9-12-15 triangle.
    air = airspace_for([*MAP.positions(EITHER_SIDE), HELSINKI[::-1]])
    assert air.travel_s(15, WindVector(9, 0))[0, 1] == pytest.approx(1400 / 12, abs=0.05)


def test_a_detour_with_one_leg_that_cannot_be_flown_cannot_be_flown():
    # 12 m/s in 21 m/s from the west: due east is possible, but a slant has 12.6 m/s across.
    gale = WindVector(21, 270)
    assert MAP.airspace(EITHER_SIDE).travel_s(12, gale)[0, 1] == pytest.approx(1400 / 33)
    assert MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE)).travel_s(12, gale)[0, 1] == math.inf


def test_a_flight_backs_out_of_a_concave_zone():
    # A cup that opens north: to the rim, along it, down the outside and in underneath.
    cup = [(-400, -100), (400, -100), (400, 400), (300, 400)]
    cup += [(300, -50), (-300, -50), (-300, 400), (-400, 400)]
    air = MAP.airspace([(0, 0), (0, -400)], MAP.zone(cup))
    assert air.distance_m[0, 1] == pytest.approx(500 + 100 + 500 + 500, abs=CLOSE_M)


@pytest.mark.parametrize("overlap_m", [0, 100])
def test_no_flight_slips_between_zones_that_touch_or_overlap(overlap_m):
    north, south = box(-300, -overlap_m, 300, 300), box(-300, -300, 300, 0)
    air = MAP.airspace(EITHER_SIDE, MAP.zone(north), MAP.zone(south))
    assert air.distance_m[0, 1] == pytest.approx(1600, abs=CLOSE_M)


def test_a_hole_can_be_flown_in_but_not_left():
    air = MAP.airspace([(-50, 0), (50, 0), (700, 0)], MAP.zone(SQUARE, box(-100, -100, 100, 100)))
    assert air.zone_at == (None, None, None)
    assert air.distance_m[0, 1] == pytest.approx(100)
    assert air.distance_m[0, 2] == air.distance_m[2, 0] == math.inf
    assert air.path(0, 2) == []


def test_nothing_flies_to_or_from_a_stop_in_a_zone_or_its_margin():
    zone = MAP.zone(SQUARE, margin_m=50, name="Prison")
    air = MAP.airspace([(0, 0), (0, 0), (340, 0), (360, 0), (700, 0)], zone)
    assert air.zone_at == (zone, zone, zone, None, None)
    possible = np.isfinite(air.travel_s(15, WindVector(3, 0))) & ~np.eye(5, dtype=bool)
    assert np.argwhere(possible).tolist() == [[3, 4], [4, 3]]


def test_a_bow_tie_keeps_both_lobes_and_the_planner_is_told():
    bow_tie = MAP.zone([(-300, -300), (300, 300), (300, -300), (-300, 300)], name="Stadium")
    air = MAP.airspace([(-200, 0), (200, 0), (0, 200)], bow_tie)
    assert air.zone_at == (bow_tie, bow_tie, None)
    assert "'Stadium' crosses itself" in air.notices[0]


def test_the_middle_of_a_star_drawn_in_one_stroke_is_part_of_the_zone():
    angles = np.radians(144 * np.arange(5))
    star = MAP.zone(np.column_stack([np.sin(angles), np.cos(angles)]) * 300)
    assert MAP.airspace([(0, 0), (900, 0)], star).zone_at == (star, None)


def test_a_scribble_is_refused_with_its_count_of_crossings():
    # The star polygon {n/k} crosses itself n (k - 1) times.
    angles = 2 * np.pi * 20 / 41 * np.arange(41)
    scribble = MAP.zone(np.column_stack([np.sin(angles), np.cos(angles)]) * 300)
    with pytest.raises(InputError, match="crosses itself 779 times"):
        MAP.airspace(EITHER_SIDE, scribble)


@pytest.mark.parametrize(
    ("outline", "cause"),
    [
        (((60, 25), (60.001, 25), (60, 25)), "fewer than 3 different corners"),
        (((60, 25), (60, 25.01), (60, 25.02)), "lie on one line"),
    ],
)
def test_a_zone_with_no_inside_is_refused_with_the_cause(outline, cause):
    with pytest.raises(InputError, match=f"'Flat'.*{cause}"):
        MAP.airspace(EITHER_SIDE, NoFlyZone("Flat", outline))


def test_only_corners_among_the_stops_count_against_the_limit(monkeypatch):
    monkeypatch.setattr(detours, "MAX_NO_FLY_CORNERS", 5)
    far, antipode = MAP.zone(box(9000, 0, 9900, 900)), Sketch((-60.17, -155.06)).zone(SQUARE)
    air = MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE), far, antipode)
    assert air.distance_m[0, 1] == pytest.approx(1600, abs=CLOSE_M)
    crowded = MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE), MAP.zone(box(400, -50, 500, 50)))
    with pytest.raises(InputError, match=r"8 corners.*most is 5"):
        crowded.travel_s(15)


def test_a_circle_of_many_corners_is_thinned_but_never_entered():
    circle = shapely.Point(0, 0).buffer(300, quad_segs=1000)
    air = MAP.airspace(EITHER_SIDE, MAP.zone(circle.exterior.coords))
    exact_m = 2 * math.sqrt(700**2 - 300**2) + 600 * math.asin(3 / 7)
    assert exact_m <= air.distance_m[0, 1] <= exact_m + 2
    assert not shapely.LineString(MAP.metres(air.path(0, 1))).intersects(circle)


def test_the_geometry_is_worked_out_once_for_the_same_places_and_zones():
    first = MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE)).distance_m
    assert MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE)).distance_m is first
    assert MAP.airspace(EITHER_SIDE, MAP.zone(SQUARE, margin_m=9)).distance_m[0, 1] > first[0, 1]


def random_field(seed, margin_m):
    """Spiky, overlapping polygons, and stops among them."""
    random = np.random.default_rng(seed)
    outlines = []
    for corners in random.integers(4, 9, size=random.integers(1, 5)):
        angles = (np.arange(corners) + random.uniform(0, 0.9, corners)) * 2 * np.pi / corners
        spokes = np.column_stack([np.cos(angles), np.sin(angles)])
        outlines.append(
            random.uniform(-500, 500, 2) + spokes * random.uniform(30, 450, (corners, 1))
        )
    points = random.uniform(-900, 900, (7, 2))
    air = MAP.airspace(points, *(MAP.zone(each, margin_m=margin_m) for each in outlines))
    return points, shapely.union_all([shapely.Polygon(each) for each in outlines]), air


seeds, margins = st.integers(0, 10**6), st.sampled_from([0, 5, 30, 120])


@settings(max_examples=60)
@given(seed=seeds, margin_m=margins)
def test_no_flight_enters_a_zone_or_its_margin_or_beats_the_straight_line(seed, margin_m):
    points, zones, air = random_field(seed, margin_m)
    for i, j in np.argwhere(np.isfinite(air.distance_m) & (air.distance_m > 0)):
        flown = shapely.LineString(MAP.metres(air.path(i, j)))
        assert flown.distance(zones) >= margin_m - 0.05
        assert not flown.intersects(zones.buffer(-0.05))
        assert air.distance_m[i, j] == pytest.approx(flown.length, abs=0.01)
        assert air.distance_m[i, j] >= math.dist(points[i], points[j]) - 0.01


@settings(max_examples=30)
@given(seed=seeds)
def test_ways_are_as_short_as_in_a_full_visibility_graph(seed):
    points, zones, air = random_field(seed, 0)
    places = np.concatenate([points, shapely.get_coordinates(zones)])
    pairs = np.array(list(itertools.combinations(range(len(places)), 2)))
    lines = shapely.linestrings(places[pairs])
    clear = ~shapely.intersects(zones.buffer(-1e-6), lines)
    graph = nx.empty_graph(len(places))
    graph.add_weighted_edges_from(zip(*pairs[clear].T, shapely.length(lines[clear]), strict=True))
    for i in range(len(points)):
        reached = nx.single_source_dijkstra_path_length(graph, i)
        shortest_m = [reached.get(j, math.inf) for j in range(len(points))]
        assert air.distance_m[i] == pytest.approx(shortest_m, abs=2)


@settings(max_examples=40)
@given(seed=seeds, margin_m=margins, wind_mps=st.floats(0, 20), source=st.floats(0, 360))
def test_a_round_trip_in_wind_is_never_quicker_than_in_calm(seed, margin_m, wind_mps, source):
    *_, air = random_field(seed, margin_m)
    windy_s, calm_s = air.travel_s(15, WindVector(wind_mps, source)), air.travel_s(15)
    assert (windy_s + windy_s.T >= calm_s + calm_s.T - 1e-6).all()
