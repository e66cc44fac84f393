"""Floor plans in DXF."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.sites.site import MAX_POINTS, Site, obstacles_of
from argus_core.formats.text import read_bytes, read_text
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile

ROOM = 1.5  # [m] a closed outline that is wider than this is a room's walls, and a narrower one is solid
SMALLEST_FLOOR, LARGEST_FLOOR = 0.3, 2000.0  # [m]
MAX_NESTING = 16
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd"}  # by $INSUNITS
_DRAWN = ("LINE", "LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE", "SOLID")
_NOT_WALLS = re.compile(r"(?i)(?<![a-z])(doors?|dims?|dimensions?|anno|annotations?|text|grids?|defpoints)(?![a-z])")


def read_dxf(source: SiteFile, reading: Reading) -> Site:
    from ezdxf.lldxf.const import DXFError

    with naming_damage(source.file, "is damaged or cut-off DXF", DXFError, ValueError, IndexError, StopIteration):
        drawing = _drawing(source)
        hidden = {layer.dxf.name.lower() for layer in drawing.layers if layer.is_off() or layer.is_frozen()}
        left_out: set[str] = set()
        chains, points = [], 0
        for entity in _entities(drawing.modelspace(), hidden, left_out, 0):
            chains.append(_chain(entity))
            if (points := points + len(chains[-1])) > MAX_POINTS:
                raise InputError(f"{source.file}: should hold at most {MAX_POINTS:,} points")
    if not (chains := [chain for chain in chains if len(chain) > 1]):
        raise InputError(f"{source.file}: is DXF without lines, outlines or arcs on a visible layer")
    if left_out:
        reading.assumed.append(
            f"These layers are hidden or hold no walls, and were left out: {', '.join(sorted(left_out))}."
        )
    reading.assumed.append(f"Lines are walls, and closed outlines under {ROOM:g} m wide are solid.")
    metres = METRES_PER[source.units or _unit(drawing.units, float(np.ptp(np.vstack(chains), axis=0).max()), reading)]
    return Site([each for chain in chains for each in obstacles_of(source.file, _shape(metres * chain), source.height)])


def _drawing(source: SiteFile) -> Any:
    from ezdxf import recover
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    if (data := read_bytes(source.file)).startswith(b"AutoCAD Binary"):
        return Drawing.load(binary_tags_loader(data))
    text = read_text(source.file).strip()
    if not text.upper().endswith("EOF"):
        raise ValueError("it has no end mark")
    return recover.read(io.BytesIO(f"{text}\n".encode()))[0]


def _entities(entities: Iterable[Any], hidden: set[str], left_out: set[str], depth: int) -> Iterator[Any]:
    """With blocks placed."""
    if depth > MAX_NESTING:
        raise ValueError(f"blocks are nested deeper than {MAX_NESTING}")
    for entity in entities:
        layer = entity.dxf.get("layer", "0") if entity.dxftype() in (*_DRAWN, "INSERT") else None
        if layer is not None and (layer.lower() in hidden or _NOT_WALLS.search(layer)):
            left_out.add(layer)
        elif entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _entities(copy.virtual_entities(), hidden, left_out, depth + 1)
        elif layer is not None and (entity.dxftype() != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline):
            yield entity


def _chain(entity: Any) -> Floats:
    from ezdxf.path import make_path

    return np.reshape([(point.x, point.y) for point in make_path(entity).flattening(np.inf, segments=4)], (-1, 2))


def _unit(code: int, size: float, reading: Reading) -> str:
    """Programs state a unit by default, whatever was drawn."""
    stated = _UNITS.get(code)
    if stated and SMALLEST_FLOOR < size * METRES_PER[stated] < LARGEST_FLOOR:
        return stated
    unit = "mm" if size > LARGEST_FLOOR else "m"
    reading.assumed.append(f"It is {size:,.0f} units across, which are taken to be {unit}; set units otherwise.")
    return unit


def _shape(chain: Floats) -> Any:
    if len(chain) > 3 and np.allclose(chain[0], chain[-1], rtol=0, atol=1e-6):
        outline = shapely.make_valid(shapely.Polygon(chain[:-1]))
        if outline.area and outline.buffer(-ROOM / 2).is_empty:
            return outline
    return shapely.LineString(chain)
