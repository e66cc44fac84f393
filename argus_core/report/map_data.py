"""What `replay.js` draws, for the report and for the live view."""

import math
from collections.abc import Sequence
from statistics import mode
from typing import Any

from argus_core.coverage.causes import CAUSE_OF
from argus_core.model.camera import Camera
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.targets import Traits
from argus_core.record.replay import Json

_SHOWN = ("strategy", "backend", "perception", "seed", "duration", "score_from", "area", "obstacles")


def map_setting(header: Json, drones: Sequence[str]) -> Json:
    """From a log's first message."""
    world, footprints, targets = header["world"], header["footprints"], header["world"]["targets"]
    sizes = {target["id"]: _size(target) for target in targets} if isinstance(targets, list) else {}
    camera = Camera.model_validate(world["camera"])
    return {
        "world": {key: world.get(key) for key in _SHOWN},
        "altitudes": world["fleet"].get("altitude_range") or world["altitudes"],
        "inFrame": bool(world["altitudes"]) or (world["planning"].get("rule") == "frame" and camera.aov_deg < 180),
        "footprints": footprints,
        "grounds": header.get("grounds", []),
        "blocks": _blocks(header),
        "sizes": list(sizes.items()),
        "usualSize": mode(sizes.values()) if sizes else _size(targets or {}),
        "signal": header.get("signal"),
        "pads": world["fleet"]["pads"][: len(drones)],
        "camera": {"aov": camera.aov, "tall": camera.vertical_aov, "near": camera.min_range, "far": camera.reach},
        "drones": drones,
        "causes": CAUSE_OF,
    }


def _size(traits: Json) -> tuple[float, float]:
    """A target's height, and that of the lowest point of it that must be seen."""
    height = traits.get("height", Traits().height)
    return height, height - traits.get("feature_height", height)


def _blocks(header: Json) -> list[Json]:
    """Outlines with a bottom and a top, which is None for one without end. Older logs have no heights for meshes."""
    slabs = header.get("slabs") or [(0, None, points) for points in header["footprints"]]
    walls = [(0, each.get("height"), each["points"], each["closed"]) for each in header["world"]["obstacles"]]
    return [
        dict(zip(("bottom", "top", "points", "closed"), block, strict=True))
        for block in (*walls, *((*slab, True) for slab in slabs))
    ]


def map_frame(step: Json, numbers: dict[str, int], activities: dict[str, int]) -> list[Any]:
    """Time; drones as x, y, z, yaw, flying, battery, activity, and the camera's yaw, pitch and roll;
    targets as number, pose, viewer, verdict; and the share of the surface covered so far."""
    on_body = [(row[DRONE.roll], row[DRONE.camera_pitch] - row[DRONE.pitch], row[DRONE.yaw]) for row in step["drones"]]
    drones = [
        [
            *(round(value, 2) for value in (*row[:3], row[DRONE.yaw])),
            int(row[DRONE.flying]),
            round(battery, 3),
            activities.setdefault(doing, len(activities)),
            *(round(camera[axis], 3) for axis in (ATTITUDE.yaw, ATTITUDE.pitch, ATTITUDE.roll)),
        ]
        for row, camera, battery, doing in zip(
            step["drones"], step.get("cameras", on_body), step["batteries"], step["activities"], strict=True
        )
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
