"""Refines a 3D camera's place on its slice, its pan and its tilt, for the most margin."""

import math

from argus_core.coverage.rule3d import new_pyramid
from argus_core.coverage.volume import Volume, room_at
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.scatter import GOLDEN_ANGLE
from argus_core.geometry.segments import clamp, wrap
from argus_core.geometry.space import Vector, body_axes, corner, dot, minus, norm
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.slices.sweep import sees_from_all_round

Refined = tuple[float, float, float, float, float, float, float]  # x, y, z, yaw, pitch, and the two margins
ROUNDS = 16


@leaf
def _spare_angles(
    volume: Volume, group: Ints, eye: Vector, yaw: float, pitch: float
) -> tuple[float, float, float, float]:
    """The turns that would centre the group, the least angle to the frame's edge, and the nearest corner's distance."""
    forward, left, up = body_axes(0.0, -pitch, yaw)
    rightmost, leftmost, lowest, highest, nearest, edge_sine = math.inf, -math.inf, math.inf, -math.inf, math.inf, 1.0
    across, upward = volume.aovs[0] / 2, volume.aovs[1] / 2
    for face in group:
        for slot in range(4):
            ray = minus(corner(volume.faces, face, slot), eye)
            ahead = dot(ray, forward)
            aside = dot(ray, left)
            above = dot(ray, up)
            distance = norm(ray)
            rightmost, leftmost = min(rightmost, aside / max(ahead, 1e-6)), max(leftmost, aside / max(ahead, 1e-6))
            lowest, highest = min(lowest, above / max(ahead, 1e-6)), max(highest, above / max(ahead, 1e-6))
            inside = min(
                ahead * math.sin(across) - abs(aside) * math.cos(across),
                ahead * math.sin(upward) - abs(above) * math.cos(upward),
            )
            nearest = min(nearest, distance)
            edge_sine = min(edge_sine, inside / distance)
    return (
        (math.atan(rightmost) + math.atan(leftmost)) / 2,
        (math.atan(lowest) + math.atan(highest)) / 2,
        math.asin(edge_sine),
        nearest,
    )


@kernel
def settle(
    volume: Volume, group: Ints, eye: Vector, yaw: float, pitch: float, to_beat: float, pyramid: Floats
) -> Refined:
    """The best pan and tilt at an eye, with margins; the position margin is negative if it cannot beat `to_beat`."""
    pan, tilt, play, nearest = _spare_angles(volume, group, eye, yaw, pitch)
    for _ in range(3):
        next_yaw = wrap(yaw + pan)
        next_pitch = clamp(pitch + tilt, *volume.pitches)
        pan, tilt, next_play, _ = _spare_angles(volume, group, eye, next_yaw, next_pitch)
        if next_play <= play:
            break
        yaw, pitch, play = next_yaw, next_pitch, next_play
    margin = min(nearest * math.sin(play / 2), room_at(volume, eye))
    for face in group:
        # Probes on three axes hold a ball only 1 / sqrt(3) as wide.
        while margin > to_beat and not sees_from_all_round(volume, face, eye, margin * math.sqrt(3), pyramid):
            margin = 0.7 * margin if margin > 1e-3 else 0.0 if margin > 0 else -math.inf
    return eye[0], eye[1], eye[2], yaw, pitch, margin if margin > to_beat else -1.0, play / 2


@kernel
def refine_3d(volume: Volume, group: Ints, pose: Floats) -> Refined:
    pyramid = new_pyramid()
    step = volume.reach / 16
    heading = 0.0
    best = settle(volume, group, (pose[0], pose[1], pose[2]), pose[3], pose[4], -1e-9, pyramid)
    for _ in range(ROUNDS):
        for direction in range(4):
            angle = heading + direction * math.pi / 2
            eye = best[0] + step * math.cos(angle), best[1] + step * math.sin(angle), best[2]
            moved = settle(volume, group, eye, best[3], best[4], max(best[5], 0.0) + 1e-4, pyramid)
            if moved[5] > 0:
                best, heading = moved, angle
                break
        else:
            step *= 0.65
            heading += GOLDEN_ANGLE
    return best
