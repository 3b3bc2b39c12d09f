"""GeoJSON and KML: each feature becomes a row, with its geometry as WKT in the first column."""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from droneroute.decoding import parse_kml
from droneroute.errors import InputError
from droneroute.io.stops.cells import MachineNumber
from droneroute.io.stops.table import Row, Table, collect, too_many_columns, too_many_rows
from droneroute.limits import MAX_COLUMNS, MAX_STOP_ROWS

_Feature = tuple[str, dict[str, str]]
"""Its geometry, and its fields."""

_KML_SHAPES = ("LineString", "Polygon", "LinearRing", "Track", "Model")


def read_geojson(text: str, source: str) -> Table:
    """Also takes one feature a line, and a plain list of objects."""
    try:
        documents = list(_json_documents(text, source))
        features = [feature for document in documents for feature in _members(document)]
        if len(features) > MAX_STOP_ROWS:
            raise too_many_rows(source)
        return _table([_json_feature(f) for f in features], "feature", source, _crs(documents[0]))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be GeoJSON. Export it again.") from None


def read_kml(text: str, source: str) -> Table:
    if text.count("Placemark>") > 2 * MAX_STOP_ROWS:
        raise too_many_rows(source)
    root = parse_kml(text, source)
    folders = {
        placemark: folder.findtext("name", "").strip()
        for folder in root.iter("Folder")
        for placemark in folder.findall("Placemark")
    }
    placemarks = list(root.iter("Placemark"))
    if not placemarks:
        linked = root.find(".//NetworkLink") is not None
        raise InputError(
            f"{source} only links to another map, which is not fetched. Export the map's own data."
            if linked
            else f"{source} has no KML placemarks. Save the stops as XLSX, CSV, GeoJSON or KML."
        )
    if len(placemarks) > MAX_STOP_ROWS or any(
        placemark.find(".//Placemark") is not None for placemark in placemarks
    ):
        raise InputError(f"{source} has too many placemarks, or one in another. Export it again.")
    return _table([_placemark(p, folders.get(p, "")) for p in placemarks], "placemark", source)


def _table(features: list[_Feature], row_word: str, source: str, crs: str | None = None) -> Table:
    names = list(dict.fromkeys(name for _, fields in features for name in fields))
    if len(names) >= MAX_COLUMNS:
        raise too_many_columns(source)
    has_geometry = any(geometry for geometry, _ in features)
    # A feature with nothing in it still gets a row, so that it is reported.
    rows = (
        Row(number, (geometry or "-", *(fields.get(name, "") for name in names)))
        for number, (geometry, fields) in enumerate(features, start=1)
    )
    header = ("geometry" if has_geometry else "", *names)
    return Table(collect(rows, source), row_word, header, crs=crs)


def _json_documents(text: str, source: str) -> Iterator[Any]:
    # Numbers keep their digits, so that an id such as 1.10 stays as it was written.
    decoder = json.JSONDecoder(
        parse_float=MachineNumber, parse_int=MachineNumber, parse_constant=str, strict=False
    )
    # Every value costs about a hundred bytes once parsed, and each but the last has a comma.
    if text.count(",") > MAX_STOP_ROWS * 100 or text.count('"Feature"') > MAX_STOP_ROWS:
        raise too_many_rows(source)
    value, end = re.compile(r"[^\s\x1e]"), 0
    while start := value.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        yield document


def _members(document: Any) -> list[Any]:
    if isinstance(document, dict):
        for name in ("features", "geometries"):
            if isinstance(document.get(name), list):
                return list(document[name])
    return document if isinstance(document, list) else [document]


def _crs(document: Any) -> str | None:
    crs = document.get("crs") if isinstance(document, dict) else None
    if isinstance(crs, dict) and isinstance(properties := crs.get("properties"), dict):
        crs = properties.get("name") or properties.get("code") or properties.get("href")
    return str(crs) if crs else None


def _json_feature(feature: Any) -> _Feature:
    if not isinstance(feature, dict):
        return "", {}
    if "coordinates" in feature and feature.get("type") in ("Point", "MultiPoint"):
        return _json_geometry(feature), {}
    if "geometry" not in feature and "properties" not in feature:
        return "", {name: _json_cell(value) for name, value in feature.items()}
    properties = feature.get("properties")
    fields = dict(properties) if isinstance(properties, dict) else {}
    if feature.get("id") is not None and "id" not in map(str.lower, fields):
        fields["id"] = feature["id"]
    cells = {name: _json_cell(value) for name, value in fields.items()}
    return _json_geometry(feature.get("geometry")), cells


def _json_geometry(geometry: Any) -> str:
    if not isinstance(geometry, dict):
        return ""
    kind = str(geometry.get("type"))
    match kind.lower(), geometry.get("coordinates") or geometry.get("geometries"):
        case ("point", [str(x), str(y), *_]) | ("multipoint", [[str(x), str(y), *_]]):
            return f"POINT ({x} {y})"
        case "geometrycollection", [only]:
            return _json_geometry(only)
        case "point", _:
            return ""
    return kind


def _json_cell(value: Any) -> str:
    if value is None or isinstance(value, MachineNumber):
        return value or ""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    # JSON can escape half of a surrogate pair, which no file can then hold.
    return text.strip().encode(errors="replace").decode()


def _placemark(placemark: Element, folder: str) -> _Feature:
    fields = {"name": placemark.findtext("name", "")}
    for data in placemark.iter("Data"):
        fields[data.get("name", "")] = data.findtext("value", "")
    for data in placemark.iter("SimpleData"):
        fields[data.get("name", "")] = data.text or ""
    fields = {name: value.strip() for name, value in fields.items()}
    fields.setdefault("description", placemark.findtext("description", "").strip())
    fields.setdefault("folder", folder)
    return _kml_geometry(placemark), {name: value for name, value in fields.items() if value}


def _kml_geometry(placemark: Element) -> str:
    points = list(placemark.iter("Point"))
    if len(points) != 1:
        shapes = (shape for shape in _KML_SHAPES if placemark.find(f".//{shape}") is not None)
        return "MultiPoint" if points else next(shapes, "")
    text = points[0].findtext("coordinates", "").strip()
    parts = [part.strip() for part in text.split(",")]
    # More parts than that are decimal commas, which are not KML and cannot be told apart.
    if len(parts) in (2, 3):
        return f"POINT ({parts[0]} {parts[1]})"
    return f"POINT ({text})" if text else ""
