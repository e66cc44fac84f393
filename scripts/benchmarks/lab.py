"""The lab on rendered frames: results over layouts and seeds, and what perception costs."""

from typing import Any

import numpy as np
from common import arguments, row

import argus_core
from argus_sim.experiments import measure_delays


def layout(boxes: int, seed: int) -> dict[str, Any]:
    """The lab's first boxes, each moved and turned a little, with the drones set down facing anywhere."""
    random = np.random.default_rng(seed)
    targets = argus_core.load_world("lab").listed_targets[:boxes]
    moved = [
        target.model_dump(exclude_none=True)
        | {"x": target.x + dx, "y": target.y + dy, "facing_deg": target.facing_deg + turn}
        for target, (dx, dy, turn) in zip(targets, random.uniform(-1, 1, (boxes, 3)) * (0.07, 0.1, 15), strict=True)
    ]
    return {"targets": moved, "seed": seed, "fleet.headings_deg": random.uniform(-180, 180, 2).tolist()}


def results() -> None:
    layouts = [(boxes, seed) for boxes in range(1, 6) for seed in range(3)]
    runs = [argus_core.run(argus_core.load_world("lab", layout(*each))) for each in layouts]
    right = sum(
        run.drones_flown == 1 + (boxes > 3) and not run.failed for run, (boxes, _) in zip(runs, layouts, strict=True)
    )
    row("runs of 15 flown safely, with one drone up to three boxes and else two", right, at_least=15)
    row("least coverage", min(run.coverage for run in runs), at_least=0.95)
    row("least face_share", min(run.face_share or 0 for run in runs), at_least=0.9)
    row("greatest position error, 95th percentile [m]", max(run.position_error_m or 1 for run in runs), at_most=0.03)
    row("greatest facing error, 95th percentile [deg]", max(run.facing_error_deg or 180 for run in runs), at_most=5)
    blips = [
        argus_core.run(argus_core.load_world("lab", layout(5, seed) | {"solver.method": "blips"})) for seed in range(3)
    ]
    row("blips with five boxes, mean coverage", np.mean([run.coverage for run in blips]))
    row("blips with five boxes, mean face_share", np.mean([run.face_share for run in blips]))


def speed() -> None:
    lab = argus_core.load_world("lab")
    delays = {stage: np.array(seconds) for stage, seconds in measure_delays(lab).items()}
    row(
        "tracking, times cheaper than searching the whole frame",
        delays["whole-frame search"].mean() / delays["localiser"].mean(),
        at_least=3,
    )
    row(
        "localising and solving, in 30 Hz frames, 95th percentile",
        30 * np.percentile(delays["localiser"] + delays["solver"], 95),
        at_most=1,
    )
    result = argus_core.run(lab)
    row("the whole lab, times real time", result.sim_seconds / result.wall_seconds, at_least=1)


if __name__ == "__main__":
    options = arguments(__doc__, "results", "speed")
    for part in (speed, results):
        if part.__name__ in options.only:
            part()
