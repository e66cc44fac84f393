"""Looks harder for the faces that no candidate eye saw, and says why where there is no view at all."""

import math
from collections import Counter

import numpy as np

from argus_core.coverage.rule import COVERED, HIDDEN, SOLVER_TOLERANCE
from argus_core.coverage.rule3d import new_pyramid
from argus_core.coverage.volume import Scene3d, Volume, blocker_of, is_shut_in, judge_eye, room_at
from argus_core.geometry.compiled import in_parallel, kernel
from argus_core.geometry.scatter import in_unit_square
from argus_core.geometry.space import panel_centre, panel_normal
from argus_core.model.arrays import Floats
from argus_core.model.columns import TRAIT
from argus_core.model.scene import Scene
from argus_core.solver.sight import Demand
from argus_core.solver.slices.refine import settle

MOST_SAMPLES, LEAST_SAMPLES = 3000, 300  # for a face
SAMPLES_IN_ALL = 1_000_000  # a surveyed mesh has thousands of buried slivers
NO_POSITION, BLOCKED, NO_ROOM, NO_AIM, NO_MARGIN, FOUND = range(6)  # how far the best sample got
Search = tuple[int, Floats, Floats]  # that stage; a pose if it is `FOUND`; and the panels that blocked the samples


def search_views(volume: Volume, faces: list[int], altitudes: Floats, demand: Demand) -> dict[int, Search]:
    samples = min(max(SAMPLES_IN_ALL // max(len(faces), 1), LEAST_SAMPLES), MOST_SAMPLES)
    searches = in_parallel(lambda face: _search_view(volume, face, altitudes, demand, samples), faces)
    return dict(zip(faces, searches, strict=True))


@kernel
def _search_view(volume: Volume, face: int, altitudes: Floats, demand: Demand, samples: int) -> Search:
    centre = panel_centre(volume.faces, face)
    normal = panel_normal(volume.faces, face)
    reach = volume.limits[face, TRAIT.max_range]
    pyramid = new_pyramid()
    levels = altitudes[np.abs(altitudes - centre[2]) < reach]
    stage = NO_POSITION
    pose = np.zeros(5)
    blockers = np.empty(samples)
    blocked = 0
    group, best = np.array([face]), -1e-9
    for sample in range(samples if len(levels) else 0):
        if stage == FOUND and sample >= LEAST_SAMPLES:
            break
        z = levels[sample % len(levels)]
        outward, around = in_unit_square(sample)
        distance = math.sqrt(reach**2 - (z - centre[2]) ** 2) * outward
        angle = math.atan2(normal[1], normal[0]) + math.tau * (around - 0.5) * (0.5 if abs(normal[2]) < 0.3 else 1)
        eye = centre[0] + distance * math.cos(angle), centre[1] + distance * math.sin(angle), z
        verdict = judge_eye(volume, face, eye, SOLVER_TOLERANCE, pyramid)
        if verdict == HIDDEN:
            blockers[blocked] = blocker_of(volume, face, eye, SOLVER_TOLERANCE, pyramid)
            stage = max(stage, BLOCKED)
            blocked += 1
        elif verdict == COVERED and (room_at(volume, eye) < 0 or is_shut_in(volume, eye)):
            stage = max(stage, NO_ROOM)
        elif verdict == COVERED:
            pitch = min(max(math.atan2(centre[2] - z, distance), volume.pitches[0]), volume.pitches[1])
            found = settle(volume, group, eye, angle + math.pi, pitch, best, pyramid)
            is_enough = found[5] >= demand.margin and found[6] >= demand.heading_margin
            stage = max(stage, FOUND if is_enough else NO_MARGIN if found[5] >= 0 else NO_AIM)
            if is_enough:
                pose[:], best = found[:5], found[5]
    return stage, pose, blockers[:blocked]


def reason(scene: Scene, laid: Scene3d, stage: int, blockers: Floats) -> str:
    altitudes = sorted(scene.altitudes)
    low, high = scene.camera.pitch_range_deg
    where = f"at {altitudes[0]:g} m" if len(altitudes) == 1 else f"from {altitudes[0]:g} to {altitudes[-1]:g} m up"
    if stage == BLOCKED:
        names = dict.fromkeys(laid.panel_name(scene, int(row)) for row, _ in Counter(blockers.tolist()).most_common(12))
        return f"every view tried {where} is blocked by {', '.join(list(names)[:3])}"
    return {
        NO_POSITION: f"no place {where} is within both its range and its view angle",
        NO_ROOM: f"every clear view tried {where} is outside the area, within the clearance, or shut inside a mesh",
        NO_AIM: f"no clear view tried {where} fits it in the frame with a pitch from {low:g}° to {high:g}°",
        NO_MARGIN: f"no view tried {where} has the margin that is demanded",
    }[stage]
