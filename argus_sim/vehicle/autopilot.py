"""A drone's own autopilot: four sticks in, thrust and torque out.

A *body* is a row of position, quaternion, velocity and spin, all in the world's frame. A drone's *board*
holds the fields below and then a ring of past commands, which delays them.
"""

import math

import numpy as np

from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, rotate, shorten
from argus_core.geometry.space import Axes, Vector, attitude_of, dot, minus, plus, quaternion_axes, scaled
from argus_core.model.arrays import Floats
from argus_core.model.conditions import Twin
from argus_core.model.fleet import GRAVITY
from argus_core.model.signals import TICK, Phase
from argus_sim.vehicle.build import Build
from argus_sim.vehicle.columns import BODY

SUBSTEPS = 12
DT = TICK / SUBSTEPS

PHASE, PHASE_TIME, LIFT_TRIM, BRAKE_X, BRAKE_Y, PUSH_X, PUSH_Y, PUSH_Z = range(8)
MASS, DRAG_SCALE, DELAY_STEPS, WIND_X, WIND_Y = range(8, 13)
# The shares by which this one drone's figures exceed its airframe's, where an environment draws them.
DEVIATING = (
    "tilt_frequency",
    "velocity_lag",
    "max_acceleration",
    "max_jerk",
    "trim_lag",
    "yaw_lag",
    "climb_lag",
    "thrust_lag",
    "max_climb_acceleration",
)
TILT_FREQUENCY, VELOCITY_LAG, ACCELERATION, JERK, TRIM_LAG, YAW_LAG = range(13, 19)
CLIMB_LAG, THRUST_LAG, CLIMB_ACCELERATION, HEAD, RING = range(19, 24)
RING_SIZE, COMMAND_SIZE = 64, 6
BOARD_SIZE = RING + RING_SIZE * COMMAND_SIZE
LANDED, TAKING_OFF, FLYING, LANDING, MOTORS_CUT = map(int, Phase)


def new_board(twin: Twin) -> Floats:
    board = np.zeros(BOARD_SIZE)
    board[[MASS, DRAG_SCALE, DELAY_STEPS]] = twin.mass, twin.drag, round(twin.command_delay / DT)
    board[[WIND_X, WIND_Y]] = twin.wind
    return board


@leaf
def axes_of(body: Floats) -> Axes:
    return quaternion_axes(body[BODY.qx], body[BODY.qy], body[BODY.qz], body[BODY.qw])


@leaf
def _delay(board: Floats, command: Floats, turn: float) -> int:
    """Store the newest command, its level sticks turned by that angle, and return where the one that is due begins."""
    head = board[HEAD] = (int(board[HEAD]) + 1) % RING_SIZE
    for field in range(COMMAND_SIZE):
        board[RING + COMMAND_SIZE * head + field] = command[field]
    if turn:
        forward = RING + COMMAND_SIZE * head + 2
        board[forward], board[forward + 1] = rotate(command[2], command[3], turn)
    return RING + COMMAND_SIZE * ((head - int(board[DELAY_STEPS])) % RING_SIZE)


@leaf
def _advance_phase(board: Floats, build: Build, fly: bool, height: float, climb: float) -> int:
    before = phase = int(board[PHASE])
    if phase == LANDED and fly:
        phase = TAKING_OFF
    elif phase in (TAKING_OFF, FLYING) and not fly:
        phase = LANDING
    elif phase == TAKING_OFF and height > build.take_off_height - 0.02:
        phase = FLYING
    elif phase == LANDING and height < 0.01 and abs(climb) < 0.1:
        phase = LANDED
    board[PHASE], board[PHASE_TIME] = phase, board[PHASE_TIME] + DT if phase == before else 0.0
    return phase


@leaf
def _take_off_climb(build: Build, height: float) -> float:
    gap = max(build.take_off_height - height, 1e-6)
    return clamp(min(2.2 * gap, math.sqrt(build.max_climb_acceleration * gap)), 0.05, 1.1)


