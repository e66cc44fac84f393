"""A free rigid body, stepped as PyBullet steps one. It has no contacts, and is many times faster."""

import math

from argus_core.geometry.compiled import leaf
from argus_core.geometry.space import Vector, cross, dot, minus, plus, scaled
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY
from argus_sim.vehicle.autopilot import DT, axes_of
from argus_sim.vehicle.columns import BODY


@leaf
def advance(body: Floats, mass: float, inertia: Vector, force: Vector, torque: Vector) -> None:
    """Semi-implicit Euler: velocities first, then the pose."""
    axes = axes_of(body)
    spin = body[BODY.spin_x], body[BODY.spin_y], body[BODY.spin_z]
    momentum = 0.0, 0.0, 0.0
    for axis in range(3):
        momentum = plus(momentum, scaled(axes[axis], inertia[axis] * dot(spin, axes[axis])))
    torque = minus(torque, cross(spin, momentum))
    for axis in range(3):
        spin = plus(spin, scaled(axes[axis], DT * dot(torque, axes[axis]) / inertia[axis]))
        body[7 + axis] += DT * (force[axis] / mass - GRAVITY * (axis == 2))
        body[axis] += DT * body[7 + axis]
    body[BODY.spin_x], body[BODY.spin_y], body[BODY.spin_z] = spin
    half_turn = scaled(spin, DT / 2)
    vector = body[BODY.qx], body[BODY.qy], body[BODY.qz]
    scalar = body[BODY.qw] - dot(half_turn, vector)
    vector = plus(plus(vector, scaled(half_turn, body[BODY.qw])), cross(half_turn, vector))
    size = math.sqrt(dot(vector, vector) + scalar * scalar)
    body[BODY.qx], body[BODY.qy], body[BODY.qz], body[BODY.qw] = (
        vector[0] / size,
        vector[1] / size,
        vector[2] / size,
        scalar / size,
    )
