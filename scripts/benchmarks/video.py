"""`argus track` on PETS 2009 S2.L1, which is OpenCV's `vtest.avi`; and `foyer`, from pixels and from a tracker."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import ROOT, row
from track_scores import scores

import argus_core

FPS, FRAMES = 7, 795


def filmed(video: Path, data: Path, detector: str | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tracks = Path(scratch) / "tracks.csv"
        command = ["track", video, "--points", data / "points.csv", "--fps", str(FPS), "-o", tracks]
        began = time.perf_counter()
        subprocess.run(
            [Path(sys.executable).with_name("argus"), *command, *(["--detector", detector] if detector else [])],
            check=True,
        )
        row("frames a second, from start to exit", FRAMES / (time.perf_counter() - began), at_least=30)
        truth, found = (np.loadtxt(path, delimiter=",", skiprows=1) for path in (data / "truth-first-half.csv", tracks))
    for name, measured, least in zip(
        ("recall", "precision", "IDF1"), scores(truth, found, FPS), (0.9, 0.9, 0.7), strict=True
    ):
        row(f"{name} within 1 m", measured, at_least=least)


def foyer() -> None:
    for seed in range(3):
        runs = [
            argus_core.run(argus_core.load_world("foyer", {"seed": seed, "perception": each}))
            for each in ("tracker", "overhead")
        ]
        row(f"foyer, seed {seed}: in frame with a tracker", runs[0].coverage_3d)
        row("the same from pixels", runs[1].coverage_3d, at_least=round(runs[0].coverage_3d - 0.1, 3))
        row(
            "collisions and drones that left early",
            sum(run.collisions + len(run.left_early) for run in runs),
            at_most=0,
        )
        row("nearest person from pixels [m]", runs[1].nearest_person_m)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", type=Path, nargs="?", help="vtest.avi; without it, foyer is flown")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared", help="third-party files")
    parser.add_argument("--detector")
    options = parser.parse_args()
    if options.video:
        filmed(options.video, options.data / "data" / "video", options.detector)
    else:
        foyer()
