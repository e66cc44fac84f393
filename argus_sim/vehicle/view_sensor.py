"""The view sensor, computed from geometry with the camera's real attitude."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.coverage.layout import faces_and_occluders
from argus_core.coverage.rule import MAX_RANGE, TOLERANCE, in_face_frame
from argus_core.coverage.rule3d import frustum_tangents, in_frustum
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.mounts import camera_axes
from argus_core.geometry.segments import length, wrap
from argus_core.geometry.space import Axes, Vector, dot
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import DRONE, TARGET, TRAIT
from argus_core.model.signals import SIGHT_REACH
from argus_sim.vehicle.sensors import Deviations, write_sighting
from argus_sim.vehicle.sight_lines import TOP, Screens, is_screened, write_panel

STRIPS = 5  # a detector finds a target of which a fifth of the height shows, from side to side

Frame = tuple[float, tuple[float, float]]  # the angle of view, and the tangents of half the frame's sides


def frame_of(aov: float, vertical_aov: float) -> Frame:
    return aov, frustum_tangents(aov, vertical_aov, TOLERANCE)


class Looking(NamedTuple):
    """The cameras of one kind, at one moment."""

    numbers: Ints  # their rows in the other arrays
    drones: Floats
    attitudes: Floats
    frame: Frame
    deviations: Deviations
    noise_scale: float
    noise: Floats


@kernel
def sight(cameras: Looking, targets: Floats, traits: Floats, screens: Screens, out: Floats) -> Ints:
    """Fill `out`, (drones, slots) of `SIGHTING`, and count each drone's."""
    numbers, drones, attitudes, frame, deviations, scale, noise = cameras
    faces, occluders = faces_and_occluders(targets, traits, np.zeros((0, 4)))
    bodies, counts = np.empty((len(targets), TOP + 1)), np.zeros(len(drones), np.int64)
    for row in range(len(targets)):
        for column in range(TOP):
            bodies[row, column] = occluders[row, column]
        bodies[row, TOP] = traits[row, TRAIT.height]
    for number in numbers:
        drone = drones[number]
        if drone[DRONE.flying]:
            camera = (drone[DRONE.x], drone[DRONE.y], drone[DRONE.z]), camera_axes(attitudes[number])
            counts[number] = sight_one(
                (targets, faces, bodies),
                screens,
                camera,
                drone[DRONE.yaw],
                frame,
                (deviations, scale),
                noise[number],
                out[number],
            )
    return counts


@leaf
def sight_one(
    crowd: tuple[Floats, Floats, Floats],
    screens: Screens,
    camera: tuple[Vector, Axes],
    heading: float,
    frame: Frame,
    errors: tuple[Deviations, float],
    noise: Floats,
    out: Floats,
) -> int:
    """`crowd` is the targets' poses, faces, and bodies with their heights. Returns how many sightings it wrote."""
    (targets, faces, bodies), (eye, axes), (aov, tangents), count = crowd, camera, frame, 0
    deviations, scale = errors
    for row in range(len(targets)):
        dx, dy = targets[row, TARGET.x] - eye[0], targets[row, TARGET.y] - eye[1]
        if count == len(out) or length(dx, dy) > SIGHT_REACH * faces[row, MAX_RANGE]:
            continue
        # A lens that is too wide for a pinhole is judged by bearing alone.
        if aov >= math.pi:
            if abs(wrap(math.atan2(dy, dx) - math.atan2(axes[0][1], axes[0][0]))) > aov / 2:
                continue
        elif is_beside_the_frame((dx, dy, -eye[2]), bodies[row, TOP], axes, tangents[0]):
            continue
        is_behind, band = in_face_frame(faces, row, eye[0], eye[1])[0] < 0, bodies[row, TOP] / STRIPS
        for level in range(STRIPS - 1, -1, -1):
            write_panel(faces, row, is_behind, level * band, (level + 1) * band, screens.work[0])
            is_framed = aov >= math.pi or in_frustum(screens.work, 0, eye, axes, tangents)
            if is_framed and not is_screened(screens, bodies, row, eye):
                write_sighting(
                    targets[row], (eye[0], eye[1], heading), deviations, scale, noise[3 * count :], out[count]
                )
                count += 1
                break
    return count


@leaf
def is_beside_the_frame(foot: Vector, height: float, axes: Axes, tan_half_wide: float) -> bool:
    """Whether an upright line is wholly to one side. `foot` is from the camera."""
    ahead, aside = tan_half_wide * dot(foot, axes[0]), dot(foot, axes[1])
    top_ahead, top_aside = ahead + tan_half_wide * height * axes[0][2], aside + height * axes[1][2]
    return (aside > ahead and top_aside > top_ahead) or (-aside > ahead and -top_aside > top_ahead)
