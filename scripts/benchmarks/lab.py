"""The lab on rendered frames: results over layouts and seeds, and what perception costs."""

from typing import Any

import numpy as np
from missions import column
from page import listing, mean, span
from study import Study, flown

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


def results(study: Study) -> str:
    seeds = study.seeds(3, tiny=1)
    layouts = [(boxes, seed) for boxes in study.size(range(1, 6), [1]) for seed in seeds]
    runs = study.map(flown, [("lab", layout(*each)) for each in layouts])
    blips = study.map(flown, [("lab", study.shortened(layout(5, seed) | {"solver.method": "blips"})) for seed in seeds])
    right = [
        run.drones_flown == 1 + (boxes > 3) and not run.failed for run, (boxes, _) in zip(runs, layouts, strict=True)
    ]
    lab = argus_core.load_world("lab", study.size({}, {"duration": 5} | layout(1, 0)))
    delays = {stage: np.array(seconds) for stage, seconds in measure_delays(lab).items()}
    alone = argus_core.run(lab)
    figures = {
        "Runs": len(runs),
        "Those with one drone up to three boxes, and else two": sum(right),
        "Least coverage": f"{column(runs, 'coverage').min():.2f}",
        "Least `face_share`": f"{column(runs, 'face_share').min():.2f}",
        "Worst 95th percentile of position error (mm)": f"{1000 * column(runs, 'position_error_m').max():.0f}",
        "Worst 95th percentile of facing error (°)": f"{column(runs, 'facing_error_deg').max():.1f}",
        "Coverage by `blips` with five boxes": mean(column(blips, "coverage")),
        "Tracking, times cheaper than a whole-frame search": (
            f"{delays['whole-frame search'].mean() / delays['localiser'].mean():.1f}"
        ),
        "Localising and solving, in 30 Hz frames, 95th percentile": (
            f"{30 * np.percentile(delays['localiser'] + delays['solver'], 95):.2f}"
        ),
        "The whole lab, times real time": f"{alone.sim_seconds / alone.wall_seconds:.1f}",
    }
    return listing(f"Layouts from {span(seeds)}. The timings are of `lab` as it ships, once.", figures)
