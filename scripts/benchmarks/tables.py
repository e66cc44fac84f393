"""Measures the tables of docs/benchmarks.md, and writes each into that page as soon as it is done.

The README's headline figures are then copied from the page.
"""

import argparse
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import any_worlds
import detecting
import field
import fitting
import lab
import learning
import missions
import network
import own_video
import paper_figures
import pixels
import scale
import sensor_faults
import solver
import step_responses
import video
from common import ROOT
from headlines import headlines
from page import places, put
from study import Missing, Study

from argus_core.model.cores import thread_count

PAGE, README = ROOT / "docs" / "benchmarks.md", ROOT / "README.md"


class Table(NamedTuple):
    measure: Callable[[Study], str]
    minutes: float  # roughly, on two cores with the kernels compiled
    needs: str = ""


TABLES = {
    "cameras": Table(solver.cameras, 2, "--data"),
    "proofs": Table(solver.proofs, 1),
    "solver-speed": Table(solver.speed, 0.5),
    "city": Table(solver.city, 10),
    "paper": Table(paper_figures.claims, 10),
    "in-frame": Table(missions.in_frame, 5, "--data"),
    "pixels": Table(pixels.shown_whole, 5, "--data"),
    "strategies": Table(missions.strategies, 4, "--data"),
    "faults": Table(missions.faults, 3, "--data"),
    "walks": Table(missions.walks, 3),
    "objectives": Table(missions.objectives, 4, "--data"),
    "handovers": Table(missions.handovers, 2),
    "finding": Table(network.finding, 12, "--data"),
    "hidden-walkers": Table(network.hidden_walkers, 2),
    "poles": Table(network.poles, 4, "--data"),
    "rendered-people": Table(detecting.rendered, 6, "--detector and the detect extra"),
    "real-people": Table(detecting.real, 3, "--data, --video, --detector and the detect extra"),
    "by-pixels": Table(own_video.in_the_twin, 20, "--detector and the detect extra"),
    "by-video": Table(own_video.over_rtsp, 12, "--detector"),
    "clips": Table(detecting.relay_clip, 5, "--detector and the detect extra"),
    "loop-speed": Table(missions.speed, 3, "--data; installs PyFlyt"),
    "suite": Table(missions.suite, 25),
    "radio": Table(missions.radio, 1),
    "invariants": Table(any_worlds.invariants, 30),
    "network-invariants": Table(any_worlds.networks, 10),
    "sensor-faults": Table(sensor_faults.campaign, 6),
    "false-alarms": Table(sensor_faults.false_alarms, 3),
    "mavlink": Table(field.under_firmware, 45, "ARGUS_PX4 and ARGUS_ARDUCOPTER"),
    "lab": Table(lab.results, 5),
    "video": Table(video.filmed, 8, "--data, --video and the detect extra"),
    "foyer": Table(video.foyer, 2),
    "step-responses": Table(step_responses.beside_real_drones, 0.1),
    "fit-autopilots": Table(fitting.autopilots, 0.5, "--data"),
    "fit-recovery": Table(fitting.recovery, 8),
    "chance": Table(fitting.chance, 10),
    "policy": Table(learning.policy, 5, "--data"),
    "following": Table(learning.following, 6, "--data"),
    "policy-v0": Table(learning.policy_v0, 5, "--data"),
    "fleet-walks": Table(learning.fleet_walks, 2),
    "planning-time": Table(learning.planning_time, 3, "--data"),
    "wire": Table(learning.wire, 25),
    "env-speed": Table(learning.speed, 1, "installs PyFlyt"),
    "first-run": Table(scale.first_run, 2),
    "scale": Table(scale.growth, 10, "Chromium"),
}


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--list", action="store_true", help="name the tables, with what each takes")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES, metavar="TABLE", help="in this order")
    parser.add_argument("--smoke", action="store_true", help="print each at a tiny size, and write nothing")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared", help="third-party scenes and recordings")
    parser.add_argument("--video", type=Path, help="OpenCV's vtest.avi")
    parser.add_argument("--detector", type=Path, help="FastestDet.onnx")
    parser.add_argument("--suite", type=Path, help="a folder of `argus benchmark` to resume; by default, a new one")
    parser.add_argument("--workers", type=int, default=thread_count())
    return parser.parse_args()


def make(name: str, study: Study) -> bool:
    """Returns whether it was measured. One that fails does not cost the others their turn."""
    began = time.perf_counter()
    try:
        text = TABLES[name].measure(study)
    except Exception as error:
        print(
            f"{name} keeps its figures: {error if isinstance(error, Missing) else traceback.format_exc()}", flush=True
        )
        return False
    print(f"{name}, in {time.perf_counter() - began:.0f} s\n\n{text}\n", flush=True)
    if not study.is_smoke:
        put(PAGE, name, text)
        put(README, "headlines", headlines(places(PAGE)))
    return True


def main() -> int:
    given = options()
    if given.list:
        for name in given.only:
            print(f"{name:<16}{TABLES[name].minutes:>5g} min  {TABLES[name].needs}".rstrip())
        return 0
    study = Study(given.data.resolve(), given.workers, given.smoke, given.video, given.suite, given.detector)
    try:
        unmade = [name for name in given.only if not make(name, study)]
    finally:
        study.pool.shutdown(cancel_futures=True)
    if unmade:
        print("Not measured:", *unmade, file=sys.stderr)
    return int(bool(unmade))


if __name__ == "__main__":
    sys.exit(main())
