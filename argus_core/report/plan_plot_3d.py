"""A 3D plan from the side: what each camera covers, and in red what none does."""

import math
from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from argus_core.coverage.volume import lay_out_3d
from argus_core.model.plan import Plan
from argus_core.model.scene import Scene
from argus_core.report.style import ALARM, MUTED, SOLID, colour


def draw_plan_3d(axes: Any, scene: Scene, plan: Plan) -> None:
    laid, standing = lay_out_3d(scene), len(scene.listed_targets)
    origin = np.array([*laid.flat.origin, 0])
    tallest = max(scene.altitudes)
    shades = {name: colour(number) for number, camera in enumerate(plan.cameras) for name in camera.targets}
    is_drawn = np.append(np.ones(standing, bool), [not scene.is_inspected(int(owner)) for owner in laid.owners]).astype(
        bool
    )
    panels = np.minimum(laid.volume.panels[is_drawn], (np.inf, np.inf, tallest)) + origin
    faces = laid.volume.faces + origin
    surfaces = np.concatenate([panels, faces[standing:]])
    paints = [shades.get(name, ALARM) for name in laid.ids[:standing]] + [SOLID] * (len(panels) - standing)
    paints += [shades.get(name, ALARM) for name in laid.ids[standing:]]
    axes.add_collection3d(Poly3DCollection(surfaces, facecolors=paints, linewidths=0, alpha=0.9))
    eyes = np.array([(camera.x, camera.y, camera.z) for camera in plan.cameras], float).reshape(-1, 3)
    for number, (camera, eye) in enumerate(zip(plan.cameras, eyes, strict=True)):
        yaw = math.radians(camera.yaw_deg)
        pitch = math.radians(camera.pitch_deg or 0)
        ahead = (
            scene.camera.reach
            / 7
            * np.array([math.cos(yaw) * math.cos(pitch), math.sin(yaw) * math.cos(pitch), math.sin(pitch)])
        )
        axes.plot(
            *np.transpose([eye, eye + ahead]),
            color=colour(number),
            marker="o",
            markevery=[0],
            markersize=3,
            linewidth=1,
        )
    if len(eyes) and not plan.patches:
        axes.add_collection3d(
            Line3DCollection(np.stack([eyes, eyes * (1, 1, 0)], axis=1), colors=MUTED, linewidths=0.5, linestyles=":")
        )
    for number, tour in enumerate(plan.tours or ()):
        axes.plot(*np.transpose(tour.path), color=colour(number), linewidth=1)
    everything = np.vstack([surfaces.reshape(-1, 3), eyes])
    if len(everything):
        axes.auto_scale_xyz(*everything.T)
        axes.set_box_aspect(np.maximum(np.ptp(everything, axis=0), 1), zoom=0.95)
    axes.locator_params(nbins=3)
    axes.tick_params(colors=MUTED, labelsize=8)
    axes.set_zlabel("z (m)")
