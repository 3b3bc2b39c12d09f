"""Every format gives the same roads, and a broken file a message that names it."""

import gzip
import re
import subprocess
import sys
from itertools import product

import networkx as nx
import numpy as np
import pytest
from pyrosm.proto.fileformat_pb2 import Blob, BlobHeader
from pyrosm.proto.osmformat_pb2 import HeaderBlock

from droneroute.errors import RoadsError
from droneroute.geo.builder.build import build_problem
from droneroute.geo.roads import osm_pbf, reading, sources
from droneroute.geo.roads.store import open_road_file
from droneroute.geo.roads.tags import directions, is_drivable, speed_mps
from droneroute.scenario import Site
from tests.geo.towns import (
    ROAD,
    at,
    box,
    depot,
    in_metres,
    osm_xml,
    path_length_m,
    site,
    town_scenario,
    write_town,
)

STREET = ([(0, 0), (1000, 0)], ROAD)


def graphml(edges, *, nodes=None, default="directed", crs="epsg:4326"):
    nodes = nodes or {"n1": at(0, 0), "n2": at(1000, 0)}
    names = ("x", "y", "crs", "highway", "maxspeed", "length", "geometry", "oneway", "from", "to")

    def data(fields):
        return "".join(f'<data key="k{name}">{value}</data>' for name, value in fields.items())

    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        + "".join(f'<key id="k{name}" attr.name="{name}"/>' for name in names)
        + f'<graph edgedefault="{default}">{data({"crs": crs})}'
        + "".join(f'<node id="{n}">{data({"y": y, "x": x})}</node>' for n, (y, x) in nodes.items())
        + "".join(f'<edge source="{a}" target="{b}">{data(f)}</edge>' for a, b, f in edges)
        + "</graph></graphml>"
    )


@pytest.fixture
def read(tmp_path, home):
    def read(content, name="town.osm"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_road_file(tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ({"highway": "primary"}, 50),
        ({"highway": "primary", "maxspeed": "30"}, 30),
        ({"highway": "primary", "maxspeed": "25 mph"}, 40.2336),
        ({"highway": "residential", "maxspeed": "FI:urban"}, 25),
        ({"highway": "residential", "maxspeed": "0"}, 25),
        ({"highway": "motorway", "maxspeed": "999"}, 130),
    ],
)
def test_speed_is_the_mapped_limit_or_that_of_the_class(tags, kmh):
    assert speed_mps(tags) * 3.6 == pytest.approx(kmh)


def test_tags_decide_whether_and_which_way_a_truck_drives():
    barred = [{"access": "private"}, {"motor_vehicle": "no"}, {"area": "yes"}, {"highway": "steps"}]
    barred += [{"access": "no", "bus": "yes"}, {"vehicle": "no"}]
    assert not any(is_drivable({**ROAD, **tags}) for tags in barred)
    assert is_drivable({**ROAD, "access": "no", "motor_vehicle": "yes"})
    assert directions({"oneway": "-1"}) == (False, True)
    assert directions({"junction": "roundabout"}) == (True, False)
    assert directions({"junction": "circular"}) == (True, False)
    for two_way in ("no", "False"):
        assert directions({"highway": "motorway", "oneway": two_way}) == (True, True)


def test_a_missing_node_leaves_a_gap_and_no_invented_street(read):
    lines = osm_xml(([(0, 0), (100, 0), (200, 900), (300, 0), (400, 0)], ROAD)).splitlines()
    road_map = read("\n".join(line for line in lines if '<node id="3"' not in line))
    drawn = sorted(sorted(in_metres(street)) for street in road_map.streets)
    assert drawn == [[(0, 0), (100, 0)], [(300, 0), (400, 0)]]


def test_the_base_map_draws_each_street_once_with_buildings_and_lakes(read):
    lake = (
        '<relation id="1"><member type="way" ref="4"/><member type="way" ref="5"/>'
        '<member type="way" ref="6"/><tag k="natural" v="water"/></relation>'
    )
    ways = [
        STREET,
        (box(0, 100, 100, 200), ROAD),
        (box(10, 10, 30, 30), {"building": "yes"}),
        ([(500, 500), (900, 500), (900, 900)], {}),
        ([(500, 500), (500, 900), (900, 900)], {}),
        (box(650, 650, 750, 750), {}),
    ]
    base_map = read(osm_xml(*ways, extra=lake))
    assert sorted(round(path_length_m(line)) for line in base_map.streets) == [400, 1000]
    assert in_metres(base_map.buildings.centres) == [(20, 20)]
    shore, island, field = at(550, 550), at(700, 700), at(400, 400)
    assert base_map.in_water(np.array([shore, island, field])).tolist() == [True, False, False]


