"""What a drone senses by itself: navdata, and sightings of targets.

Kernels take their noise as an array of unit normal numbers, so that every caller can seed its own.
"""

import math

from argus_core.coverage.rule import MAX_RANGE, TOLERANCE, first_blocker, in_face_frame, in_frame
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import length, rotate, wrap
from argus_core.geometry.space import attitude_of
from argus_core.model.arrays import Floats
from argus_core.model.columns import SIGHTING, TARGET
from argus_core.model.signals import SIGHT_REACH
from argus_core.model.view_errors import IDEAL
from argus_sim.vehicle.autopilot import PHASE, TAKING_OFF, axes_of
from argus_sim.vehicle.build import Build
from argus_sim.vehicle.columns import BODY

# A drone's *quirks*: the slow errors of its sensors.
QUIRK_SIZE = 7
HEADING_OFFSET, JUMP_PENDING, BIAS_FORWARD, BIAS_LEFT, LAST_VX, LAST_VY, NOISE_SCALE = range(QUIRK_SIZE)
NAVDATA_NOISE = 10  # numbers used in each step

Deviations = tuple[float, float, float]  # as `ViewErrors.deviations`
IDEAL_DEVIATIONS = IDEAL.deviations
Reading = tuple[float, float, float, float, float, float]


@leaf
def read_navdata(body: Floats, board: Floats, build: Build, quirks: Floats, noise: Floats, dt: float) -> Reading:
    """Roll, pitch, heading, altitude, forward and left speed, `dt` seconds after the last reading."""
    forward_axis, left_axis, up_axis = axes_of(body)
    roll, pitch, yaw = attitude_of(forward_axis, left_axis, up_axis)
    height = body[BODY.z] - build.half_height
    scale = quirks[NOISE_SCALE]
    wander = math.sqrt(dt)
    if height < 0.02:
        quirks[JUMP_PENDING] = build.heading_jumps
    elif board[PHASE] == TAKING_OFF and height > build.altitude_floor and quirks[JUMP_PENDING]:
        quirks[HEADING_OFFSET] += 2.5 * noise[0]  # the compass takes over from the gyro
        quirks[JUMP_PENDING] = 0.0
    quirks[HEADING_OFFSET] += 0.004 * scale * wander * noise[1]
    for axis in range(2):  # about the airframe's drift, forgotten in 20 s
        kick = 0.3 * build.speed_drift * scale * wander * noise[2 + axis]
        quirks[BIAS_FORWARD + axis] += -quirks[BIAS_FORWARD + axis] * dt / 20 + kick
    stale = min(1.0, build.speed_lag / dt)
    vx, vy = (
        body[BODY.vx] + stale * (quirks[LAST_VX] - body[BODY.vx]),
        body[BODY.vy] + stale * (quirks[LAST_VY] - body[BODY.vy]),
    )
    quirks[LAST_VX], quirks[LAST_VY] = body[BODY.vx], body[BODY.vy]
    forward, left = rotate(vx, vy, build.speed_lag * body[BODY.spin_z] - yaw)
    aloft = 1.0 if height > 0.02 else 0.0
    return (
        roll + build.attitude_noise * scale * noise[4],
        pitch + build.attitude_noise * scale * noise[5],
        wrap(yaw + quirks[HEADING_OFFSET] + 0.001 * scale * noise[6]),
        body[BODY.z] + build.altitude_noise * scale * noise[7] if height > build.altitude_floor else 0.0,
        aloft * (forward + quirks[BIAS_FORWARD] + build.speed_noise * scale * noise[8]),
        aloft * (left + quirks[BIAS_LEFT] + build.speed_noise * scale * noise[9]),
    )


@leaf
def write_sighting(
    target: Floats, pose: tuple[float, float, float], deviations: Deviations, scale: float, noise: Floats, out: Floats
) -> None:
    dx, dy = target[TARGET.x] - pose[0], target[TARGET.y] - pose[1]
    of_range, of_bearing, of_facing = deviations
    out[SIGHTING.range] = length(dx, dy) * (1 + of_range * scale * noise[0])
    out[SIGHTING.bearing] = wrap(math.atan2(dy, dx) - pose[2] + of_bearing * scale * noise[1])
    facing = target[TARGET.facing] - pose[2] + of_facing * scale * noise[2]
    out[SIGHTING.facing] = facing if math.isnan(facing) else wrap(facing)
    out[SIGHTING.width] = target[TARGET.width]


@leaf
def read_view(
    faces: Floats,
    occluders: Floats,
    targets: Floats,
    pose: tuple[float, float, float],
    aov: float,
    scale: float,
    noise: Floats,
    out: Floats,
) -> int:
    """The view sensor by the flat rule, as the v0 environments define it. Returns how many sightings it wrote."""
    (x, y, yaw), count = pose, 0
    for face in range(len(faces)):
        distance = length(targets[face, TARGET.x] - x, targets[face, TARGET.y] - y)
        if count == len(out) or distance > SIGHT_REACH * faces[face, MAX_RANGE]:
            continue
        from_behind = in_face_frame(faces, face, x, y)[0] < 0
        if from_behind:
            _turn_round(faces, face)
        seen = (
            in_frame(faces, face, x, y, yaw, aov, TOLERANCE)
            and first_blocker(faces, face, occluders, face, x, y, TOLERANCE) < 0
        )
        if from_behind:
            _turn_round(faces, face)
        if seen:
            write_sighting(targets[face], pose, IDEAL_DEVIATIONS, scale, noise[3 * count :], out[count])
            count += 1
    return count


@leaf
def _turn_round(faces: Floats, face: int) -> None:
    for axis in range(2):
        faces[face, axis], faces[face, axis + 2] = faces[face, axis + 2], faces[face, axis]
