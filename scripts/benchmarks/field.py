"""The `field` world in the twin and over the wire, scored on true poses. It runs in real time."""

import json
import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import ARGUS
from page import mean, span, table
from study import Missing, Study

import argus_core
from argus_core.model.arrays import TargetPoses
from argus_core.model.signals import TICK
from argus_core.model.vocabulary import Rule
from argus_core.record.scoring.score import Score
from argus_core.record.snapshot import Snapshot
from argus_core.record.truth import Truth

DRONES = range(3)
SET_UPS = {
    "gps": {},
    "indoors": {"tracker.rate_hz": 50} | {f"hardware.drones.{n}.send_pose": True for n in DRONES},
    "own": {f"hardware.drones.{n}.located_by": "autopilot" for n in DRONES},
}
SET_UP_NAMES = {"gps": "GPS", "indoors": "Indoors", "own": "`located_by: autopilot`"}
FIRMWARES = {"ArduCopter": "ARGUS_ARDUCOPTER", "PX4": "ARGUS_PX4"}  # the variable that names each simulator


class Flown(NamedTuple):
    status: int
    summary: dict[str, Any]  # the run's own, on estimated poses
    truths: list[dict[str, Any]]  # the emulator's, from the mission's start
    words: str


def truth_at(port: int) -> dict[str, Any]:
    with closing(HTTPConnection("127.0.0.1", port, timeout=20)) as connection:
        connection.request("GET", "/truth")
        return json.load(connection.getresponse())


@contextmanager
def emulating(name: str, keys: dict[str, Any], *flags: str) -> Iterator[tuple[list[str], int]]:
    """Gives the settings for a run, and the port of the truth."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings = [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]
    camera = f"--set=hardware.overhead_camera=http://127.0.0.1:{port}/"
    command = [ARGUS, "emulate", name, *flags, *settings, camera]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            if emulator.stdout.readline() != "ready\n":
                raise RuntimeError("the emulator did not start")
            yield [*settings, camera], port
        finally:
            emulator.terminate()


def over_the_wire(name: str, keys: dict[str, Any], *flags: str) -> Flown:
    with emulating(name, keys, *flags) as (settings, port), tempfile.TemporaryDirectory() as folder:
        command = [ARGUS, "run", name, "--yes", "-o", folder, "--set=backend=hardware", *settings]
        truths = []
        with tempfile.TemporaryFile("w+") as said, subprocess.Popen(command, stdout=said, stderr=said) as run:
            while run.poll() is None:
                truth = truth_at(port)
                truths = [*truths, truth] if truths and truth["time"] >= truths[-1]["time"] else [truth]
                time.sleep(TICK)
            said.seek(0)
            words = said.read()
        summary = Path(folder, "summary.json")
        return Flown(run.returncode, json.loads(summary.read_text()) if summary.exists() else {}, truths, words)


def true_score(world: argus_core.World, truths: list[dict[str, Any]]) -> argus_core.RunResult:
    """Each step of the mission's clock takes the sample that is nearest to it."""
    score, size = Score(world, (world.score_from, world.duration), Rule.FRAME, False), len(world.fleet.names)
    times = np.array([truth["time"] for truth in truths])
    for now in np.arange(0, times[-1], TICK):
        truth = truths[np.abs(times - now).argmin()]
        drones = np.array([[*drone["pose"], drone["flying"], 0.0] for drone in truth["drones"]])
        targets = TargetPoses(tuple(truth["targets"]), np.reshape(list(truth["targets"].values()), (-1, 4)))
        seen = Truth(drones, targets, cameras=np.array([drone["camera"] for drone in truth["drones"]]))
        score.add(Snapshot(float(now), seen, [1.0] * size, [""] * size, [None] * size, [None] * size, (), [], {}, ()))
    return score.result(wall_seconds=0, landed=not any(drone["flying"] for drone in truths[-1]["drones"]))


def _beside_the_twin(keys: dict[str, Any], flags: tuple[str, str]) -> tuple[float, float, bool]:
    """In frame in the twin and over the wire, and whether that mission was flown to its end unharmed."""
    world, flown = argus_core.load_world("field", keys), over_the_wire("field", keys, *flags)
    if not flown.summary:
        raise RuntimeError(f"it did not fly: {flown.words}")
    true = true_score(world, flown.truths)
    is_whole = flown.status == 0 and true.landed and not flown.truths[-1]["collisions"]
    return argus_core.run(world).coverage_3d, true.coverage_3d, is_whole


def under_firmware(study: Study) -> str:
    """In a smoke test the emulator plays the autopilot."""
    if not (study.is_smoke or all(map(os.environ.get, FIRMWARES.values()))):
        raise Missing(f"name the autopilots' simulators in {' and '.join(FIRMWARES.values())}")
    pilots = {name: ("--firmware", os.environ.get(variable)) for name, variable in FIRMWARES.items()}
    seeds, rows = study.seeds(3, tiny=1), []
    for pilot, flags in study.size(pilots, {"PX4": ("--autopilot", "px4")}).items():
        for set_up in study.size(list(SET_UPS), ["gps"]):
            jobs = [study.shortened(SET_UPS[set_up] | {"seed": seed}) for seed in seeds]
            twin, wire, is_whole = np.array([_beside_the_twin(keys, flags) for keys in jobs]).T
            rows.append(
                [pilot, SET_UP_NAMES[set_up], int(is_whole.sum()), mean(twin), mean(wire), mean(wire - twin, "+.2f")]
            )
    header = ["Autopilot", "Set-up", "Flown to the end", "Twin", "Simulator", "Less the twin, paired"]
    return table(f"Means of {span(seeds)}.", header, rows)
