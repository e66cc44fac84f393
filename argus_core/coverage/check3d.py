"""Explains each claim of a 3D plan that its scene does not bear out."""

import math

from argus_core.coverage import rule
from argus_core.coverage.check import bookkeeping_faults
from argus_core.coverage.rule3d import frustum_tangents, in_frustum, new_pyramid
from argus_core.coverage.volume import Scene3d, blocker_of, judge_eye, lay_out_3d, room_at
from argus_core.geometry.free_space import beyond_the_fence
from argus_core.geometry.segments import depth_inside, ring_segments
from argus_core.geometry.space import body_axes
from argus_core.model.plan import PlacedCamera, Plan
from argus_core.model.scene import Scene


def broken_claims_3d(scene: Scene, plan: Plan) -> list[str]:
    laid = lay_out_3d(scene)
    face_of = {name: face for face, name in enumerate(laid.ids)}
    faults = bookkeeping_faults(set(laid.ids), plan)
    for number, camera in enumerate(plan.cameras):
        if camera.z is None or camera.pitch_deg is None:
            faults.append(f"camera {number}: has no z or no pitch_deg, and the scene has altitudes")
            continue
        if fault := _misplacement(scene, laid, camera):
            faults.append(f"camera {number}: {fault}")
        for name in camera.targets:
            if name in face_of and (fault := explain_view_3d(scene, laid, face_of[name], camera)):
                faults.append(f"camera {number}, target {name}: {fault}")
    return faults


def explain_view_3d(scene: Scene, laid: Scene3d, face: int, camera: PlacedCamera) -> str | None:
    volume = laid.volume
    eye = _eye(laid, camera)
    pyramid = new_pyramid()
    verdict = judge_eye(volume, face, eye, rule.TOLERANCE, pyramid)
    if verdict == rule.HIDDEN:
        return f"hidden by {laid.panel_name(scene, blocker_of(volume, face, eye, rule.TOLERANCE, pyramid))}"
    axes = body_axes(0.0, -math.radians(camera.pitch_deg or 0), math.radians(camera.yaw_deg))
    if verdict == rule.COVERED and not in_frustum(
        volume.faces, face, eye, axes, frustum_tangents(*volume.aovs, rule.TOLERANCE)
    ):
        verdict = rule.OUT_OF_FRAME
    return None if verdict == rule.COVERED else rule.VERDICTS[verdict]


def _eye(laid: Scene3d, camera: PlacedCamera) -> tuple[float, float, float]:
    return camera.x - laid.flat.origin[0], camera.y - laid.flat.origin[1], float(camera.z or 0)


def _misplacement(scene: Scene, laid: Scene3d, camera: PlacedCamera) -> str | None:
    low, high = scene.camera.pitch_range_deg
    eye = _eye(laid, camera)
    if not low - rule.TOLERANCE <= (camera.pitch_deg or 0) <= high + rule.TOLERANCE:
        return f"its pitch of {camera.pitch_deg:.4g}° is outside {low:g}° to {high:g}°"
    if not min(scene.altitudes) - rule.TOLERANCE <= eye[2] <= max(scene.altitudes) + rule.TOLERANCE:
        return f"at {eye[2]:.4g} m it is outside the altitudes"
    for number, obstacle in enumerate(scene.obstacles):
        if (
            obstacle.closed
            and eye[2] < obstacle.top
            and depth_inside(ring_segments(obstacle.points), camera.x, camera.y) > rule.TOLERANCE
        ):
            return f"inside obstacle {number}"
    if len(laid.volume.area) and depth_inside(laid.volume.area, *eye[:2]) < -rule.TOLERANCE:
        return beyond_the_fence(scene, camera.x, camera.y)
    return f"within the clearance of {scene.clearance:g} m" if room_at(laid.volume, eye) < -rule.TOLERANCE else None
