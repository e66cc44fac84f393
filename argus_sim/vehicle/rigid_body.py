"""A free rigid body, stepped as PyBullet steps one. It has no contacts, and is many times faster."""

import math

from argus_core.geometry.compiled import leaf
from argus_core.geometry.space import Vector, cross, dot, minus, plus, scaled
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY
from argus_sim.vehicle.autopilot import DT, axes_of


@leaf
def advance(body: Floats, mass: float, inertia: Vector, force: Vector, torque: Vector) -> None:
    """Semi-implicit Euler: velocities first, then the pose."""
    axes = axes_of(body)
    spin = body[10], body[11], body[12]
    momentum = 0.0, 0.0, 0.0
    for axis in range(3):
        momentum = plus(momentum, scaled(axes[axis], inertia[axis] * dot(spin, axes[axis])))
    torque = minus(torque, cross(spin, momentum))
    for axis in range(3):
        spin = plus(spin, scaled(axes[axis], DT * dot(torque, axes[axis]) / inertia[axis]))
        body[7 + axis] += DT * (force[axis] / mass - GRAVITY * (axis == 2))
        body[axis] += DT * body[7 + axis]
    body[10], body[11], body[12] = spin
    half_turn = scaled(spin, DT / 2)
    vector = body[3], body[4], body[5]
    scalar = body[6] - dot(half_turn, vector)
    vector = plus(plus(vector, scaled(half_turn, body[6])), cross(half_turn, vector))
    size = math.sqrt(dot(vector, vector) + scalar * scalar)
    body[3], body[4], body[5], body[6] = vector[0] / size, vector[1] / size, vector[2] / size, scalar / size
