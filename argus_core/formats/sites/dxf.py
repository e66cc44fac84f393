"""Floor plans in DXF."""

from collections import Counter
from functools import reduce
from typing import Any

import numpy as np
import shapely

from argus_core.formats.reading import Reading, listed, naming_damage, tally
from argus_core.formats.sites.dxf_entities import BINARY, Drawing, Piece, read_drawing
from argus_core.formats.sites.dxf_layers import is_no_obstacle, is_standing, is_walls
from argus_core.formats.sites.site import Site, chosen_layers, obstacles_of
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER, SiteFile, ZoneFile

ROOM = 1.5  # [m] a closed outline that is wider than this is a room's walls, and a narrower one is solid
SPECK, SMALLEST_FLOOR, LARGEST_FLOOR = 0.3, 2.0, 2000.0  # [m]
DOOR = 0.5, 1.5  # [m] wide
ON_A_LINE = 0.02  # [m]
NO_LAYER = "0"
_DAMAGE = ValueError, IndexError, ArithmeticError, StopIteration
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 21: "ft"}  # by $INSUNITS


def is_dxf(file: UserFile) -> bool:
    return file.begins(BINARY) or file.has(r"\A\s*(999\n.*\n\s*)*0[ \t]*\nSECTION\b")


def read_dxf(file: UserFile, source: SiteFile, reading: Reading) -> Site:
    from ezdxf.lldxf.const import DXFError

    with naming_damage(file.path, "is damaged or cut-off DXF", DXFError, *_DAMAGE):
        drawing = read_drawing(file)
    pieces = _on_the_layers(drawing, source, reading)
    reading.leave_out("they are notes", drawing.notes)
    reading.leave_out("Argus reads no such entities", drawing.unread, "explode them into lines if they are walls")
    metres = METRES_PER[source.units or _unit(file, drawing.unit_code, _size(pieces), reading)]
    pieces = _without_swings(pieces, metres, reading)
    reading.assumed.append(f"Lines are walls, and closed outlines and hatches under {ROOM:g} m wide are solid.")
    if doubled := sum(piece.kind == "MLINE" for piece in pieces):
        reading.assumed.append(f"{doubled:,} MLINE walls are the line that each was drawn along, without thickness.")
    lines = [_shape(metres * piece.chains[0], piece.kind) for piece in pieces if not piece.is_fill]
    shapes = lines + _fills([piece for piece in pieces if piece.is_fill], lines, metres, reading)
    if not shapes:
        raise InputError(f"{file.path}: is DXF with only hatches of floors, and no walls")
    return Site([each for shape in shapes for each in obstacles_of(file.path, shape, source.height)])


def _on_the_layers(drawing: Drawing, source: SiteFile, reading: Reading) -> list[Piece]:
    counts = Counter(piece.layer for piece in drawing.pieces)
    if not counts:
        raise InputError(
            f"{source.file}: is DXF without lines, outlines, arcs or hatches; "
            f"it has {tally(drawing.notes + drawing.unread) or 'nothing'}"
        )
    chosen = chosen_layers(source, counts) or _likely_layers(drawing, source)
    if not chosen:
        raise InputError(
            f"{source.file}: its layers are all hidden, or named for what is no wall; "
            f"set layers to any of: {tally(counts)}"
        )
    pieces = [piece for piece in drawing.pieces if piece.layer in chosen]
    if not source.layers:
        reading.assumed.append(f"These layers are read as obstacles: {listed(sorted(chosen))}; set layers otherwise.")
        reading.guess(source.file, layers=sorted(chosen))
    others = {layer: count for layer, count in counts.items() if layer not in chosen}
    reading.leave_out(
        "layers does not name them" if source.layers else "their layers are hidden or not named for obstacles", others
    )
    return _without_surroundings(pieces, reading)


def _likely_layers(drawing: Drawing, source: SiteFile) -> set[str]:
    """Where a drawing names its walls, a layer must be named for something that stands, or not be named at all."""
    layers = {piece.layer for piece in drawing.pieces}
    possible = {layer for layer in layers if layer.lower() not in drawing.hidden and not is_no_obstacle(layer)}
    if isinstance(source, ZoneFile) or not any(map(is_walls, possible)):
        return possible
    return {layer for layer in possible if is_standing(layer) or layer == NO_LAYER}


