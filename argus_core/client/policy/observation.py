"""What a v0 policy and the `energy` rule see. Missions and the Gymnasium environments both build it here."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.memory import ASSIGNED, IN_USE, SLOTS
from argus_core.client.odometry import VX, VY, YAW, YAW_RATE, X, Y
from argus_core.client.safety import Leash
from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, offset_to_segment, rotate, wrap
from argus_core.model.arrays import Floats
from argus_core.model.camera import Camera
from argus_core.model.targets import Traits
from argus_core.perception.filtering import SEEN_AT, WIDTH, expected

OWN_FIELDS = (
    *("forward_speed", "left_speed", "yaw_rate", "last_forward", "last_left", "last_turn"),
    *("anchor_forward", "anchor_left", "leash", "wall_forward", "wall_left"),
    *("aov", "min_range", "max_range", "max_view_angle", "max_speed", "max_yaw_rate"),
)
TARGET_FIELDS = (
    *("present", "assigned", "range", "bearing", "off_facing", "receding", "crossing", "width", "unseen_for"),
    *("range_used", "frame_used", "view_used", "swing"),
)
FORWARD_SPEED, LEFT_SPEED, TURNING, LAST_ACTION = 0, 1, 2, 3
ANCHOR_FORWARD, ANCHOR_LEFT, LEASH, WALL_FORWARD, WALL_LEFT, AOV, NEAR, FAR, VIEW_ANGLE, TOP_SPEED, TOP_TURN = range(
    6, 17
)
PRESENT, IS_ASSIGNED, RANGE, BEARING, OFF_FACING, RECEDING, CROSSING, TARGET_WIDTH, UNSEEN_FOR = range(9)
RANGE_USED, FRAME_USED, VIEW_USED, SWING = range(9, 13)
TARGETS, OWN_SIZE, TARGET_SIZE = 6, len(OWN_FIELDS), len(TARGET_FIELDS)
OBSERVATION_SIZE = OWN_SIZE + TARGETS * TARGET_SIZE
TEAMMATES, TEAMMATE_SIZE = 3, 5
FLEET_OBSERVATION_SIZE = OBSERVATION_SIZE + TEAMMATES * TEAMMATE_SIZE
BOUND = 50.0  # every field is clipped to plus or minus this
WALL_SIGHT = 4.0  # [m]


class Optics(NamedTuple):
    aov: float
    min_range: float
    max_range: float
    view_angle: float

    @classmethod
    def of(cls, camera: Camera, traits: Traits) -> "Optics":
        near, far, view_angle = traits.limits(camera)
        return cls(camera.aov, float(near), float(far), view_angle)


@leaf
def observe_self(
    odometry: Floats, walls: Floats, leash: Leash, optics: Optics, limits: Limits, last_action: Floats, out: Floats
) -> None:
    """The `OWN_FIELDS`."""
    x, y, yaw = odometry[X], odometry[Y], odometry[YAW]
    out[LAST_ACTION], out[LAST_ACTION + 1], out[LAST_ACTION + 2] = last_action[0], last_action[1], last_action[2]
    out[AOV], out[NEAR], out[FAR], out[VIEW_ANGLE] = optics
    out[TOP_SPEED], out[TOP_TURN] = limits.speed, limits.yaw_rate
    out[FORWARD_SPEED], out[LEFT_SPEED] = rotate(odometry[VX], odometry[VY], -yaw)
    out[TURNING] = odometry[YAW_RATE]
    out[ANCHOR_FORWARD], out[ANCHOR_LEFT] = rotate(leash[0] - x, leash[1] - y, -yaw)
    out[LEASH], out[WALL_FORWARD], out[WALL_LEFT] = leash[2], 0.0, 0.0
    nearest = WALL_SIGHT
    for row in range(len(walls)):
        dx, dy = offset_to_segment(walls, row, x, y)
        gap = length(dx, dy) + 1e-9
        if gap < nearest:
            nearest, closeness = gap, 1 - gap / WALL_SIGHT
            out[WALL_FORWARD], out[WALL_LEFT] = rotate(closeness * dx / gap, closeness * dy / gap, -yaw)


@leaf
def levelled(share: float) -> float:
    return 2 * share / (1 + abs(share))


@leaf
def _observe_target(track: Floats, odometry: Floats, time: float, optics: Optics, out: Floats) -> None:
    x, y, facing, vx, vy = expected(track, time)
    dx, dy = x - odometry[X], y - odometry[Y]
    direction = math.atan2(dy, dx)
    out[PRESENT], out[IS_ASSIGNED], out[RANGE] = 1.0, track[ASSIGNED], length(dx, dy)
    out[BEARING], out[OFF_FACING] = wrap(direction - odometry[YAW]), wrap(direction + math.pi - facing)
    out[RECEDING], out[CROSSING] = rotate(vx, vy, -direction)
    out[TARGET_WIDTH], out[UNSEEN_FOR] = track[WIDTH], min(time - track[SEEN_AT], 3.0)
    # The same again as shares of the limits, levelling off beyond them, which is easier to learn from.
    out[RANGE_USED] = levelled(
        (2 * out[RANGE] - optics.min_range - optics.max_range) / (optics.max_range - optics.min_range)
    )
    out[FRAME_USED] = levelled(2 * out[BEARING] / optics.aov)
    out[VIEW_USED] = levelled(out[OFF_FACING] / optics.view_angle)
    out[SWING] = levelled(out[CROSSING] / (out[RANGE] + 0.1))


@leaf
def observe(
    odometry: Floats,
    memory: Floats,
    time: float,
    walls: Floats,
    leash: Leash,
    optics: Optics,
    limits: Limits,
    last_action: Floats,
    out: Floats,
) -> None:
    """Fill `out`: the drone's own fields, then its targets, the assigned first and each kind nearest first."""
    for field in range(OBSERVATION_SIZE):
        out[field] = 0.0
    observe_self(odometry, walls, leash, optics, limits, last_action, out)
    listed = 0
    for place in range(TARGETS):
        chosen, least = -1, math.inf
        for slot in range(SLOTS):
            if memory[slot, IN_USE] and not listed >> slot & 1:
                rank = (
                    length(memory[slot, 0] - odometry[X], memory[slot, 1] - odometry[Y]) - 1e6 * memory[slot, ASSIGNED]
                )
                chosen, least = (slot, rank) if rank < least else (chosen, least)
        if chosen < 0:
            break
        listed |= 1 << chosen
        _observe_target(memory[chosen], odometry, time, optics, out[OWN_SIZE + place * TARGET_SIZE :])
    for field in range(OBSERVATION_SIZE):
        out[field] = clamp(out[field], -BOUND, BOUND)


def with_teammates(observation: Floats, odometry: Floats, others: Floats) -> Floats:
    """A fleet's observation: the nearest of `others`, which are rows of x, y and yaw, come after the drone's own."""
    offsets = (others[:, 0] - odometry[X] + 1j * (others[:, 1] - odometry[Y])) / np.exp(1j * odometry[YAW])
    turns = np.exp(1j * (others[:, 2] - odometry[YAW]))
    teammates = np.zeros((TEAMMATES, TEAMMATE_SIZE))
    for slot, other in enumerate(np.argsort(np.abs(offsets))[:TEAMMATES]):
        teammates[slot] = 1, offsets[other].real, offsets[other].imag, turns[other].real, turns[other].imag
    return np.append(observation, teammates.clip(-BOUND, BOUND))
