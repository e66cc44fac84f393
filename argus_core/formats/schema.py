"""The JSON Schema of a world's file."""

from typing import Any

from pydantic import TypeAdapter

from argus_core.model.airframe import DEFAULT_AIRFRAME
from argus_core.model.obstacles import Obstacle, Zone
from argus_core.model.scene import Targets
from argus_core.model.sources import Mesh, SiteFile, ZoneFile
from argus_core.model.world import World


def world_schema() -> dict[str, Any]:
    """The model's own, widened by the forms that name a file, which are gone by the time that the model sees them."""
    schema = World.model_json_schema()
    forms: dict[str, Any] = {
        "obstacles": tuple[Obstacle | SiteFile | Mesh, ...] | SiteFile | Mesh,
        "targets": Targets | Mesh,
        "no_fly": tuple[Zone | ZoneFile, ...] | ZoneFile,
    }
    for key, form in forms.items():
        schema["properties"][key] = TypeAdapter(form).json_schema()
        schema["$defs"] |= schema["properties"][key].pop("$defs")
    airframe = {"anyOf": [{"type": "string"}, {"$ref": "#/$defs/Airframe"}], "default": DEFAULT_AIRFRAME}
    for section in ("Fleet", "Member"):
        schema["$defs"][section]["properties"]["airframe"] = airframe
    del schema["$defs"]["Member"]["required"]  # the world gives its camera
    schema["$defs"]["GroundCamera"]["required"] = ["id", "x", "y", "z"]
    schema["anyOf"] = [{"required": ["fleet"]}, {"required": ["cameras"]}]
    del schema["$defs"]["Power"]["required"]  # the airframe gives them
    schema["$defs"]["Camera"].pop("required")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
