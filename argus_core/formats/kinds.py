"""Tells what a file is by its content, never by its name."""

import io
import re
from pathlib import Path

from argus_core.formats.archives import members
from argus_core.formats.text import decoded, read_bytes
from argus_core.model.errors import InputError

MESHES = ("stl", "obj", "ply", "glb", "gltf")
SITES = ("geojson", "wkt", "ros", "xml", "osm", "dxf", "jupedsim geometry")
_BY_BYTES = {
    "glb": rb"glTF",
    "ply": rb"ply\s",
    "sqlite": rb"SQLite format 3\0",
    "hdf5": rb"\x89HDF\r\n",
    "dxf": rb"AutoCAD Binary DXF",
}
_BY_PATTERN = {
    "stl": r"\A\s*solid\b[\s\S]{0,500}?\bfacet\s+normal",
    "xml": r"\A\s*<",
    "dxf": r"\A\s*(999\n.*\n\s*)*0[ \t]*\nSECTION\b",
    "motive": r"^\W?Format Version\b.*\b(Take Name|Frame Rate)",
    "vicon": r"^\W?Frame\W+Sub Frame\b",
    "gltf": r'\A\s*\{[\s\S]*"(accessors|bufferViews)"\s*:',
    "trajnet": r'\A\s*\{\s*"(scene|track)"\s*:',
    "geojson": r'\A\s*\{[\s\S]*"type"\s*:\s*"(Feature|FeatureCollection|GeometryCollection|(Multi)?Polygon)"',
    "wkt": r"^\s*(SRID=\d+;)?\s*(GEOMETRYCOLLECTION|(MULTI)?POLYGON|(MULTI)?LINESTRING)\s*(Z\s*)?\(",
    "document": r"""(^|[{,])[ \t]*["']?(camera|targets|fleet)["']?[ \t]*:""",
    "ros": r"^[ \t]*resolution[ \t]*:",
    "obj": r"^v[ \t]+[-+.\d]",
}
_BY_XML_ROOT = {"gpx": "gpx", "osm": "osm", "geometry": "jupedsim geometry"}

_AS_TABLE, _AS_PLAN = "save its table as CSV", "save it as DXF or GeoJSON"
_UNREAD_BYTES = {
    rb"P[25]\s|\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": (
        "a picture",
        "for a ROS map, give the YAML file that names it",
    ),
    rb"RIFF....AVI |....ftyp|\x1aE\xdf\xa3": ("a video", "`argus track` turns one into tracks"),
    rb"\xd0\xcf\x11\xe0": ("a workbook", _AS_TABLE),
    rb"PAR1|ARROW1": ("Parquet or Arrow", _AS_TABLE),
    rb"MATLAB \d": ("a MATLAB file", _AS_TABLE),
    rb"\x93NUMPY": ("a NumPy array", _AS_TABLE),
    rb"\x80[\x02-\x05][\x95c(}\]]": ("a Python pickle", _AS_TABLE),
    rb"ULog\x01|\xa3\x95\x80": ("an autopilot's flight log", "`argus fit` turns one into an airframe"),
    rb"#ROSBAG|\x89MCAP": ("a ROS bag or an MCAP log", "export its poses as CSV or TUM"),
    rb"[\x01-\x08]P..\0?.{0,20}\0\0": ("C3D", "export it from Motive or Vicon as CSV"),
    rb"HIERARCHY\s": ("BVH", "export it from Motive or Vicon as CSV"),
    rb"\$G[ABLNP][A-Z]{3},": ("a GPS receiver's NMEA log", "save it as GPX"),
    rb"%PDF": ("a PDF", _AS_PLAN),
    rb"AC10\d\d\0": ("an AutoCAD DWG", _AS_PLAN),
    rb"ISO-10303-21": ("IFC or STEP", "save it as DXF, OBJ or glTF"),
    rb"\0\0\x27\x0a": ("a shapefile", "save it as GeoJSON"),
    rb"....\n\tOSMHeader": ("OpenStreetMap PBF", "save it as OSM XML or GeoJSON"),
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": ("a 7z, RAR, Zstandard or tar archive", "unpack it"),
}
_UNREAD_MEMBERS = {
    r"xl/|\[Content_Types\]|mimetype": ("a workbook", _AS_TABLE),
    r".*\.shp": ("a shapefile", "save it as GeoJSON"),
    r".*\.kml": ("KMZ", "save it as GeoJSON or GPX"),
    r".*\.npy": ("a NumPy archive", _AS_TABLE),
}
_UNREAD_ROOTS = {
    "svg": ("an SVG drawing", _AS_PLAN),
    "kml": ("KML", "save it as GeoJSON or GPX"),
    "trainingcenterdatabase": ("TCX", "save it as GPX"),
    "collada": ("COLLADA", "save it as OBJ or glTF"),
    "sdf": ("a Gazebo SDF world", "give its meshes"),
    "html": ("a web page", "was a download's page saved in place of its file?"),
}


def kind_of(path: Path) -> str:
    """One of `MESHES` or `SITES`, `document` for Argus's own, `folder`, a recording's format, or else `table`."""
    if path.is_dir():
        return "folder"
    data = read_bytes(path)
    if kind := next((kind for kind, mark in _BY_BYTES.items() if re.match(mark, data)), None):
        return kind
    if is_binary_stl(data):
        return "stl"
    for mark, named in _UNREAD_BYTES.items():
        if re.match(mark, data, re.DOTALL):
            raise unread(path, *named)
    if data.startswith(b"PK\x03\x04"):
        names = members(path, io.BytesIO(data))
        for mark_in_name, named in _UNREAD_MEMBERS.items():
            if any(re.match(mark_in_name, name) for name in names):
                raise unread(path, *named)
        return "folder"
    text = decoded(path, data)
    head, flags = text[:200_000], re.IGNORECASE | re.MULTILINE
    kind = next((kind for kind, pattern in _BY_PATTERN.items() if re.search(pattern, head, flags)), "table")
    if kind == "table" and re.match(r'\s*(\{\s*"|\[\s*[\[{])', head):
        raise unread(path, "JSON that is neither a scene, GeoJSON nor TrajNet", _AS_TABLE)
    return _kind_of_xml(path, text) if kind == "xml" else kind


def unread(path: Path, name: str, advice: str) -> InputError:
    return InputError(f"{path}: is {name}, which Argus does not read here; {advice}")


def is_binary_stl(data: bytes) -> bool:
    """Its header may say anything, even "solid", so only its length tells."""
    return len(data) > 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")


def _kind_of_xml(path: Path, text: str) -> str:
    if "<!ENTITY" in text:
        raise InputError(f"{path}: declares entities, which can expand without limit")
    tag = re.search(r"<(?:\w+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?(-->|\Z)", "", text[:200_000]))
    root = tag[1].lower() if tag else ""
    if root in _BY_XML_ROOT:
        return _BY_XML_ROOT[root]
    if root in _UNREAD_ROOTS:
        raise unread(path, *_UNREAD_ROOTS[root])
    if not re.search(r"(?i)<(\w+:)?(line|circle|point)\s", text):
        known = "it reads GPX, OpenStreetMap, JuPedSim geometry and ETH maps"
        raise unread(path, f"XML of the kind <{root[:40]}>", known)
    return "xml"