def test_a_coastline_that_ends_in_mid_map_floods_nothing(read):
    road_map = read(osm_xml(STREET, ([(3100, 600), (1000, 600)], {"natural": "coastline"})))
    assert len(road_map.water) == 0


def test_graphml_edges_keep_their_bends_lengths_and_merged_tags(read):
    bend = ", ".join(f"{lon} {lat}" for lat, lon in (at(0, 0), at(500, 500), at(1000, 0)))
    fields = {"geometry": f"LINESTRING ({bend})", "length": 1500, "maxspeed": "['36', '72']"}
    edges = [("n1", "n2", fields), ("n2", "n1", fields), ("n1", "n2", {"highway": "footway"})]
    roads = read(graphml(edges), "town.graphml")
    mapped = build_problem(town_scenario(depot(), site("A", 1000, 0)), roads=roads)
    assert in_metres(mapped.carrier_path(0, 1, 0)) == [(1000, 0), (500, 500), (0, 0)]
    assert mapped.problem.carriers[0].network.travel_s[0, 1] == pytest.approx(150, abs=0.01)


def test_an_undirected_graph_keeps_its_one_way_streets(read):
    one_way = {"oneway": "True", "from": "n2", "to": "n1"}
    graph = read(graphml([("n1", "n2", one_way)], default="undirected"), "a.graphml").graph
    assert [in_metres(ends) for ends in graph.ends] == [[(1000, 0), (0, 0)]]
    assert len(read(graphml([("n1", "n2", {})], default="undirected"), "b.graphml").graph.tail) == 2


def test_a_projected_graph_comes_back_in_degrees(read):
    # UTM zone 36 N has its central meridian, 33° E, at an easting of 500 km.
    nodes = {"n1": (0, 500_000), "n2": (0, 501_000)}
    graph = read(graphml([("n1", "n2", {})], nodes=nodes, crs="EPSG:32636"), "a.graphml").graph
    assert graph.points[0] == pytest.approx([0, 33])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_map_reads_in_any_encoding_and_under_any_name(read, encoding):
    text = osm_xml(([(0, 0), (1000, 0)], {**ROAD, "name": "Pääkatu"}))
    assert read(text.encode(encoding), "map.xml").graph.length_m == pytest.approx([1000, 1000])


