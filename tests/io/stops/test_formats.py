import csv
import datetime as dt
import io
import json
import zipfile

import pytest

from droneroute.errors import InputError
from droneroute.io.stops import read_stops_file
from droneroute.limits import MAX_FILE_BYTES, MAX_STOP_ROWS, MAX_STOPS, MAX_UNPACKED_BYTES
from tests.io.stops.reading import positions, read, shipments, told, workbook

KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>Depots</name>
  <Placemark><name>Yard</name><Point><coordinates>24.94, 60.17, 0</coordinates></Point></Placemark>
</Folder>
<Placemark><name><![CDATA[A & B]]></name>
  <ExtendedData><Data name="weight"><value>500 g</value></Data></ExtendedData>
  <Point><coordinates>24.95,60.18</coordinates></Point></Placemark>
<Placemark><name>Road</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>
</Document></kml>"""


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.kml", content)
    return data.getvalue()


def geojson(*geometries, properties=None, **members):
    features = [{"type": "Feature", "geometry": g, "properties": properties} for g in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


@pytest.mark.parametrize(
    "data", [KML, KML.encode("utf-16"), zipped(doc=KML)], ids=["str", "16", "kmz"]
)
def test_kml(data):
    stop_list = read(data)
    assert [(s.name, s.kind, s.position, s.weight_kg) for s in stop_list.sites] == [
        ("Yard", "depot", (60.17, 24.94), 0),
        ("A & B", "customer", (60.18, 24.95), 0.5),
    ]
    assert told(stop_list, "placemark 3 is left out: it is a LineString")


def test_hand_made_kml_with_a_bare_ampersand_and_an_undeclared_prefix():
    stop_list = read(KML.replace("Yard</name>", "R&D &amp; yard</name><gx:balloon/>"))
    assert [site.name for site in stop_list.sites] == ["R&D & yard", "A & B"]


def test_geojson_takes_its_geometry_over_its_properties_and_lists_what_is_no_point():
    area = {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 0]]]}
    properties = {"id": 7, "lat": 1.5, "lon": 2.5, "kg": 1.234}
    stop_list = read(geojson(area, None, *[point(24.94, 60.17, 9)] * 2, properties=properties))
    assert [(s.id, s.position, s.weight_kg) for s in stop_list.sites] == [
        ("7", (60.17, 24.94), 2.468)
    ]
    assert [rejection.place for rejection in stop_list.rejected] == ["feature 1", "feature 2"]


def test_areas_are_placed_by_their_properties_if_those_hold_a_position():
    area = {"type": "Polygon", "coordinates": []}
    assert positions(geojson(area, properties={"lat": 1.5, "lon": 2.5})) == [(1.5, 2.5)]
    assert "it is a Polygon" in read(geojson(area)).problem


def test_geojson_in_web_mercator():
    # One degree of longitude is 6,378,137 m times pi / 180.
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    assert positions(geojson(point(111319.4908, 0), crs=crs))[0] == pytest.approx((0, 1))


def test_metres_in_no_named_system_give_way_to_degrees_among_the_properties():
    data = geojson(point(385000, 6672000), properties={"lat": 60.17, "lon": 24.94})
    assert positions(data) == [(60.17, 24.94)]


def test_a_plain_json_list():
    assert positions('[{"name": "A", "lat": 60.17, "lng": 24.94}]') == [(60.17, 24.94)]


def test_a_workbook_keeps_padded_ids_exact_numbers_and_its_own_times():
    def pad(book):
        book["Stops"]["A3"].number_format = "000"

    rows = [
        ["Monday"],
        ["id", "lat", "lon", "weight", "from", "to"],
        [7, "60,17", 24.94, 1.234, dt.time(8, 30), dt.timedelta(hours=25)],
        ["008", 60.18, 24.95, "2,5", 0.375, dt.datetime(2026, 1, 5, 17)],
    ]
    stop_list = read(workbook(pad, Notes=[["Read me"]], Stops=rows))
    assert [site.id for site in stop_list.sites] == ["007", "008"]
    assert shipments(stop_list, "weight_kg") == [1.234, 2.5]
    assert shipments(stop_list, "opens_at") == [8.5 * 3600, 9 * 3600]
    assert shipments(stop_list, "closes_at") == [25 * 3600, 17 * 3600]
    assert stop_list.sheets == ("Stops", "Notes")


def test_rows_that_are_only_formatted_keep_their_place_in_the_numbering():
    def format_down(book):
        book["A"]["A3"].number_format = book["A"]["A9"].number_format = "0.0"

    stop_list = read(workbook(format_down, A=[["lat", "lon"], [1.5, 2.5], [], [1.5]]))
    assert (len(stop_list.sites), [r.place for r in stop_list.rejected]) == (1, ["row 4"])


@pytest.mark.parametrize(
    ("number_format", "weight_kg"), [('#,##0" g"', 0.5), ("0\\ \\g", 0.5), ('0.0," t"', 500)]
)
def test_a_unit_in_a_cells_format_counts_unless_the_format_also_scales(number_format, weight_kg):
    def set_format(book):
        book["A"]["C2"].number_format = number_format

    data = workbook(set_format, A=[["lat", "lon", "weight"], [1.5, 2.5, 500]])
    assert shipments(read(data), "weight_kg") == [weight_kg]


def test_rows_that_a_filter_hides_are_read_with_a_notice():
    def hide(book):
        book["A"].row_dimensions[3].hidden = True

    rows = [["lat", "lon"], [1.5, 2.5], [1.6, 2.6]]
    stop_list = read(workbook(hide, A=rows))
    assert (len(stop_list.sites), told(stop_list, "hidden or filtered rows")) == (2, True)
    assert not told(read(workbook(A=rows)), "hidden")


def test_another_sheet_is_mentioned_and_can_be_chosen():
    data = workbook(Mon=[["lat", "lon"], [1.5, 2.5]], Tue=[["lat,lon"], ["3.5,4.5"]])
    assert told(read(data), "not 'Tue'")
    assert positions(data, sheet="Tue") == [(3.5, 4.5)]
    with pytest.raises(InputError, match="Choose from Mon, Tue"):
        read(data, sheet="Wed")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel file"),
        (workbook(Stops=[["lat"]])[:900], "damaged"),
        ('{"type": "Feature",\n]', "line 2"),
        ('[{"a":' + "[" * 100_000, "nested too deeply"),
        ("<kml><Placemark></kml>", "not well-formed"),
        ("<kml><NetworkLink/></kml>", "is not fetched"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_list_says_why(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "60.1,24.9\n" * 300_000, f"more than {MAX_STOP_ROWS:,} rows"),
        (lambda: "lat,lon\n" + "60.1,24.9\n" * (MAX_STOPS + 1), f"at most {MAX_STOPS:,}"),
        (lambda: geojson(*[None] * 30_000), "rows"),
        (lambda: "<kml>" + "<Placemark></Placemark>" * 30_000, "rows"),
        (lambda: "<kml>" + "<a/>" * 2_000_000, "XML tags"),
        (lambda: "a," * 300, "columns"),
        (lambda: b" " * (MAX_FILE_BYTES + 1), "larger than 20 MB"),
        (lambda: zipped(doc=b" " * (MAX_UNPACKED_BYTES + 1)), "unpacks to"),
    ],
)
def test_past_a_limit_the_refusal_names_it(make, message):
    with pytest.raises(InputError, match=message):
        read(make())


@pytest.mark.shared_data
def test_real_files_read_as_expected(shared):
    with (shared / "stops" / "expected.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        stop_list = read_stops_file(shared / "stops" / case["file"])
        first = float(case["first_lat"]), float(case["first_lon"])
        assert (len(stop_list.sites), stop_list.rejected) == (int(case["rows"]), ()), case
        assert stop_list.sites[0].position == pytest.approx(first, abs=1e-6), case
        if total := case["total_weight_kg"]:
            assert sum(site.weight_kg for site in stop_list.sites) == float(total), case
