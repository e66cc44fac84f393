"""The chance that the rule will hold for a target whose future pose is uncertain.

Each of the rule's conditions becomes a ramp as wide as the uncertainty, and the ramps are multiplied.
"""

import math
from typing import NamedTuple

import numpy as np

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, crosses, ends_of, length, quick_angle
from argus_core.geometry.space import Axes, Vector, body_axes, dot
from argus_core.model.arrays import Floats
from argus_core.model.columns import SCREEN_TOP, TRAIT, numbered
from argus_core.model.vocabulary import Rule

TILT_BLUR = 0.014  # [rad] how well a camera's pitch can be foreseen
FINDING = len(Rule)  # in place of a rule: it is enough that someone there would be noticed, from any side
NOTICED = 0.2  # of their height, that must show for that
SWEEPING = 0.3  # of all that a camera could turn to, that it gets to search

AIM_ERROR = 1.5  # times the blur, at the sides of the frame: the camera's yaw is in doubt too
SHARED_ERROR = 0.45  # of the blur: neighbours mostly walk together, so their errors partly cancel
PARTING_ERROR = 0.12  # and more for each metre between them


class _Guess(NamedTuple):
    """A target as it may be at some moment."""

    x: int
    y: int
    facing_cos: int
    facing_sin: int
    half_width: int  # 0 in a scene of alternatives, who do not hide one another
    half_feature: int
    near: int
    far: int
    view_angle: int
    top: int
    feature_height: int
    rule: int
    blur: int  # [m] the standard deviation of its place
    facing_blur: int  # [rad]
    weight: int  # what covering it is worth
    who: int  # its place among the targets that are here now, or -1
    staying: int  # the chance that it is still there, which `weight` allows for
    seconds: int  # from now until that moment
    vx: int  # [m/s] then
    vy: int


class _Ray(NamedTuple):
    """From a camera to a guess that may be in its frame."""

    row: int
    distance: int  # level
    x: int  # a unit vector
    y: int
    frontal: int  # the cosine of the level angle from its facing


GUESS, _RAY = numbered(_Guess), numbered(_Ray)


class Frustum(NamedTuple):
    aov: float
    tan_half_tall: float
    reach: float  # beyond which no guess can be covered
    zoom: float = 1.0  # by which it is narrower already, and every guess's range is longer


def guesses(poses: Floats, traits: Floats, weights: Floats) -> Floats:
    """A sharp `GUESS` for each of these targets."""
    rows, (x, y, facing, width) = np.zeros((len(poses), len(GUESS))), poses.T
    rows[:, [GUESS.x, GUESS.y, GUESS.facing_cos, GUESS.facing_sin]] = np.column_stack(
        [x, y, np.cos(facing), np.sin(facing)]
    )
    rows[:, GUESS.half_width], rows[:, GUESS.half_feature] = (
        width / 2,
        np.minimum(width, traits[:, TRAIT.feature_width]) / 2,
    )
    limits = [TRAIT.min_range, TRAIT.max_range, TRAIT.view_angle, TRAIT.height, TRAIT.feature_height, TRAIT.rule]
    rows[:, [GUESS.near, GUESS.far, GUESS.view_angle, GUESS.top, GUESS.feature_height, GUESS.rule]] = traits[:, limits]
    rows[:, GUESS.weight], rows[:, GUESS.who] = weights, np.arange(len(rows))
    rows[:, GUESS.staying] = 1
    return rows


def places_to_search(places: Floats, height: float, reach: float, blur: Floats | float) -> Floats:
    """A `GUESS` for each place, which is met where the upper part of someone that tall would be noticed."""
    rows = np.zeros((len(places), len(GUESS)))
    rows[:, : GUESS.y + 1], rows[:, GUESS.blur] = places, blur
    keys = [GUESS.far, GUESS.view_angle, GUESS.top, GUESS.feature_height, GUESS.rule, GUESS.who, GUESS.staying]
    rows[:, keys] = reach, math.pi, height, NOTICED * height, FINDING, -1, 1
    return rows


