import io
import json
import zipfile

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

from droneroute.errors import InputError
from droneroute.io.zones import read_zones, reading
from droneroute.limits import MAX_ZONE_CORNERS
from droneroute.scenario.zones import ZoneKind

OUTLINE = [[24.9, 60.1], [24.94, 60.1], [24.94, 60.12], [24.9, 60.12], [24.9, 60.1]]
HOLE = [[24.91, 60.105], [24.92, 60.105], [24.92, 60.11], [24.91, 60.105]]
OUTLINE_READ = ((60.1, 24.9), (60.1, 24.94), (60.12, 24.94), (60.12, 24.9))
HOLE_READ = ((60.105, 24.91), (60.105, 24.92), (60.11, 24.92))
NAME = "Töölö <b>${x}{% y"
SITES = [(60.17, 24.94)]


def feature(coordinates, shape="Polygon", **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features, **members):
    collection = {"type": "FeatureCollection", "features": features, **members}
    return json.dumps(collection, ensure_ascii=False).encode()


def kml_ring(ring):
    corners = "\n".join(f"{lon}, {lat},0" for lon, lat in ring)
    return f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"


KML = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark>
<name><![CDATA[{NAME}]]></name><MultiGeometry><Polygon>
<outerBoundaryIs>{kml_ring(OUTLINE)}</outerBoundaryIs>
<innerBoundaryIs>{kml_ring(HOLE)}</innerBoundaryIs>
</Polygon></MultiGeometry></Placemark></Folder></Document></kml>"""
GEOJSON = geojson(feature([OUTLINE, HOLE], Name=NAME))


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name, content)
    return packed.getvalue()


FORMS = {
    "geojson": GEOJSON,
    "geojson in UTF-16": GEOJSON.decode().encode("utf-16"),
    "one feature": json.dumps(feature([[OUTLINE, HOLE]], "MultiPolygon", title=NAME)).encode(),
    "kml": KML.encode("utf-8-sig"),
    "kml in Latin-1": f'<?xml version="1.0" encoding="ISO-8859-1"?>{KML}'.encode("latin-1"),
    "hand-made kml": KML.replace("<Folder>", "<Folder><name>R&D</name><gx:tour/>").encode(),
    "kmz": zipped("doc.kml", KML),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_one_zone_reads_the_same(form):
    read = read_zones(FORMS[form], "zones", margin_m=25, near=SITES)
    (zone,) = read.zones
    assert (zone.name, zone.kind, zone.margin_m) == (NAME, ZoneKind.NO_FLY, 25)
    assert (zone.outline, zone.holes, read.notices) == (OUTLINE_READ, (HOLE_READ,), ())


def test_a_features_own_kind_and_margin_win():
    data = geojson(feature([OUTLINE], kind="Closed road", margin_m="7"), feature([OUTLINE]))
    zones = read_zones(data, "zones", margin_m=25).zones
    assert [(z.name, z.kind, z.margin_m) for z in zones] == [
        ("Zone 1", "closed-road", 7),
        ("Zone 2", "no-fly", 25),
    ]


def test_a_name_is_put_on_one_line_without_control_characters():
    data = geojson(feature([OUTLINE], name=" Töölo\u0308\u00a0bay\npark\0"))
    assert read_zones(data, "zones").zones[0].name == "Töölö bay park"


@pytest.mark.parametrize(
    "crs", ["EPSG:3067", {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3067"}}]
)
def test_a_declared_coordinate_system_is_converted(crs):
    finnish_grid = list(Transformer.from_crs(4326, 3067, always_xy=True).itransform(OUTLINE))
    (zone,) = read_zones(geojson(feature([finnish_grid]), crs=crs), "zones").zones
    assert np.array(zone.outline) == pytest.approx(np.array(OUTLINE_READ), abs=1e-7)


def test_a_point_with_a_radius_becomes_a_polygon_that_holds_the_circle():
    (zone,) = read_zones(geojson(feature([24.9, 60.1], "Point", radius=500)), "zones").zones
    mid_edges = (np.array(zone.outline) + np.roll(zone.outline, 1, axis=0)) / 2
    reach_m = [Geod(ellps="WGS84").inv(24.9, 60.1, lon, lat)[2] for lat, lon in mid_edges]
    assert 500 <= min(reach_m) <= max(reach_m) <= 501


def test_whatever_is_left_out_or_repaired_is_told():
    bow_tie = [OUTLINE[i] for i in (0, 2, 1, 3, 0)]
    oulu = [[lon, lat + 5] for lon, lat in OUTLINE]
    data = geojson(feature([bow_tie]), feature([oulu]), feature([25, 60], "Point"))
    read = read_zones(data, "zones", near=SITES)
    assert len(read.zones) == 1
    assert read.notices == (
        "zones: left out as points, lines, pictures or links: 1.",
        "zones: left out as over 30 km from the sites: 1.",
        "The zone 'Zone 1' crosses itself. All that it encloses is taken as the zone.",
    )


def test_a_closed_line_is_a_zone_only_in_a_file_with_no_polygons():
    line = feature(OUTLINE, "LineString")
    (alone,) = read_zones(geojson(line), "zones").zones
    (beside,) = read_zones(geojson(line, feature([HOLE])), "zones").zones
    assert (alone.outline, beside.outline) == (OUTLINE_READ, HOLE_READ)


def test_a_zone_whose_corners_are_far_is_kept_if_it_covers_the_sites():
    country = [[20, 55], [30, 55], [30, 70], [20, 70], [20, 55]]
    assert len(read_zones(geojson(feature([country])), "zones", near=SITES).zones) == 1


def test_too_many_corners_are_thinned_and_the_margin_makes_up_for_it():
    circle = shapely.Point(0, 0).buffer(0.01, quad_segs=MAX_ZONE_CORNERS)
    read = read_zones(geojson(feature([list(circle.exterior.coords)])), "zones", margin_m=10)
    (zone,) = read.zones
    assert zone.margin_m == 11
    assert shapely.Polygon(zone.outline).buffer(1 / 111_000).contains(circle)
    assert "simplified by up to 1 m" in read.notices[0]


BAD_FILES = {
    "is empty": b" \n",
    "neither GeoJSON nor KML": b"lat,lon\n60,25\n",
    "line 2: this is not valid JSON": b'{"type":\n oops}',
    "not JSON that can be read": b"[" * 100_000,
    "holds no areas": geojson(feature([25, 60], "Point")),
    "feature 2 is not laid out as GeoJSON": geojson(feature([OUTLINE]), feature(OUTLINE)),
    "feature 1: 'east' is not a number": geojson(feature([[["east", 60], *OUTLINE]])),
    "latitude nan is off the map": geojson(feature([[[25, float("nan")], *OUTLINE]])),
    "Are the two swapped": geojson(feature([[[35.6, 139.7], *OUTLINE]])),
    "Export it in degrees": geojson(feature([[[385_000, 6_672_000], *OUTLINE]])),
    "look swapped": geojson(feature([[corner[::-1] for corner in OUTLINE]])),
    "feature 1: .*fewer than 3 different corners": geojson(feature([OUTLINE[:2]])),
    "feature 1: .*margin": geojson(feature([OUTLINE], margin_m=-1)),
    "the radius is -5": geojson(feature([25, 60], "Point", radius=-5)),
    "the radius is in 'NM'": geojson(feature([25, 60], "Point", radius=5, radius_unit="NM")),
    "system 'mine', which is not known": geojson(crs={"properties": {"name": "mine"}}),
    "201 zones, and the most is 200": geojson(*[feature([OUTLINE])] * 201),
    "not well-formed XML": KML[:-9].encode(),
    "XML entities": f'<!DOCTYPE kml [<!ENTITY zone "Park">]>{KML}'.encode(),
    "placemark 1: .* is not a corner": KML.replace(".", ",").encode(),
    "holds no KML": zipped("zones.shp", "shapes"),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(cause):
    with pytest.raises(InputError, match=f"^zones.kml.*{cause}"):
        read_zones(BAD_FILES[cause], "zones.kml", near=SITES)


@pytest.mark.parametrize("form", ["kml", "kmz"])
def test_a_file_over_the_size_limit_is_refused(form, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="holds more than"):
        read_zones(FORMS[form], "zones")
