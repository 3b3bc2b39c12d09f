"""GeoJSON, GPX and missions, read back by other readers and held against plan.csv."""

import json

import geopandas as gpd
import pytest
import shapely
from pyproj import Geod

from droneroute.io.exports import export_files
from droneroute.io.zones import read_zones
from droneroute.scenario import Zone
from tests.support.sample_day import (
    CARGO,
    DRONE,
    FORMULA,
    MARKUP,
    SCRIPT,
    VAN,
    ZONE,
    planned,
    sample_scenario,
)

FINNISH_GRID = 3067
TAKE_OFF, WAYPOINT, LAND, GRIPPER = 22, 16, 21, 211


def length_km(line):
    return Geod(ellps="WGS84").geometry_length(line) / 1000


def paper_of(scenario, ending):
    return next(p for p in export_files(*planned(scenario)) if p.path.endswith(ending)).content()


def test_geojson_lines_are_as_long_as_plan_csv_says(folder, activities):
    lines = gpd.read_file(folder / "routes.geojson").query("kind in ('route', 'flight')")
    assert list(lines.vehicle) == [VAN, DRONE, DRONE, CARGO]
    for line in lines.itertuples():
        lane = activities[activities.vehicle == line.vehicle]
        rows = lane[(lane.start_s >= line.start_s) & (lane.end_s <= line.end_s)]
        assert line.distance_km == pytest.approx(rows.distance_km.sum(), abs=1e-5)
        assert line.energy_wh == pytest.approx(rows.energy_wh.sum(), abs=1e-5)
        # Streets are measured on a sphere.
        closeness = 5e-3 if line.kind == "route" else 1e-4
        assert length_km(line.geometry) == pytest.approx(line.distance_km, rel=closeness)


def test_geojson_flights_skirt_the_margin_of_the_zone(folder):
    features = gpd.read_file(folder / "routes.geojson").to_crs(FINNISH_GRID)
    (zone,) = features.query("kind == 'no-fly'").geometry
    assert 20 <= features.query("kind == 'flight'").distance(zone).min() < 23


def test_geojson_sites_keep_their_names_places_and_times(folder, activities):
    sites = gpd.read_file(folder / "routes.geojson").dropna(subset="site_id").set_index("site_id")
    assert list(sites.name[["B", "C", "E"]]) == [MARKUP, FORMULA, SCRIPT]
    for row in activities[activities.activity.isin(["deliver", "pickup"])].itertuples():
        site = sites.loc[row.site_id]
        assert (site.geometry.y, site.geometry.x) == (row.lat, row.lon)
        assert (site.vehicle, site.start_s) == (row.vehicle, row.start_s)
    assert list(sites.status[["H", "K"]]) == ["not served", "not used"]


def test_our_geojson_gives_back_its_zones(folder):
    (zone,) = read_zones((folder / "routes.geojson").read_bytes(), "routes").zones
    assert zone == sample_scenario().zones[0]


def test_gpx_has_the_trucks_stops_and_streets(folder, activities):
    (gpx,) = (folder / "gpx").iterdir()
    drives = activities[activities.activity == "drive"]
    for layer in ("waypoints", "route_points"):
        stops = gpd.read_file(gpx, layer=layer)
        assert list(stops.name) == ["Töölö depot", "1. Shop", f"2. {SCRIPT}", "Töölö depot"]
        assert list(stops.geometry.y[1:]) == list(drives.lat)
        assert list(stops.geometry.x[1:]) == list(drives.lon)
        assert list(stops.desc.str[:8][1:]) == list(drives.end)
    (track,) = gpd.read_file(gpx, layer="tracks").itertuples()
    assert track.name == VAN
    assert length_km(track.geometry) == pytest.approx(drives.distance_km.sum(), rel=5e-3)


def test_estimates_are_labelled_and_no_street_is_invented(estimated_folder):
    (gpx,) = (estimated_folder / "gpx").iterdir()
    assert gpd.read_file(gpx, layer="tracks").empty
    assert "estimates" in gpd.read_file(gpx, layer="routes").desc[0]
    features = gpd.read_file(estimated_folder / "routes.geojson")
    assert set(features.roads.dropna()) == {"estimate"}


def test_a_control_character_in_a_name_does_not_break_the_gpx():
    depot, *others = sample_scenario().sites
    scenario = sample_scenario(sites=[depot.changed(name="Main\x1bdepot"), *others])
    assert gpd.read_file(paper_of(scenario, ".gpx"), layer="waypoints").name[0] == "Main depot"


@pytest.fixture(scope="module")
def mission(folder):
    (path,) = folder.glob("missions/*drone-1-flight-1.plan")
    return json.loads(path.read_text())


def test_a_mission_has_the_members_that_qgroundcontrol_requires(mission):
    assert (mission["fileType"], mission["version"]) == ("Plan", 1)
    assert mission["rallyPoints"] == {"points": [], "version": 2}
    assert (mission["geoFence"]["circles"], mission["geoFence"]["version"]) == ([], 2)
    flight = mission["mission"]
    assert (flight["version"], flight["vehicleType"], flight["hoverSpeed"]) == (2, 2, 15)
    assert flight["plannedHomePosition"] == [60.1702, 24.9385, 0]
    for number, item in enumerate(flight["items"], start=1):
        assert (item["type"], item["doJumpId"], len(item["params"])) == ("SimpleItem", number, 7)
        assert item["frame"] == (2 if item["command"] == GRIPPER else 3)


def test_a_mission_flies_the_legs_of_plan_csv_and_lands_where_the_truck_has_gone(
    mission, activities
):
    items = mission["mission"]["items"]
    params = {
        command: [item["params"] for item in items if item["command"] == command]
        for command in (TAKE_OFF, WAYPOINT, LAND, GRIPPER)
    }
    legs = activities[(activities.vehicle == DRONE) & (activities.activity == "fly")][:3]
    steps = [item["command"] for item in items if item["command"] != WAYPOINT]
    assert steps == [TAKE_OFF, LAND, GRIPPER] * 2 + [TAKE_OFF, LAND]
    assert [each[4:6] for each in params[LAND]] == legs[["lat", "lon"]].values.tolist()
    assert [each[1] for each in params[GRIPPER]] == [0, 1], "release, then grab the pickup"
    assert {each[6] for each in params[WAYPOINT]} == {60}
    flown = shapely.LineString([each[5:3:-1] for each in params[TAKE_OFF][:1] + params[WAYPOINT]])
    assert length_km(flown) == pytest.approx(legs.distance_km.sum(), rel=1e-4)


def test_the_fence_is_the_zone_clockwise(mission):
    (fence,) = mission["geoFence"]["polygons"]
    assert (fence["inclusion"], fence["version"]) == (False, 1)
    assert set(map(tuple, fence["polygon"])) == set(ZONE)
    assert not shapely.LinearRing([corner[::-1] for corner in fence["polygon"]]).is_ccw


def test_a_flight_in_the_hole_of_a_zone_is_not_fenced_out():
    outline, hole = shapely.box(60.15, 24.92, 60.19, 24.97), shapely.box(60.16, 24.93, 60.18, 24.96)
    ring = Zone(kind="no-fly", outline=[*outline.exterior.coords], holes=[[*hole.exterior.coords]])
    fence = json.loads(paper_of(sample_scenario(zones=[ring]), ".plan"))["geoFence"]["polygons"]
    fenced = shapely.union_all([shapely.Polygon(each["polygon"]) for each in fence])
    assert fenced.symmetric_difference(outline - hole).area < 1e-3 * hole.area
