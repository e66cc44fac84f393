"""Why no camera can cover a target: its constraints are added one at a time until none is left."""

from collections import Counter

import numpy as np

from argus_core.coverage.boundary import field_boundaries
from argus_core.coverage.layout import Layout, occluder_name, solid_in_front
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, SOLVER_TOLERANCE, WIDTH, first_blocker
from argus_core.geometry.index import boxes_near
from argus_core.model.arrays import Floats
from argus_core.model.scene import Scene
from argus_core.solver.sampling import boundary_points


def why_uncoverable(scene: Scene, layout: Layout, face: int) -> str | None:
    """The reason in a phrase; None if some camera can cover the face."""
    row = layout.faces[face]
    reach = f"{row[MAX_RANGE]:.4g} m"
    if layout.buried[face]:
        ends = np.array([scene.listed_targets[face].ends])
        return f"it is inside obstacle {solid_in_front(ends, scene.obstacles)[0]}"
    if len(_field(layout, face)):
        return None
    alone = layout.cut(np.array([face]), np.array([face]))._replace(clearances=np.zeros(1))
    if not len(_field(alone._replace(area=np.zeros((0, 4))), 0)):
        nearest = f", at least {row[MIN_RANGE]:g} m away," if row[MIN_RANGE] else ""
        return f"it is too wide ({row[WIDTH]:.4g} m) to fit a {scene.camera.aov_deg:g}° frame{nearest} within {reach}"
    open_field = _field(alone, 0)
    if not len(open_field):
        return f"every view within {reach} is outside the area"
    if len(_field(layout._replace(clearances=np.zeros_like(layout.clearances)), face)):
        return f"every clear view within {reach} is inside the clearance of {layout.clearances[face]:g} m"
    where = " and inside the area" * bool(scene.area) + " and outside the no-fly zones" * bool(scene.no_fly)
    return f"every view within {reach}{where} is blocked by {_blockers(scene, layout, face, open_field)}"


def _field(layout: Layout, face: int) -> Floats:
    return field_boundaries(layout, np.array([face]))


def _blockers(scene: Scene, layout: Layout, face: int, open_field: Floats) -> str:
    nearby = np.setdiff1d(boxes_near(layout.grid, layout.faces[face, 0], layout.faces[face, 1], 2 * layout.reach), face)
    occluders = layout.occluders[nearby]
    points = boundary_points(open_field, 64.0, 0.0)
    rows = Counter(first_blocker(layout.faces, face, occluders, -1, x, y, SOLVER_TOLERANCE) for x, y in points)
    names = list(dict.fromkeys(occluder_name(scene, nearby[row]) for row, _ in rows.most_common() if row >= 0))
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def beyond_the_limit(cameras: int) -> str:
    return f"it could be covered, but not within the limit of {cameras} camera{'s' * (cameras > 1)}"
