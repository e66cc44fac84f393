"""Where no drone can touch anything, a step needs none of PyBullet's contacts, and is one compiled call."""

import math
from typing import NamedTuple

from argus_core.geometry.compiled import leaf, step_kernel
from argus_core.geometry.segments import length
from argus_core.model.arrays import Floats
from argus_core.model.columns import TARGET
from argus_sim.site.scenery import TARGET_DEPTH
from argus_sim.vehicle.autopilot import DT, MASS, wrench
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.kinds import Kind
from argus_sim.vehicle.rigid_body import advance

CLEARANCE = 0.15  # [m] from a hull, which is more than PyBullet's contacts reach
GAINED_SPEED = 3.0  # [m/s] more than a drone can gain within a tick
AT_REST = 1e-3  # [m/s] and [rad/s]


class Obstacles(NamedTuple):
    boxes: Floats  # (n, 2, 3): the least and greatest corner of each fixed panel, about the origin
    targets: Floats  # as `columns.TARGET`, in the world
    origin: tuple[float, float]
    largest_hull: float  # [m] from any drone's centre


@leaf
def _reach(body: Floats, hull: float, seconds: float) -> float:
    speed = length(length(body[BODY.vx], body[BODY.vy]), body[BODY.vz])
    return hull + CLEARANCE + (speed + GAINED_SPEED) * seconds


@leaf
def _is_clear(bodies: Floats, drone: int, obstacles: Obstacles, seconds: float) -> bool:
    body, boxes = bodies[drone], obstacles.boxes
    reach = _reach(body, obstacles.largest_hull, seconds)
    is_clear = body[BODY.z] > reach
    for other in range(len(bodies)):
        gap = length(bodies[other, BODY.x] - body[BODY.x], bodies[other, BODY.y] - body[BODY.y])
        is_clear &= other == drone or gap > reach + _reach(bodies[other], obstacles.largest_hull, seconds)
    x, y = body[BODY.x] + obstacles.origin[0], body[BODY.y] + obstacles.origin[1]
    for target in obstacles.targets:
        is_clear &= length(target[TARGET.x] - x, target[TARGET.y] - y) > reach + target[TARGET.width] / 2 + TARGET_DEPTH
    for box in range(len(boxes)):
        gap = -math.inf
        for axis in range(3):
            gap = max(gap, boxes[box, 0, axis] - body[axis], body[axis] - boxes[box, 1, axis])
        is_clear &= gap > reach
    return bool(is_clear)


@leaf
def _is_at_rest(body: Floats, half_height: float) -> bool:
    is_at_rest = abs(body[BODY.z] - half_height) < 0.01
    for column in range(BODY.vx, len(body)):
        is_at_rest &= abs(body[column]) < AT_REST
    return bool(is_at_rest)


@step_kernel
def fly_freely(
    kind: Kind, before: Floats, after: tuple[Floats, Floats], commands: Floats, substeps: int, obstacles: Obstacles
) -> bool:
    """Step the bodies and boards of `after`. False spoils them: some drone is neither clear nor at rest."""
    bodies, boards = after
    for drone in kind.rows:
        body, board, is_at_rest = bodies[drone], boards[drone], _is_at_rest(before[drone], kind.build.half_height)
        if not (is_at_rest or _is_clear(before, drone, obstacles, substeps * DT)):
            return False
        for _ in range(substeps):
            force, torque = wrench(body, board, commands[drone], kind.build, kind.limits)
            if not is_at_rest:
                advance(body, board[MASS], kind.build.inertia, force, torque)
            elif force[2]:
                return False
    return True
