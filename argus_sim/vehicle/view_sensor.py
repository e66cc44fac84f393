"""The view sensor, computed from geometry with the camera's real attitude."""

import math

import numpy as np

from argus_core.coverage.layout import faces_and_occluders
from argus_core.coverage.rule import TOLERANCE, in_face_frame
from argus_core.coverage.rule3d import (
    frustum_tangents,
    in_frustum,
    is_hidden,
    new_pyramid,
    panel_boxes,
    standing_panels,
)
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.mounts import camera_axes
from argus_core.geometry.segments import length, wrap
from argus_core.geometry.space import Vector
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import ATTITUDE, DRONE, TARGET, TRAIT
from argus_sim.vehicle.sensors import SIGHT_REACH, write_sighting

STRIPS = 5  # a detector finds a target of which a fifth of the height shows, from side to side


@kernel
def sight(
    drones: Floats,
    attitudes: Floats,
    targets: Floats,
    traits: Floats,
    fixed: Floats,
    aovs: tuple[float, float],
    noise: Floats,
    scale: float,
    out: Floats,
) -> Ints:
    """Fill `out`, (drones, slots) of `SIGHTING`, and count each drone's. `fixed` are the obstacles' panels."""
    faces, occluders = faces_and_occluders(targets, traits, np.zeros((0, 4)))
    panels = np.concatenate((standing_panels(faces, occluders, traits)[1], fixed))
    boxes, nearby = panel_boxes(panels), np.empty(len(panels), np.int64)
    counts, strip, pyramid = np.zeros(len(drones), np.int64), np.empty((1, 4, 3)), new_pyramid()
    tangents = frustum_tangents(aovs[0], aovs[1], TOLERANCE)
    for number in np.flatnonzero(drones[:, DRONE.flying]):
        drone, axes = drones[number], camera_axes(attitudes[number])
        eye = drone[DRONE.x], drone[DRONE.y], drone[DRONE.z]
        for row in range(len(targets)):
            distance = length(targets[row, TARGET.x] - eye[0], targets[row, TARGET.y] - eye[1])
            if counts[number] == out.shape[1] or distance > SIGHT_REACH * traits[row, TRAIT.max_range]:
                continue
            for level in range(STRIPS - 1, -1, -1):
                _write_strip(faces, row, traits[row, TRAIT.height], level, eye, strip)
                # A lens that is too wide for a pinhole is judged by bearing alone.
                if aovs[0] >= math.pi:
                    bearing = math.atan2(targets[row, TARGET.y] - eye[1], targets[row, TARGET.x] - eye[0])
                    is_framed = abs(wrap(bearing - attitudes[number, ATTITUDE.yaw])) <= aovs[0] / 2
                else:
                    is_framed = in_frustum(strip, 0, eye, axes, tangents)
                if is_framed and not is_hidden(strip, 0, panels, boxes, eye, nearby, pyramid):
                    pose, slot = (eye[0], eye[1], drone[DRONE.yaw]), counts[number]
                    write_sighting(targets[row], pose, scale, noise[number, 3 * slot :], out[number, slot])
                    counts[number] += 1
                    break
    return counts


@leaf
def _write_strip(faces: Floats, row: int, height: float, level: int, eye: Vector, strip: Floats) -> None:
    """A band across a target, as a face that is turned toward the eye."""
    start, end = (2, 0) if in_face_frame(faces, row, eye[0], eye[1])[0] < 0 else (0, 2)
    for slot, column in enumerate((start, end, end, start)):
        strip[0, slot, 0], strip[0, slot, 1] = faces[row, column], faces[row, column + 1]
        strip[0, slot, 2] = height * (level + (slot >= 2)) / STRIPS
