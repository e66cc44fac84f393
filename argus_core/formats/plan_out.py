"""A plan as CSV or GeoJSON."""

import json
from pathlib import Path

import numpy as np

from argus_core.formats.csv_out import csv_rows
from argus_core.formats.geography import Projection
from argus_core.formats.writing import write_text
from argus_core.model.errors import InputError
from argus_core.model.plan import Plan

_FIELDS = ("x", "y", "z", "yaw_deg", "pitch_deg", "margin_m", "margin_deg")


def write_plan_csv(plan: Plan, path: Path) -> None:
    """A row for each target, so that no id has to share a cell."""
    with csv_rows(path, ("target", "camera", *_FIELDS, "reason")) as write:
        for number, camera in enumerate(plan.cameras):
            for name in camera.targets or ("",):
                write((name, number, *(getattr(camera, field) for field in _FIELDS), ""))
        for entry in plan.uncovered:
            write((entry.id, "", *[""] * len(_FIELDS), entry.reason))


def write_plan_geojson(plan: Plan, path: Path) -> None:
    if plan.origin is None:
        raise InputError(
            f"{path}: GeoJSON needs a georeferenced scene; read a site in longitude and latitude, or set origin"
        )
    projection, features = Projection(plan.origin), []
    for number, camera in enumerate(plan.cameras):
        point = {"type": "Point", "coordinates": projection.to_lon_lat(np.array([[camera.x, camera.y]]))[0].tolist()}
        features.append(
            (
                point,
                {"camera": number, "heading_deg": (90 - camera.yaw_deg) % 360, **camera.model_dump(exclude_none=True)},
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
