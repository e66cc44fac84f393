"""Tells what a file is by its content, never by its name."""

import re
from pathlib import Path

from argus_core.formats.text import decoded, read_bytes
from argus_core.model.errors import InputError

MESHES = ("stl", "obj", "ply", "glb", "gltf")
SITES = ("geojson", "wkt", "ros", "xml")
_BY_PATTERN = {
    "stl": r"\A\s*solid\b[\s\S]{0,500}?\bfacet\s+normal",
    "xml": r"\A\s*<",
    "gltf": r'\A\s*\{[\s\S]*"(accessors|bufferViews)"\s*:',
    "trajnet": r'\A\s*\{\s*"(scene|track)"\s*:',
    "geojson": r'\A\s*\{[\s\S]*"type"\s*:\s*"(Feature|FeatureCollection|GeometryCollection|(Multi)?Polygon)"',
    "wkt": r"^\s*(SRID=\d+;)?\s*(GEOMETRYCOLLECTION|(MULTI)?POLYGON|(MULTI)?LINESTRING)\s*(Z\s*)?\(",
    "document": r"""(^|[{,])[ \t]*["']?(camera|targets|fleet)["']?[ \t]*:""",
    "ros": r"^[ \t]*resolution[ \t]*:",
    "obj": r"^v[ \t]+[-+.\d]",
}


def kind_of(path: Path) -> str:
    """One of `MESHES` or `SITES`, `document` for Argus's own, `trajnet`, `folder`, or else `table`."""
    if path.is_dir():
        return "folder"
    data = read_bytes(path)
    if data[:4] == b"glTF" or data[:4].rstrip() == b"ply":
        return "glb" if data[:4] == b"glTF" else "ply"
    if is_binary_stl(data):
        return "stl"
    if re.match(rb"P[25]\s|\x89PNG", data):
        raise InputError(f"{path}: is a picture; for a ROS map, give the YAML file that names it")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: is a workbook or an archive; save the table as CSV")
    head = decoded(path, data)[:200_000]
    return next(
        (kind for kind, pattern in _BY_PATTERN.items() if re.search(pattern, head, re.IGNORECASE | re.MULTILINE)),
        "table",
    )


def is_binary_stl(data: bytes) -> bool:
    """Its header may say anything, even "solid", so only its length tells."""
    return len(data) > 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
