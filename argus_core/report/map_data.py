"""What `replay.js` draws, for the report and for the live view."""

import math
from collections.abc import Sequence
from typing import Any

from argus_core.coverage.rule import VERDICTS
from argus_core.model.camera import Camera
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.record.replay import Json

_SHOWN = ("strategy", "backend", "perception", "seed", "duration", "score_from", "area", "obstacles")


def map_setting(world: Json, footprints: Any, grounds: Any, drones: Sequence[str]) -> Json:
    camera = Camera.model_validate(world["camera"])
    return {
        "world": {key: world.get(key) for key in _SHOWN},
        "altitudes": world["fleet"].get("altitude_range") or world["altitudes"],
        "inFrame": bool(world["altitudes"]) or (world["planning"].get("rule") == "frame" and camera.aov_deg < 180),
        "footprints": footprints,
        "grounds": grounds,
        "pads": world["fleet"]["pads"][: len(drones)],
        "camera": {"aov": camera.aov, "near": camera.min_range, "far": camera.reach},
        "drones": drones,
        "verdicts": VERDICTS,
    }


def map_frame(step: Json, numbers: dict[str, int], activities: dict[str, int]) -> list[Any]:
    """Time; drones as x, y, z, yaw, flying, battery, activity, the camera's yaw;
    targets as number, pose, viewer, verdict; and the share of the surface covered so far."""
    looks = [row[ATTITUDE.yaw] for row in step.get("cameras", ())] or [row[DRONE.yaw] for row in step["drones"]]
    drones = [
        [
            *(round(value, 2) for value in (*row[:3], row[DRONE.yaw])),
            int(row[DRONE.flying]),
            round(battery, 3),
            activities.setdefault(doing, len(activities)),
            round(look, 2),
        ]
        for row, look, battery, doing in zip(step["drones"], looks, step["batteries"], step["activities"], strict=True)
    ]
    targets = [
        [
            numbers.setdefault(name, len(numbers)),
            round(x, 2),
            round(y, 2),
            round(facing % math.tau, 2),
            round(width, 2),
            viewer,
            verdict,
        ]
        for name, (x, y, facing, width), viewer, verdict in zip(
            step["ids"], step["targets"], step["viewers"], step["verdicts"], strict=True
        )
    ]
    surface = step.get("surface") and round(step["surface"], 4)
    return [round(step["t"], 2), drones, targets, surface]
