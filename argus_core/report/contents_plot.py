"""A top view of what a file was read as."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection

from argus_core.formats.inspection import Contents
from argus_core.report.plan_plot import draw_site
from argus_core.report.style import INK, PALETTE, new_figure, save, tidy

MAX_ARROWS = 400


def plot_contents(contents: Contents, title: str, path: Path) -> None:
    figure = new_figure(9, 8)
    axes = figure.add_subplot()
    poses = np.array([target.pose[:3] for target in contents.targets]).reshape(-1, 3)
    if tracks := contents.tracks:
        axes.add_collection(
            LineCollection(
                np.split(tracks.samples[:, 1:3], tracks.starts[1:-1]), colors=PALETTE, linewidths=0.7, alpha=0.7
            )
        )
        poses = tracks.samples[~np.isnan(tracks.samples[:, 3]), 1:]
    if len(poses := poses[:: len(poses) // MAX_ARROWS + 1]):
        axes.quiver(
            *poses[:, :2].T, np.cos(poses[:, 2]), np.sin(poses[:, 2]), color=INK, scale=60, width=0.002, zorder=3
        )
    axes.update_datalim(contents.points)
    draw_site(axes, contents.obstacles, None, contents.meshes)
    tidy(axes, "x (m)", "y (m)", f"{title}, read as {contents.kind}")
    save(figure, path)