def _without_surroundings(pieces: list[Piece], reading: Reading) -> list[Piece]:
    """A sheet's border is a rectangle on no layer that goes round all the walls, and it may have a title block."""
    walls = [chain for piece in pieces if is_walls(piece.layer) for chain in piece.chains]
    loose = [chain for piece in pieces if piece.layer == NO_LAYER for chain in piece.chains]
    if not walls or not loose:
        return pieces
    walled, sheet = (shapely.envelope(shapely.multipoints(np.vstack(chains))) for chains in (walls, loose))
    drawn = shapely.multilinestrings([shapely.LineString(chain) for chain in loose])
    if not (
        sheet.contains_properly(walled)
        and drawn.intersection(sheet.boundary.buffer(1e-6 * sheet.length)).length > 0.99 * sheet.length
    ):
        return pieces
    kept = [
        piece for piece in pieces if piece.layer != NO_LAYER or walled.intersects(shapely.LineString(piece.chains[0]))
    ]
    reading.leave_out(
        "they seem to be the sheet's border",
        {"lines of layer 0 outside the walls": len(pieces) - len(kept)},
        "give them a layer otherwise",
    )
    return kept


def _without_swings(pieces: list[Piece], metres: float, reading: Reading) -> list[Piece]:
    """A door's swing is a quarter circle about the end of a line, where a rounded corner's centre is in the open."""
    corners = shapely.STRtree(shapely.points(np.vstack([chain for piece in pieces for chain in piece.chains])))

    def is_swing(piece: Piece) -> bool:
        if piece.hinge is None:
            return False
        radius = float(np.linalg.norm(piece.chains[0][0] - piece.hinge))
        return (
            DOOR[0] < metres * radius < DOOR[1]
            and len(corners.query(shapely.Point(piece.hinge), "dwithin", radius / 6)) > 0
        )

    kept = [piece for piece in pieces if not is_swing(piece)]
    reading.leave_out("they are doors' swings", {"arcs": len(pieces) - len(kept)})
    return kept


def _fills(pieces: list[Piece], lines: list[Any], metres: float, reading: Reading) -> list[Any]:
    """A hatch that is outlined already adds nothing, and a wide one is a floor unless its layer says that it stands."""
    outlines, shapes, idle = (
        shapely.STRtree(shapely.get_parts([line.boundary if line.area else line for line in lines])),
        [],
        Counter[str](),
    )
    for piece in pieces:
        rings = [
            shapely.make_valid(shapely.Polygon(metres * chain)).buffer(0) for chain in piece.chains if len(chain) > 2
        ]
        area = reduce(shapely.symmetric_difference, rings, shapely.Polygon())
        marks = shapely.points(shapely.get_coordinates(area.segmentize(max(ROOM / 3, area.length / 1000))))
        if len(np.unique(outlines.query(marks, "dwithin", ON_A_LINE)[0])) == len(marks):
            idle["hatches that are outlined already"] += 1
        elif _is_narrow(area):
            shapes.append(area)
        elif is_standing(piece.layer):
            shapes.append(area.boundary)
        else:
            idle["hatches as wide as a floor"] += 1
    reading.leave_out("they add no wall", idle)
    return shapes


def _size(pieces: list[Piece]) -> float:
    return float(np.ptp(np.vstack([chain for piece in pieces for chain in piece.chains]), axis=0).max())


def _unit(file: UserFile, code: int, size: float, reading: Reading) -> str:
    """Programs state a unit by default, whatever was drawn."""
    stated = _UNITS.get(code)
    across = size * METRES_PER[stated] if stated else 0.0
    if stated and SPECK < across < SMALLEST_FLOOR:
        sizes = [
            f"{size * METRES_PER[unit]:.3g} m with units: {unit}"
            for unit in ("cm", "in", "ft", "m")
            if METRES_PER[unit] > METRES_PER[stated]
        ]
        others = f" (it would be {'; '.join(sizes)})" * bool(sizes)
        raise InputError(
            f"{file.path}: its header says {stated}, which makes it only {across:.2g} m across{others}; "
            "set units to what it was drawn in"
        )
    if stated and SPECK < across < LARGEST_FLOOR:
        unit = stated
        reading.assumed.append(f"Its header says {unit}, which makes it {across:,.1f} m across; set units otherwise.")
    else:
        unit = "mm" if size > LARGEST_FLOOR else "m"
        reading.assumed.append(f"It is {size:,.0f} units across, which are taken to be {unit}; set units otherwise.")
    reading.guess(file.path, units=unit)
    return unit


def _shape(chain: Floats, kind: str) -> Any:
    if len(chain) > 3 and kind != "MLINE" and np.allclose(chain[0], chain[-1], rtol=0, atol=1e-6):
        outline = shapely.make_valid(shapely.Polygon(chain[:-1]))
        if outline.area and _is_narrow(outline):
            return outline
    return shapely.LineString(chain)


def _is_narrow(area: Any) -> bool:
    return bool(area.buffer(-ROOM / 2).is_empty)
