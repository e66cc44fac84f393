"""The safety layer: the velocity nearest to the wanted one from which the drone can still stop in time.

It sits under every strategy and policy. Others are *discs*, as `columns.DISC`.
Walls, the area's edge and other drones are approached no faster than would be safe if Argus died at that moment.
Drones keep apart horizontally at any altitude, so none ever hovers in another's downwash.
"""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.navigator import velocity_soon
from argus_core.client.odometry import PUSH_X, PUSH_Y, X, Y
from argus_core.flight.limits import Limits, approach_speed
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import length, offset_to_segment, shorten
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC

# A partner is a drone that gives way too, and a stray one that cannot. Space is reserved where a stray may go.
PERSON, PARTNER, STRAY, PARKED, RESERVED = range(5)
SOLID, HARD, FIRM, SOFT = range(4)  # the ranks of limits
GIVES = 1e-5, 1e-5, 3e-3, 3e-2  # how far one of each yields when not all can be kept
SWEEPS, HARD_SWEEPS, SOLID_SWEEPS = 190, 200, 206  # whatever has not settled, the hardest limits have the last word
MAX_LIMITS = 48
FORESEEN_STEP = 0.25  # [s]
TIGHT, SAME_SIDE = 0.6, 0.5  # [m] of room in which it cannot dodge; the cosine over which two limits are as one
TAUT = 0.9  # of a leash's length
TRUSTED_DODGE = 0.6  # of its braking

Foresight = tuple[float, float, float, float, float]  # seconds from now, x, y, vx and vy
Leash = tuple[float, float, float]  # centre and radius
NO_LEASH = (0.0, 0.0, math.inf)
NX, NY, BOUND, RANK, GIVE, PUSHED = range(6)  # a limit, n · v <= bound, and how far it has pushed the velocity


class Hazards(NamedTuple):
    walls: Floats  # capsules
    discs: Floats
    leash: Leash
    wall_margin: float  # [m] added to each wall's distance
    person_share: float  # of each person's radius, at this height


@kernel
def new_workspace() -> Floats:
    return np.empty((MAX_LIMITS, PUSHED + 1))


@leaf
def _limit(work: Floats, count: int, nx: float, ny: float, bound: float, rank: int, top_speed: float) -> int:
    """Add n · v <= bound, unless no flyable velocity breaks it. When full, the loosest makes way."""
    row = count
    if count == MAX_LIMITS:
        row = 0
        for other in range(count):
            row = other if work[other, BOUND] > work[row, BOUND] else row
    if bound >= top_speed or (count == MAX_LIMITS and bound >= work[row, BOUND]):
        return count
    work[row, NX], work[row, NY], work[row, BOUND] = nx, ny, max(bound, -top_speed)
    work[row, RANK], work[row, GIVE] = rank, GIVES[rank]
    return min(count + 1, MAX_LIMITS)


@leaf
def _gather(
    place: tuple[float, float], ahead: float, limits: Limits, braking: float, hazards: Hazards, work: Floats
) -> int:
    """The limits at a place, when the others have kept their courses for `ahead` seconds."""
    x, y = place
    count, walls, discs, leash = 0, hazards.walls, hazards.discs, hazards.leash
    for row in range(len(walls)):
        dx, dy = offset_to_segment(walls, row, x, y)
        gap = length(dx, dy) + 1e-9
        bound = approach_speed(gap - (walls[row, 4] + hazards.wall_margin), braking, limits.unattended_reaction)
        count = _limit(work, count, dx / gap, dy / gap, bound, SOLID, limits.speed)
    for row in range(len(discs)):
        radius = discs[row, DISC.radius] * (hazards.person_share if discs[row, DISC.kind] == PERSON else 1.0)
        if radius <= 0:
            continue
        dx = discs[row, DISC.x] + ahead * discs[row, DISC.vx] - x
        dy = discs[row, DISC.y] + ahead * discs[row, DISC.vy] - y
        gap = length(dx, dy) + 1e-9
        room = gap - radius
        receding = (dx * discs[row, DISC.vx] + dy * discs[row, DISC.vy]) / gap
        reaction = limits.reaction if discs[row, DISC.kind] == PERSON else limits.unattended_reaction
        bound = approach_speed(room, braking, reaction) + min(receding, 0.5 * receding)
        if discs[row, DISC.kind] == PARTNER:  # each may use half the room between them
            bound = min(approach_speed(room / 2, braking, reaction), bound + 0.5 * max(-receding, 0.0))
        rank = FIRM if discs[row, DISC.kind] == PERSON or discs[row, DISC.kind] == RESERVED else HARD
        count = _limit(work, count, dx / gap, dy / gap, bound, rank, limits.speed)
    if math.isfinite(leash[2]):
        gap = length(x - leash[0], y - leash[1]) + 1e-9
        bound = approach_speed(leash[2] - gap, braking, limits.reaction)
        count = _limit(work, count, (x - leash[0]) / gap, (y - leash[1]) / gap, bound, SOFT, limits.speed)
    return count


