"""Explains each claim of a plan that its scene does not bear out."""

import math

import numpy as np

from argus_core.coverage import rule
from argus_core.coverage.layout import Layout, lay_out, occluder_name
from argus_core.geometry.free_space import beyond_the_fence
from argus_core.geometry.index import boxes_near
from argus_core.geometry.segments import depth_inside, distance_to_segment, ring_segments, wrap
from argus_core.model.plan import PlacedCamera, Plan
from argus_core.model.scene import Scene


def broken_claims(scene: Scene, plan: Plan) -> list[str]:
    """One sentence for each fault; none if the plan holds. The scene's targets must be still."""
    layout = lay_out(scene)
    face_of = {target.id: face for face, target in enumerate(scene.listed_targets)}
    faults = bookkeeping_faults(set(face_of), plan)
    solids = {n: ring_segments(o.points) for n, o in enumerate(scene.obstacles) if o.closed}
    for number, camera in enumerate(plan.cameras):
        inside = [n for n, ring in solids.items() if depth_inside(ring, camera.x, camera.y) > rule.TOLERANCE]
        if fault := f"inside obstacle {inside[0]}" if inside else _misplacement(scene, layout, camera):
            faults.append(f"camera {number}: {fault}")
        for name in camera.targets:
            if name in face_of and (fault := explain_view(scene, layout, face_of[name], camera)):
                faults.append(f"camera {number}, target {name}: {fault}")
    return faults


def bookkeeping_faults(names: set[str], plan: Plan) -> list[str]:
    covered = plan.covered
    uncovered = {entry.id for entry in plan.uncovered}
    kinds = {
        "neither under a camera nor listed as uncovered": names - covered - uncovered,
        "both under a camera and listed as uncovered": covered & uncovered,
        "not in the scene": (covered | uncovered) - names,
    }
    faults = [f"target {name}: {fault}" for fault, group in kinds.items() for name in sorted(group)]
    if (plan.lower_bound or 0) > len(plan.cameras):
        faults.append(f"lower_bound ({plan.lower_bound}) exceeds the plan's own {len(plan.cameras)} cameras")
    return faults


def explain_view(scene: Scene, layout: Layout, face: int, camera: PlacedCamera) -> str | None:
    """Why this camera does not cover this face, with the figures; None if it does."""
    faces, yaw = layout.faces, math.radians(camera.yaw_deg)
    x, y = camera.x - layout.origin[0], camera.y - layout.origin[1]
    nearby = boxes_near(layout.grid, x, y, layout.reach + 1)
    occluders = layout.occluders[np.append(face, nearby[nearby != face])]
    verdict = rule.judge(faces[face : face + 1], 0, occluders, x, y, yaw, layout.aov)
    if verdict == rule.COVERED:
        return None
    if verdict == rule.HIDDEN:
        blocker = rule.first_blocker(faces, face, layout.occluders, face, x, y, rule.TOLERANCE)
        return f"hidden by {occluder_name(scene, blocker)}"
    front, along = rule.in_face_frame(faces, face, x, y)
    start, span = rule.bearing_span(faces, face, x, y)
    near, far, view_angle = scene.listed_targets[face].limits(scene.camera)
    far_end = math.hypot(front, abs(along) + faces[face, rule.WIDTH] / 2)
    off_facing = f"{math.degrees(math.atan2(abs(along), front)):.4g}° off its facing"
    off_axis = math.degrees(abs(wrap(start + span / 2 - yaw)) + span / 2)
    figures = {
        rule.TOO_FAR: f"its far end is {far_end:.4g} m away, and max_range is {far:g}",
        rule.TOO_CLOSE: f"it is {distance_to_segment(faces, face, x, y):.4g} m away, and min_range is {near:g}",
        rule.BEHIND: off_facing,
        rule.OBLIQUE: f"{off_facing}, and max_view_angle_deg is {math.degrees(view_angle):g}",
        rule.OUT_OF_FRAME: f"it reaches {off_axis:.4g}° off the axis, and the frame {scene.camera.aov_deg / 2:g}°",
    }
    return f"{rule.VERDICTS[verdict]}: {figures[verdict]}"


def _misplacement(scene: Scene, layout: Layout, camera: PlacedCamera) -> str | None:
    x, y = camera.x - layout.origin[0], camera.y - layout.origin[1]
    if len(layout.area) and (depth := depth_inside(layout.area, x, y)) < -rule.TOLERANCE:
        return f"{-depth:.4g} m {beyond_the_fence(scene, camera.x, camera.y)}"
    for row in np.sort(boxes_near(layout.grid, x, y, float(scene.clearance))):
        gap = distance_to_segment(layout.occluders, row, x, y)
        if gap < scene.clearance - rule.TOLERANCE:
            return f"{gap:.4g} m from {occluder_name(scene, row)}, within the clearance of {scene.clearance:g}"
    return None
