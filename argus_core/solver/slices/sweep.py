"""The sweep over pan and tilt. At one tilt, each face in sight fits the frame over one interval of pan."""

import math

import numpy as np

from argus_core.coverage.rule import COVERED, SOLVER_TOLERANCE
from argus_core.coverage.rule3d import frustum_tangents, new_pyramid
from argus_core.coverage.volume import Volume, is_shut_in, judge_eye, room_at
from argus_core.geometry.compiled import in_parallel, kernel, leaf
from argus_core.geometry.growing import with_room
from argus_core.geometry.index import boxes_near
from argus_core.geometry.scatter import scrambled
from argus_core.geometry.segments import clamp, length, wrap
from argus_core.geometry.sorting import order_of
from argus_core.geometry.space import Vector, corner, minus, norm, plus
from argus_core.model.arrays import Floats, Ints
from argus_core.solver.groups import Groups, is_new, pooled
from argus_core.solver.sight import Demand

EYES_PER_TASK = 512
FEW = 32  # with more faces than this in sight, only the largest group at each tilt is kept
PROBES = ((1.0, 0.0, 0.0), (-1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, -1.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, -1.0))


def sweep_3d(volume: Volume, eyes: Floats, demand: Demand, exhaustive: bool = False) -> Groups:
    """Each group's pose is x, y, z, yaw and pitch."""
    batches = np.array_split(eyes, len(eyes) // EYES_PER_TASK + 1)
    return pooled(in_parallel(lambda batch: _sweep_eyes(volume, batch, demand, exhaustive), batches))


@leaf
def sees_from_all_round(volume: Volume, face: int, eye: Vector, stray: float, pyramid: Floats) -> bool:
    """Whether the face can be covered from the eye, and from `stray` metres off it along each axis."""
    if judge_eye(volume, face, eye, SOLVER_TOLERANCE, pyramid) != COVERED:
        return False
    for way in PROBES:
        probe = plus(eye, (stray * way[0], stray * way[1], stray * way[2]))
        if stray > 0 and judge_eye(volume, face, probe, SOLVER_TOLERANCE, pyramid) != COVERED:
            return False
    return True


@leaf
def _pan_interval(rays: Floats, pitch: float, tangents: tuple[float, float]) -> tuple[float, float]:
    """The start and width of the pans that keep all corners in the frame.

    `rays` are azimuths and tangents of elevation.
    """
    cos = math.cos(pitch)
    sin = math.sin(pitch)
    low = -math.inf
    high = math.inf
    for slot in range(4):
        rise = rays[slot, 1]
        if abs(rise * cos - sin) > tangents[1] * (cos + rise * sin):
            return 0.0, -1.0
        # With d the pan off the corner, it lies `cos d cos + rise sin` ahead, `sin d` aside, `rise cos - cos
        # d sin` above.
        least_cos = -1.0
        for side in (1.0, -1.0):
            factor = tangents[1] * cos + side * sin
            if factor > 1e-9:
                least_cos = max(least_cos, rise * (side * cos - tangents[1] * sin) / factor)
        sideways = math.atan(tangents[0] * cos) + math.asin(
            clamp(tangents[0] * rise * sin / length(1, tangents[0] * cos), -1.0, 1.0)
        )
        play = min(math.acos(min(least_cos, 1.0)), sideways)
        azimuth = wrap(rays[slot, 0] - rays[0, 0])
        low, high = max(low, azimuth - play), min(high, azimuth + play)
    return wrap(rays[0, 0] + low), high - low


@kernel
def _in_sight(volume: Volume, eye: Vector, stray: float, pyramid: Floats) -> tuple[Ints, Floats, float]:
    """The faces that an eye could cover, the rays to their corners, and the distance to the nearest."""
    seen = boxes_near(volume.face_grid, eye[0], eye[1], volume.reach)
    count = 0
    nearest = math.inf
    for face in seen:
        if abs(volume.faces[face, 0, 2] - eye[2]) <= volume.reach and sees_from_all_round(
            volume, face, eye, stray, pyramid
        ):
            seen[count] = face
            count += 1
    rays = np.empty((count, 4, 2))
    for row in range(count):
        for slot in range(4):
            ray = minus(corner(volume.faces, seen[row], slot), eye)
            rays[row, slot, 0] = math.atan2(ray[1], ray[0])
            rays[row, slot, 1] = ray[2] / (length(ray[0], ray[1]) + 1e-9)
            nearest = min(nearest, norm(ray))
    return seen[:count], rays, nearest


@kernel
def _tilts(volume: Volume, rays: Floats, vertical_aov: float, is_fine: bool) -> Floats:
    """From the least that keeps the lowest corner in the frame to the greatest that keeps the highest."""
    lowest, highest = math.atan(rays[:, :, 1].min()), math.atan(rays[:, :, 1].max())
    inset = min(0.4 * vertical_aov, (highest - lowest) / 2)
    first, last = clamp(lowest + inset, *volume.pitches), clamp(highest - inset, *volume.pitches)
    return np.linspace(first, last, 1 + math.ceil((last - first) / vertical_aov * (6 if is_fine else 2.5) - 1e-9))


@kernel
def _best_pans(pans: Floats, all_of_them: bool) -> Floats:
    """Pans at which a maximal set of intervals overlaps; or only the pan at which most do."""
    usable = pans[pans[:, 1] > 1e-6]
    ends = (usable[:, 0] + usable[:, 1] + math.pi) % math.tau - math.pi
    events = np.concatenate((usable[:, 0], ends))
    order = order_of(events)
    depth = 0
    deepest = -len(events)
    found = np.empty(len(usable))
    count = 0
    for place in range(len(order)):
        following = order[(place + 1) % len(order)]
        depth += 1 if order[place] < len(usable) else -1
        if order[place] < len(usable) <= following and (all_of_them or depth > deepest):
            deepest, count = depth, count + 1 if all_of_them else 1
            found[count - 1] = events[order[place]] + (events[following] - events[order[place]]) % math.tau / 2
    return found[:count]


@kernel
def _sweep_eyes(volume: Volume, eyes: Floats, demand: Demand, exhaustive: bool) -> Groups:
    starts = np.zeros(256, np.int64)
    members = np.empty(4096, np.int64)
    poses = np.empty((256, 5))
    groups = 0
    recent, pyramid = np.zeros(1 << 13, np.int64), new_pyramid()
    for row in eyes:
        eye = row[0], row[1], row[2]
        seen, rays, nearest = _in_sight(volume, eye, demand.margin, pyramid)
        spare = 2 * (demand.heading_margin + math.asin(min(1.0, demand.margin / nearest))) + 1e-6
        if (
            not len(seen)
            or spare >= min(volume.aovs)
            or room_at(volume, eye) < demand.margin
            or is_shut_in(volume, eye)
        ):
            continue
        tangents = frustum_tangents(volume.aovs[0] - spare, volume.aovs[1] - spare, 0.0)
        is_few = exhaustive or len(seen) <= FEW
        pans = np.empty((len(seen), 2))
        for pitch in _tilts(volume, rays, volume.aovs[1] - spare, is_few):
            for slot in range(len(seen)):
                pans[slot, 0], pans[slot, 1] = _pan_interval(rays[slot], pitch, tangents)
            for yaw in _best_pans(pans, is_few):
                starts, poses = with_room(starts, groups + 2), with_room(poses, groups + 2)
                members = with_room(members, starts[groups] + len(seen))
                used, key = starts[groups], 0
                for slot in range(len(seen)):
                    if (yaw - pans[slot, 0]) % math.tau <= pans[slot, 1]:
                        members[used] = seen[slot]
                        key += scrambled(seen[slot])
                        used += 1
                if used > starts[groups] and is_new(recent, key):
                    poses[groups] = eye[0], eye[1], eye[2], wrap(yaw), pitch
                    starts[groups + 1] = used
                    groups += 1
    return Groups(starts[: groups + 1], members[: starts[groups]], poses[:groups])
