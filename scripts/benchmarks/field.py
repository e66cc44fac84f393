"""The `field` world in the twin and over the wire, scored on true poses. It runs in real time.

Without --firmware, the emulator plays PX4 and ArduPilot. With it, that simulator flies.
"""

import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import parser, row

import argus_core
from argus_core.model.arrays import TargetPoses
from argus_core.model.signals import TICK
from argus_core.record.scoring.score import Score
from argus_core.record.snapshot import Snapshot
from argus_core.record.truth import Truth

ARGUS = Path(sys.executable).with_name("argus")
DRONES = range(3)
SET_UPS = {
    "gps": {},
    "indoors": {"tracker.rate_hz": 50} | {f"hardware.drones.{n}.send_pose": True for n in DRONES},
    "own": {f"hardware.drones.{n}.located_by": "autopilot" for n in DRONES},
}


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
    score, size = Score(world, (world.score_from, world.duration), True, False), len(world.fleet.names)
    times = np.array([truth["time"] for truth in truths])
    for now in np.arange(0, times[-1], TICK):
        truth = truths[np.abs(times - now).argmin()]
        drones = np.array([[*drone["pose"], drone["flying"], 0.0] for drone in truth["drones"]])
        targets = TargetPoses(tuple(truth["targets"]), np.reshape(list(truth["targets"].values()), (-1, 4)))
        seen = Truth(drones, targets, cameras=np.array([drone["camera"] for drone in truth["drones"]]))
        score.add(Snapshot(float(now), seen, [1.0] * size, [""] * size, [None] * size, [None] * size, (), [], {}, ()))
    return score.result(wall_seconds=0, landed=not any(drone["flying"] for drone in truths[-1]["drones"]))


def report(label: str, keys: dict[str, Any], *flags: str) -> None:
    world = argus_core.load_world("field", keys)
    twin, flown = argus_core.run(world).coverage_3d, over_the_wire("field", keys, *flags)
    if not flown.summary:
        print(f"{label}: did not fly\n{flown.words}")
        return
    true, last = true_score(world, flown.truths), flown.truths[-1]
    figures = f"twin {twin:.3f}, true {true.coverage_3d:.3f}, own score {flown.summary['coverage_3d']:.3f}"
    row(f"{label}: {figures}", abs(true.coverage_3d - twin), at_most=0.05)
    print(
        f"    exit {flown.status}, {true.drones_flown} flew, {'landed' if true.landed else 'NOT landed'},",
        f"nearest person {true.nearest_person_m:.1f} m,",
        last["collisions"] or "no collisions",
        *filter(None, (flown.summary["left_early"], flown.summary["notices"])),
        flush=True,
    )


if __name__ == "__main__":
    command_line = parser(__doc__, *SET_UPS, runs=3)
    command_line.add_argument("--firmware", help="PX4's or ArduCopter's simulator")
    options = command_line.parse_args()
    pilots = (
        [("--firmware", options.firmware)]
        if options.firmware
        else [("--autopilot", "px4"), ("--autopilot", "ardupilot")]
    )
    for seed in range(options.first, options.first + options.runs):
        for set_up in options.only:
            for flag, pilot in pilots:
                report(f"{Path(pilot).name}, {set_up}, seed {seed}", {"seed": seed} | SET_UPS[set_up], flag, pilot)
