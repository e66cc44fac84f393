"""What cameras would cover if they could jump, every moment, to the solver's best placement for the true poses."""

import math

import numpy as np

from argus_core import api
from argus_core.coverage.traits import TraitBook
from argus_core.model.fleet import MAX_DRONES
from argus_core.model.targets import Target
from argus_core.model.world import World
from argus_core.motion.timeline import Timeline


def teleport_ceiling(world: World, period: float = 1.0) -> float:
    """The share of target-time in frame, sampled every `period` seconds.

    The cameras have the fleet's heights and gimbal, stay level, and keep no distance from anything. The solver is
    a search and not a proof, so the true ceiling may be a little higher.
    """
    low, high = world.heights
    camera = world.camera.model_copy(update={"pitch_range_deg": tuple(map(math.degrees, world.pitches))})
    altitudes = tuple(np.linspace(low, high, 1 + math.ceil(high - low)).tolist())
    scene = world.model_copy(update={"camera": camera, "altitudes": altitudes})
    cameras = min(len(world.fleet.names), world.fleet.max_airborne or MAX_DRONES)
    timeline, traits = Timeline(world, world.duration), TraitBook(world)
    covered = present = 0
    for time in np.arange(world.score_from + period / 2, world.duration, period).tolist():
        poses = timeline.at(time)
        targets = tuple(
            Target.standing(name, row, traits.of(name)) for name, row in zip(poses.ids, poses.rows, strict=True)
        )
        plan = api.solve(scene.model_copy(update={"targets": targets}), "auto", cameras=cameras, refine=False)
        covered, present = covered + len(targets) - len(plan.uncovered), present + len(targets)
    return covered / max(present, 1)
