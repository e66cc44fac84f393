"""The AR.Drone 2.0 and its own firmware: four sticks in, thrust and torque out.

A *body* is a row of position, quaternion, velocity and spin, all in the world's frame. A drone's *board*
holds the fields below and then a ring of past commands, which delays them.
"""

import math

import numpy as np

from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, shorten
from argus_core.geometry.space import Axes, Vector, attitude_of, dot, minus, plus, quaternion_axes, scaled
from argus_core.model.arrays import Floats
from argus_core.model.conditions import Twin
from argus_core.model.fleet import DRONE_MASS, GRAVITY
from argus_core.model.signals import TICK, Phase

SUBSTEPS = 12
DT = TICK / SUBSTEPS
BODY_COLUMNS = 13
HALF_HEIGHT = 0.05  # [m] of the hull
INERTIA = (3.4e-3, 4.0e-3, 6.9e-3)  # [kg m²], from TU Delft's model
DRAG = (0.30, 0.38, 0.4)  # [1/s] forward, sideways, vertical
MAX_THRUST = 2.0 * DRONE_MASS * GRAVITY
MAX_TORQUE = (0.35, 0.35, 0.15)  # [N m]
TILT_FREQUENCY = 14.0  # [rad/s] critically damped, so much like a first-order lag at 7 /s
YAW_LAG, CLIMB_LAG = 0.27, 0.23  # [s]
SPIN_UP, TAKE_OFF_HEIGHT, LANDING_SPEED = 2.9, 0.78, 0.5

PHASE, PHASE_TIME, LIFT_TRIM, BRAKE_X, BRAKE_Y, MASS, DRAG_SCALE, DELAY_STEPS, WIND_X, WIND_Y, HEAD, RING = range(12)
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
    return quaternion_axes(body[3], body[4], body[5], body[6])


@leaf
def _delay(board: Floats, command: Floats) -> int:
    """Store the newest command, and return where the one that is now due begins."""
    board[HEAD] = (board[HEAD] + 1) % RING_SIZE
    for field in range(COMMAND_SIZE):
        board[RING + COMMAND_SIZE * int(board[HEAD]) + field] = command[field]
    return RING + COMMAND_SIZE * int((board[HEAD] - board[DELAY_STEPS]) % RING_SIZE)


@leaf
def _advance_phase(board: Floats, fly: bool, height: float, climb: float) -> int:
    before = phase = int(board[PHASE])
    if phase == LANDED and fly:
        phase = TAKING_OFF
    elif phase in (TAKING_OFF, FLYING) and not fly:
        phase = LANDING
    elif phase == TAKING_OFF and height > TAKE_OFF_HEIGHT - 0.02:
        phase = FLYING
    elif phase == LANDING and height < 0.01 and abs(climb) < 0.1:
        phase = LANDED
    board[PHASE], board[PHASE_TIME] = phase, board[PHASE_TIME] + DT if phase == before else 0.0
    return phase


@leaf
def _braking_tilt(board: Floats, velocity: Vector, axes: Axes, limit: float) -> tuple[float, float]:
    """The drone's own hover, on its downward camera: forward and left tilt that stop it, even in wind."""
    board[BRAKE_X], board[BRAKE_Y] = shorten(board[BRAKE_X] + DT * velocity[0], board[BRAKE_Y] + DT * velocity[1], 1.0)
    push = (-2.5 * velocity[0] - 2 * board[BRAKE_X], -2.5 * velocity[1] - 2 * board[BRAKE_Y], 0.0)
    return shorten(dot(push, axes[0]) / GRAVITY, dot(push, axes[1]) / GRAVITY, limit)


