"""Which roads a scenario gets, and what is kept of them. Downloads reach only a loopback mock."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote_plus

import numpy as np
import pytest

from droneroute.errors import RoadsError
from droneroute.geo.builder.build import build_problem
from droneroute.geo.memo import Memo, lazy
from droneroute.geo.roads import download, sources, store, uploads
from droneroute.geo.roads.sources import choose_roads, download_roads, local_roads
from droneroute.geo.roads.uploads import add_road_file
from droneroute.scenario import Scenario, Site
from droneroute.scenario.files import load_scenario
from tests.geo.towns import ROAD, at, depot, osm_xml, site, town_scenario, write_town, zone

pytestmark = pytest.mark.usefixtures("home")

STREET = ([(0, 0), (600, 800), (1200, 0)], ROAD)
SCENARIO = town_scenario(depot(), site("A", 1200, 0))
REPLY = {
    "elements": [
        *(
            {"type": "node", "id": i, "lat": at(*point)[0], "lon": at(*point)[1]}
            for i, point in enumerate(STREET[0])
        ),
        {"type": "way", "id": 1, "nodes": [0, 1, 2], "tags": ROAD},
        {"type": "way", "id": 2, "nodes": [0, 2], "tags": {"highway": "footway"}},
    ]
}
TIMED_OUT = {**REPLY, "remark": 'runtime error: Query timed out in "query" at line 1'}


def drive_m(scenario=SCENARIO):
    return build_problem(scenario).problem.carriers[0].network.distance_m[0, 1]


def test_with_no_roads_the_estimate_is_labelled_and_draws_no_street():
    mapped = build_problem(SCENARIO)
    network = mapped.problem.carriers[0].network
    assert (network.distance_m[0, 1], network.travel_s[0, 1]) == pytest.approx((1560, 195))
    assert (mapped.roads, mapped.base_map) == ("estimate", None)
    assert "are estimates" in mapped.notices[0]
    assert mapped.carrier_path(0, 0, 1) == [at(0, 0), at(1200, 0)]


def test_the_estimate_drives_neither_into_a_flood_nor_to_a_swapped_stop():
    lat, lon = at(900, 0)
    sites = *SCENARIO.sites, site("B", 500, 0), site("Turned", 0, 0).changed(lat=lon, lon=lat)
    mapped = build_problem(town_scenario(*sites, zones=[zone("Flood", 400, -50, 600, 50)]))
    assert [node.by_ground for node in mapped.problem.nodes] == [1, 1, 0, 0]
    assert "Turned is far from every depot. Latitude and longitude look" in mapped.notices[-1]


def test_sources_come_in_their_order(tmp_path, monkeypatch, overpass):
    overpass.replies = [REPLY]
    assert choose_roads(SCENARIO).road_map.name == "downloaded roads"
    monkeypatch.setenv("DRONEROUTE_MAPS", str(tmp_path))
    write_town(tmp_path, ([(50_000, 0), (51_000, 0)], ROAD), name="a-elsewhere.osm")
    write_town(tmp_path, STREET, name="folder.osm")
    assert choose_roads(SCENARIO).road_map.name == "folder.osm"
    add_road_file(osm_xml(STREET).encode(), "upload.osm")
    assert choose_roads(SCENARIO).road_map.name == "upload.osm"
    given = write_town(tmp_path, STREET, name="given.xml")
    assert choose_roads(SCENARIO, given).road_map.name == "given.xml"


def test_a_map_covers_only_where_it_has_roads_whatever_its_bounds(tmp_path, monkeypatch):
    monkeypatch.setenv("DRONEROUTE_MAPS", str(tmp_path))
    corner = [(-9000, 9000), (9000, 9000), (9000, -9000)]
    write_town(tmp_path, (corner, ROAD), bounds=(-900_000, -900_000, 900_000, 900_000))
    assert local_roads(SCENARIO) is None
    assert local_roads(Scenario(centre=at(9000, 8000))).bounds.north < at(0, 13_000)[0]


def test_a_broken_file_in_the_maps_folder_is_passed_over_with_a_notice(tmp_path, monkeypatch):
    monkeypatch.setenv("DRONEROUTE_MAPS", str(tmp_path))
    (tmp_path / "a.osm").write_text("<osm")
    write_town(tmp_path, STREET)
    road_map, (notice,) = choose_roads(SCENARIO)
    assert road_map.name == "town.osm"
    assert "a.osm is not well-formed" in notice


def test_one_stop_off_an_embedded_map_does_not_cost_the_others_their_roads():
    scenario = load_scenario("last-mile")
    at_sea = Site(id="Sea", lat=60.10, lon=24.95, shipments=[{"id": "Sea"}])
    mapped = build_problem(scenario.changed(sites=(*scenario.sites, at_sea)))
    assert mapped.roads_name == "central Helsinki"
    assert any(notice.startswith("Sea is outside the road map") for notice in mapped.notices)


def test_an_empty_scenario_finds_the_map_at_its_centre():
    kotka = local_roads(Scenario(centre=(60.53, 26.95)))
    assert len(kotka.buildings) == pytest.approx(2200, rel=0.05)
    assert local_roads(Scenario(centre=(0, 0))) is None
    assert local_roads(Scenario()) is None


def test_an_upload_is_found_after_a_restart_without_being_read_again(home, monkeypatch):
    for name in ("first.osm", "../../<b>my town.osm"):
        key = add_road_file(osm_xml(STREET).encode(), name).key
    (upload,) = uploads.uploaded_roads()
    assert (upload.name, upload.path.parent) == ("_b_my_town.osm", home / "roads")
    store.forget_maps()
    with monkeypatch.context() as patch:
        patch.setattr(store, "read_road_file", None)
        assert drive_m() == pytest.approx(2000, abs=0.1)
    uploads.remove_road_file(key)
    assert local_roads(SCENARIO) is None


def test_a_map_that_was_read_under_another_name_is_still_drawn_only_once(tmp_path):
    store.open_road_file(write_town(tmp_path, STREET))
    add_road_file(osm_xml(STREET).encode(), "copy.osm")
    assert local_roads(SCENARIO).name == "copy.osm"
    assert local_roads(SCENARIO).streets is local_roads(SCENARIO).streets


def test_a_refused_upload_leaves_nothing_behind(home, monkeypatch):
    with pytest.raises(RoadsError, match=r"bad\.osm"):
        add_road_file(b"<osm/>", "bad.osm")
    monkeypatch.setattr(uploads, "MAX_UPLOADED_MAPS_BYTES", 10)
    with pytest.raises(RoadsError, match="Remove one"):
        add_road_file(osm_xml(STREET).encode(), "big.osm")
    assert list((home / "roads").iterdir()) == []


def test_a_damaged_or_pickled_cache_file_is_made_again(tmp_path, home):
    path = write_town(tmp_path, STREET)
    store.open_road_file(path)
    (cached,) = home.rglob("*.npz")
    arrays = dict(np.load(cached)) | {"graph_length_m": np.array([1, 2, 3, 4], dtype=object)}
    for damage in (lambda: cached.write_bytes(b"PK"), lambda: np.savez(cached, **arrays)):
        damage()
        store.forget_maps()
        assert store.open_road_file(path).graph.length_m == pytest.approx([1000] * 4)


def test_the_disk_cache_is_bounded_and_a_changed_file_is_read_again(tmp_path, home, monkeypatch):
    monkeypatch.setattr(store, "MAX_MAP_CACHE_BYTES", 1)
    for length_m in (5, 500, 2000):
        path = write_town(tmp_path, ([(0, 0), (length_m, 0)], ROAD))
        assert store.open_road_file(path).graph.length_m[0] == pytest.approx(length_m)
    assert len(list(home.rglob("*.npz"))) == 1


def test_a_home_that_cannot_be_written_costs_only_time(tmp_path, home):
    home.write_text("a file, where a folder should be")
    assert build_problem(SCENARIO, roads=write_town(tmp_path, STREET)).roads == "osm"


def test_a_download_is_made_once_and_outlives_a_restart(overpass):
    overpass.replies, getaddrinfo = [REPLY], socket.getaddrinfo
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(drive_m, [SCENARIO] * 4)) == pytest.approx([2000] * 4, abs=0.1)
    store.forget_maps()
    assert drive_m(town_scenario(depot(), site("B", 600, 800))) == pytest.approx(1000, abs=0.1)
    (query,) = overpass.queries
    assert '["motor_vehicle"!~"no"]' in unquote_plus(query)
    assert socket.getaddrinfo is getaddrinfo


def test_roads_far_from_a_remote_depot_are_downloaded_only_once(overpass):
    overpass.replies = [REPLY]
    remote = town_scenario(depot(-5000, 0), site("A", 1200, 0))
    assert [build_problem(remote).roads for _ in range(2)] == ["osm", "osm"]
    assert (len(overpass.queries), local_roads(remote).name) == (1, "downloaded roads")


@pytest.mark.parametrize("first", [429, 504, TIMED_OUT])
def test_a_busy_service_is_tried_again(overpass, first):
    overpass.replies = [first, REPLY]
    assert (build_problem(SCENARIO).roads, len(overpass.queries)) == ("osm", 2)


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        (429, "is busy (HTTP 429)", 3),
        (TIMED_OUT, "timed out before it had sent all", 3),
        (403, "refused the request (HTTP 403)", 1),
        ({"elements": []}, "no roads in this area", 1),
        ({"elements": REPLY["elements"][:3]}, "no roads in this area", 1),
        (b"<html>Sign in</html>", "something other than a map", 1),
        ({"elements": [{"type": "node"}]}, "something other than a map", 1),
        (None, "no answer within 1 s", 1),
    ],
)
def test_a_failed_download_gives_the_estimate_and_is_not_repeated_or_kept(
    overpass, monkeypatch, reply, cause, requests
):
    import osmnx  # noqa: F401  (so that importing it does not eat the short deadline)

    overpass.replies = [reply]
    if reply is None:
        monkeypatch.setattr(sources, "UNASKED_DEADLINE_S", 1)
    for _ in range(2):
        mapped = build_problem(SCENARIO)
        assert mapped.roads == "estimate"
        assert cause in mapped.notices[0]
    # On a busy machine, the short deadline can pass before the request has arrived.
    assert len(overpass.queries) == requests or (reply is None and not overpass.queries)
    overpass.replies = [REPLY]
    download_roads(SCENARIO)
    assert build_problem(SCENARIO).roads == "osm"


def test_an_answer_that_came_in_time_is_not_lost_to_slow_processing(overpass, monkeypatch):
    import osmnx

    answered = threading.Event()

    def slowly(*area, fetch=osmnx.graph_from_bbox, **options):
        streets = fetch(*area, **options)
        answered.set()
        time.sleep(0.2)
        return streets

    overpass.replies = [REPLY]
    monkeypatch.setattr(osmnx, "graph_from_bbox", slowly)
    # The deadline passes just as the answer is in.
    monkeypatch.setattr(download, "wait", lambda *_: answered.wait(30))
    assert build_problem(SCENARIO).roads == "osm"


def test_a_failure_is_forgotten_after_a_while(overpass, monkeypatch):
    overpass.replies = [403, REPLY]
    monkeypatch.setattr(sources, "FAILURE_MEMORY_S", -1)
    assert [build_problem(SCENARIO).roads for _ in range(2)] == ["estimate", "osm"]


def test_a_service_that_is_gone_gives_the_estimate(overpass):
    overpass.shutdown()
    overpass.server_close()
    assert "cannot be reached" in build_problem(SCENARIO).notices[0]


def test_nothing_is_asked_when_offline_or_for_too_large_an_area(overpass, monkeypatch):
    with pytest.raises(RoadsError, match="the most for a download is 1,000 km²"):
        download_roads(town_scenario(depot(), site("A", 40_000, 40_000)))
    monkeypatch.setenv("DRONEROUTE_OFFLINE", "1")
    with pytest.raises(RoadsError, match="switched off"):
        download_roads(SCENARIO)
    assert overpass.queries == []


@pytest.mark.shared_data
def test_a_real_reply_gives_its_drive_network_without_the_footways(shared, overpass):
    overpass.replies = [429, (shared / "roads" / "purdue_overpass_reply.json").read_bytes()]
    far_corner = Site(id="A", lat=40.445, lon=-86.885, shipments=[{"id": "A"}])
    graph = download_roads(town_scenario(depot().changed(lat=40.4, lon=-86.935), far_corner)).graph
    chains, main = graph.chains(), np.bincount(graph.component).argmax()
    inside = (graph.component[chains.tail] == main) & (graph.component[chains.head] == main)
    assert (len(set(chains.tail[inside])), inside.sum()) == pytest.approx((759, 1996), rel=0.02)


def test_a_memo_forgets_the_longest_unused_and_no_error():
    memo = Memo(capacity=5, size=len)
    for text in ("ab", "cd", "ab", "ef", "ab"):
        memo.get(text, lambda text=text: text)
    assert memo.computed == 3
    with pytest.raises(ZeroDivisionError):
        memo.get("cd", lambda: 1 / 0)
    assert memo.get("cd", lambda: "again") == "again"


def test_a_slow_property_holds_up_no_other_instance():
    started, release = threading.Event(), threading.Event()

    class Job:
        def __init__(self, work):
            self.work = work

        @lazy
        def result(self):
            return self.work()

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(lambda: Job(lambda: started.set() or release.wait(10)).result)
        started.wait(10)
        assert Job(lambda: 1).result == 1
        release.set()
    assert slow.result()


def test_a_slow_key_holds_up_only_those_who_want_it():
    memo, started, release = Memo(capacity=5), threading.Event(), threading.Event()

    def slow():
        started.set()
        return release.wait(10)

    with ThreadPoolExecutor(2) as pool:
        answers = [pool.submit(memo.get, "slow", slow) for _ in range(2)]
        started.wait(10)
        assert memo.get("quick", lambda: 1) == 1
        release.set()
    assert ([answer.result() for answer in answers], memo.computed) == ([True, True], 2)