@leaf
def zoomed(frustum: Frustum, zoom: float) -> Frustum:
    if zoom == 1:
        return frustum
    aov = 2 * math.atan(math.tan(frustum.aov / 2) / zoom)
    return Frustum(aov, frustum.tan_half_tall / zoom, frustum.reach * zoom, zoom)


@kernel
def new_workspace(rows: int) -> Floats:
    return np.empty((rows, len(_RAY)))


@leaf
def first_from(rows: Floats, x: float) -> int:
    """Of rows in order of x, the first that is not west of it."""
    low, high = 0, len(rows)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rows[middle, GUESS.x] < x else (low, middle)
    return low


@leaf
def _ramp(spare: float, deviation: float) -> float:
    """Close to the normal distribution function, and exactly 0 or 1 beyond 2 deviations."""
    share = clamp(0.5 + spare / (4 * deviation), 0.0, 1.0)
    return share * share * (3 - 2 * share)


@leaf
def _gather(rows: Floats, eye: Vector, axes: Axes, frustum: Frustum, rays: Floats) -> int:
    """The guesses in a wedge somewhat wider than the frame: the only ones that can be covered, or hide another."""
    level = length(axes[0][0], axes[0][1]) + 1e-9
    cos, sin, count = axes[0][0] / level, axes[0][1] / level, 0
    wide = math.cos(min(frustum.aov / 2 + 0.3 + 0.5 * abs(axes[0][2]), math.pi))
    for row in range(first_from(rows, eye[0] - frustum.reach) if len(rows) > 64 else 0, len(rows)):
        dx, dy = rows[row, GUESS.x] - eye[0], rows[row, GUESS.y] - eye[1]
        if dx > frustum.reach:
            break
        square, ahead = dx * dx + dy * dy + 1e-12, dx * cos + dy * sin
        if (
            square < (frustum.zoom * rows[row, GUESS.far] + 2 * rows[row, GUESS.blur]) ** 2
            and ahead * abs(ahead) >= wide * abs(wide) * square
        ):
            distance = math.sqrt(square)
            ux, uy = dx / distance, dy / distance
            rays[count, _RAY.row], rays[count, _RAY.distance], rays[count, _RAY.x], rays[count, _RAY.y] = (
                row,
                distance,
                ux,
                uy,
            )
            rays[count, _RAY.frontal] = -(ux * rows[row, GUESS.facing_cos] + uy * rows[row, GUESS.facing_sin])
            count += 1
    return count


@leaf
def _in_view(guess: Floats, ray: Floats, z: float, axes: Axes, frustum: Frustum) -> float:
    """The chance of every condition but occlusion."""
    distance, ux, uy, frontal, blur = ray[_RAY.distance], ray[_RAY.x], ray[_RAY.y], ray[_RAY.frontal], guess[GUESS.blur]
    is_flat = int(guess[GUESS.rule]) == Rule.FLAT
    above = 0.0 if is_flat else guess[GUESS.top] - z
    below = 0.0 if is_flat else above - guess[GUESS.feature_height]
    oblique, swing = ux * guess[GUESS.facing_sin] - uy * guess[GUESS.facing_cos], blur / distance
    off_facing = quick_angle(length(oblique, (above + below) / 2 / distance), frontal)
    chance = _ramp(guess[GUESS.view_angle] - off_facing, length(guess[GUESS.facing_blur], swing))
    if chance == 0:
        return 0.0
    depth, breadth = guess[GUESS.half_feature] * abs(oblique), guess[GUESS.half_feature] * abs(frontal) / distance
    chance *= _ramp(frustum.zoom * guess[GUESS.far] - length(distance + depth, max(abs(above), abs(below))), blur)
    chance *= _ramp(length(max(distance - depth, 0.0), max(below, -above, 0.0)) - guess[GUESS.near], blur)
    if is_flat:
        bearing = quick_angle(uy * axes[0][0] - ux * axes[0][1], ux * axes[0][0] + uy * axes[0][1])
        return chance * _ramp(frustum.aov / 2 - bearing - breadth, swing) if frustum.aov < math.tau else chance
    bearing = 0.0
    for rise, outward in ((above, 1.0), (below, -1.0)):
        toward = ux * (distance - depth), uy * (distance - depth), rise
        ahead = max(dot(toward, axes[0]), 1e-6)
        bearing = max(bearing, quick_angle(dot(toward, axes[1]), ahead))
        spare = frustum.tan_half_tall - outward * dot(toward, axes[2]) / ahead - breadth * abs(axes[1][2])
        chance *= _ramp(spare, length(TILT_BLUR, swing * rise / distance))
    return chance * _ramp(frustum.aov / 2 - bearing - breadth, AIM_ERROR * swing)


