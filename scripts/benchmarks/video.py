"""`argus track` on PETS 2009 S2.L1, which is OpenCV's `vtest.avi`; and `foyer`, from pixels and from a tracker."""

import subprocess
import tempfile
from functools import partial
from itertools import islice
from pathlib import Path

import av
import numpy as np
from common import ARGUS, seconds_for
from missions import collisions, column, nearest
from page import mean, span, table
from study import HUB_MODEL, Missing, Study
from track_scores import scores

FPS, FRAMES, FEW_FRAMES = 7, 795, 200


def _cut(video: Path, frames: int, output: Path) -> Path:
    """The first frames, without encoding them again."""
    with av.open(video) as source, av.open(output, "w") as copy:
        stream = copy.add_stream_from_template(source.streams.video[0])
        for packet in islice(source.demux(video=0), frames):
            packet.stream = stream
            copy.mux(packet)
    return output


def _tracked(study: Study, frames: int, detector: str | None) -> list[str]:
    """Recall, precision, IDF1, and frames a second from start to exit."""
    truth = np.loadtxt(study.file("data/video/truth-first-half.csv"), delimiter=",", skiprows=1)
    with tempfile.TemporaryDirectory() as scratch:
        video, tracks = _cut(study.video, frames, Path(scratch, "cut.avi")), Path(scratch, "tracks.csv")
        command = [ARGUS, "track", video, "--points", study.file("data/video/points.csv"), "--fps", str(FPS)]
        command += ["-o", tracks, *(["--detector", detector] if detector else [])]
        seconds = seconds_for(partial(subprocess.run, command, check=True))
        found = np.loadtxt(tracks, delimiter=",", skiprows=1)
    shares = scores(truth[np.round(truth[:, 0] * FPS) < frames], found, FPS)
    return [*(f"{each:.2f}" for each in shares), f"{frames / seconds:.2g}"]


def filmed(study: Study) -> str:
    if not study.video:
        raise Missing("name OpenCV's vtest.avi with --video")
    cases = [
        ("The default", "The first half", FRAMES, None),  # all are tracked, and the labels end half-way
        ("The default", f"The first {FEW_FRAMES}", FEW_FRAMES, None),
        (f"`{HUB_MODEL}`", f"The first {FEW_FRAMES}", FEW_FRAMES, HUB_MODEL),
    ]
    rows = [[name, part, *_tracked(study, *how)] for name, part, *how in study.size(cases, cases[1:2])]
    header = ["Detector", "Frames", "Recall", "Precision", "IDF1", "Frames a second"]
    return table("One video, in which a person counts as found within 1 m.", header, rows)


def foyer(study: Study) -> str:
    seeds = study.seeds(tiny=1)
    cases = {f"`{perception}`": ("foyer", {"perception": perception}) for perception in ("tracker", "overhead")}
    rows = [
        [perception, mean(column(runs, "coverage_3d")), nearest(runs), collisions(runs)]
        for perception, runs in study.fly(cases, seeds).items()
    ]
    return table(f"Means of {span(seeds)}.", ["Perception", "In frame", "Nearest (m)", "Collisions"], rows)
