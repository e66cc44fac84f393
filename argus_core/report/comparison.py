"""Two runs overlaid, such as the twin's and the lab's."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Obstacle
from argus_core.record.log import STEP, SUMMARY
from argus_core.record.replay import Json, StoredRun
from argus_core.report.plan_plot import draw_site
from argus_core.report.style import INK, colour, new_figure, save, tidy

FIGURES = (
    "coverage_3d",
    "coverage",
    "face_share",
    "handovers",
    "energy_j",
    "collisions",
    "min_separation_m",
    "sim_seconds",
)


class _Course(NamedTuple):
    times: Floats
    drones: Floats  # (steps, drones, fields)
    covered: Floats
    targets: Floats  # halfway through
    summary: Json


def compare_runs(first: StoredRun, second: StoredRun, picture: Path) -> list[str]:
    """Draw the overlay, and return a table of the two runs' figures."""
    courses = _course(first), _course(second)
    figure = new_figure(13, 7)
    panels = figure.subplot_mosaic([["map", "coverage"], ["map", "altitude"], ["map", "gap"]])
    draw_site(
        panels["map"], [Obstacle.model_validate(each) for each in first.world["obstacles"]], first.world.get("area")
    )
    for run, course, dashes in zip((first, second), courses, ("-", "--"), strict=True):
        panels["coverage"].plot(
            course.times,
            course.covered,
            dashes,
            color=INK,
            label=f"{run.path.resolve().parent.name} ({run.world['backend']})",
        )
        panels["map"].plot(*course.targets[:, :2].T, "s" if dashes == "-" else "x", color=INK, fillstyle="none")
        for drone in range(course.drones.shape[1]):
            panels["map"].plot(*course.drones[:, drone, :2].T, dashes, color=colour(drone))
            panels["altitude"].plot(course.times, course.drones[:, drone, 2], dashes, color=colour(drone))
    (a, b), lines = courses, [f"{'':<26}{'first':>10}{'second':>10}"]
    lines += [
        f"{key:<26}{a.summary[key]:>10.4g}{b.summary[key]:>10.4g}"
        for key in FIGURES
        if None not in (a.summary.get(key), b.summary.get(key))
    ]
    for drone in range(min(a.drones.shape[1], b.drones.shape[1])):
        other = np.column_stack([np.interp(a.times, b.times, b.drones[:, drone, axis]) for axis in range(3)])
        gaps = np.linalg.norm(a.drones[:, drone, :3] - other, axis=1)
        panels["gap"].plot(a.times, gaps, color=colour(drone), label=f"d{drone}")
        lines.append(f"{f'd{drone}, median gap (m)':<26}{np.median(gaps):>20.3f}")
    tidy(panels["map"], "x (m)", "y (m)", "Paths, and the targets halfway through")
    for name, label in (("coverage", "share covered"), ("altitude", "altitude (m)"), ("gap", "gap between runs (m)")):
        tidy(panels[name], "seconds", label)
    for name in ("coverage", "gap"):
        for text in panels[name].legend(frameon=False).get_texts():
            text.set_parse_math(False)
    save(figure, picture)
    return lines


def _course(run: StoredRun) -> _Course:
    times = []
    drones = []
    covered = []
    targets = list[list[float]]()
    summary = {}
    for topic, message in run.messages(STEP, SUMMARY):
        if topic == SUMMARY:
            summary = message
            continue
        times.append(message["t"])
        drones.append(np.array(message["drones"]))
        covered.append(np.mean(np.array(message["viewers"]) >= 0) if message["ids"] else np.nan)
        targets = message["targets"] if message["t"] <= run.world["duration"] / 2 else targets
    if not times:
        raise InputError(f"{run.path}: holds no step to compare")
    return _Course(np.array(times), np.array(drones), np.array(covered), np.reshape(targets, (-1, 4)), summary)
