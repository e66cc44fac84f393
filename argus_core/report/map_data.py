"""What `replay.js` draws, for the report and for the live view."""

import math
from collections.abc import Sequence
from statistics import mode
from typing import Any

import numpy as np

from argus_core.coverage.causes import CAUSE_OF
from argus_core.model.camera import Camera
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.targets import Traits
from argus_core.model.vocabulary import Cause
from argus_core.record.replay import Json

_SHOWN = ("strategy", "backend", "perception", "seed", "duration", "score_from", "area", "obstacles", "no_fly")
_MEANINGS = {
    Cause.NO_DRONE: "no camera was in the air",
    Cause.TOO_FAR: "no camera had them in its range",
    Cause.FACING: "a camera was in range, but behind them or too far to one side",
    Cause.BESIDE_THE_FRAME: "a camera was in front of them, but looked another way",
    Cause.TOO_CLOSE: "a camera looked at them, but from within its least range",
    Cause.ABOVE_OR_BELOW: "a camera looked at them, but cut off their head or feet",
    Cause.HIDDEN: "they were in the frame, but a wall or another target was in the way",
}
SHADES = 9  # of the map of the unseen, beyond clear


def map_setting(header: Json, drones: Sequence[str]) -> Json:
    """From a log's first message."""
    world, footprints, targets = header["world"], header["footprints"], header["world"]["targets"]
    sizes = {target["id"]: _size(target) for target in targets} if isinstance(targets, list) else {}
    fleet, standing = world["fleet"], world.get("cameras", [])
    outfits = fleet.get("drones") or [fleet | {"camera": world["camera"]}] * len(drones)
    names = [*drones, *(each["id"] for each in standing)]
    cameras = [Camera.model_validate(each["camera"]) for each in (*outfits[: len(drones)], *standing)]
    are_pinholes = all(camera.aov_deg < 180 for camera in (Camera.model_validate(world["camera"]), *cameras))
    heights = [z for own in outfits for z in own.get("altitude_range") or world["altitudes"]]
    return {
        "world": {key: world.get(key) for key in _SHOWN},
        "altitudes": [min(heights), max(heights)] if heights else [],
        "inFrame": bool(world["altitudes"]) or (world["planning"].get("rule") == "frame" and are_pinholes),
        "footprints": footprints,
        "grounds": header.get("grounds", []),
        "blocks": _blocks(header),
        "sizes": list(sizes.items()),
        "usualSize": mode(sizes.values()) if sizes else _size(targets or {}),
        "signal": header.get("signal"),
        "pads": fleet["pads"][: len(drones)],
        "poles": [(each["x"], each["y"], each["z"]) for each in standing],
        "cameras": [_lens(name, camera) for name, camera in zip(names, cameras, strict=True)],
        "drones": drones,
        "causes": CAUSE_OF,
        "meanings": _MEANINGS,
    }


def _lens(name: str, camera: Camera) -> Json:
    return {"name": name, "aov": camera.aov, "tall": camera.vertical_aov, "near": camera.min_range, "far": camera.reach}


def _size(traits: Json) -> tuple[float, float]:
    """A target's height, and that of the lowest point of it that must be seen."""
    height = traits.get("height", Traits().height)
    return height, height - traits.get("feature_height", height)


def _blocks(header: Json) -> list[Json]:
    """Outlines with a bottom and a top, which is None for one without end. Older logs have no heights for meshes."""
    slabs = header.get("slabs") or [(0, None, points) for points in header["footprints"]]
    walls = [(0, each.get("height"), each["points"], each["closed"]) for each in header["world"]["obstacles"]]
    keys = "bottom", "top", "points", "closed"
    of_meshes = [dict(zip(keys, (*slab, True), strict=True), isMesh=True) for slab in slabs]
    return [*(dict(zip(keys, wall, strict=True)) for wall in walls), *of_meshes]


def map_frame(step: Json, setting: Json, numbers: dict[str, int], activities: dict[str, int]) -> list[Any]:
    """Time; cameras; targets as number, pose, viewer, verdict, and the camera whose verdict it is; the share of the
    surface covered so far; and tracks as name, x, y, facing, deviation, chance, and the number
    of the target that it is of."""
    cameras = step.get("closest", [None] * len(step["ids"]))  # earlier releases did not log them
    targets = [
        [
            numbers.setdefault(name, len(numbers)),
            round(x, 2),
            round(y, 2),
            round(facing % math.tau, 2),
            round(width, 2),
            viewer,
            verdict,
            closest,
        ]
        for name, (x, y, facing, width), viewer, verdict, closest in zip(
            step["ids"], step["targets"], step["viewers"], step["verdicts"], cameras, strict=True
        )
    ]
    surface = step.get("surface") and round(step["surface"], 4)
    believed = zip(step.get("track_ids", ()), step.get("tracks", ()), step.get("tracked", ()), strict=True)
    tracks = [
        [name, *(round(value, 2) for value in track), targets[row][0] if row >= 0 else -1]
        for name, track, row in believed
    ]
    return [round(step["t"], 2), _cameras(step, setting["poles"], activities), targets, surface, tracks]


def _cameras(step: Json, poles: Sequence[Sequence[float]], activities: dict[str, int]) -> list[list[Any]]:
    """The drones, and then those on the ground: x, y, z, heading, flying, battery, activity, and the camera's yaw,
    pitch, roll and zoom."""
    on_body = [(row[DRONE.roll], row[DRONE.camera_pitch] - row[DRONE.pitch], row[DRONE.yaw]) for row in step["drones"]]
    attitudes, zooms = step.get("cameras", on_body), step.get("zooms", [1] * len(on_body))
    drones = [
        [
            *(round(value, 2) for value in (*row[:3], row[DRONE.yaw])),
            int(row[DRONE.flying]),
            round(battery, 3),
            activities.setdefault(doing, len(activities)),
            *(round(camera[axis], 3) for axis in (ATTITUDE.yaw, ATTITUDE.pitch, ATTITUDE.roll)),
            round(zoom, 2),
        ]
        for row, camera, zoom, battery, doing in zip(
            step["drones"], attitudes, zooms, step["batteries"], step["activities"], strict=True
        )
    ]
    return drones + [
        [*pole, round(yaw, 2), 1, None, None, round(yaw, 3), round(pitch, 3), 0, round(zoom, 2)]
        for pole, (yaw, pitch, zoom) in zip(poles, step.get("pointings", ()), strict=False)
    ]


def map_of_unseen(message: Json) -> Json:
    """A digit for each square, in rows from the north. Roots, so that one likely place does not wash out the rest."""
    expected = np.array(message["expected"]).T[::-1]
    shades = np.rint(SHADES * np.sqrt(expected / max(expected.max(), 1e-9))).astype(int)
    rows = ["".join(map(str, row)) for row in shades.tolist()]
    return {"t": message["t"], "corner": message["corner"], "cell": message["cell"], "shades": rows}
