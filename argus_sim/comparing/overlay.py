"""Two runs overlaid, beside the twin's own seeds."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from argus_core.model.columns import DRONE
from argus_core.model.obstacles import Obstacle, Zone
from argus_core.report.plan_plot import draw_site
from argus_core.report.style import GROUND, INK, MUTED, colour, new_figure, save, tidy
from argus_sim.comparing.chance import JUDGED
from argus_sim.comparing.comparison import Comparison
from argus_sim.comparing.course import StoredCourse
from argus_sim.comparing.prediction import HORIZONS

_DASHES = "-", "--"  # of the first run and the second
_MARKS = "s", "x"


def draw_comparison(comparison: Comparison, picture: Path) -> None:
    figure = new_figure(13, 8.5)
    panels = figure.subplot_mosaic(
        [["map", "map", "coverage"], ["map", "map", "altitude"], ["model", "chance", "gap"]], width_ratios=(1, 1, 2)
    )
    world = comparison.first.run.world
    obstacles = [Obstacle.model_validate(each) for each in world["obstacles"]]
    zones = [Zone.model_validate(each) for each in world.get("no_fly", ())]
    draw_site(panels["map"], obstacles, world.get("area"), no_fly=zones)
    for number, course in enumerate((comparison.first, comparison.second)):
        _draw_course(course, number, panels)
        if (errors := comparison.errors[number]) is not None:
            look = _DASHES[number] + _MARKS[number]
            panels["model"].plot(np.append(0, HORIZONS), np.append(0, errors), look, color=INK, fillstyle="none")
    _draw_gaps(comparison, panels["gap"])
    _draw_chance(comparison, panels["chance"])
    tidy(panels["map"], "x (m)", "y (m)", "Paths, and the targets halfway through")
    tidy(panels["model"], "seconds ahead", "RMS error (m)", "The twin's vehicle model")
    for name, label in (("coverage", "share covered"), ("altitude", "altitude (m)"), ("gap", "gap between runs (m)")):
        tidy(panels[name], "seconds", label)
    for name in ("coverage", "gap"):
        for text in panels[name].legend(frameon=False, fontsize=9).get_texts():
            text.set_parse_math(False)
    save(figure, picture)


def _draw_course(course: StoredCourse, number: int, panels: dict[str, Axes]) -> None:
    dashes, halfway = _DASHES[number], min(course.run.world["duration"], course.times[-1]) / 2
    label = f"{course.name} ({course.run.world['backend']})"
    panels["coverage"].plot(course.times, course.covered, dashes, color=INK, label=label)
    panels["map"].plot(*course.people_at(halfway).T, _MARKS[number], color=INK, fillstyle="none")
    for drone in range(course.drones.shape[1]):
        panels["map"].plot(*course.drones[:, drone, : DRONE.y + 1].T, dashes, color=colour(drone))
        panels["altitude"].plot(course.times, course.drones[:, drone, DRONE.z], dashes, color=colour(drone))


def _draw_gaps(comparison: Comparison, panel: Axes) -> None:
    if comparison.seeds:
        widest = comparison.seed_gaps().max(axis=(0, 2))
        panel.fill_between(comparison.twin.times, widest, color=GROUND, label="widest between the twin's seeds")
    for drone, gaps in enumerate(comparison.first.gaps_from(comparison.second).T):
        panel.plot(comparison.first.times, gaps, color=colour(drone), label=f"d{drone}")


def _draw_chance(comparison: Comparison, panel: Axes) -> None:
    usual, lab = comparison.usual, comparison.lab
    keys = [key for key in JUDGED if key in usual and lab.summary.get(key) is not None]
    panel.axvspan(-1, 1, color=GROUND)
    for row, key in enumerate(keys):
        values = np.array([course.summary[key] for course in (lab, *comparison.seeds)], float)
        own, *seeds = (values - usual[key].mean) / usual[key].reach
        panel.plot(seeds, [row] * len(seeds), "|", color=MUTED, markersize=10)
        panel.plot(own, row, _MARKS[lab is comparison.second], color=INK, fillstyle="none", markersize=8)
    panel.set_yticks(range(len(keys)), keys)
    panel.set_ylim(max(len(keys), 1) - 0.5, -0.5)
    panel.margins(x=0.15)
    tidy(panel, "from the seeds' mean; ±1 is chance", "", f"{lab.name}, among the seeds" if keys else "No seeds")
