"""Kernels over all the drones of one kind."""

from typing import NamedTuple

from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import step_kernel
from argus_core.geometry.space import attitude_of
from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import DRONE
from argus_sim.vehicle.autopilot import axes_of, is_off_the_ground, wrench
from argus_sim.vehicle.build import Build
from argus_sim.vehicle.columns import BODY


class Kind(NamedTuple):
    rows: Ints  # of its drones
    build: Build
    limits: Limits


@step_kernel
def write_wrenches(kind: Kind, bodies: Floats, boards: Floats, commands: Floats, wrenches: Floats) -> None:
    """Each autopilot's force and torque for one physics step, (drones, 2, 3)."""
    for drone in kind.rows:
        force, torque = wrench(bodies[drone], boards[drone], commands[drone], kind.build, kind.limits)
        for axis in range(3):
            wrenches[drone, 0, axis], wrenches[drone, 1, axis] = force[axis], torque[axis]


@step_kernel
def write_poses(kind: Kind, bodies: Floats, boards: Floats, origin: tuple[float, float], poses: Floats) -> None:
    for drone in kind.rows:
        body, pose = bodies[drone], poses[drone]
        forward, left, up = axes_of(body)
        pose[DRONE.x], pose[DRONE.y], pose[DRONE.z] = body[BODY.x] + origin[0], body[BODY.y] + origin[1], body[BODY.z]
        pose[DRONE.roll], pose[DRONE.pitch], pose[DRONE.yaw] = attitude_of(forward, left, up)
        pose[DRONE.flying] = is_off_the_ground(body, boards[drone], kind.build)
