"""Whether the score is true to the pixels: of the views scored as covering, how many show the whole target."""

import tempfile
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np
from page import mean, span, table
from study import Job, Study

import argus_core
from argus_core.coverage.traits import TraitBook
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.signals import Frame
from argus_core.model.targets import Traits
from argus_core.perception.projection import camera_matrix
from argus_core.record.log import STEP
from argus_core.record.replay import StoredRun
from argus_sim.rendering.cameras import Cameras, drone_view
from argus_sim.rendering.renderer import View
from argus_sim.twin import shoot_of

INSET = 0.025  # [m] about a pixel at the greatest range, within which an edge cannot be told
ALONG, UP = np.mgrid[-1:1:7j, 0:1:15j].reshape(2, -1)
CASES = {
    "`ardrone2`": {},
    "`x500`": {"fleet.airframe": "x500", "fleet.altitude_range": [2.2, 6]},
    "`ardrone2`, with `twin.figures: panel`": {"twin.figures": "panel"},
}


def whole_share(world: argus_core.World, every: int) -> tuple[float, int]:
    """Renders each `every`-th step of a run from its log. Returns the share, and of how many views."""
    front = world.front.model_copy(update={"depth": True, "latency": 0})
    world, outcomes = world.model_copy(update={"front": front}), []
    with tempfile.TemporaryDirectory() as folder, closing(Cameras(shoot_of(world), (0, 0))) as cameras:
        argus_core.run(world, folder)
        for _, step in list(StoredRun(Path(folder)).messages(STEP))[::every]:
            drones, attitudes = np.array(step["drones"]), np.array(step["cameras"])
            targets = TargetPoses(tuple(step["ids"]), np.array(step["targets"]).reshape(-1, 4))
            for drone in set(step["viewers"]) - {-1} if world.score_from <= step["t"] < world.duration else ():
                cameras.expose_front(step["t"], drone, drones, targets, attitudes)
                (frame,) = cameras.fronts[drone].arrived(step["t"])
                view = drone_view(world.front_lens, drones[drone], attitudes[drone])
                for name, pose, viewer in zip(targets.ids, targets.rows, step["viewers"], strict=True):
                    if viewer == drone:
                        outcomes.append(_is_whole(frame, view, pose, TraitBook(world).of(name), cameras.label_of(name)))
    return float(np.mean(outcomes)), len(outcomes)


def _is_whole(frame: Frame, view: View, pose: Floats, traits: Traits, label: int) -> bool:
    """Every point of it is in the picture, with nothing in front. A figure does not fill its corners."""
    x, y, facing, width = pose
    aside = ALONG * ((traits.feature_width or width) / 2 - INSET)
    down = INSET + UP * ((traits.feature_height or traits.height) - 2 * INSET)
    points = np.column_stack([x + aside * np.sin(facing), y - aside * np.cos(facing), traits.height - down])
    ahead, lens = (points - view.position) @ view.axes.T, view.lens
    pixels = cv2.projectPoints(ahead, np.zeros(3), np.zeros(3), camera_matrix(lens), np.array(lens.distortion))[0]
    columns, rows = pixels.reshape(-1, 2).round().astype(int).T
    if min(columns.min(), rows.min()) < 0 or columns.max() >= lens.width or rows.max() >= lens.height:
        return False
    is_own = frame.segmentation[rows, columns] == label
    return bool(is_own.mean() > 0.5 and (is_own | (frame.depth[rows, columns] > ahead[:, 2])).all())


def _percent_whole(job: Job) -> float:
    return 100 * whole_share(argus_core.load_world(*job), every=20)[0]


def shown_whole(study: Study) -> str:
    seeds, rows = study.seeds(3, tiny=1), []
    for label, changes in CASES.items():
        rows.append([label])
        for name, duration in (("street", 60), ("square", 40)):
            source, keys = study.recordings()[name]
            jobs = [(source, study.shortened(keys | changes | {"duration": duration, "seed": seed})) for seed in seeds]
            rows[-1].append(mean(study.map(_percent_whole, jobs), ".0f"))
    return table(f"Means of {span(seeds)}.", ["Shown whole (%)", "street", "square"], rows)
