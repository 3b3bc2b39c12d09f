"""Small sound files of each kind, from which the fuzzer starts."""

import datetime as dt
import io
import json
import zipfile

from pyrosm.proto.fileformat_pb2 import Blob, BlobHeader
from pyrosm.proto.osmformat_pb2 import PrimitiveBlock

from droneroute.io.stops import template_csv
from droneroute.scenario.files import load_builtin, scenario_json
from tests.io import test_zones
from tests.io.stops.reading import workbook
from tests.io.stops.test_formats import KML, geojson, point
from tests.io.stops.test_tables import FORMS
from tests.support.sample_day import sample_scenario

MEMBER = b"\n@@"
"""A changed byte breaks a zip's checksum, so a seed holds the members unpacked, each after this."""

OSM = """<osm version="0.6">
<bounds minlat="60.1" minlon="24.9" maxlat="60.2" maxlon="25.0"/>
<node id="1" lat="60.11" lon="24.91"/>
<node id="2" lat="60.11" lon="24.99"/>
<node id="3" lat="60.19" lon="24.99"/>
<node id="4" lat="60.15" lon="24.8" action="modify"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/>
<tag k="maxspeed" v="30 mph"/><tag k="oneway" v="-1"/><tag k="access" v="delivery"/></way>
<way id="2"><nd ref="3"/><nd ref="5" lat="60.18" lon="24.95"/><tag k="highway" v="service"/></way>
<way id="3"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="building" v="yes"/></way>
<way id="4"><nd ref="4"/><nd ref="1"/><nd ref="2"/><tag k="natural" v="coastline"/></way>
<relation id="1"><member type="way" ref="3" role="outer"/><tag k="natural" v="water"/></relation>
<relation id="2"><member type="way" ref="3" role="outer"/><tag k="building" v="yes"/></relation>
</osm>"""
GRAPHML = """<graphml>
<key id="x" attr.name="x"/><key id="y" attr.name="y"/><key id="c" attr.name="crs"/>
<key id="g" attr.name="geometry"/><key id="h" attr.name="highway"/><key id="l" attr.name="length"/>
<key id="m" attr.name="maxspeed"/><key id="o" attr.name="oneway"/>
<graph edgedefault="undirected"><data key="c">epsg:4326</data>
<node id="1"><data key="x">24.91</data><data key="y">60.11</data></node>
<node id="2"><data key="x">24.99</data><data key="y">60.11</data></node>
<edge source="1" target="2"><data key="h">['primary', 'road']</data><data key="m">50</data></edge>
<edge source="2" target="1"><data key="l">5000.5</data><data key="o">True</data>
<data key="g">LINESTRING (24.91 60.11, 24.95 60.12, 24.99 60.11)</data></edge>
</graph></graphml>"""


def packed(data):
    """The zip that a seed stands for, or else the seed itself."""
    if not data.startswith(MEMBER):
        return data
    members = dict(part.partition(b"\n")[::2] for part in data.split(MEMBER)[1:])
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        for name, content in members.items():
            writer.writestr(name.decode("latin-1").replace("\0", "")[:200] or "-", content)
    return archive.getvalue()


def _unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.startswith(("docP", "xl/theme"))]
        return b"".join(MEMBER + name.encode() + b"\n" + archive.read(name) for name in names)


def _workbook():
    def format_cells(book):
        book["A"]["A2"].number_format, book["A"]["D2"].number_format = "000", '0.0" lb"'
        book["A"].row_dimensions[3].hidden = True

    rows = [
        ["id", "lat", "lon", "weight", "from", "to", "service", "truck only"],
        [7, 60.17, 24.94, 2.5, dt.time(8), dt.datetime(2026, 1, 5, 17), dt.timedelta(0, 90), True],
        ["B", "60,18", 24.95, "=1+1", 0.375, dt.timedelta(hours=25)],
    ]
    return _unpacked(workbook(format_cells, A=rows, B=[["lat,lon"], ["3.5,4.5"]]))


def _small(scenario):
    document = json.loads(scenario_json(scenario))
    return json.dumps(document | {"sites": document["sites"][:5], "description": "", "credit": ""})


