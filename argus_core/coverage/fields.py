"""Placement fields as Shapely polygons (paper §5.1), for pictures. The solver uses `boundary`."""

import math

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from argus_core.coverage.boundary import surroundings
from argus_core.coverage.layout import Layout
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, VIEW_COS, VIEW_SIN, from_face_frame
from argus_core.geometry.curves import inscribed_angle_circle
from argus_core.model.arrays import Floats

ARC_STEPS = 64


def placement_fields(layout: Layout, face: int) -> tuple[BaseGeometry, BaseGeometry]:
    """The basic field (BCPF) and the full one (CPF), in the scene's coordinates."""
    basic = _basic_field(layout, face)
    nearby, blockers = surroundings(layout, face)
    ends = layout.faces[face, :4].reshape(2, 2)
    in_front = _cone(layout, face, math.pi / 2)
    parts = [shapely.LineString(blocker.reshape(2, 2)).intersection(in_front) for blocker in blockers]
    barred = [_shadow(ends, shapely.get_coordinates(part), layout.reach) for part in parts if part.length]
    barred += [shapely.LineString(layout.occluders[row].reshape(2, 2)).buffer(layout.clearances[row]) for row in nearby]
    full = shapely.Polygon() if layout.buried[face] else basic.difference(shapely.union_all(barred))
    if len(layout.area):
        full = full.intersection(shapely.build_area(shapely.multilinestrings(layout.area.reshape(-1, 2, 2))))
    return translate(basic, *layout.origin), translate(full, *layout.origin)


def _cone(layout: Layout, face: int, view_angle: float) -> BaseGeometry:
    far = 2 * layout.faces[face, MAX_RANGE]
    angles = np.linspace(-view_angle, view_angle, 9)
    rim = [from_face_frame(layout.faces, face, far * math.cos(a), far * math.sin(a)) for a in angles]
    return shapely.Polygon([from_face_frame(layout.faces, face, 0.0, 0.0), *rim])


def _basic_field(layout: Layout, face: int) -> BaseGeometry:
    row = layout.faces[face]
    field = _cone(layout, face, math.atan2(row[VIEW_SIN], row[VIEW_COS]))
    for end in (row[:2], row[2:4]):
        field = field.intersection(shapely.Point(end).buffer(row[MAX_RANGE], ARC_STEPS))
    field = field.difference(shapely.LineString([row[:2], row[2:4]]).buffer(row[MIN_RANGE], ARC_STEPS))
    if layout.aov < math.pi:
        x, y, _, _, radius = inscribed_angle_circle(row[0], row[1], row[2], row[3], layout.aov)
        field = field.difference(shapely.Point(x, y).buffer(radius, ARC_STEPS))
    return field


def _shadow(face_ends: Floats, blocker_ends: Floats, reach: float) -> BaseGeometry:
    """The blocker swept away from every point of the face."""
    rays = (blocker_ends[:, None] - face_ends).reshape(-1, 2)
    rays /= np.maximum(np.hypot(*rays.T), 1e-12)[:, None]
    far = np.repeat(blocker_ends, 2, axis=0) + 1e4 * reach * rays
    return shapely.MultiPoint(np.vstack([blocker_ends, far])).convex_hull
