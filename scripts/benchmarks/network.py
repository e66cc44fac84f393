"""Cameras on the ground, and finding people without a tracker."""

import math
import tempfile
from itertools import product, repeat
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from common import ROOT
from missions import X500, collisions, column
from page import listing, mean, span, table
from study import Job, Study

import argus_core
from argus_core.coverage.causes import Jury
from argus_core.coverage.rule import COVERED
from argus_core.model.camera import zoomed_aovs
from argus_core.model.ground_camera import Pointing
from argus_core.model.viewpoints import Viewpoints
from argus_core.motion.timeline import Timeline

ONBOARD = {"perception": "onboard"}
POLES = {  # x, y and yaw [°]
    "on the kerbs, facing those who come in": [(10, 9, 200), (5, 1.5, 20)],
    "at the ends, facing those who leave": [(-2, 5, 0), (17, 5, 180)],
}
MAST = {"id": "dome", "x": 7.5, "y": 9, "z": 4}
DOME = MAST | {"pan_range_deg": [-180, 180], "pitch_range_deg": [-90, 0], "rate_deg": 90, "zoom": 4}
AIMS = list(product(range(-180, 180, 5), range(-45, 0, 3), (1, 1.25, 1.5, 2, 3, 4)))  # yaw and pitch [°], and zoom
AIM_PERIOD = 1.0  # [s] between the moments at which they are tried
WALKERS = 15


def finding(study: Study) -> str:
    seeds, recordings = study.seeds(), study.recordings()
    cases = {name: (source, keys | X500 | ONBOARD) for name, (source, keys) in recordings.items()}
    cases["campus"] = "campus", {}
    tracked = study.fly(
        {name: (source, keys | {"perception": "tracker"}) for name, (source, keys) in cases.items()}, seeds
    )
    measures = {
        "In frame": ("coverage_3d", ".2f"),
        "First found (s)": ("first_found_s", ".1f"),
        "Known": ("known_share", ".2f"),
        "Within the 95% ring": ("within_stated_error", ".2f"),
        "Identity switches": ("identity_switches", ".0f"),
        "Handovers": ("handovers", ".0f"),
        "Wrong ones": ("wrong_handovers", ".0f"),
    }
    rows = [
        [
            name,
            mean(column(tracked[name], "coverage_3d")),
            *(mean(column(runs, key), style) for key, style in measures.values()),
            collisions(runs),
        ]
        for name, runs in study.fly(cases, seeds).items()
    ]
    gap = max(study.map(_gap_from_the_checker, seeds, repeat(study.shortened({}))))
    caption = f"Means of {span(seeds)}. On campus, a checker with each camera's own lens differs by {gap:.4f} at most."
    return table(caption, ["World", "In frame with a tracker", *measures, "Collisions"], rows)


def _gap_from_the_checker(seed: int, keys: dict[str, Any]) -> float:
    from each_lens import coverage_3d

    typed = (
        yaml.safe_load((ROOT / "worlds" / "campus.yaml").read_text("utf-8")) | keys | {"seed": seed, "score_from": 5}
    )
    with tempfile.TemporaryDirectory() as folder:
        result = argus_core.run(argus_core.World.model_validate(typed), folder)
        return abs(coverage_3d(typed, Path(folder)) - (result.coverage_3d or 0.0))


def _search(seed: int, fleet: dict[str, Any]) -> tuple[float, float, float, int]:
    from searches import hidden_walker, kept

    result = argus_core.run(argus_core.World.model_validate(hidden_walker(seed, fleet)))
    return result.found_after_s.get("a", math.inf), *kept(result), result.collisions


def hidden_walkers(study: Study) -> str:
    seeds, rows = study.seeds(WALKERS), []
    for label, fleet in (("`x500`, 2.2 to 6 m", {"airframe": "x500", "altitude_range": [2.2, 6]}), ("AR.Drones", {})):
        found, known, covered, hits = np.transpose(study.map(_search, seeds, repeat(fleet)))
        rows.append([label, mean(found, ".1f"), f"{found.max():.1f}", mean(known), mean(covered), int(hits.sum())])
    header = ["Two drones", "Found after (s)", "At the latest", "Then known", "Then in frame", "Collisions"]
    return table(f"Means of {span(seeds)}.", header, rows)


def _best_fixed_aim(job: Job) -> dict[str, Any]:
    """The dome as a fixed camera, at the aim and zoom that cover most of the recording, with hindsight."""
    world = argus_core.load_world(job[0], job[1] | {"cameras": [DOME]})
    dome, timeline = world.cameras[0], Timeline(world, world.duration)
    pointings = [Pointing(math.radians(yaw), math.radians(pitch), zoom) for yaw, pitch, zoom in AIMS]
    jury, views = Jury.of(world, [dome.camera] * len(AIMS)), Viewpoints.on_the_ground([dome] * len(AIMS), pointings)
    covered = sum(
        (jury.verdicts(views, timeline.at(time))[world.rule] == COVERED).sum(axis=1)
        for time in np.arange(world.score_from, world.duration, AIM_PERIOD).tolist()
    )
    yaw, pitch, zoom = AIMS[int(np.argmax(covered))]
    lens = {"aov_deg": math.degrees(zoomed_aovs(dome.aovs, zoom)[0]), "max_range": dome.camera.reach * zoom}
    return MAST | {"yaw_deg": yaw, "pitch_deg": pitch, "camera": lens}


def _fixed(places: list[tuple[float, float, float]]) -> list[dict[str, Any]]:
    mounting = {"z": 3, "pitch_deg": -15}
    return [{"id": f"c{n}", "x": x, "y": y, "yaw_deg": yaw} | mounting for n, (x, y, yaw) in enumerate(places)]


def poles(study: Study) -> str:
    seeds, (street, _) = study.seeds(), study.recordings()["street"]
    fixed, no_drones = _best_fixed_aim((street, study.shortened({}))), {"fleet": {}}
    cases = {
        "Four AR.Drones": {},
        **{f"With two fixed cameras {where}": {"cameras": _fixed(places)} for where, places in POLES.items()},
        "With a dome at its best fixed aim": {"cameras": [fixed]},
        "With the dome steered": {"cameras": [DOME]},
        "The dome alone, at its best fixed aim": no_drones | {"cameras": [fixed]},
        "The dome alone, steered": no_drones | {"cameras": [DOME]},
    }
    results = study.fly({label: (street, keys) for label, keys in cases.items()}, seeds)
    covered = {label: column(runs, "coverage_3d") for label, runs in results.items()}
    figures: dict[str, object] = {label: mean(shares) for label, shares in covered.items()}
    for where in POLES:
        gains = covered[f"With two fixed cameras {where}"] - covered["Four AR.Drones"]
        figures[f"Paired gain from the two {where}"] = mean(gains, "+.2f")
    figures["Collisions in all"] = sum(map(collisions, results.values()))
    return listing(f"In frame on street, with a tracker. Means of {span(seeds)}.", figures)
