"""The columns of a simulated drone's arrays."""

from typing import NamedTuple

from argus_core.model.columns import numbered


class _Body(NamedTuple):
    """A rigid body's state, in the world's frame and in PyBullet's order."""

    x: int
    y: int
    z: int
    qx: int  # its attitude, as a quaternion
    qy: int
    qz: int
    qw: int
    vx: int
    vy: int
    vz: int
    spin_x: int  # [rad/s]
    spin_y: int
    spin_z: int


class _Stick(NamedTuple):
    """The fields of a `Command` that reach the autopilot."""

    fly: int
    hover: int
    forward: int
    left: int
    up: int
    turn: int


BODY = numbered(_Body)
STICK = numbered(_Stick)