@leaf
def _torque(axes: Axes, spin: Vector, forward_tilt: float, left_tilt: float, yaw_rate: float) -> Vector:
    roll, pitch, _ = attitude_of(axes[0], axes[1], axes[2])
    # Each angle has its own loop and its own axis, so that tilting does not turn the heading.
    level = max(math.cos(pitch), 0.1)
    pitch_axis = (-axes[0][1] / level, axes[0][0] / level, 0.0)
    roll_rate = (spin[0] * axes[0][0] + spin[1] * axes[0][1]) / level**2
    rolling = TILT_FREQUENCY * (TILT_FREQUENCY * (-left_tilt - roll) - 2 * roll_rate)
    pitching = TILT_FREQUENCY * (TILT_FREQUENCY * (forward_tilt - pitch) - 2 * dot(spin, pitch_axis))
    turning = (yaw_rate - spin[2] + roll_rate * axes[0][2]) / YAW_LAG - roll_rate * dot(spin, pitch_axis) * level
    wanted = plus(plus(scaled(axes[0], rolling), scaled(pitch_axis, pitching)), (0.0, 0.0, turning))
    torque = (0.0, 0.0, 0.0)
    for axis in range(3):
        size = clamp(INERTIA[axis] * dot(wanted, axes[axis]), -MAX_TORQUE[axis], MAX_TORQUE[axis])
        torque = plus(torque, scaled(axes[axis], size))
    return torque


@leaf
def wrench(body: Floats, board: Floats, newest_command: Floats, limits: Limits) -> tuple[Vector, Vector]:
    """Advance the firmware by one physics step. Returns the force and the torque, in the world's frame."""
    command = board[_delay(board, newest_command) :]
    axes = axes_of(body)
    velocity, height = (body[7], body[8], body[9]), body[2] - HALF_HEIGHT
    phase = _advance_phase(board, command[0] > 0, height, velocity[2])
    airflow = minus((board[WIND_X], board[WIND_Y], 0.0), velocity)
    force = 0.0, 0.0, 0.0
    for axis in range(3):
        force = plus(force, scaled(axes[axis], DRONE_MASS * board[DRAG_SCALE] * DRAG[axis] * dot(airflow, axes[axis])))
    if phase in (LANDED, MOTORS_CUT) or (phase == TAKING_OFF and board[PHASE_TIME] < SPIN_UP - 0.1):
        board[LIFT_TRIM], board[BRAKE_X], board[BRAKE_Y] = 0.0, 0.0, 0.0
        return force if height > 0.01 else (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    if phase == FLYING and not command[1]:
        board[BRAKE_X], board[BRAKE_Y] = 0.0, 0.0
        forward, left = limits.tilt * clamp(command[2], -1.0, 1.0), limits.tilt * clamp(command[3], -1.0, 1.0)
    else:
        forward, left = _braking_tilt(board, velocity, axes, limits.tilt)
    climb, yaw_rate = limits.climb_rate * clamp(command[4], -1.0, 1.0), limits.yaw_rate * clamp(command[5], -1.0, 1.0)
    if phase != FLYING:
        climb = -LANDING_SPEED if phase == LANDING else clamp(2.2 * (TAKE_OFF_HEIGHT - height), 0.05, 1.1)
        yaw_rate = 0.0
    # The firmware knows neither its true mass nor its drag, and learns the thrust that it lacks.
    lift = DRONE_MASS * (GRAVITY + (climb - velocity[2]) / CLIMB_LAG)
    thrust = clamp((lift + board[LIFT_TRIM]) / max(axes[2][2], 0.5), 0.0, MAX_THRUST)
    force = plus(force, scaled(axes[2], thrust))
    felt = DRONE_MASS * force[2] / board[MASS]
    board[LIFT_TRIM] += 6 * DT * (lift - felt) * (0 < thrust < MAX_THRUST)
    return force, _torque(axes, (body[10], body[11], body[12]), forward, left, yaw_rate)


@leaf
def all_wrenches(bodies: Floats, boards: Floats, commands: Floats, limits: Limits, out: Floats) -> None:
    for drone in range(len(bodies)):
        force, torque = wrench(bodies[drone], boards[drone], commands[drone], limits)
        out[drone, 0, 0], out[drone, 0, 1], out[drone, 0, 2] = force
        out[drone, 1, 0], out[drone, 1, 1], out[drone, 1, 2] = torque


@leaf
def is_off_the_ground(body: Floats, board: Floats) -> bool:
    return bool(
        body[2] > HALF_HEIGHT + 0.02 and (board[PHASE] not in (LANDED, MOTORS_CUT) or math.fabs(body[9]) > 0.05)
    )