@leaf
def _in_sight(guess: Floats, ray: Floats, z: float, axes: Axes, frustum: Frustum) -> float:
    """The chance that someone there shows in the frame, were nothing in the way."""
    distance, ux, uy, blur = ray[_RAY.distance], ray[_RAY.x], ray[_RAY.y], guess[GUESS.blur]
    swing, chance = blur / distance, _ramp(frustum.zoom * guess[GUESS.far] - distance, blur)
    if frustum.aov >= math.pi:  # too wide for a pinhole, so only the bearing counts
        bearing = quick_angle(uy * axes[0][0] - ux * axes[0][1], ux * axes[0][0] + uy * axes[0][1])
        return chance * _ramp(frustum.aov / 2 - bearing, swing) if frustum.aov < math.tau else chance
    shown, bearing = guess[GUESS.feature_height], math.pi
    for height, inward in ((guess[GUESS.top] - shown, 1.0), (shown, -1.0)):
        toward = ux * distance, uy * distance, height - z
        ahead = max(dot(toward, axes[0]), 1e-6)
        bearing = min(bearing, quick_angle(dot(toward, axes[1]), ahead))
        spare = frustum.tan_half_tall + inward * dot(toward, axes[2]) / ahead
        chance *= _ramp(spare, length(2 * TILT_BLUR, swing * (height - z) / distance))
    return chance * _ramp(frustum.aov / 2 - bearing, swing)


@leaf
def _unhidden(rows: Floats, rays: Floats, slot: int, z: float) -> float:
    """The chance that no nearer guess is both in line with this one, and tall enough to matter."""
    row, distance, ux, uy = int(rays[slot, _RAY.row]), rays[slot, _RAY.distance], rays[slot, _RAY.x], rays[slot, _RAY.y]
    breadth = rows[row, GUESS.half_feature] * abs(rays[slot, _RAY.frontal]) / distance
    whole_swing, chance = rows[row, GUESS.blur] / distance, 1.0
    slope = (rows[row, GUESS.top] - rows[row, GUESS.feature_height] - z) / distance
    is_flat = int(rows[row, GUESS.rule]) == Rule.FLAT
    for other in range(len(rays)):
        nearer = rays[other, _RAY.distance]
        if nearer < distance and ux * rays[other, _RAY.x] + uy * rays[other, _RAY.y] > 0:
            blocker = int(rays[other, _RAY.row])
            reach = breadth + rows[blocker, GUESS.half_width] * abs(rays[other, _RAY.frontal]) / nearer
            apart = abs(ux * rays[other, _RAY.y] - uy * rays[other, _RAY.x]) - reach
            swing = whole_swing * min(SHARED_ERROR + PARTING_ERROR * (distance - nearer), 1.0)
            if apart < 2 * swing:
                over = z + slope * nearer - rows[blocker, GUESS.top]
                is_tall = 1.0 if is_flat else _ramp(-over, 0.03 + abs(slope) * swing * distance)
                chance *= 1 - _ramp(-apart, swing) * is_tall
    return chance


