"""Scenes, worlds and plans, to and from their files. Loading reads in every file that they name."""

import json
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

import numpy as np

from argus_core.formats.attachments import attach_files, is_a_path
from argus_core.formats.csv_out import write_csv
from argus_core.formats.document import Document
from argus_core.formats.geography import Projection
from argus_core.formats.overrides import Overrides
from argus_core.formats.reading import Reading
from argus_core.formats.writing import write_text
from argus_core.model.airframe import Airframe, by_name
from argus_core.model.errors import InputError, suggestion
from argus_core.model.plan import Plan
from argus_core.model.scene import Scene
from argus_core.model.targets import Recording
from argus_core.model.world import World

RESOLVED_WORLD = "resolved-world.json"
Loaded = TypeVar("Loaded", bound=Scene)
_CAMERA_FIELDS = ("x", "y", "z", "yaw_deg", "pitch_deg", "margin_m", "margin_deg")


def bundled_worlds() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(str(files("argus_worlds"))).glob("*.yaml"))}


def load_scene(source: str | Path, overrides: Overrides = ()) -> Scene:
    """Read a scene or a world, and every file that it names.

    Args:
        source: The path of a YAML or JSON file, or the name of a bundled world.
        overrides: Values by dotted key, such as `{"camera.aov_deg": 90}`, or `KEY=VALUE` texts as for `--set`.
    """
    document = Document.read(locate(source), overrides)
    is_world = any(document.get(key) is not None for key in World.model_fields.keys() - Scene.model_fields.keys())
    return loaded(document, World if is_world else Scene)


def load_world(source: str | Path, overrides: Overrides = ()) -> World:
    """Read a world, and every file that it names.

    Args:
        source: The path of a YAML or JSON file, or the name of a bundled world.
        overrides: Values by dotted key, such as `{"camera.aov_deg": 90}`, or `KEY=VALUE` texts as for `--set`.
    """
    return loaded(Document.read(locate(source), overrides), World)


def load_airframe(source: str) -> Airframe:
    """By path or bundled name."""
    if is_a_path(source):
        return Document.read(Path(source)).validated(Airframe)
    try:
        return Airframe.model_validate(by_name(source))
    except ValueError as error:
        raise InputError(f"airframe: {error}") from None


def load_plan(path: str | Path) -> Plan:
    """Read a plan that `save_plan` or `argus solve` wrote.

    Args:
        path: Of the JSON file.
    """
    return Document.read(Path(path)).validated(Plan)


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan to a file.

    Args:
        plan: From `solve` or `tour`.
        path: Ending in `.csv` or `.geojson` for those formats. Any other gives JSON, which `load_plan` reads.
    """
    writers = {".csv": _write_plan_csv, ".geojson": _write_plan_geojson}
    if writer := writers.get(Path(path).suffix.lower()):
        writer(plan, Path(path))
    else:
        write_text(Path(path), plan_json(plan))


def save_resolved_world(world: World, folder: Path) -> None:
    """With every default and override in it, so that `argus run` on this file repeats the run."""
    write_text(folder / RESOLVED_WORLD, world.model_dump_json(exclude_none=True, indent=1) + "\n")


def plan_json(plan: Plan) -> str:
    fields = {**plan.model_dump(exclude_none=True), "lower_bound": plan.lower_bound}
    return json.dumps(fields, indent=1) + "\n"


def locate(source: str | Path) -> Path:
    path, bundled = Path(source), bundled_worlds()
    if path.is_file() or path.suffix or len(path.parts) != 1:
        return path
    if path.name.lower() not in bundled:
        raise InputError(f"{source}: no such file or bundled world; {suggestion(path.name, bundled)}")
    return bundled[path.name.lower()]


def loaded(document: Document, model: type[Loaded], reading: Reading | None = None) -> Loaded:
    """The document as a model, with every file that it names read in. `reading` learns what was guessed."""
    assumed = attach_files(document, reading or Reading())
    scene = document.validated(model)
    return scene.assuming([*assumed, *(_frame_doubts(scene) if assumed else ())])


def _frame_doubts(scene: Scene) -> list[str]:
    """Files from two sources easily disagree about where 0, 0 is, and nothing else would show it."""
    tracks = scene.targets.tracks if isinstance(scene.targets, Recording) else None
    places = tracks.places if tracks else np.array([target.pose[:2] for target in scene.listed_targets])
    site = np.array([point for obstacle in scene.obstacles for point in obstacle.points])
    if not len(places) or not len(site):
        return []
    gaps = np.maximum(site.min(axis=0) - places.max(axis=0), places.min(axis=0) - site.max(axis=0)).clip(0)
    if (gap := float(np.hypot(*gaps))) < 10 * scene.camera.reach:
        return []
    return [
        f"The targets are {gap:,.0f} m from the site, so the two may not share a frame; check origin, crs and units."
    ]


def _write_plan_csv(plan: Plan, path: Path) -> None:
    """A row for each target, so that no id has to share a cell."""
    fields = (*_CAMERA_FIELDS, "zoom") if plan.ground_cameras else _CAMERA_FIELDS
    covered = [
        (name, label, *(getattr(camera, field, None) for field in fields), "")
        for label, camera in plan.labelled_cameras
        for name in camera.targets or ("",)
    ]
    uncovered = [(entry.id, "", *[""] * len(fields), entry.reason) for entry in plan.uncovered]
    write_csv(path, ("target", "camera", *fields, "reason"), [*covered, *uncovered])


def _write_plan_geojson(plan: Plan, path: Path) -> None:
    if plan.origin is None:
        raise InputError(
            f"{path}: GeoJSON needs a georeferenced scene; read a site in longitude and latitude, or set origin"
        )
    projection, features = Projection(plan.origin), []
    for label, camera in plan.labelled_cameras:
        point = {"type": "Point", "coordinates": projection.to_lon_lat(np.array([[camera.x, camera.y]]))[0].tolist()}
        features.append(
            (
                point,
                {"camera": label, "heading_deg": (90 - camera.yaw_deg) % 360, **camera.model_dump(exclude_none=True)},
            )
        )
    for number, tour in enumerate(plan.tours or ()):
        line = {"type": "LineString", "coordinates": projection.to_lon_lat(np.array(tour.path)).tolist()}
        if tour.stops:
            features.append((line, {"tour": number, "stops": tour.stops, "seconds": tour.seconds}))
    listed = [{"type": "Feature", "geometry": geometry, "properties": properties} for geometry, properties in features]
    write_text(
        path,
        json.dumps(
            {
                "type": "FeatureCollection",
                "features": listed,
                "uncovered": [entry.model_dump() for entry in plan.uncovered],
            },
            indent=1,
        ),
    )