@leaf
def _braking_tilt(board: Floats, velocity: Vector, axes: Axes, limit: float) -> tuple[float, float]:
    """The drone's own hover, on its downward camera: forward and left tilt that stop it, even in wind."""
    board[BRAKE_X], board[BRAKE_Y] = shorten(board[BRAKE_X] + DT * velocity[0], board[BRAKE_Y] + DT * velocity[1], 1.0)
    push = (-2.5 * velocity[0] - 2 * board[BRAKE_X], -2.5 * velocity[1] - 2 * board[BRAKE_Y], 0.0)
    return shorten(dot(push, axes[0]) / GRAVITY, dot(push, axes[1]) / GRAVITY, limit)


@leaf
def _tilt_for_velocity(
    board: Floats, velocity: Vector, axes: Axes, wish: tuple[float, float], drag: Vector, build: Build, limits: Limits
) -> tuple[float, float]:
    """A velocity loop, which cancels the push of the air as its accelerometer comes to feel it.

    `wish` is in the world's frame, as a share of the top speed.
    """
    learnt = build.trim_rate / (1 + board[TRIM_LAG]) * DT
    board[BRAKE_X] += learnt * (drag[0] / board[MASS] - board[BRAKE_X])
    board[BRAKE_Y] += learnt * (drag[1] / board[MASS] - board[BRAKE_Y])
    heading = math.atan2(axes[0][1], axes[0][0])
    vx, vy = limits.speed * wish[0], limits.speed * wish[1]
    lag = limits.velocity_lag * (1 + board[VELOCITY_LAG])
    ax, ay = (vx - velocity[0]) / lag, (vy - velocity[1]) / lag
    ax, ay = shorten(ax, ay, build.max_acceleration * (1 + board[ACCELERATION]))
    if build.max_jerk < math.inf:
        more_x, more_y = shorten(ax - board[PUSH_X], ay - board[PUSH_Y], DT * build.max_jerk * (1 + board[JERK]))
        ax, ay = board[PUSH_X] + more_x, board[PUSH_Y] + more_y
        board[PUSH_X], board[PUSH_Y] = ax, ay
    forward, left = rotate(ax - board[BRAKE_X], ay - board[BRAKE_Y], -heading)
    return shorten(math.atan(forward / GRAVITY), math.atan(left / GRAVITY), limits.tilt)


@leaf
def _upward_push(board: Floats, build: Build, climb_lacking: float) -> float:
    most = build.max_climb_acceleration * (1 + board[CLIMB_ACCELERATION])
    push = clamp(climb_lacking / (build.climb_lag * (1 + board[CLIMB_LAG])), -most, most)
    if build.thrust_lag > 0:
        thrust_lag = build.thrust_lag * (1 + board[THRUST_LAG])
        push += (board[PUSH_Z] - push) * thrust_lag / (thrust_lag + DT)
        board[PUSH_Z] = push
    return push


@leaf
def _torque(board: Floats, build: Build, axes: Axes, spin: Vector, tilts: tuple[float, float], turn: float) -> Vector:
    """Toward a forward and a left tilt, and a rate of turning."""
    frequency, yaw_lag = build.tilt_frequency * (1 + board[TILT_FREQUENCY]), build.yaw_lag * (1 + board[YAW_LAG])
    roll, pitch, _ = attitude_of(axes[0], axes[1], axes[2])
    # Each angle has its own loop and its own axis, so that tilting does not turn the heading.
    level = max(math.cos(pitch), 0.1)
    pitch_axis = (-axes[0][1] / level, axes[0][0] / level, 0.0)
    roll_rate = (spin[0] * axes[0][0] + spin[1] * axes[0][1]) / level**2
    rolling = frequency * (frequency * (-tilts[1] - roll) - 2 * roll_rate)
    pitching = frequency * (frequency * (tilts[0] - pitch) - 2 * dot(spin, pitch_axis))
    turning = (turn - spin[2] + roll_rate * axes[0][2]) / yaw_lag - roll_rate * dot(spin, pitch_axis) * level
    wanted = plus(plus(scaled(axes[0], rolling), scaled(pitch_axis, pitching)), (0.0, 0.0, turning))
    torque = (0.0, 0.0, 0.0)
    for axis in range(3):
        size = clamp(build.inertia[axis] * dot(wanted, axes[axis]), -build.max_torque[axis], build.max_torque[axis])
        torque = plus(torque, scaled(axes[axis], size))
    return torque


