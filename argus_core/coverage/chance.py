"""The chance that the rule will hold for a target whose future pose is uncertain.

Each of the rule's conditions becomes a ramp as wide as the uncertainty, and the ramps are multiplied.
"""

import math

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, crosses_any, length
from argus_core.model.arrays import Floats

GUESS_COLUMNS = 12
X, Y, FACING_COS, FACING_SIN, HALF_WIDTH, HALF_FEATURE, NEAR, FAR, VIEW_ANGLE, BLUR, FACING_BLUR, WEIGHT = range(12)


def guesses(poses: Floats, traits: Floats, blur: Floats | float, facing_blur: Floats | float, weight: Floats) -> Floats:
    """Rows for `chances`, from poses, a trait table, and standard deviations in metres and radians."""
    rows = np.empty((len(poses), GUESS_COLUMNS))
    rows[:, :2], rows[:, FACING_COS], rows[:, FACING_SIN] = poses[:, :2], np.cos(poses[:, 2]), np.sin(poses[:, 2])
    rows[:, HALF_WIDTH], rows[:, HALF_FEATURE] = poses[:, 3] / 2, np.minimum(poses[:, 3], traits[:, 3]) / 2
    rows[:, NEAR : VIEW_ANGLE + 1] = traits[:, :3]
    rows[:, BLUR], rows[:, FACING_BLUR], rows[:, WEIGHT] = blur, facing_blur, weight
    return rows


@kernel
def new_workspace(rows: int) -> Floats:
    return np.empty((rows, 5))


@leaf
def _ramp(spare: float, deviation: float) -> float:
    """Close to the normal distribution function, and exactly 0 or 1 beyond 2 deviations."""
    share = clamp(0.5 + spare / (4 * deviation), 0.0, 1.0)
    return share * share * (3 - 2 * share)


@leaf
def _angle(aside: float, ahead: float) -> float:
    """|atan2| within a quarter of a degree, at a fraction of its cost."""
    aside, forward = abs(aside), abs(ahead)
    ratio = min(aside, forward) / (max(aside, forward) + 1e-12)
    angle = ratio * (math.pi / 4 + 0.273 * (1 - ratio))
    angle = math.pi / 2 - angle if aside > forward else angle
    return math.pi - angle if ahead < 0 else angle


@leaf
def chances(rows: Floats, walls: Floats, x: float, y: float, yaw: float, aov: float, work: Floats, out: Floats) -> None:
    """Write into `out` the chance of covering each row from one pose. Rows hide one another."""
    cos, sin, count = math.cos(yaw), math.sin(yaw), 0
    wide = math.cos(min(aov / 2 + 0.35, math.pi))
    for row in range(len(rows)):
        out[row] = 0.0
        dx, dy = rows[row, X] - x, rows[row, Y] - y
        distance = length(dx, dy) + 1e-9
        if distance < rows[row, FAR] + 2 * rows[row, BLUR] and dx * cos + dy * sin >= wide * distance:
            ux, uy = dx / distance, dy / distance
            work[count, 0], work[count, 1], work[count, 2], work[count, 3] = row, distance, ux, uy
            work[count, 4] = -(ux * rows[row, FACING_COS] + uy * rows[row, FACING_SIN])
            count += 1
    for slot in range(count):
        row = int(work[slot, 0])
        distance = work[slot, 1]
        ux = work[slot, 2]
        uy = work[slot, 3]
        frontal = work[slot, 4]
        blur = rows[row, BLUR]
        oblique = ux * rows[row, FACING_SIN] - uy * rows[row, FACING_COS]
        swing = blur / distance
        chance = _ramp(rows[row, VIEW_ANGLE] - _angle(oblique, frontal), length(rows[row, FACING_BLUR], swing))
        if chance == 0:
            continue
        depth = rows[row, HALF_FEATURE] * abs(oblique)
        breadth = rows[row, HALF_FEATURE] * abs(frontal) / distance
        chance *= _ramp(rows[row, FAR] - distance - depth, blur) * _ramp(distance - depth - rows[row, NEAR], blur)
        if aov < math.tau:
            chance *= _ramp(aov / 2 - _angle(uy * cos - ux * sin, ux * cos + uy * sin) - breadth, swing)
        for other in range(count if chance > 0 else 0):
            if work[other, 1] < distance and ux * work[other, 2] + uy * work[other, 3] > 0:
                reach = breadth + rows[int(work[other, 0]), HALF_WIDTH] * abs(work[other, 4]) / work[other, 1]
                # Neighbours mostly walk together, so their errors partly cancel.
                chance *= _ramp(abs(ux * work[other, 3] - uy * work[other, 2]) - reach, 0.5 * swing)
        if chance > 0 and not crosses_any(walls, x, y, rows[row, X], rows[row, Y]):
            out[row] = chance
