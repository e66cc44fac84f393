"""Drones that fly by what a detector finds in their own video: in the twin, and in real time over RTSP."""

import math
from typing import Any

import numpy as np
from common import ROOT
from field import over_the_wire, true_score
from missions import X500, collisions, column
from page import span, table
from study import Job, Study

import argus_core

ONBOARD = {"perception": "onboard"}
SPENT_SEEDS = 100
PLAIN = ROOT / "tests" / "worlds" / "plain"
WORLDS: dict[str, Job] = {
    "straight": (PLAIN / "straight.yaml", X500),
    "circle": (PLAIN / "circle.yaml", X500),
    "field": ("field", {}),
}
VEHICLE = {"mavlink": "udpin://127.0.0.1:14540", "video": "rtsp://127.0.0.1:8554/main.264"}
WIRED = X500 | {"hardware.drones": [VEHICLE], "hardware.tracker_feed": "127.0.0.1:15100"}
AREAS = {
    "straight": [[-10, -20], [95, -20], [95, 20], [-10, 20]],
    "circle": [[-35, -35], [35, -35], [35, 35], [-35, 35]],
}
STROLL = [{"t": 20, "x": 0, "y": 0}, {"t": 30, "x": 7, "y": 0}, {"t": 45, "x": 16, "y": 6}]
CUT_OFF = {  # the person sets off once the link is down
    "policy": "learned",
    "targets": [{"id": "a", "width": 0.5, "waypoints": [STROLL[0] | {"t": 0}, *STROLL]}],
    "area": AREAS["circle"],
    "events": [{"at": 18, "kind": "link_loss", "drone": "d0", "duration": 27}],
    "safety.leash": 30,
    "duration": 45,
}


def _by_pixels(detector: str) -> dict[str, Any]:
    return {"front.sensor": "pixels", "front.detector": detector}


def in_the_twin(study: Study) -> str:
    seeds, rows = study.seeds(6, tiny=1, spent=SPENT_SEEDS), []
    sensors = {"Geometric, `ideal`": {}, "Geometric, `errors: detector`": {"front.errors": "detector"}}
    sensors |= {label: _by_pixels(name) for label, name in study.detectors().items()}
    for world, (source, keys) in WORLDS.items():
        ideal = None
        for label, sensor in sensors.items():
            if label == "DETR" and world != "field":
                continue
            own = seeds[: 2 if label == "DETR" else None]  # it takes a second a frame
            (runs,) = study.fly({label: (source, keys | ONBOARD | sensor)}, own).values()
            covered = column(runs, "coverage_3d")
            ideal = covered if ideal is None else ideal
            gap = "" if covered is ideal else f"{np.mean(covered - ideal[: len(own)]):+.2f}".replace("-", "−")
            spread = f"{covered.mean():.2f} ({covered.min():.2f} to {covered.max():.2f})"
            finding = (f"{column(runs, key).mean():.2f}" for key in ("known_share", "stray_track_share"))
            rows.append([world, label, len(own), spread, gap, *finding, collisions(runs)])
    header = [
        "World",
        "Sensor",
        "Seeds",
        "In frame (least to most)",
        "Less `ideal`, paired",
        "Known",
        "Stray tracks",
        "Collisions",
    ]
    return table(f"Means of the first of {span(seeds)}.", header, rows)


def _wired(source: Any, keys: dict[str, Any]) -> tuple[float, float, int]:
    """In frame and the mean range, by the emulator's truth; and collisions."""
    world, flown = argus_core.load_world(source, keys), over_the_wire(str(source), keys)
    if flown.status:
        raise RuntimeError(f"it did not fly to its end: {flown.words}")
    scored = [truth for truth in flown.truths if world.score_from <= truth["time"] < world.duration]
    ranges = [
        math.dist(truth["drones"][0]["pose"][:2], pose[:2]) for truth in scored for pose in truth["targets"].values()
    ]
    return true_score(world, flown.truths).coverage_3d, float(np.mean(ranges)), len(flown.truths[-1]["collisions"])


def flights(detector: str) -> dict[str, Job]:
    pixels, straight = _by_pixels(detector), WORLDS["straight"][0]
    by_gps = {"hardware.drones": [VEHICLE | {"located_by": "autopilot"}], "hardware.tracker_feed": None}
    return {
        "straight, `onboard`": (straight, ONBOARD | pixels | {"area": AREAS["straight"]}),
        "circle, `onboard`, by GPS and with no tracker": (
            WORLDS["circle"][0],
            ONBOARD | pixels | by_gps | {"area": AREAS["circle"]},
        ),
        "Cut off, with `policy: learned`": (straight, CUT_OFF | pixels),
        "The same without `sensor: pixels`": (straight, CUT_OFF),
    }


def over_rtsp(study: Study) -> str:
    seeds, rows = study.seeds(2, tiny=1, spent=SPENT_SEEDS), []
    for label, (source, keys) in list(flights(study.detectors()["FastestDet"]).items())[: study.size(None, 1)]:
        jobs = [WIRED | keys | {"seed": seed} | study.size({}, {"duration": 25}) for seed in seeds]
        covered, ranges, hits = np.transpose([_wired(source, job) for job in jobs])
        rows.append([label, ", ".join(f"{each:.2f}" for each in covered), f"{ranges.mean():.1f}", int(hits.sum())])
    return table(f"On {span(seeds)}.", ["Flight", "In frame", "Mean range (m)", "Collisions"], rows)
