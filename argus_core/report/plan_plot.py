"""A scene and its plan: from above, and in 3D also from the side."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Wedge
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from shapely.plotting import patch_from_polygon

from argus_core.coverage.fields import placement_fields
from argus_core.coverage.layout import lay_out
from argus_core.coverage.volume import lay_out_3d
from argus_core.geometry.silhouette import footprints
from argus_core.geometry.space import body_axes
from argus_core.model.camera import zoomed_aovs
from argus_core.model.errors import InputError, suggestion
from argus_core.model.obstacles import Obstacle, Zone
from argus_core.model.plan import PlacedCamera, Plan, StandingCamera
from argus_core.model.scene import Scene
from argus_core.model.sources import Mesh
from argus_core.report.style import ALARM, GROUND, INK, MUTED, SOLID, colour, new_figure, save, tidy

MAX_LABELS = 40


def plot_plan(scene: Scene, plan: Plan, path: Path, field_of: str | None = None) -> None:
    """The scene's targets must be still. `field_of` adds one target's placement fields."""
    figure = new_figure(15 if scene.altitudes else 9, 8)
    axes = figure.add_subplot(1, 2, 1) if scene.altitudes else figure.add_subplot()
    if scene.altitudes:
        _draw_plan_3d(figure.add_subplot(1, 2, 2, projection="3d"), scene, plan)
    for number, tour in enumerate(plan.tours or ()):
        axes.plot(
            *np.transpose(tour.path)[:2],
            color=colour(number),
            linewidth=1.3,
            marker="s",
            markevery=[0],
            zorder=3,
            label=f"d{number}: {tour.seconds:.0f} s",
        )
        axes.legend(loc="upper right", frameon=False)
    draw_site(axes, scene.obstacles, scene.area, scene.meshes, scene.no_fly)
    if field_of is not None:
        _draw_fields(axes, scene, field_of)
    _draw_plan(axes, scene, plan)
    tidy(axes, "x (m)", "y (m)", plan.headline)
    save(figure, path)


def draw_site(
    axes: Axes,
    obstacles: Sequence[Obstacle],
    area: Sequence[tuple[float, float]] | None,
    meshes: Sequence[Mesh] = (),
    no_fly: Sequence[Zone] = (),
) -> None:
    grounds = [outline.points for outline in footprints(meshes, with_ground=True)]
    axes.add_collection(PolyCollection(grounds, facecolors=GROUND, linewidths=0, zorder=0))
    obstacles = [*obstacles, *footprints(meshes)]
    axes.add_collection(
        PolyCollection([o.points for o in obstacles if o.closed], facecolors=SOLID, edgecolors=MUTED, zorder=2)
    )
    axes.add_collection(
        LineCollection([o.points for o in obstacles if not o.closed], colors=MUTED, linewidths=2, zorder=2)
    )
    zones = [zone.points for zone in no_fly]
    axes.add_collection(PolyCollection(zones, facecolors="none", edgecolors=ALARM, hatch="//", alpha=0.4, zorder=1))
    if area:
        axes.plot(*np.transpose([*area, area[0]]), color=MUTED, linestyle="--", linewidth=0.8)
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.autoscale_view()


def _draw_plan(axes: Axes, scene: Scene, plan: Plan) -> None:
    targets = {target.id: target for target in scene.listed_targets}
    colours = dict.fromkeys(targets, ALARM)
    sight_lines = []
    for number, (label, camera) in enumerate(plan.labelled_cameras):
        eye, half = (camera.x, camera.y), _aov_deg(scene, camera) / 2
        is_standing = isinstance(camera, StandingCamera)
        own = [targets[name].ends for name in camera.targets if name in targets]
        reach = max((math.dist(eye, end) for ends in own for end in (ends[:2], ends[2:])), default=scene.camera.reach)
        if half < 180 and own and (is_standing or not plan.tours):
            wedge = Wedge(
                eye,
                1.03 * reach,
                camera.yaw_deg - half,
                camera.yaw_deg + half,
                color=colour(number),
                alpha=0.09,
                linewidth=0,
            )
            axes.add_patch(wedge)
        sight_lines += [(colour(number), (eye, ends[:2], ends[2:])) for ends in own]
        colours |= dict.fromkeys(camera.targets, colour(number))
        axes.plot(
            *eye,
            marker=(4, 0, camera.yaw_deg - 45) if is_standing else (3, 0, camera.yaw_deg - 90),
            markersize=11,
            color=colour(number),
            markeredgecolor="white",
            zorder=5,
        )
        if len(plan.cameras) <= MAX_LABELS or is_standing:
            _label(axes, str(label)[:20], eye, math.radians(camera.yaw_deg), colour(number))
    if sight_lines:
        shades, triangles = zip(*sight_lines, strict=True)
        axes.add_collection(PolyCollection(triangles, facecolors=shades, alpha=0.25, linewidths=0))
    if targets:
        x, y, facing, _ = np.transpose([target.pose for target in targets.values()])
        shades = tuple(colours[name] for name in targets)
        bodies = [(target.ends[:2], target.ends[2:]) for target in targets.values()]
        axes.add_collection(LineCollection(bodies, colors=shades, linewidths=2.5, zorder=4))
        axes.quiver(
            x,
            y,
            np.cos(facing),
            np.sin(facing),
            color=shades,
            scale=max(55, len(targets) ** 0.6),
            width=0.002,
            headwidth=4,
            zorder=4,
        )
    for name, target in targets.items():
        if colours[name] == ALARM:
            axes.plot(*target.pose[:2], marker="x", color=ALARM, zorder=5)
        if len(targets) <= MAX_LABELS:
            _label(axes, name[:20], target.pose[:2], target.pose[2], INK)
    axes.autoscale_view()


def _aov_deg(scene: Scene, camera: PlacedCamera) -> float:
    if not isinstance(camera, StandingCamera):
        return scene.camera.aov_deg
    aovs = next(each.aovs for each in scene.cameras if each.id == camera.id)
    return math.degrees(zoomed_aovs(aovs, camera.zoom)[0])


def _label(axes: Axes, text: str, place: tuple[float, float], heading: float, shade: str) -> None:
    """Behind the thing, where no sight line runs."""
    axes.annotate(
        text,
        place,
        xytext=(-13 * math.cos(heading), -11 * math.sin(heading)),
        ha="center",
        va="center",
        textcoords="offset points",
        fontsize=8,
        color=shade,
        parse_math=False,
        zorder=6,
    )


def _draw_fields(axes: Axes, scene: Scene, name: str) -> None:
    ids = [target.id for target in scene.listed_targets]
    if name not in ids:
        raise InputError(f"--field: there is no target '{name}'; {suggestion(name, ids[:200])}")
    basic, full = placement_fields(lay_out(scene), ids.index(name))
    looks = (
        (basic, {"facecolor": "none", "edgecolor": INK, "linestyle": ":", "label": "basic field (BCPF)"}),
        (full, {"facecolor": "#f2c94c", "edgecolor": "#a07c00", "alpha": 0.45, "label": "field (CPF)"}),
    )
    for field, look in looks:
        if parts := [part for part in shapely.get_parts(field) if part.area > 0]:
            axes.add_patch(patch_from_polygon(shapely.MultiPolygon(parts), **look))
    if basic.area > 0:
        axes.legend(loc="upper right", frameon=False)


def _draw_plan_3d(axes: Any, scene: Scene, plan: Plan) -> None:
    """What each camera covers, and in red what none does."""
    laid, standing = lay_out_3d(scene), len(scene.listed_targets)
    origin = np.array([*laid.flat.origin, 0])
    tallest = max(scene.altitudes)
    cameras = [camera for _, camera in plan.labelled_cameras]
    shades = {name: colour(number) for number, camera in enumerate(cameras) for name in camera.targets}
    is_drawn = np.append(np.ones(standing, bool), [not scene.is_inspected(int(owner)) for owner in laid.owners]).astype(
        bool
    )
    panels = np.minimum(laid.volume.panels[is_drawn], (np.inf, np.inf, tallest)) + origin
    faces = laid.volume.faces + origin
    surfaces = np.concatenate([panels, faces[standing:]])
    paints = [shades.get(name, ALARM) for name in laid.ids[:standing]] + [SOLID] * (len(panels) - standing)
    paints += [shades.get(name, ALARM) for name in laid.ids[standing:]]
    axes.add_collection3d(Poly3DCollection(surfaces, facecolors=paints, linewidths=0, alpha=0.9))
    eyes = np.array([(camera.x, camera.y, camera.z) for camera in cameras], float).reshape(-1, 3)
    for number, (camera, eye) in enumerate(zip(cameras, eyes, strict=True)):
        forward, _, _ = body_axes(0.0, -math.radians(camera.pitch_deg or 0), math.radians(camera.yaw_deg))
        ahead = scene.camera.reach / 7 * np.array(forward)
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
