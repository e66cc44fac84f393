"""Builds `report.html`: one offline file, from a run's log alone."""

import json
import math
from importlib.resources import files
from pathlib import Path
from typing import Any

from argus_core.coverage.rule import VERDICTS
from argus_core.formats.writing import write_text
from argus_core.model.camera import Camera
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.signals import TICK
from argus_core.record.log import EVENT, SHOT, STEP, SUMMARY
from argus_core.record.replay import Json, StoredRun

MAX_FRAMES = 2400  # longer or busier runs are thinned, to keep the page small
MAX_TARGET_POSES = 400_000
MAX_EVENTS = 5000
_SHOWN = ("strategy", "backend", "perception", "seed", "duration", "score_from", "area", "obstacles")


def write_report(source: Path) -> Path:
    run = StoredRun(source)
    # Escaped so that no id or name can end the script element that holds it.
    data = json.dumps(_page_data(run), separators=(",", ":")).replace("<", "\\u003c")
    assets = files("argus_core.report")
    head, tail = assets.joinpath("page.html").read_text("utf-8").split("/*DATA*/")
    scripts = "\n".join(assets.joinpath(name).read_text("utf-8") for name in ("replay.js", "charts.js", "page.js"))
    head = head.replace("/*STYLE*/", assets.joinpath("page.css").read_text("utf-8"))
    path = run.path.with_name("report.html")
    write_text(path, head + data + tail.replace("/*SCRIPT*/", scripts))
    return path


def _page_data(run: StoredRun) -> Json:
    numbers: dict[str, int] = {}
    activities: dict[str, int] = {}
    frames: list[Any] = []
    events: list[Json] = []
    shots, summary, stride, steps, poses = {}, None, 1, 0, 0
    for topic, message in run.messages("/argus/"):
        if topic == STEP:
            if steps % stride == 0:
                frames.append(_frame(message, numbers, activities))
                poses += len(message["ids"])
            if len(frames) > MAX_FRAMES or poses > MAX_TARGET_POSES:
                frames, stride, poses = frames[::2], 2 * stride, poses // 2
            steps += 1
        elif topic == EVENT and (len(events) < MAX_EVENTS or message["kind"] != "handover"):
            events.append(message)
        elif topic == SUMMARY:
            summary = message
        elif topic == SHOT:
            shots[message["frame_id"]] = message["data"]
    world = run.world
    camera = Camera.model_validate(run.world["camera"])
    return {
        "name": run.path.resolve().parent.name,
        "world": {key: world.get(key) for key in _SHOWN},
        "altitudes": world["fleet"].get("altitude_range") or world["altitudes"],
        "inFrame": bool(world["altitudes"]) or (world["planning"].get("rule") == "frame" and camera.aov_deg < 180),
        "footprints": run.footprints,
        "grounds": run.grounds,
        "pads": world["fleet"]["pads"][: len(run.drone_names)],
        "camera": {"aov": camera.aov, "near": camera.min_range, "far": camera.reach},
        "drones": run.drone_names,
        "ids": list(numbers),
        "activities": list(activities),
        "verdicts": VERDICTS,
        "step": stride * TICK,
        "frames": frames,
        "events": events,
        "shots": list(shots.items()),
        "summary": summary,
    }


def _frame(step: Json, numbers: dict[str, int], activities: dict[str, int]) -> list[Any]:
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
