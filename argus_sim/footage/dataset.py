"""A run's frames with their labels: a MOT sequence for each camera, and one COCO file over the same pictures."""

import json
import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.formats.writing import safe_name, write_text, writing
from argus_core.model.arrays import Image
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.signals import TICK
from argus_core.perception.detectors.detections import KEYPOINTS
from argus_core.perception.faces import to_jpeg
from argus_core.record.moments import Moment
from argus_sim.footage.flight import StoredFlight
from argus_sim.footage.labels import Label, labels_in
from argus_sim.footage.reels import RecordedReels
from argus_sim.rendering.showing import Optic

COCO_FILE, QUALITY = "coco.json", 92
PERSON = 1  # its class in both formats
_LIMBS = ("shoulder", "elbow"), ("elbow", "wrist"), ("shoulder", "hip"), ("hip", "knee"), ("knee", "ankle")
SKELETON = [
    *([f"{side}_{upper}", f"{side}_{lower}"] for side in ("left", "right") for upper, lower in _LIMBS),
    *([f"left_{part}", f"right_{part}"] for part in ("eye", "shoulder", "hip")),
]


def write_dataset(
    flight: StoredFlight, cameras: Sequence[int], stride: int, folder: Path, done: Callable[[int], None]
) -> tuple[int, int]:
    """Of every `stride`-th step. Returns how many pictures and labels it wrote."""
    dataset = _Dataset(flight, cameras, folder)
    with ExitStack() as opened:
        studio = opened.enter_context(closing(flight.studio()))
        recorded = None if flight.is_simulated else opened.enter_context(closing(RecordedReels(flight)))
        latest = dict.fromkeys(cameras, -math.inf)
        for number, step in enumerate(flight.steps):
            if recorded:
                recorded.wind_to(step)
            else:
                studio.arrange(step.time, step.views, step.targets)
            for camera in cameras if number % stride == 0 else ():
                real = recorded.picture(camera) if recorded else None
                if real and real.taken.time > latest[camera]:
                    latest[camera] = real.taken.time
                    studio.arrange(*real.taken[:3])
                elif recorded:
                    continue
                frame = studio.frame(camera, with_depth=True)
                image, taken = real or (frame.image, step)
                dataset.add(camera, image, taken, labels_in(frame, studio, camera))
            done(number)
    return dataset.finish(1 / TICK / stride)


class _Dataset:
    def __init__(self, flight: StoredFlight, cameras: Sequence[int], folder: Path) -> None:
        self._flight, self._folder = flight, folder
        self._tracks = {name: number for number, name in enumerate(flight.ids, 1)}
        plain = [safe_name(name).lower() for name in flight.world.camera_names]
        self._sequences = {n: plain[n] + f"-{n}" * (plain.count(plain[n]) > 1) for n in cameras}
        self._images: dict[int, list[dict[str, Any]]] = {camera: [] for camera in cameras}
        self._truths: dict[int, list[str]] = {camera: [] for camera in cameras}
        self._annotations: list[dict[str, Any]] = []

    def add(self, camera: int, image: Image, taken: Moment, labels: Sequence[Label]) -> None:
        number, optic = len(self._images[camera]) + 1, Optic.of(self._flight.lenses[camera], taken.views, camera)
        name, image_id = f"{self._sequences[camera]}/img1/{number:06}.jpg", sum(map(len, self._images.values())) + 1
        with writing(self._folder / name):
            (self._folder / name).write_bytes(to_jpeg(image, QUALITY))
        scale = np.array([image.shape[1] / optic.lens.width, image.shape[0] / optic.lens.height])
        lens = optic.lens.zoomed(optic.zoom)
        self._images[camera].append(
            {"id": image_id, "file_name": name, "width": image.shape[1], "height": image.shape[0]}
            | {"camera": self._flight.world.camera_names[camera], "frame_id": number, "t": round(taken.time, 3)}
            | {"position": _listed(optic.eye, 4), "camera_from_world": _listed(optic.axes, 6)}
            | {"focal": _listed(scale * (lens.fx, lens.fy)), "centre": _listed(scale * (lens.cx, lens.cy))}
            | {"distortion": list(lens.distortion)}
        )
        for label in labels:
            self._annotations.append(self._annotation(label, scale, camera, taken) | {"image_id": image_id})
            left, top, wide, tall = (label.whole_box * np.tile(scale, 2)).tolist()
            box = f"{left + 1:.1f},{top + 1:.1f},{wide:.1f},{tall:.1f}"  # MOT counts pixels from 1
            self._truths[camera].append(
                f"{number},{self._tracks[label.target]},{box},1,{PERSON},{label.visibility:.2f}\n"
            )

    def finish(self, rate: float) -> tuple[int, int]:
        for camera, name in self._sequences.items():
            if images := self._images[camera]:
                about = {"name": name, "imDir": "img1", "frameRate": round(rate), "seqLength": len(images)}
                about |= {"imWidth": images[0]["width"], "imHeight": images[0]["height"], "imExt": ".jpg"}
                lines = (f"{key}={value}\n" for key, value in (about | {"formatVersion": FORMAT_VERSION}).items())
                write_text(self._folder / name / "seqinfo.ini", "[Sequence]\n" + "".join(lines))
                write_text(self._folder / name / "gt" / "gt.txt", "".join(self._truths[camera]))
        images = sorted((image for own in self._images.values() for image in own), key=lambda image: image["id"])
        skeleton = [[KEYPOINTS.index(end) + 1 for end in limb] for limb in SKELETON]
        poses = "true" if self._flight.is_simulated else "estimated"
        coco = {
            "info": {"description": "Frames of an Argus run", "format_version": FORMAT_VERSION, "poses": poses},
            "licenses": [],
            "categories": [{"id": PERSON, "name": "person", "keypoints": KEYPOINTS, "skeleton": skeleton}],
            "images": images,
            "annotations": self._annotations,
        }
        write_text(self._folder / COCO_FILE, json.dumps(coco))
        return len(images), len(self._annotations)

    def _annotation(self, label: Label, scale: Any, camera: int, taken: Moment) -> dict[str, Any]:
        row = taken.targets.ids.index(label.target)
        x, y, facing, _ = taken.targets.rows[row].tolist()
        annotation = {
            "id": len(self._annotations) + 1,
            "category_id": PERSON,
            "iscrowd": 0,
            "bbox": _listed(label.box * np.tile(scale, 2)),
            "area": round(label.area * scale.prod()),
            "track_id": self._tracks[label.target],
            "target": label.target,
            "pose": {"x": round(x, 4), "y": round(y, 4), "facing_deg": round(math.degrees(facing), 2)},
            "visibility": round(label.visibility, 2),
            "covered": taken.viewers[row] == camera,
        }
        if not self._flight.is_simulated:  # a real person's limbs are not known
            return annotation
        points = np.zeros((len(KEYPOINTS), 3)) if label.keypoints is None else label.keypoints
        keypoints = [value for x, y, state in points.round(1).tolist() for value in (x, y, int(state))]
        labelled = int(np.count_nonzero(points[:, 2]))
        return annotation | {"segmentation": label.outlines, "keypoints": keypoints, "num_keypoints": labelled}


def _listed(values: Any, digits: int = 2) -> Any:
    return np.round(values, digits).tolist()