@leaf
def _is_walled_off(walls: Floats, guess: Floats, eye: Vector) -> bool:
    x, y, bottom = guess[GUESS.x], guess[GUESS.y], guess[GUESS.top] - guess[GUESS.feature_height]
    for wall in range(len(walls)):
        if crosses(walls, wall, eye[0], eye[1], x, y):
            ax, ay, bx, by = ends_of(walls, wall)
            dx, dy = bx - ax, by - ay
            share = ((ax - eye[0]) * dy - (ay - eye[1]) * dx) / ((x - eye[0]) * dy - (y - eye[1]) * dx)
            if (
                int(guess[GUESS.rule]) == Rule.FLAT
                or walls[wall, SCREEN_TOP] > eye[2] + share * (bottom - eye[2]) - 0.1
            ):
                return True
    return False


@leaf
def chance_on_turning(guess: Floats, walls: Floats, eye: Vector, frustum: Frustum, is_level: bool) -> float:
    """Roughly, the chance that a camera there would cover it after turning to it, if nobody is in the way."""
    dx, dy, blur = eye[0] - guess[GUESS.x], eye[1] - guess[GUESS.y], guess[GUESS.blur]
    ahead = dx * guess[GUESS.facing_cos] + dy * guess[GUESS.facing_sin]
    far = frustum.zoom * guess[GUESS.far]
    if int(guess[GUESS.rule]) == FINDING:
        chance = SWEEPING * _ramp(far - length(dx, dy), blur)
        return 0.0 if chance == 0 or _is_walled_off(walls, guess, eye) else chance
    if ahead <= 0 or dx * dx + dy * dy > (far + 2 * blur) ** 2:
        return 0.0
    distance, aside = length(dx, dy), dx * guess[GUESS.facing_sin] - dy * guess[GUESS.facing_cos]
    is_flat = int(guess[GUESS.rule]) == Rule.FLAT
    above_foot = 0.0 if is_flat else eye[2] - guess[GUESS.top] + guess[GUESS.feature_height]
    above_middle = 0.0 if is_flat else above_foot - guess[GUESS.feature_height] / 2
    near = max(guess[GUESS.near], is_level * above_foot / frustum.tan_half_tall)
    off_facing = quick_angle(length(aside, above_middle), ahead)
    chance = _ramp(guess[GUESS.view_angle] - off_facing, length(guess[GUESS.facing_blur], blur / distance))
    chance *= _ramp(far - length(distance, above_foot), blur) * _ramp(distance - near, blur)
    return 0.0 if chance == 0 or _is_walled_off(walls, guess, eye) else chance


@leaf
def expected_worth(
    rows: Floats,
    worths: Floats,
    walls: Floats,
    eye: Vector,
    axes: Axes,
    frustum: Frustum,
    work: Floats,
    chances: Floats,
) -> float:
    """The sum of `worths`, each by the chance that one camera covers that guess.

    `rows` are in order of x, and hide one another. `walls` are segments with their heights. If `chances` is not
    empty, those above 0 are written into it.
    """
    rays, total = work[: _gather(rows, eye, axes, frustum, work)], 0.0
    for slot in range(len(rays)):
        row = int(rays[slot, _RAY.row])
        if int(rows[row, GUESS.rule]) == FINDING:
            chance = _in_sight(rows[row], rays[slot], eye[2], axes, frustum)
        else:
            chance = _in_view(rows[row], rays[slot], eye[2], axes, frustum) if rays[slot, _RAY.frontal] > -0.7 else 0.0
        if chance > 0 and not _is_walled_off(walls, rows[row], eye):
            chance *= _unhidden(rows, rays, slot, eye[2]) if rows[row, GUESS.half_width] > 0 else 1.0
            total += chance * worths[row]
            if len(chances):
                chances[row] = chance
    return total


@kernel
def chances_from(rows: Floats, walls: Floats, eye: Vector, attitude: Vector, frustum: Frustum, zoom: float) -> Floats:
    """The chance that one camera meets each guess. `rows` are in order of x, and `attitude` is roll, pitch and yaw."""
    chances, axes = np.zeros(len(rows)), body_axes(attitude[0], -attitude[1], attitude[2])
    expected_worth(rows, chances, walls, eye, axes, zoomed(frustum, zoom), new_workspace(len(rows)), chances)
    return chances
