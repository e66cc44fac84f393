"""A top view of what a file was read as."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection

from argus_core.formats.inspection import Contents
from argus_core.model.tracks import PLACE, SAMPLE
from argus_core.report.plan_plot import draw_site
from argus_core.report.style import INK, PALETTE, new_figure, save, tidy

MAX_ARROWS = 400


def plot_contents(contents: Contents, title: str, path: Path) -> None:
    figure = new_figure(9, 8)
    axes = figure.add_subplot()
    poses = np.array([target.pose[:3] for target in contents.targets]).reshape(-1, 3)
    if tracks := contents.tracks:
        axes.add_collection(
            LineCollection([own[:, PLACE] for own in tracks.paths], colors=PALETTE, linewidths=0.7, alpha=0.7)
        )
        poses = tracks.samples[~np.isnan(tracks.samples[:, SAMPLE.facing]), SAMPLE.x :]
    if len(poses := poses[:: len(poses) // MAX_ARROWS + 1]):
        x, y, facing = poses.T
        axes.quiver(x, y, np.cos(facing), np.sin(facing), color=INK, scale=60, width=0.002, zorder=3)
    axes.update_datalim(contents.points)
    draw_site(axes, contents.obstacles, None, contents.meshes, contents.no_fly)
    tidy(axes, "x (m)", "y (m)", f"{title}, read as {contents.kind}")
    save(figure, path)
