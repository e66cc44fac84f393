"""Scenes, worlds and plans from their files, with every file that they name read in."""

import json
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

from argus_core.formats.attachments import attach_files
from argus_core.formats.document import Document, Overrides
from argus_core.formats.plan_out import write_plan_csv, write_plan_geojson
from argus_core.formats.writing import write_text
from argus_core.model.errors import InputError, suggestion
from argus_core.model.plan import Plan
from argus_core.model.scene import Scene
from argus_core.model.world import World

Loaded = TypeVar("Loaded", bound=Scene)


def bundled_worlds() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(str(files("argus_worlds"))).glob("*.yaml"))}


def load_scene(source: str | Path, overrides: Overrides = ()) -> Scene:
    """Read a scene or a world, by path or bundled name. `overrides` are as for `--set`, or a mapping."""
    document = Document(locate(source), overrides)
    is_world = any(document.get(key) is not None for key in World.model_fields.keys() - Scene.model_fields.keys())
    return _load(document, World if is_world else Scene)


def load_world(source: str | Path, overrides: Overrides = ()) -> World:
    """Read a world, by path or bundled name. `overrides` are as for `--set`, or a mapping."""
    return _load(Document(locate(source), overrides), World)


def load_plan(path: str | Path) -> Plan:
    """Read a plan that `save_plan` or `argus solve` wrote."""
    return Document(Path(path)).validated(Plan)


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan as JSON, which `load_plan` reads; or, by the name's ending, as `.csv` or `.geojson`."""
    writers = {".csv": write_plan_csv, ".geojson": write_plan_geojson}
    if writer := writers.get(Path(path).suffix.lower()):
        writer(plan, Path(path))
    else:
        write_text(Path(path), plan_json(plan))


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


def _load(document: Document, model: type[Loaded]) -> Loaded:
    assumed = attach_files(document)
    return document.validated(model).assuming(assumed)
