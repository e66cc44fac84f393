"""What a policy's action means. Each number runs from -1 to 1, and a v0 policy gives only the first three."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.navigator import stopping_place, yaw_rate_toward
from argus_core.client.odometry import YAW, YAW_RATE, X, Y
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.flight.limits import Limits, approach_speed
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten
from argus_core.model.arrays import Floats
from argus_core.model.columns import numbered
from argus_core.model.signals import TICK


class _Action(NamedTuple):
    forward: int  # of the greatest speed
    left: int
    turn: int  # of the greatest yaw rate
    climb: int  # of the greatest climb rate
    pitch: int  # of the gimbal, upward, as a share of `FULL_PITCH`
    pan: int  # left of the heading, as a share of `FULL_PAN`
    steady: int  # the share of the greatest tilt that it forgoes; none below 0


class _Helm(NamedTuple):
    """What the actions so far have asked for."""

    x: int  # where it rests while it hovers
    y: int
    yaw: int
    is_resting: int
    height: int
    pitch: int
    pan: int


ACTION, HELM = numbered(_Action), numbered(_Helm)
DEAD_ZONE = 0.05  # an action this small means hover
FULL_PITCH, FULL_PAN = math.pi / 2, math.pi
LEAST_TILT = 0.02  # [rad] however steady


def new_helm(x: float, y: float, yaw: float, height: float, pitch: float) -> Floats:
    return np.array([x, y, yaw, 1.0, height, pitch, 0.0])


@leaf
def motion_for(odometry: Floats, limits: Limits, action: Floats, helm: Floats) -> tuple[float, float, float]:
    """A velocity in the world and a yaw rate. Hovering holds a pose, or errors in speed would add up."""
    forward, left = shorten(action[ACTION.forward], action[ACTION.left], 1.0)
    is_moving = length(forward, left) > DEAD_ZONE
    is_turning = abs(action[ACTION.turn]) > DEAD_ZONE / 2
    if is_moving or not helm[HELM.is_resting]:
        helm[HELM.x], helm[HELM.y] = stopping_place(odometry, limits)
    if is_turning:
        helm[HELM.yaw] = odometry[YAW] + 0.3 * odometry[YAW_RATE]
    helm[HELM.is_resting] = not is_moving
    yaw_rate = (
        limits.yaw_rate * clamp(action[ACTION.turn], -1.0, 1.0)
        if is_turning
        else yaw_rate_toward(odometry, limits, helm[HELM.yaw])
    )
    if is_moving:
        vx, vy = rotate(limits.speed * forward, limits.speed * left, odometry[YAW])
        return vx, vy, yaw_rate
    dx, dy = helm[HELM.x] - odometry[X], helm[HELM.y] - odometry[Y]
    pace = approach_speed(length(dx, dy), limits.braking, limits.reaction) / (length(dx, dy) + 1e-9)
    return pace * dx, pace * dy, yaw_rate


@leaf
def steer(odometry: Floats, itself: SelfKnowledge, action: Floats, helm: Floats) -> tuple[float, float, float, float]:
    """Take one step's whole action into the helm. Returns `motion_for`, and the most to lean."""
    limits, height = itself.limits, helm[HELM.height]
    helm[HELM.height] = clamp(
        height + TICK * limits.climb_rate * action[ACTION.climb],
        min(itself.heights[0], height),
        max(itself.heights[1], height),
    )
    helm[HELM.pitch] = clamp(FULL_PITCH * action[ACTION.pitch], *itself.pitches)
    helm[HELM.pan] = clamp(FULL_PAN * action[ACTION.pan], *itself.pans)
    vx, vy, yaw_rate = motion_for(odometry, limits, action, helm)
    return vx, vy, yaw_rate, max(limits.tilt * (1 - max(action[ACTION.steady], 0.0)), LEAST_TILT)
