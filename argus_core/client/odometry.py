"""A drone's own pose: navdata integrated, and corrected by late fixes at the time that they describe.

The state is one array: the fields below, then a ring of past `time, x, y, yaw`.
"""

import math

import numpy as np

from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, wrap
from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY

TIME, X, Y, Z, YAW, VX, VY, VZ, YAW_RATE, AX, AY, PUSH_X, PUSH_Y = range(13)
HEADING, POSITION_VAR, YAW_VAR, FIXED_AT, NEWEST, DRAG, SPEED_LAG, SPEED_DRIFT, RING = range(13, 22)
RING_SIZE = 48
ODOMETRY_SIZE = RING + 4 * RING_SIZE

MAX_YAW_RATE = 7.0  # [rad/s] a faster change of navdata's heading is a jump, not a turn
USUAL_SPEED_DRIFT = 0.02  # [m/s] the deviation of its speeds' slow error, which weighs them against fixes
DRIFT_SECONDS = 2.5  # for which such an error lasts
DRIFT_GATE = 7.5  # deviations of it, by which a fix after a gap may differ


def new_odometry(x: float, y: float, airframe: Airframe) -> Floats:
    state = np.zeros(ODOMETRY_SIZE)
    reset_odometry(state, float(x), float(y), airframe.level_drag, float(airframe.sensors.speed_lag))
    return state


@leaf
def reset_odometry(state: Floats, x: float, y: float, drag: float, speed_lag: float) -> None:
    for field in range(ODOMETRY_SIZE):
        state[field] = 0.0
    state[TIME], state[X], state[Y], state[FIXED_AT] = -math.inf, x, y, -math.inf
    state[POSITION_VAR], state[YAW_VAR], state[DRAG], state[SPEED_LAG] = 100.0, 100.0, drag, speed_lag
    state[SPEED_DRIFT] = USUAL_SPEED_DRIFT
    for slot in range(RING_SIZE):
        state[RING + 4 * slot], state[RING + 4 * slot + 1], state[RING + 4 * slot + 2] = -1e9, x, y


@leaf
def integrate(
    state: Floats,
    time: float,
    flying: bool,
    roll: float,
    pitch: float,
    heading: float,
    altitude: float,
    forward: float,
    left: float,
) -> None:
    """Take in one navdata report. `flying` is false on the ground and during take-off."""
    if time <= state[TIME]:
        return
    dt = min(time - state[TIME], 1.0)
    turn = wrap(heading - state[HEADING])
    # The heading jumps during take-off, when the drone does not turn.
    turn = turn if flying and abs(turn) < MAX_YAW_RATE * dt and math.isfinite(state[TIME]) else 0.0
    state[YAW], state[YAW_RATE], state[HEADING] = wrap(state[YAW] + turn), turn / dt, heading
    ax, ay = rotate(GRAVITY * math.tan(pitch), -GRAVITY * math.tan(roll), state[YAW])
    vx, vy = rotate(forward, left, state[YAW] - state[SPEED_LAG] * state[YAW_RATE])
    for axis, (thrust, speed) in enumerate(((ax, vx), (ay, vy))):
        acceleration = thrust - state[DRAG] * speed if flying else 0.0
        speed += state[SPEED_LAG] * (acceleration + state[PUSH_X + axis])
        # What tilt and drag leave unexplained is wind, or a wrong trim.
        surprise = (speed - state[VX + axis]) / dt - (acceleration + state[AX + axis]) / 2 - state[PUSH_X + axis]
        state[PUSH_X + axis] = state[PUSH_X + axis] + min(0.5, 1.2 * dt) * surprise if flying else 0.0
        state[X + axis] += dt * (speed + state[VX + axis]) / 2
        state[VX + axis], state[AX + axis] = speed, acceleration
    state[VZ] += 0.5 * (clamp((altitude - state[Z]) / dt, -2.0, 2.0) - state[VZ])  # navdata's own is always 0
    state[TIME], state[Z] = time, altitude
    state[POSITION_VAR] += DRIFT_SECONDS * state[SPEED_DRIFT] ** 2 * dt
    state[YAW_VAR] += 1e-4 * dt + 1e-4 * abs(turn)
    state[NEWEST] = (state[NEWEST] + 1) % RING_SIZE
    slot = RING + 4 * int(state[NEWEST])
    state[slot], state[slot + 1], state[slot + 2], state[slot + 3] = time, state[X], state[Y], state[YAW]


@leaf
def pose_at(state: Floats, time: float) -> tuple[float, float, float]:
    """x, y and yaw at a recent time."""
    later = earlier = RING + 4 * int(state[NEWEST])
    for back in range(1, RING_SIZE):
        later = earlier
        earlier = RING + 4 * ((int(state[NEWEST]) - back) % RING_SIZE)
        if state[earlier] <= time:
            break
    share = clamp((state[later] - time) / max(state[later] - state[earlier], 1e-9), -1.0, 1.0)
    return (
        state[later + 1] + share * (state[earlier + 1] - state[later + 1]),
        state[later + 2] + share * (state[earlier + 2] - state[later + 2]),
        state[later + 3] + share * wrap(state[earlier + 3] - state[later + 3]),
    )


@leaf
def apply_fix(
    state: Floats, time: float, x: float, y: float, yaw: float, noise: float, yaw_noise: float, landed: bool
) -> None:
    """Take in a fix. In flight, one that navdata cannot explain is ignored; on the ground, the drone was moved."""
    if time <= state[FIXED_AT]:
        return
    then_x, then_y, then_yaw = pose_at(state, time)
    dx, dy, turn = x - then_x, y - then_y, wrap(yaw - then_yaw)
    adrift = min(time - state[FIXED_AT], 1e3)
    misplaced = length(dx, dy) > 0.3 + 5 * noise + DRIFT_GATE * state[SPEED_DRIFT] * adrift
    if misplaced or abs(turn) > 0.3 + 5 * yaw_noise + 0.02 * adrift:
        if not landed:
            return
        state[POSITION_VAR], state[YAW_VAR] = 100.0, 100.0
    gain = state[POSITION_VAR] / (state[POSITION_VAR] + noise**2)
    yaw_gain = state[YAW_VAR] / (state[YAW_VAR] + yaw_noise**2)
    state[POSITION_VAR] *= 1 - gain
    state[YAW_VAR] *= 1 - yaw_gain
    state[FIXED_AT] = time
    shift(state, gain * dx, gain * dy, yaw_gain * turn)


@leaf
def shift(state: Floats, dx: float, dy: float, turn: float) -> None:
    """Move the pose, and its past with it."""
    state[X], state[Y], state[YAW] = state[X] + dx, state[Y] + dy, wrap(state[YAW] + turn)
    for slot in range(RING, ODOMETRY_SIZE, 4):
        state[slot + 1] += dx
        state[slot + 2] += dy
        state[slot + 3] += turn
