"""The safety layer: the velocity nearest to the wanted one from which the drone can still stop in time.

It sits under every strategy and policy. Others are *discs*: rows of x, y, vx, vy, radius, kind.
Walls, the area's edge and other drones are approached no faster than would be safe if Argus died at that moment.
Drones keep apart horizontally at any altitude, so none ever hovers in another's downwash.
"""

import math

import numpy as np

from argus_core.client.navigator import sticks, velocity_soon
from argus_core.client.odometry import PUSH_X, PUSH_Y, X, Y
from argus_core.flight.limits import Limits, approach_speed
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import length, offset_to_segment, shorten
from argus_core.model.arrays import Floats

RADIUS, KIND = 4, 5
PERSON, PARTNER, STRAY, PARKED = range(4)  # a partner is a drone that gives way too; a stray cannot
HARD, FIRM, SOFT = 1e-5, 3e-3, 3e-2  # how far a limit yields when not all can be kept
MAX_LIMITS = 48
SQUEEZE = 0.1  # [m/s] by which a person's limit must be broken to count

Leash = tuple[float, float, float]  # centre and radius
NO_LEASH = (0.0, 0.0, math.inf)


@kernel
def new_workspace() -> Floats:
    return np.empty((MAX_LIMITS, 5))


@leaf
def _limit(work: Floats, count: int, nx: float, ny: float, bound: float, give: float, top_speed: float) -> int:
    """Add n · v <= bound, unless no flyable velocity breaks it. When full, the loosest makes way."""
    row = count
    if count == MAX_LIMITS:
        row = 0
        for other in range(count):
            row = other if work[other, 2] > work[row, 2] else row
    if bound >= top_speed or (count == MAX_LIMITS and bound >= work[row, 2]):
        return count
    work[row, 0], work[row, 1], work[row, 2], work[row, 3] = nx, ny, max(bound, -top_speed), give
    return min(count + 1, MAX_LIMITS)


@leaf
def _gather(
    x: float, y: float, limits: Limits, braking: float, walls: Floats, discs: Floats, leash: Leash, work: Floats
) -> int:
    count = 0
    for row in range(len(walls)):
        dx, dy = offset_to_segment(walls, row, x, y)
        gap = length(dx, dy) + 1e-9
        count = _limit(
            work,
            count,
            dx / gap,
            dy / gap,
            approach_speed(gap - walls[row, 4], braking, limits.unattended_reaction),
            HARD,
            limits.speed,
        )
    for row in range(len(discs)):
        dx, dy = discs[row, 0] - x, discs[row, 1] - y
        gap = length(dx, dy) + 1e-9
        room = gap - discs[row, RADIUS]
        receding = (dx * discs[row, 2] + dy * discs[row, 3]) / gap
        reaction = limits.reaction if discs[row, KIND] == PERSON else limits.unattended_reaction
        bound = approach_speed(room, braking, reaction) + min(receding, 0.5 * receding)
        if discs[row, KIND] == PARTNER:  # each may use half the room between them
            bound = min(approach_speed(room / 2, braking, reaction), bound + 0.5 * max(-receding, 0.0))
        count = _limit(
            work, count, dx / gap, dy / gap, bound, FIRM if discs[row, KIND] == PERSON else HARD, limits.speed
        )
    if math.isfinite(leash[2]):
        gap = length(x - leash[0], y - leash[1]) + 1e-9
        bound = approach_speed(leash[2] - gap, braking, limits.reaction)
        count = _limit(work, count, (x - leash[0]) / gap, (y - leash[1]) / gap, bound, SOFT, limits.speed)
    return count


@leaf
def _nearest_allowed(vx: float, vy: float, work: Floats, count: int) -> tuple[float, float]:
    """Hildreth's method for the projection onto half-planes, each of which gives a little."""
    for row in range(count):
        work[row, 4] = 0.0
    for sweep in range(200):
        moved = 0.0
        for row in range(count):
            excess = work[row, 0] * vx + work[row, 1] * vy - work[row, 2] - work[row, 3] * work[row, 4]
            change = max(-work[row, 4], excess / (1 + work[row, 3]))
            if sweep < 190 or work[row, 3] == HARD:  # whatever has not settled, the hard limits have the last word
                work[row, 4] += change
                vx = vx - change * work[row, 0]
                vy = vy - change * work[row, 1]
                moved = max(moved, abs(change))
        if moved < 1e-3:
            break
    return vx, vy


@leaf
def _bearing_right(x: float, y: float, vx: float, vy: float, discs: Floats) -> tuple[float, float]:
    """Two drones that meet head on both bear right, or they would stand and wait for each other."""
    blocked = 0.0
    for row in range(len(discs)):
        dx, dy = discs[row, 0] - x, discs[row, 1] - y
        gap = length(dx, dy) + 1e-9
        if discs[row, KIND] == PARTNER and (vx * dx + vy * dy) > 0.95 * gap * length(vx, vy):
            blocked = max(blocked, 1 - (gap - discs[row, RADIUS]) / (2 * length(vx, vy) + 1e-9))
    bear = 0.5 * min(blocked, 1.0)
    return vx + bear * vy, vy - bear * vx


@leaf
def safe_velocity(
    odometry: Floats, vx: float, vy: float, limits: Limits, walls: Floats, discs: Floats, leash: Leash, work: Floats
) -> tuple[float, float, bool]:
    """And whether it is hemmed in: no velocity keeps every person's room."""
    x = odometry[X]
    y = odometry[Y]
    wind = length(odometry[PUSH_X], odometry[PUSH_Y])
    braking = max(limits.braking - 0.6 * wind, 0.4 * limits.braking)
    count = _gather(x, y, limits, braking, walls, discs, leash, work)
    vx, vy = shorten(vx, vy, limits.speed)
    vx, vy = _bearing_right(x, y, vx, vy, discs)
    vx, vy = _nearest_allowed(vx, vy, work, count)
    is_hemmed_in = False
    for row in range(count):
        is_hemmed_in |= work[row, 3] == FIRM and work[row, 0] * vx + work[row, 1] * vy - work[row, 2] > SQUEEZE
    # There is only so much tilt. Getting within the limits comes first, and the rest goes toward the wish.
    now_x, now_y = velocity_soon(odometry, limits)
    least_x, least_y = _nearest_allowed(now_x, now_y, work, count)
    needed = length(least_x - now_x, least_y - now_y)
    if needed < 1e-3:
        return vx, vy, is_hemmed_in
    spare = max(0.0, limits.acceleration / limits.speed_gain - 1.5 * needed)
    more_x, more_y = shorten(vx - least_x, vy - least_y, spare)
    return least_x + more_x + 0.5 * (least_x - now_x), least_y + more_y + 0.5 * (least_y - now_y), is_hemmed_in


@leaf
def safe_sticks(
    odometry: Floats,
    limits: Limits,
    wanted: tuple[float, float, float, float],
    walls: Floats,
    discs: Floats,
    leash: Leash,
    work: Floats,
) -> tuple[float, float, float, float]:
    """The sticks for level flight. `wanted` is vx and vy in the world, the yaw rate, and the altitude."""
    vx, vy, _ = safe_velocity(odometry, wanted[0], wanted[1], limits, walls, discs, leash, work)
    return sticks(odometry, limits, vx, vy, wanted[2], wanted[3])
