import datetime as dt
import io
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import MultiPoint, Point, box

from droneroute import DroneRouteError, Scenario, load_scenario, read_stops
from droneroute.io.stops import template_csv

pytestmark = pytest.mark.filterwarnings("error")

SITE_GRID = 'LOCAL_CS["Yard",UNIT["metre",1]]'
POSITIONS = [(60.1712, 24.9441), (60.1689, 24.9402), (60.1681, 24.9435)]


def frame(**columns):
    lats, lons = zip(*POSITIONS, strict=True)
    return pd.DataFrame({"lat": lats, "lon": lons, "weight_kg": [1, 2, 3]} | columns)


def geo_frame(shapes=None, **columns):
    shapes = shapes or [Point(lon, lat) for lat, lon in POSITIONS]
    return gpd.GeoDataFrame({"weight_kg": [1, 2, 3]} | columns, geometry=shapes, crs=4326)


def ids(stops):
    return [site.id for site in stops]


def shipment_values(stops, field):
    return [getattr(site.shipments[0], field) for site in stops]


def assert_placed(stops):
    np.testing.assert_allclose([site.position for site in stops], POSITIONS, rtol=0, atol=1e-7)


@pytest.mark.parametrize("dtypes", [{}, {"dtype_backend": "numpy_nullable"}, {"dtype": str}])
def test_a_frame_gives_the_same_stops_as_its_file(dtypes, tmp_path):
    path = tmp_path / "stops.csv"
    path.write_bytes(template_csv())
    with pytest.warns(UserWarning, match="priority"):
        stops = [read_stops(each) for each in (path, pd.read_csv(path, **dtypes))]
    assert stops[0] == stops[1]
    assert ids(stops[1]) == ["D1", "H1", "C1", "C2", "C3"]


@pytest.mark.parametrize("opened", [io.StringIO, lambda text: io.BytesIO(text.encode())])
def test_an_open_file_is_read(opened):
    assert_placed(read_stops(opened(frame().to_csv(index=False))))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([7, 8, 2**60 + 1], ["7", "8", "1152921504606846977"]),
        ([7.0, np.nan, 1e15], ["7", "2", "1000000000000000"]),
        (pd.array([7, None, 9], dtype="Int64"), ["7", "2", "9"]),
        (pd.Categorical(["007", "=A", "NA"]), ["007", "=A", "NA"]),
    ],
)
def test_ids_of_any_type_become_text(values, expected):
    assert ids(read_stops(frame(id=values))) == expected


@pytest.mark.parametrize(
    "weights",
    [np.float32([0.1, 1.125, 1e-5]), [Decimal("0.1"), Decimal("1.125"), Decimal("1e-5")]],
)
def test_a_number_is_never_taken_for_thousands_nor_given_more_digits(weights):
    assert shipment_values(read_stops(frame(weight_kg=weights)), "weight_kg") == [0.1, 1.125, 1e-5]


@pytest.mark.parametrize(
    "times",
    [
        ["08:30", None, "17:00:15"],
        [dt.time(8, 30), None, dt.time(17, 0, 15)],
        pd.to_timedelta(["08:30:00", None, "17:00:15"]),
    ],
)
def test_times_of_any_type(times):
    stops = read_stops(frame(closes_at=times))
    assert shipment_values(stops, "closes_at") == [30_600, None, 61_215]


@pytest.mark.parametrize("zone", [None, "Europe/Helsinki"])
def test_a_timestamp_gives_its_own_clock_time_with_a_notice(zone):
    times = pd.DatetimeIndex(["2027-03-02 08:30", None, "2027-03-02 17:00:15"], tz=zone)
    with pytest.warns(UserWarning, match="no date or zone"):
        stops = read_stops(frame(closes_at=times))
    assert shipment_values(stops, "closes_at") == [30_600, None, 61_215]


def test_durations_and_flags():
    service = pd.to_timedelta([300, 90, 0], unit="s")
    stops = read_stops(frame(service_s=service, truck_only=[True, False, False]))
    assert [site.service_s for site in stops] == [300, 90, 0]
    assert shipment_values(stops, "access") == ["truck-only", "any", "any"]


def test_the_index_gives_ids_if_it_is_named_so_or_is_text():
    assert ids(read_stops(frame(id=[5, 6, 7]).set_index("id"))) == ["5", "6", "7"]
    assert ids(read_stops(frame(id=[5, 6, 7]).set_index("id", drop=False))) == ["5", "6", "7"]
    assert ids(read_stops(frame().set_axis(["a", "b", "c"]))) == ["a", "b", "c"]
    assert ids(read_stops(frame().set_axis([30, 20, 10]))) == ["1", "2", "3"]
    assert_placed(read_stops(frame().set_index(["lat", "lon"])))