@leaf
def wrench(body: Floats, board: Floats, newest_command: Floats, build: Build, limits: Limits) -> tuple[Vector, Vector]:
    """Advance the autopilot by one physics step. Returns the force and the torque, in the world's frame."""
    axes = axes_of(body)
    # An autopilot takes a velocity into the world's frame as it arrives, and only then is slow to act on it.
    turn = math.atan2(axes[0][1], axes[0][0]) if limits.velocity_lag else 0.0
    command = board[_delay(board, newest_command, turn) :]
    velocity, height = (body[BODY.vx], body[BODY.vy], body[BODY.vz]), body[BODY.z] - build.half_height
    phase = _advance_phase(board, build, command[0] > 0, height, velocity[2])
    airflow = minus((board[WIND_X], board[WIND_Y], 0.0), velocity)
    force = 0.0, 0.0, 0.0
    for axis in range(3):
        force = plus(
            force, scaled(axes[axis], build.mass * board[DRAG_SCALE] * build.drag[axis] * dot(airflow, axes[axis]))
        )
    if phase in (LANDED, MOTORS_CUT) or (phase == TAKING_OFF and board[PHASE_TIME] < build.spin_up - 0.1):
        board[LIFT_TRIM], board[BRAKE_X], board[BRAKE_Y] = 0.0, 0.0, 0.0
        board[PUSH_X], board[PUSH_Y], board[PUSH_Z] = 0.0, 0.0, 0.0
        return force if height > 0.01 else (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    if limits.velocity_lag:
        is_steered = phase == FLYING and not command[1]
        wish = shorten(command[2], command[3], 1.0) if is_steered else (0.0, 0.0)
        forward, left = _tilt_for_velocity(board, velocity, axes, wish, force, build, limits)
    elif phase == FLYING and not command[1]:
        board[BRAKE_X], board[BRAKE_Y] = 0.0, 0.0
        forward, left = limits.tilt * clamp(command[2], -1.0, 1.0), limits.tilt * clamp(command[3], -1.0, 1.0)
    else:
        forward, left = _braking_tilt(board, velocity, axes, limits.tilt)
    climb, yaw_rate = limits.climb_rate * clamp(command[4], -1.0, 1.0), limits.yaw_rate * clamp(command[5], -1.0, 1.0)
    if command[1]:  # Parrot's guide has a hovering drone ignore all four sticks
        climb, yaw_rate = 0.0, 0.0
    if phase != FLYING:
        climb = -build.landing_speed if phase == LANDING else _take_off_climb(build, height)
        yaw_rate = 0.0
    # The autopilot knows neither its true mass nor its drag, and learns the thrust that it lacks.
    lift = build.mass * (GRAVITY + _upward_push(board, build, climb - velocity[2]))
    thrust = clamp((lift + board[LIFT_TRIM]) / max(axes[2][2], 0.5), 0.0, build.max_thrust)
    force = plus(force, scaled(axes[2], thrust))
    felt = build.mass * force[2] / board[MASS]
    board[LIFT_TRIM] += 6 * DT * (lift - felt) * (0 < thrust < build.max_thrust)
    return force, _torque(
        board, build, axes, (body[BODY.spin_x], body[BODY.spin_y], body[BODY.spin_z]), (forward, left), yaw_rate
    )


@leaf
def is_off_the_ground(body: Floats, board: Floats, build: Build) -> bool:
    return bool(
        body[BODY.z] > build.half_height + 0.02
        and (board[PHASE] not in (LANDED, MOTORS_CUT) or math.fabs(body[BODY.vz]) > 0.05)
    )
