import math

import networkx as nx
import osmnx
import pytest

import droneroute
from droneroute import DroneRouteError, Scenario
from tests.library.streets import LATS, LONS, street_grid

QUICK = {"iterations": 200, "threads": 1}
SPEED_MPS = 10
DEPOT, CUSTOMER = 102, 403
SCENARIO = Scenario(
    fleet={"carriers": [{"name": "Van"}]},
    sites=[
        {"id": "D", "kind": "depot", "lat": LATS[1], "lon": LONS[2]},
        {"id": "A", "lat": LATS[4], "lon": LONS[3], "shipments": [{"id": "A"}]},
    ],
)
FORMS = {
    "plain": lambda graph: graph,
    "simplified": osmnx.simplify_graph,
    "projected": osmnx.project_graph,
    "both": lambda graph: osmnx.project_graph(osmnx.simplify_graph(graph)),
    "no EPSG code": lambda graph: osmnx.project_graph(graph, to_crs="+proj=tmerc +lon_0=24.9"),
    "undirected": osmnx.convert.to_undirected,
}


def round_trip_s(graph):
    legs = ((DEPOT, CUSTOMER), (CUSTOMER, DEPOT))
    return sum(nx.shortest_path_length(graph, *leg, weight="length") for leg in legs) / SPEED_MPS


@pytest.mark.parametrize("form", FORMS)
def test_a_graph_in_any_form_gives_the_driving_time_of_networkx(form):
    result = droneroute.solve(SCENARIO, roads=FORMS[form](street_grid()), **QUICK)
    assert result.roads == "osm"
    assert result.makespan_s == pytest.approx(round_trip_s(street_grid()), rel=1e-3)


def test_an_edit_to_the_graph_counts_at_the_next_call():
    graph = street_grid()
    before_s = droneroute.solve(SCENARIO, roads=graph, **QUICK).makespan_s
    nx.set_edge_attributes(graph, "18", "maxspeed")
    assert droneroute.solve(SCENARIO, roads=graph, **QUICK).makespan_s == pytest.approx(
        2 * before_s, rel=1e-3
    )


def test_missing_attributes_may_be_nan():
    graph = street_grid()
    nx.set_edge_attributes(graph, math.nan, "highway")
    nx.set_edge_attributes(graph, None, "geometry")
    result = droneroute.solve(SCENARIO, roads=graph, **QUICK)
    assert result.makespan_s == pytest.approx(round_trip_s(graph), rel=1e-3)


def test_sweep_and_ask_take_a_graph():
    graph = street_grid()
    time_s = round_trip_s(graph)
    table = droneroute.sweep(SCENARIO, {"traffic_factor": [1, 3]}, roads=graph, **QUICK)
    assert list(table["makespan_s"]) == pytest.approx([time_s, 3 * time_s], rel=1e-3)
    answer = droneroute.ask(SCENARIO, "feasible", roads=graph, **QUICK)
    assert answer.result.makespan_s == pytest.approx(time_s, rel=1e-3)


def test_a_graph_that_is_no_street_map_is_refused_with_the_cause():
    with pytest.raises(DroneRouteError, match="node 0: 'y' is missing"):
        droneroute.solve(SCENARIO, roads=nx.path_graph(3))
    footways = street_grid()
    nx.set_edge_attributes(footways, "footway", "highway")
    with pytest.raises(DroneRouteError, match="OSMnx graph"):
        droneroute.solve(SCENARIO, roads=footways)
    with pytest.raises(TypeError, match="path or an OSMnx graph"):
        droneroute.solve(SCENARIO, roads=[1, 2])
