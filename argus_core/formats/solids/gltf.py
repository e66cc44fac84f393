"""glTF, with what trimesh would pass over in silence put right, named or refused."""

import json
import re
import struct
from collections import Counter
from typing import Any

from argus_core.formats.reading import Reading, listed, naming_damage
from argus_core.formats.solids.plain import MAX_TRIANGLES, triangles_in
from argus_core.formats.unread import unread
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

_FULL_SCALE = {5120: 127, 5121: 255, 5122: 32_767, 5123: 65_535}  # of a normalised integer, by its componentType
_TRIANGLES = 4
_UNREAD_MODES = {0: "sets of points", 1: "lines", 2: "lines", 3: "lines", 6: "fans of triangles"}
_KNOWN = re.compile(r".*(material|texture|light|draco|quantization).*", re.IGNORECASE)
_UNREAD = {"meshopt": "compressed by meshopt", "instancing": "with instances"}
_DAMAGE = ValueError, KeyError, IndexError, TypeError, AttributeError, RecursionError, struct.error
_CHUNK, _JSON_AT = struct.Struct("<I4s"), 20


def read_gltf(file: UserFile, reading: Reading) -> Floats:
    with naming_damage(file.path, "is damaged or cut-off glTF", *_DAMAGE):
        tree = _mended(file, json.loads(file.text), reading)
    return triangles_in(file, "gltf", json.dumps(tree).encode())


def read_glb(file: UserFile, reading: Reading) -> Floats:
    with naming_damage(file.path, "is damaged or cut-off glTF", *_DAMAGE):
        end = _JSON_AT + _CHUNK.unpack_from(file.data, _JSON_AT - _CHUNK.size)[0]
        text = json.dumps(_mended(file, json.loads(file.data[_JSON_AT:end]), reading)).encode()
    text += b" " * (-len(text) % 4)
    chunks = _CHUNK.pack(len(text), b"JSON") + text + file.data[end:]
    return triangles_in(file, "glb", file.data[:8] + struct.pack("<I", 12 + len(chunks)) + chunks)


def _mended(file: UserFile, tree: dict[str, Any], reading: Reading) -> dict[str, Any]:
    others = [name for name in tree.get("extensionsUsed", ()) if not _KNOWN.fullmatch(name)]
    for mark, words in _UNREAD.items():
        if any(mark in name for name in others):
            raise unread(file.path, f"glTF {words}", "export it without that; Draco is read")
    if others:
        reading.assumed.append(f"These extensions were left out: {listed(others)}.")
    parts = [part for mesh in tree.get("meshes", ()) for part in mesh["primitives"]]
    reading.leave_out(
        "Argus reads only lists and strips of triangles",
        Counter(filter(None, (_UNREAD_MODES.get(part.get("mode", _TRIANGLES)) for part in parts))),
    )
    reading.leave_out(
        "it is read at rest", {"animations": len(tree.get("animations", ())), "skins": len(tree.get("skins", ()))}
    )
    reading.leave_out("only its main scene is read", {"other scenes": max(len(tree.get("scenes", ())) - 1, 0)})
    if any("sparse" in _positions(tree, part) for part in parts):
        raise unread(file.path, "glTF with sparse positions", "export it without them")
    if any(accessor["count"] > 3 * MAX_TRIANGLES for accessor in tree.get("accessors", ())):
        raise InputError(f"{file.path}: has more than the limit of {MAX_TRIANGLES:,} triangles")
    _scale_quantised(file, tree)
    return tree


def _scale_quantised(file: UserFile, tree: dict[str, Any]) -> None:
    """trimesh takes normalised integers at face value, so each such mesh moves into a node that scales it down."""
    nodes = tree.get("nodes", [])
    for node in [node for node in nodes if "mesh" in node]:
        accessors = [_positions(tree, part) for part in tree["meshes"][node["mesh"]]["primitives"]]
        scales = {_FULL_SCALE[each["componentType"]] if each.get("normalized") else 1 for each in accessors}
        if len(scales) > 1:
            raise unread(file.path, "glTF with parts of one mesh quantised unalike", "export it without quantisation")
        if scales - {1}:
            node.setdefault("children", []).append(len(nodes))
            nodes.append({"mesh": node.pop("mesh"), "scale": [1 / scales.pop()] * 3})


def _positions(tree: dict[str, Any], primitive: dict[str, Any]) -> Any:
    return tree["accessors"][primitive["attributes"]["POSITION"]]