@pytest.mark.parametrize(
    ("index", "place"), [([30, 20, 10], "index 20"), ([0, 0, 1], "position 1")]
)
def test_a_rejected_row_is_listed_and_warned_of_at_the_callers_line(index, place):
    orders = frame(weight_kg=[1, -2, 3]).set_axis(index)
    for read in (read_stops, lambda orders: Scenario().with_stops(orders).sites):
        with pytest.warns(UserWarning, match=f"{place} is left out: the weight '-2'") as caught:
            assert len(read(orders)) == 2
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="left out"):
        assert [row.place for row in read_stops(orders).rejected] == [place]


def test_a_long_warning_is_cut_and_gives_the_count():
    orders = pd.concat([frame(), *[frame(weight_kg=-1)] * 10], ignore_index=True)
    with pytest.warns(UserWarning, match="In all, 30 rows left out"):
        assert len(read_stops(orders).rejected) == 30


@pytest.mark.parametrize("crs", [4326, 3067, 3857, 2393, "+proj=laea +lat_0=60 +lon_0=25"])
def test_points_in_any_crs(crs):
    assert_placed(read_stops(geo_frame().to_crs(crs).rename_geometry("where")))


def test_the_geometry_comes_before_columns_of_coordinates():
    with pytest.warns(UserWarning, match="Columns not used: 'lat', 'lon'"):
        assert_placed(read_stops(geo_frame(lat=[1.111, 2.222, 3.333], lon=[4.444, 5.555, 6.666])))


def test_metres_with_no_crs_need_one():
    unlabelled = geo_frame().to_crs(3067).set_crs(None, allow_override=True)
    with pytest.raises(DroneRouteError, match=r"not degrees.*\(crs= in read_stops\)"):
        read_stops(unlabelled)
    with pytest.warns(UserWarning, match="converted from EPSG:3067"):
        assert_placed(read_stops(unlabelled, crs=3067))


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        (None, "no coordinates"),
        (Point(), "no coordinates"),
        (box(24, 60, 25, 61), "it is a Polygon"),
        (MultiPoint([(24, 60), (25, 61)]), "it is a MultiPoint"),
    ],
)
def test_a_shape_that_is_not_one_point_is_rejected(shape, reason):
    shapes = [Point(24.94, 60.17, 12), shape, MultiPoint([(24.95, 60.16)])]
    with pytest.warns(UserWarning, match=f"index 1 is left out: .*{reason}"):
        stops = read_stops(geo_frame(shapes))
    assert [site.position for site in stops] == [(60.17, 24.94), (60.16, 24.95)]


def test_corrections():
    odd = frame().set_axis(["lon", "lat", "Ile"], axis="columns")
    stops = read_stops(odd, columns={"Ile": "weight"}, weight_unit="g", swap=True)
    assert_placed(stops)
    assert shipment_values(stops, "weight_kg") == [0.001, 0.002, 0.003]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (pd.DataFrame(), {}, "has no stops"),
        (frame()[:0], {}, "has no stops"),
        (pd.DataFrame({"address": ["Main Street 1"]}), {}, "no latitude and longitude"),
        (pd.DataFrame({"lat": np.full(30_000, 60.1)}), {}, "more than 25,500 rows"),
        (frame(), {"columns": {"mass": "weight"}}, "no such column as 'mass'"),
        (frame(), {"columns": {"lat": "north"}}, "no column role 'north'"),
        (frame(), {"weight_unit": "stone"}, "Choose from: kg"),
        (frame(), {"decimal": "dot"}, "Choose from: point, comma"),
        (frame(), {"near": (124.9, 60.1)}, "Give a latitude and a longitude"),
        (geo_frame().set_crs(SITE_GRID, allow_override=True), {}, "'Yard' cannot be converted"),
        ("nowhere.csv", {}, "nowhere.csv cannot be read"),
    ],
)
def test_what_cannot_be_read_is_an_error(source, options, message):
    with pytest.raises(DroneRouteError, match=message):
        read_stops(source, **options)


def test_with_stops_replaces_the_customers_and_keeps_the_depot():
    before, stops = load_scenario("last-mile"), read_stops(frame())
    for given in (stops, list(stops), frame()):
        after = before.with_stops(given)
        assert (after.depots, after.customers) == (before.depots, stops.sites)
    assert Scenario(sites=stops).sites == stops.sites


def test_with_stops_settles_swapped_coordinates_by_the_scenarios_area():
    swapped = frame().rename(columns={"lat": "lon", "lon": "lat"})
    with pytest.warns(UserWarning, match="were swapped"):
        assert_placed(load_scenario("last-mile").with_stops(swapped).customers)
