"""`argus init`: a commented world round a user's own files."""

import json
import math
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from argus_core.fleet.airspace import Airspace
from argus_core.fleet.pads import free_pads
from argus_core.formats.inspection import Contents, inspect_file
from argus_core.formats.kinds import MESHES, SITES, kind_of
from argus_core.formats.loading import load_scene
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.scene import Scene
from argus_core.model.targets import Recording

DRONES = 4
_CAMERA = """\
# A target is covered when it is seen whole and from the front, within these limits (metres, degrees).
camera: {{aov_deg: 65, min_range: 2, max_range: {reach}, max_view_angle_deg: 60}}
"""
USUAL_REACH = 12  # [m]


def _inspection_lines(triangles: Floats) -> tuple[int, str]:
    """A range with which a mesh of any size needs some hundreds of views at most, and altitudes to match."""
    area = np.linalg.norm(np.cross(*(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)), axis=1).sum() / 2
    reach = max(USUAL_REACH, round(math.sqrt(area) / 8))
    altitudes = range(reach // 6, min(math.ceil(triangles[:, :, 2].max() + 0.6 * reach), 500), reach // 3)
    return reach, f"altitudes: {list(altitudes)}  # the heights to look from"


def starter_world(files: Sequence[Path], keys: Mapping[str, Any], folder: Path) -> str:
    """`keys`, such as fps and units, go to the targets' file if there is one, and else to the others."""
    kinds = {path: kind_of(path) for path in files}
    sites = [p for p in files if kinds[p] in (*SITES, *MESHES)]
    people = [p for p in files if kinds[p] not in (*SITES, *MESHES)]
    if len(people) > 1 or "document" in kinds.values():
        raise InputError(
            "give at most one recording or table of targets, and any site plans "
            "and meshes; a scene or world needs no init"
        )
    inspected = [] if people else [path for path in sites if kinds[path] in MESHES][:1]
    read = {path: inspect_file(path, keys if path in people or not people else {}) for path in files}

    def naming(path: Path, start: Path) -> str:
        own = keys if path in people or not people else {}
        return json.dumps({"file": Path(os.path.relpath(path, start)).as_posix(), **own}, ensure_ascii=False)

    def body(start: Path) -> str:
        lines = [f"targets: {naming(path, start)}" for path in (*people, *inspected)] or [
            "targets: []  # list them here, or name a recording"
        ]
        others = [f"  - {naming(path, start)}" for path in sites if path not in inspected]
        reach = USUAL_REACH
        if inspected:
            reach, altitudes = _inspection_lines(read[inspected[0]].meshes[0].triangles)
            lines.append(altitudes)
        return _CAMERA.format(reach=reach) + "\n".join([*lines, *(["obstacles:", *others] if others else [])]) + "\n"

    with tempfile.TemporaryDirectory() as scratch:
        (draft := Path(scratch).resolve() / "scene.yaml").write_text(body(draft.parent), encoding="utf-8")
        scene = load_scene(draft)
    notes = "".join(f"#   {sentence}\n" for sentence in scene.assumed)
    heading = (
        "# Fly it with `argus run`, and change any key for one run with --set.\n"
        + f"# Assumed in reading the files:\n{notes}" * bool(notes)
    )
    return heading + "format_version: 1\n" + body(folder.resolve()) + _flying(scene, bool(inspected))


def _flying(scene: Scene, is_inspection: bool) -> str:
    tracks = scene.targets.tracks if isinstance(scene.targets, Recording) else None
    places = (
        tracks.samples[:, 1:3]
        if tracks
        else np.array([target.pose[:2] for target in scene.listed_targets]).reshape(-1, 2)
    )
    airspace = Airspace(scene, 0.6, max((2.2, *scene.altitudes)) + 3)
    middle = np.median(
        places
        if len(places)
        else np.array(scene.area)
        if scene.area
        else Contents("", [], obstacles=scene.obstacles, meshes=scene.meshes).points,
        axis=0,
    )
    trodden = KDTree(places)
    pads = free_pads(airspace, middle, DRONES, 0, lambda x, y: bool(trodden.query((x, y))[0] > 2.5))
    pads = pads or free_pads(airspace, middle, DRONES, 1, lambda x, y: bool(trodden.query((x, y))[0] > 0.6))
    duration = 600 if is_inspection else min(120, math.ceil(tracks.lifetimes.max()) or 30) if tracks else 60
    return (
        f"duration: {duration}  # seconds\n"
        f"score_from: {min(10, duration // 2)}  # leaves out the take-off\n"
        f"fleet:\n  pads: {json.dumps(pads)}  # a drone for each; put away from obstacles and people\n  altitude: 2.2\n"
        + ("strategy: tour\n" if is_inspection else "strategy: predictive  # or periodic, local, auction\n")
    )