ENTITIES = '<!DOCTYPE osm [<!ENTITY kind "residential">]><osm><tag v="&kind;"/></osm>'
BROKEN = {
    "is empty": b"",
    "is no map": b"id,lat,lon\n1,2,3\n",
    "is compressed": gzip.compress(b"<osm/>"),
    "<kml> is no road map": "<kml/>",
    "not well-formed": osm_xml(STREET)[:-30],
    "defines XML entities": ENTITIES,
    "lacks some roads": osm_xml(STREET, extra="<remark>runtime error: Query timed out</remark>"),
    "holds no roads": osm_xml(([(0, 0), (9, 0)], {"highway": "steps"})),
    "node 7: it has no 'lon'": '<osm><node id="7" lat="1"/></osm>',
    "node 7: could not convert": '<osm><node id="7" lat="1,5" lon="2"/></osm>',
    "no latitude and longitude": '<osm><node id="7" lat="nan" lon="2"/></osm>',
    "edge from n1: 'n9' is missing": graphml([("n1", "n9", {})]),
    "edge from n1: ParseException": graphml([("n1", "n2", {"geometry": "LINE"})]),
    "unknown system": graphml([("n1", "n2", {})], crs="epsg:999999"),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_refused_with_its_name_and_cause(read, cause):
    with pytest.raises(RoadsError, match=rf"^town\.osm.*{cause}"):
        read(BROKEN[cause])


@pytest.mark.parametrize("kind", ["osm", "graphml"])
def test_no_value_in_a_file_gives_anything_but_a_map_or_a_message(read, kind):
    coast = ([(3100, 600), (-1100, 600)], {"natural": "coastline"})
    edge = {"length": 5, "geometry": "LINESTRING (30 0, 30.001 0.001, 30.009 0)"}
    text = {
        "osm": osm_xml(STREET, coast, (box(5, 5, 9, 9), {"natural": "water"})),
        "graphml": graphml([("n1", "n2", edge), ("n2", "n1", {})]),
    }[kind]
    outcomes = set()
    for number, odd in product(
        re.finditer(r"-?\d[\d.e-]*", text), ["", "nan", "-inf", "9" * 30, "0"]
    ):
        try:
            road_map = read(
                text[: number.start()] + odd + text[number.end() :], f"{number.start()}{odd}"
            )
        except RoadsError:
            outcomes.add("message")
        else:
            outcomes.add("map")
            assert np.isfinite([*road_map.bounds, *road_map.graph.length_m]).all()
            assert np.isfinite(road_map.streets.points).all()
    assert outcomes == {"map", "message"}


@pytest.mark.parametrize("kept", [slice(0, 30_000), slice(9, None), slice(0, 3), slice(0, -1)])
def test_a_damaged_pbf_is_refused(read, kept):
    with pytest.raises(RoadsError, match=r"cut\.osm\.pbf is damaged"):
        read(sources._extract_path("kotka").read_bytes()[kept], "cut.osm.pbf")


def test_a_history_file_is_refused_since_it_holds_deleted_streets(read):
    content = HeaderBlock(required_features=["HistoricalInformation"]).SerializeToString()
    blob = Blob(raw=content).SerializeToString()
    header = BlobHeader(type="OSMHeader", datasize=len(blob)).SerializeToString()
    with pytest.raises(RoadsError, match=r"old\.osm\.pbf is a special kind.*Historical"):
        read(len(header).to_bytes(4) + header + blob, "old.osm.pbf")


def test_a_pbf_is_read_without_the_slow_libraries(home):
    code = (
        "import sys; from droneroute.geo.roads import sources;"
        "sources._extract_candidate('kotka').load();"
        "print(*sys.modules.keys() & {'geopandas', 'networkx', 'pandas', 'osmnx'}, end='')"
    )
    assert subprocess.check_output([sys.executable, "-c", code]) == b""


@pytest.mark.parametrize("name", ["helsinki", "kotka"])
def test_the_installed_extracts_cover_what_we_say_they_do(name):
    offer = sources._extract_candidate(name)
    assert offer.load().bounds == pytest.approx(offer.bounds, abs=1e-4)


def test_files_that_are_missing_or_past_a_limit_are_refused(tmp_path, read, monkeypatch):
    with pytest.raises(RoadsError, match=r"gone\.osm cannot be read: No such file"):
        open_road_file(tmp_path / "gone.osm")
    monkeypatch.setattr(osm_pbf, "MAX_MAP_ELEMENTS", 1000)
    with pytest.raises(RoadsError, match="holds over 1,000 elements"):
        read(sources._extract_path("kotka").read_bytes(), "big.osm.pbf")
    monkeypatch.setattr(reading, "MAX_ROAD_FILE_BYTES", 100)
    with pytest.raises(RoadsError, match="the most for a road file"):
        open_road_file(write_town(tmp_path, STREET))


@pytest.mark.shared_data
@pytest.mark.parametrize(
    ("name", "junctions", "streets"),
    [
        ("chania.osm", 1069, 2412),
        ("spo_osm.pbf", 3430, 6700),
        ("poa_osm.pbf", 7620, 18194),
        ("west_lafayette_in.graphml", 1063, 2625),
        ("rome.graphml", 506, 1015),
    ],
)
def test_real_extracts_give_the_drive_network_that_osmnx_counts(shared, name, junctions, streets):
    # OSMnx also counts parallel streets, and some nodes at which nothing branches.
    graph = open_road_file(shared / "roads" / name).graph
    chains, main = graph.chains(), np.bincount(graph.component).argmax()
    inside = (graph.component[chains.tail] == main) & (graph.component[chains.head] == main)
    counts = len(set(chains.tail[inside])), inside.sum()
    assert counts == pytest.approx((junctions, streets), rel=0.02)


@pytest.mark.shared_data
def test_distances_in_west_lafayette_equal_those_of_osmnx_and_networkx(shared):
    import osmnx

    path = shared / "roads" / "west_lafayette_in.graphml"
    peer = osmnx.truncate.largest_component(osmnx.load_graphml(path), strongly=True)
    junctions = sorted(peer)[::45]
    kinds = [{"kind": "depot"}, *({"shipments": [{"id": str(n)}]} for n in junctions[1:])]
    sites = [
        Site(id=str(node), lat=peer.nodes[node]["y"], lon=peer.nodes[node]["x"], **kind)
        for node, kind in zip(junctions, kinds, strict=True)
    ]
    mapped = build_problem(town_scenario(*sites, van={"speed_mps": 10}), roads=path)
    lengths = [nx.shortest_path_length(peer, start, weight="length") for start in junctions]
    expected_m = np.array([[row[end] for end in junctions] for row in lengths])
    assert mapped.problem.carriers[0].network.distance_m == pytest.approx(expected_m, abs=1)
    assert path_length_m(mapped.carrier_path(0, 3, 9)) == pytest.approx(expected_m[3, 9], rel=2e-3)