_RING = test_zones.OUTLINE
_GRID_RING = [[385000, 6672000], [386000, 6672000], [386000, 6673000], [385000, 6672000]]


def pbf_of(block):
    """A .osm.pbf file with one unpacked block of data."""
    parts = []
    for kind, content in (("OSMHeader", b""), ("OSMData", block)):
        blob = Blob(raw=content).SerializeToString()
        header = BlobHeader(type=kind, datasize=len(blob)).SerializeToString()
        parts += [len(header).to_bytes(4), header, blob]
    return b"".join(parts)


def _block():
    """A road and a lake on four nodes. Ids and positions are steps from the one before."""
    words = b"", b"highway", b"primary", b"natural", b"water", b"type", b"multipolygon"
    nodes = {"id": [1] * 4, "lat": [601_100_000, 0, 9000, 0], "lon": [249_100_000, 9000, 0, -9000]}
    ways = [
        {"id": 1, "refs": [1, 1, 1], "keys": [1], "vals": [2]},
        {"id": 2, "refs": [1, 2, 1, -3]},
    ]
    members = {"memids": [2], "types": [1], "roles_sid": [0]}
    lake = {"id": 1, "keys": [3, 5], "vals": [4, 6], **members}
    groups = [{"dense": nodes}, {"ways": ways}, {"relations": [lake]}]
    return PrimitiveBlock(stringtable={"s": words}, primitivegroup=groups).SerializeToString()


SEEDS = {
    "tables": (
        *FORMS.values(),
        template_csv(),
        "lat;lon;window;weight\n60°10'12\"N;24 56.4 E;8-10 am;2 lb\n601.712;249.415;8.00-9;1 234,5",
        "name,wkt,from,service\nA,SRID=4326;POINT(24.9 60.1),0.375,0:05",
        "lat,min,sec,lon,min,sec,ns,ew,type,qty\n33,51,36,70,39,18,S,W,Hub 2,3",
        "id,lat,lon,kind,Volume (l),skills,from site,ready at,late cost,split,windows\n"
        "D,60.1,24.9,depot,,,,,,,22-06\nLab,60.2,24.9,,,,,,,,\n"
        "A,60.3,24.9,,2 ft3,\"['cold', 'a;b']\",lab,8.30,1/min,ja,\"until 9; 2-4 pm, 23-1:00\"",
        "x,y,epsg,priority,pickup kg\n385000,6672000,3067,high,2",
        "名称,緯度,経度\n山王小学校,37.04,136.96".encode("cp932"),
    ),
    "features": (
        KML,
        MEMBER + b"doc.kml\n" + KML.encode(),
        geojson(point(385000, 6672000), properties={"kg": 2}, crs="EPSG:3067"),
        geojson(
            point(24.9, 60.1), None, properties={"id": 1, "lat": 1.5, "lon": 2.5, "to": "9:00"}
        ),
        '[{"name": "A", "location": {"lat": 60.17, "lng": 24.94}}]',
    ),
    "workbooks": (_workbook(),),
    "zones": (
        test_zones.GEOJSON,
        test_zones.KML,
        MEMBER + b"doc.kml\n" + test_zones.KML.encode(),
        geojson({"type": "MultiPolygon", "coordinates": [[_RING]]}, properties={"margin_m": 5}),
        geojson(point(24.9, 60.1), properties={"radius": 300, "kind": "closed-road"}),
        geojson({"type": "LineString", "coordinates": _RING}),
        geojson(
            {"type": "Polygon", "coordinates": [_GRID_RING]},
            crs={"properties": {"name": "EPSG:3067"}},
        ),
    ),
    "scenarios": (
        _small(sample_scenario()),
        _small(load_builtin("disaster-relief")),
        scenario_json(load_builtin("mobile-hubs")),
    ),
    "roads": (
        OSM,
        GRAPHML,
        GRAPHML.replace("4326", "3067").replace("24.9", "3859").replace("60.1", "667201"),
    ),
    "blocks": (_block(),),
}
