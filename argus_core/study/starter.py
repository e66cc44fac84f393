"""`argus init`: a commented world round a user's own files."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from argus_core.formats.catalogue import format_named, kind_of
from argus_core.formats.commented_yaml import commented_yaml
from argus_core.formats.document import Document
from argus_core.formats.loading import loaded
from argus_core.formats.overrides import key_path, with_overrides
from argus_core.formats.reading import Reading
from argus_core.geometry.triangles import triangle_areas
from argus_core.model.base import FORMAT_VERSION, stated_keys
from argus_core.model.errors import InputError
from argus_core.model.fleet import Fleet, usual_distances
from argus_core.model.scene import Scene
from argus_core.model.targets import Recording
from argus_core.model.world import World
from argus_core.study.siting import pads_for

DRONES = 4
USUAL_REACH = 12  # [m]
LONGEST_RECORDING, INSPECTION_SECONDS, USUAL_SECONDS = 120, 600, 60
COMMENTS = {
    "camera": "A target is covered when it is seen whole and from the front, within these limits (metres, degrees).",
    "targets": "Who or what to cover: a list, a file, or a generated crowd. The keys beside a file say how it is read.",
    "obstacles": "What hides targets and blocks flight.",
    "origin": "Where x = 0, y = 0 is on Earth.",
    "altitudes": "The heights to look from, in metres.",
    "duration": "In seconds. The fleet then lands.",
    "score_from": "Coverage counts from this second, which leaves out the take-off.",
    "fleet": "A drone for each pad. These are on free ground, away from where people go.\n"
    "With altitude_range: [1.2, 4] drones choose their own height, and with gimbal: true their camera's pitch.",
    "safety": "Distances from a drone's centre. It passes gaps of twice obstacle_distance and another half metre.",
    "front": "The twin's view sensor errs as a detector does, and tells facing by motion; `ideal` errs less.\n"
    "For the real thing, give sensor: pixels and a detector.",
    "strategy": "predictive, periodic, local or auction follow targets; tour visits each view in turn.",
}
Tree = dict[str, Any]


def starter_world(files: Sequence[Path], keys: Mapping[str, Any], folder: Path) -> tuple[str, World]:
    """The text of a world for that folder, and the world.

    Of `keys`, a world's own are written into it. The others, such as fps and units, go to the targets' file if
    there is one, and else to the site plans, which always get `layers`.
    """
    of_world = _keys_of(World, keys)
    draft = _naming(files, {key: value for key, value in keys.items() if key not in of_world})
    reading = Reading()
    scene = loaded(Document(draft, _keys_of(Scene, keys)), Scene, reading)
    world = with_overrides(_with_guesses(draft, reading) | _optics(scene) | _flying(scene), of_world)
    checked = _checked(world, scene)
    notes = ["Fly it with `argus run`, and change any key for one run with --set.", *_advice(scene, world)]
    if scene.assumed:
        notes += ["Assumed in reading the files:", *(f"  {sentence}" for sentence in scene.assumed)]
    return commented_yaml(_relative_to(folder, world), notes, COMMENTS), checked


def _naming(files: Sequence[Path], keys: Mapping[str, Any]) -> Tree:
    """A scene of the files. Without a recording or a table, the first mesh is the one to inspect."""
    kinds = {path.resolve(): kind_of(path, format_named(keys) if len(files) == 1 else None) for path in files}
    targets = [path for path, kind in kinds.items() if kind == "tracks"]
    if len(targets) > 1 or "document" in kinds.values():
        raise InputError(
            "give at most one recording or table of targets, and any site plans and meshes; "
            "a scene or world needs no init"
        )
    inspected = [] if targets else [path for path, kind in kinds.items() if kind == "mesh"][:1]
    targets += inspected
    of_sites = {key: value for key, value in keys.items() if not targets or key.lower() == "layers"}
    obstacles = [with_overrides({"file": str(path)}, of_sites) for path in kinds if path not in targets]
    keys = {key: value for key, value in keys.items() if not (obstacles and key in of_sites)}
    return {
        "format_version": FORMAT_VERSION,
        "camera": _camera(USUAL_REACH),
        "targets": with_overrides({"file": str(targets[0])}, keys) if targets else [],
        **({"obstacles": obstacles} if obstacles else {}),
        **({"altitudes": [Fleet().altitude]} if inspected else {}),
    }


def _with_guesses(draft: Tree, reading: Reading) -> Tree:
    """Written down, they can be seen and changed, and they stay as they are when a file grows."""

    def settled(entry: Tree) -> Tree:
        given = stated_keys(entry)
        return entry | {
            key: value for key, value in reading.guesses.get(Path(entry["file"]), {}).items() if key not in given
        }

    parts: Tree = {"targets": settled(draft["targets"])} if draft["targets"] else {}
    parts |= {"obstacles": list(map(settled, draft["obstacles"]))} if "obstacles" in draft else {}
    return draft | parts | ({"origin": reading.origin.model_dump()} if reading.origin else {})


def _keys_of(model: type[Scene], keys: Mapping[str, Any]) -> Tree:
    return {key: value for key, value in keys.items() if key_path(key)[0] in model.model_fields}


def _camera(reach: int) -> Tree:
    return {"aov_deg": 65, "min_range": 2, "max_range": reach, "max_view_angle_deg": 60}


def _optics(scene: Scene) -> Tree:
    """For an inspection, a range that grows with the mesh, so that its number of views does not."""
    inspected = [mesh.triangles for mesh in scene.meshes if mesh.inspect]
    if not inspected:
        return {}
    reach = max(USUAL_REACH, round(math.sqrt(triangle_areas(inspected[0]).sum()) / 8))
    top = max(math.ceil(inspected[0][:, :, 2].max() + 0.6 * reach), reach // 3)
    return {"camera": _camera(reach), "altitudes": list(range(reach // 6, top, reach // 3))}


def _flying(scene: Scene) -> Tree:
    is_inspection = any(mesh.inspect for mesh in scene.meshes)
    tracks = scene.targets.tracks if isinstance(scene.targets, Recording) else None
    if tracks:
        duration = min(LONGEST_RECORDING, math.ceil(tracks.lifetimes.max())) or USUAL_SECONDS
    else:
        duration = INSPECTION_SECONDS if is_inspection else USUAL_SECONDS
    return {
        "duration": duration,
        "score_from": min(10, duration // 2),
        "fleet": {
            "pads": scene.fleet.pads or pads_for(scene, scene.fleet.size or DRONES),
            "altitude": Fleet().altitude,
        },
        "safety": usual_distances(scene.fleet),
        **({} if is_inspection else {"front": {"errors": "detector"}}),
        "strategy": "tour" if is_inspection else "predictive",
    }


def _advice(scene: Scene, world: Tree) -> list[str]:
    if isinstance(scene.targets, Recording) and float(world["duration"]) < 4 * scene.fleet.take_off_seconds:
        return [
            f"This run is short, and the drones spend its first {scene.fleet.take_off_seconds:g} s taking off.",
            "To have them up by time 0, add `start: air` under fleet, and set score_from: 0.",
        ] * (scene.fleet.start == "pads")
    if not world["targets"]:
        x, y = (round(float(axis)) for axis in world["fleet"]["pads"][0])
        region = [[x - 12, y - 12], [x + 12, y - 12], [x + 12, y + 12], [x - 12, y + 12]]
        return [
            "There are no targets yet, so no drone will take off. Name a recording, or generate people with:",
            f"  targets: {{crowd: {{region: {region}, people: 6}}}}",
        ]
    return []


def _checked(world: Tree, scene: Scene) -> World:
    """With what the files held in place of their names, so that they are not read again."""
    read = {key: getattr(scene, key) for key in ("targets", "obstacles", "meshes", "area")}
    read["fleet"] = world["fleet"] | {"airframe": scene.fleet.airframe}
    return Document(world | read).validated(World)


def _relative_to(folder: Path, tree: Any) -> Any:
    """A file that shares no folder but the root with the world keeps its whole path."""
    if isinstance(tree, dict):
        return {key: _relative_to(folder, value) for key, value in tree.items()}
    if isinstance(tree, list | tuple):
        return [_relative_to(folder, value) for value in tree]
    if isinstance(tree, str) and Path(tree).is_absolute() and Path(tree).parts[:2] == folder.resolve().parts[:2]:
        return Path(os.path.relpath(tree, folder.resolve())).as_posix()
    return tree