@leaf
def _nearest_allowed(vx: float, vy: float, work: Floats, count: int) -> tuple[float, float]:
    """Hildreth's method for the projection onto half-planes, each of which gives a little."""
    for row in range(count):
        work[row, PUSHED] = 0.0
    for sweep in range(SOLID_SWEEPS):
        moved, softest = 0.0, SOFT if sweep < SWEEPS else HARD if sweep < HARD_SWEEPS else SOLID
        for row in range(count):
            excess = work[row, NX] * vx + work[row, NY] * vy - work[row, BOUND] - work[row, GIVE] * work[row, PUSHED]
            change = max(-work[row, PUSHED], excess / (1 + work[row, GIVE]))
            if work[row, RANK] <= softest:
                work[row, PUSHED] += change
                vx = vx - change * work[row, NX]
                vy = vy - change * work[row, NY]
                moved = max(moved, abs(change))
        if moved < 1e-3:
            break
    return vx, vy


@leaf
def _bearing_right(x: float, y: float, vx: float, vy: float, discs: Floats) -> tuple[float, float]:
    """Two drones that meet head on both bear right, or they would stand and wait for each other."""
    blocked = 0.0
    for row in range(len(discs)):
        dx, dy = discs[row, DISC.x] - x, discs[row, DISC.y] - y
        gap = length(dx, dy) + 1e-9
        if discs[row, DISC.kind] == PARTNER and (vx * dx + vy * dy) > 0.95 * gap * length(vx, vy):
            blocked = max(blocked, 1 - (gap - discs[row, DISC.radius]) / (2 * length(vx, vy) + 1e-9))
    bear = 0.5 * min(blocked, 1.0)
    return vx + bear * vy, vy - bear * vx


@leaf
def is_cornered(x: float, y: float, hazards: Hazards) -> bool:
    """Whether walls or other drones close in from two sides, so that it may have no way to dodge."""
    walls, discs = hazards.walls, hazards.discs
    first_x, first_y, is_closed_in = 0.0, 0.0, False
    for row in range(len(walls) + len(discs)):
        if row < len(walls):
            dx, dy = offset_to_segment(walls, row, x, y)
            radius = walls[row, 4] + hazards.wall_margin
        else:
            disc = discs[row - len(walls)]
            dx, dy = disc[DISC.x] - x, disc[DISC.y] - y
            radius = -math.inf if disc[DISC.kind] == PERSON else disc[DISC.radius]
        gap = length(dx, dy) + 1e-9
        if gap - radius < TIGHT and (first_x or first_y):
            is_closed_in |= first_x * dx + first_y * dy < SAME_SIDE * gap
        elif gap - radius < TIGHT:
            first_x, first_y = dx / gap, dy / gap
    return is_closed_in


@leaf
def paid_out(leash: Leash, x: float, y: float) -> Leash:
    """A drone at x, y may be far from its post. Then the leash does not drag it there, but lets it no further away."""
    share = min(TAUT * leash[2] / (length(leash[0] - x, leash[1] - y) + 1e-9), 1.0)
    return x + share * (leash[0] - x), y + share * (leash[1] - y), leash[2]


@leaf
def braking_in_wind(odometry: Floats, limits: Limits) -> float:
    wind = length(odometry[PUSH_X], odometry[PUSH_Y])
    return max(limits.braking - 0.6 * wind, 0.4 * limits.braking)


@leaf
def foreseen(
    motion: Foresight, wish: tuple[float, float], limits: Limits, braking: float, hazards: Hazards, work: Floats
) -> Foresight:
    """Roughly how this layer would have it move, one `FORESEEN_STEP` later."""
    seconds, x, y, vx, vy = motion
    count = _gather((x, y), seconds, limits, braking, hazards, work)
    to_x, to_y = _nearest_allowed(wish[0], wish[1], work, count)
    to_x, to_y = shorten(to_x, to_y, limits.speed)
    share = FORESEEN_STEP / (FORESEEN_STEP / 2 + limits.reaction) * (seconds + FORESEEN_STEP > limits.lead)
    more_x, more_y = shorten(share * (to_x - vx), share * (to_y - vy), FORESEEN_STEP * TRUSTED_DODGE * braking)
    x, y = x + FORESEEN_STEP * (vx + more_x / 2), y + FORESEEN_STEP * (vy + more_y / 2)
    return seconds + FORESEEN_STEP, x, y, vx + more_x, vy + more_y


@leaf
def safe_velocity(
    odometry: Floats, vx: float, vy: float, limits: Limits, hazards: Hazards, work: Floats
) -> tuple[float, float]:
    x = odometry[X]
    y = odometry[Y]
    count = _gather((x, y), 0.0, limits, braking_in_wind(odometry, limits), hazards, work)
    vx, vy = shorten(vx, vy, limits.speed)
    vx, vy = _bearing_right(x, y, vx, vy, hazards.discs)
    vx, vy = _nearest_allowed(vx, vy, work, count)
    # There is only so much tilt. Getting within the limits comes first, and the rest goes toward the wish.
    now_x, now_y = velocity_soon(odometry, limits)
    least_x, least_y = _nearest_allowed(now_x, now_y, work, count)
    needed = length(least_x - now_x, least_y - now_y)
    if needed < 1e-3:
        return vx, vy
    spare = max(0.0, limits.acceleration / limits.speed_gain - 1.5 * needed)
    more_x, more_y = shorten(vx - least_x, vy - least_y, spare)
    return least_x + more_x + 0.5 * (least_x - now_x), least_y + more_y + 0.5 * (least_y - now_y)
