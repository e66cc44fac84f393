"""What is drawn in a DXF file, as chains of points by layer."""

import io
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from argus_core.formats.sites.dxf_layers import DOOR_BLOCKS, is_door, is_no_obstacle
from argus_core.formats.sites.site import MAX_POINTS
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

MAX_NESTING = 16
BINARY = b"AutoCAD Binary DXF"
_LINES = {"LINE", "LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE", "SOLID", "TRACE"}
_FILLS = {"HATCH", "MPOLYGON"}
_NOTES = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "MLEADER"),
    *("TOLERANCE", "ACAD_TABLE", "POINT", "XLINE", "RAY", "WIPEOUT", "VIEWPORT"),
}
_UNREAD_AS = {"INSERT": "empty, flattened or external blocks", "POLYLINE": "polyface meshes"}
_QUARTER_TURN = 75, 105  # [degrees]


class Piece(NamedTuple):
    layer: str
    chains: list[Floats]  # one, unless it is a fill with islands
    kind: str  # DXF's
    hinge: Floats | None = None  # the centre, if it is about a quarter of a circle

    @property
    def is_fill(self) -> bool:
        return self.kind in _FILLS


@dataclass
class Drawing:
    unit_code: int  # its $INSUNITS
    hidden: set[str]  # layers, in lower case
    pieces: list[Piece] = field(default_factory=list)
    notes: Counter[str] = field(default_factory=Counter)  # by kind: text, dimensions and the like
    unread: Counter[str] = field(default_factory=Counter)  # by kind: what may have a shape
    size: int = 0  # its points, and one for each entity


def read_drawing(file: UserFile) -> Drawing:
    """Of its model space, with blocks placed."""
    document = _document(file)
    hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
    for insert in document.entitydb.query("INSERT[zscale==0]"):  # flat programs write that, and ezdxf divides by it
        insert.dxf.zscale = 1
    drawing = Drawing(document.units, hidden)
    _add(file, drawing, document.modelspace(), "0", 0)
    return drawing


def _document(file: UserFile) -> Any:
    from ezdxf import document, recover
    from ezdxf.lldxf.tagger import binary_tags_loader

    if file.begins(BINARY):
        return document.Drawing.load(binary_tags_loader(file.data))
    if not (text := file.text.strip()).upper().endswith("EOF"):
        raise ValueError("it has no end mark")
    trimmed = "".join(f"{line.rstrip()}\n" for line in text.split("\n"))  # ezdxf knows no name with a space after it
    return recover.read(io.BytesIO(trimmed.encode()))[0]


def _add(file: UserFile, drawing: Drawing, entities: Iterable[Any], outer: str, depth: int) -> None:
    """`outer` is the layer of their block. It is theirs if they have none, or if it is hidden or holds no obstacles."""
    if depth > MAX_NESTING:
        raise ValueError(f"blocks are nested deeper than {MAX_NESTING}")
    is_barred = depth > 0 and (outer.lower() in drawing.hidden or is_no_obstacle(outer))
    for entity in entities:
        if (size := drawing.size + 1) > MAX_POINTS:
            raise InputError(f"{file.path}: should hold at most {MAX_POINTS:,} points")
        kind, drawing.size = entity.dxftype(), size
        own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
        layer = outer if own == "0" or is_barred else own
        if kind == "INSERT" and len(entity.block() or ()):
            layer = layer + DOOR_BLOCKS if is_door(entity.dxf.name) and not is_no_obstacle(layer) else layer
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                _add(file, drawing, copy.virtual_entities(), layer, depth + 1)
        elif chains := [chain for chain in _chains(entity) if len(chain) > 1]:
            drawing.pieces.append(Piece(layer, chains, kind, _hinge(entity)))
            drawing.size += sum(map(len, chains))
        elif kind in _NOTES:
            drawing.notes[kind] += 1
        else:
            drawing.unread[_UNREAD_AS.get(kind, kind)] += 1


def _chains(entity: Any) -> list[Floats]:
    from ezdxf.path import from_hatch, make_path

    kind = entity.dxftype()
    if kind == "MLINE":
        points = [(point.x, point.y) for point in entity.get_locations()]
        return [np.reshape(points + points[:1] * entity.is_closed, (-1, 2))]
    if kind in _FILLS:
        paths = [part for path in from_hatch(entity) for part in path.sub_paths()]
    elif kind in _LINES and (kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline):
        paths = [make_path(entity)]
    else:
        return []
    return [
        np.reshape([(point.x, point.y) for point in path.flattening(np.inf, segments=4)], (-1, 2)) for path in paths
    ]


def _hinge(entity: Any) -> Floats | None:
    if entity.dxftype() != "ARC":
        return None
    turn, centre = (entity.dxf.end_angle - entity.dxf.start_angle) % 360, entity.ocs().to_wcs(entity.dxf.center)
    return np.array([centre.x, centre.y]) if _QUARTER_TURN[0] < turn < _QUARTER_TURN[1] else None
