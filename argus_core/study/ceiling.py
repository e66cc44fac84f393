"""What cameras would cover if they could jump, every moment, to the solver's best placement for the true poses."""

import math
from collections import Counter

import numpy as np

from argus_core import api
from argus_core.coverage.traits import TraitBook
from argus_core.model.targets import Target
from argus_core.model.world import World
from argus_core.motion.timeline import Timeline
from argus_core.solver.ground_cameras import best_aims, left_over


def teleport_ceiling(world: World, period: float = 1.0) -> float:
    """The share of target-time in frame, sampled every `period` seconds.

    The cameras have the fleet's heights and gimbal, stay level, and keep no distance from anything. The solver is
    a search and not a proof, so the true ceiling may be a little higher. Cameras on the ground take their best aims
    first, and then each kind of drone in turn, zoomed out, takes those who are left.
    """
    scenes = _scenes_by_kind(world)
    timeline, traits = Timeline(world, world.duration), TraitBook(world)
    covered = present = 0
    for time in np.arange(world.score_from + period / 2, world.duration, period).tolist():
        poses = timeline.at(time)
        targets = tuple(
            Target.standing(name, row, traits.of(name)) for name, row in zip(poses.ids, poses.rows, strict=True)
        )
        standing = world.model_copy(update={"targets": targets, "altitudes": (1.0,)})
        rest = left_over(standing, best_aims(standing))
        for scene, cameras in scenes:
            own = scene.model_copy(update={"targets": rest.targets, "obstacles": rest.obstacles})
            rest = left_over(own, api.solve(own, "auto", cameras=cameras, refine=False).cameras)
        covered, present = covered + len(targets) - len(rest.listed_targets), present + len(targets)
    return covered / max(present, 1)


def _scenes_by_kind(world: World) -> list[tuple[World, int]]:
    """Each with how many such drones may fly."""
    kinds = Counter((drone.camera, drone.pitches, drone.heights) for drone in world.drones[: world.fleet.max_airborne])
    scenes = []
    for (camera, pitches, (low, high)), count in kinds.items():
        pitched = camera.model_copy(update={"pitch_range_deg": tuple(map(math.degrees, pitches))})
        altitudes = tuple(np.linspace(low, high, 1 + math.ceil(high - low)).tolist())
        scenes.append((world.model_copy(update={"camera": pitched, "altitudes": altitudes, "cameras": ()}), count))
    return scenes
