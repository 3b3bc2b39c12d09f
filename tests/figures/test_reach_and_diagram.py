import numpy as np
import pytest
from scipy.spatial.distance import pdist

from droneroute.figures.diagram import diagram_positions
from droneroute.figures.reach import reach_m
from droneroute.figures.scene import view_bounds
from droneroute.geo.builder.build import build_problem
from droneroute.scenario import DroneSpec, Matrices
from droneroute.scenario.editing import move_site
from droneroute.scenario.files import load_builtin
from tests.geo.towns import FLYING
from tests.ui.scenarios import village

NORTH, EAST = 0, 18


def reach(payload_kg, wind_mps=0, limit_s=None):
    """Of a 4 kg drone at 20 m/s that uses 3 Wh a kg and km, with 400 Wh beyond its reserve."""
    scenario = village()
    drone = DroneSpec(name=scenario.fleet.drones[0].name, max_flight_s=limit_s, **FLYING)
    mapped = build_problem(
        scenario.changed(
            fleet=scenario.fleet.changed(drones=[drone]),
            wind={"speed_mps": wind_mps},
            rules={"limit_flight_time": True},
        )
    )
    return reach_m(mapped, mapped.problem.drone_types[0], payload_kg)


def test_reach_in_calm_is_a_circle_set_by_the_battery_or_the_time_limit():
    # 3 x (6 + 4) = 30 Wh for each km of radius; or 600 s at 20 m/s, there and back.
    assert reach(2) == pytest.approx(400_000 / 30, abs=1)
    assert reach(2, limit_s=600) == pytest.approx(6000)


def test_wind_shortens_the_reach():
    # Into 12 m/s at 8 m/s and back at 32 m/s; across it at 16 m/s both ways.
    radii_m = reach(0, wind_mps=12, limit_s=600)
    assert radii_m[[NORTH, EAST]] == pytest.approx([600 / (1 / 8 + 1 / 32), 600 * 16 / 2])


def test_a_grounded_or_overloaded_drone_reaches_nowhere():
    assert not reach(0, wind_mps=13).any()
    assert not reach(6).any()


def test_a_diagram_keeps_the_shape_of_its_travel_times():
    times = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    matrices = Matrices(site_ids=tuple("abc"), air={"travel_s": times, "distance_m": times})
    apart = pdist(list(diagram_positions(matrices).values()))
    assert apart / apart[2] == pytest.approx([0.6, 0.8, 1], abs=0.02)


def test_no_marker_covers_another_in_the_mobile_hubs_diagram():
    points = np.array(list(diagram_positions(load_builtin("mobile-hubs").matrices).values()))
    # A marker is under a twentieth of the map's height.
    assert pdist(points).min() > np.ptp(points, axis=0).max() / 20


def test_a_stray_stop_does_not_shrink_the_map():
    scenario = load_builtin("last-mile")
    view = view_bounds(move_site(scenario, "C1", 24.9, 60.2), build_problem(scenario).base_map)
    assert view.area_km2 < 3
