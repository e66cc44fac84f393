"""An MP4 of the overhead view beside the front views, written as the run goes, with who covers whom drawn on."""

import math
from collections import deque
from pathlib import Path

import av
import cv2
import numpy as np

from argus_core.coverage.traits import TraitBook
from argus_core.mission.lab import overhead_calibration
from argus_core.model.arrays import Floats, Image
from argus_core.model.optics import Lens
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_core.perception.projection import FixedCamera, picture_axes, projected
from argus_core.record.moments import Moment, moment_at
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot
from argus_core.report.style import colour

HEIGHT, BAR = 720, 32  # [px] of the pictures, and of the line under them
PAPER = (248, 246, 244)
Tile = tuple[int, int, int, int]  # left, top, width, height
Colour = tuple[int, ...]  # blue, green, red
WHITE, INK = (255, 255, 255), (60, 48, 34)


class Video:
    def __init__(self, path: Path, world: World) -> None:
        self._world, self._traits, self._lenses = world, TraitBook(world), world.lenses
        has_overhead = world.backend == "sim" or world.perception == "overhead"
        self._overhead = FixedCamera(overhead_calibration(world)) if has_overhead else None
        self._tiles = _tiles(world, self._overhead)
        width = max(left + wide for left, _, wide, _ in self._tiles.values())
        self._canvas = np.full((HEIGHT + BAR, width + width % 2, 3), PAPER, np.uint8)
        for name, (left, top, _, _) in self._tiles.items():
            _caption(self._canvas, f"{name}: no picture yet", (left + 4, top + 24))
        self._recent: deque[Moment] = deque(maxlen=30)
        self._file = av.open(str(path), "w")
        self._stream = self._file.add_stream(
            "libx264", rate=round(1 / TICK), options={"preset": "veryfast", "crf": "26"}
        )
        self._stream.height, self._stream.width = self._canvas.shape[:2]
        self._stream.pix_fmt = "yuv420p"

    def add(self, snapshot: Snapshot, judgement: Judgement) -> None:
        """One step. A camera without a new picture keeps its last."""
        truth = snapshot.truth
        views = truth.viewpoints(self._world.cameras)
        self._recent.append(Moment(snapshot.time, views, truth.targets, judgement.viewers, judgement.verdicts))
        for name, image in snapshot.images.items():
            left, top, wide, tall = self._tiles[name]
            fitted = np.asarray(cv2.resize(image, (wide, tall), interpolation=cv2.INTER_AREA), np.uint8)
            self._mark(name, fitted, moment_at(snapshot.time - snapshot.image_ages[name], self._recent), snapshot)
            self._canvas[top : top + tall, left : left + wide] = fitted
        self._canvas[HEIGHT:] = PAPER
        covered = sum(viewer >= 0 for viewer in judgement.viewers)
        words = f"{snapshot.time:.1f} s   {covered} of {len(judgement.viewers)} covered"
        _caption(self._canvas, words, (8, HEIGHT + BAR - 4), size=0.6)
        self._file.mux(self._stream.encode(av.VideoFrame.from_ndarray(self._canvas, format="bgr24")))

    def close(self) -> None:
        self._file.mux(self._stream.encode(None))
        self._file.close()

    def _mark(self, name: str, picture: Image, taken: Moment, now: Snapshot) -> None:
        """With where everyone was when it was taken. A camera's picture boxes those that it answers for."""
        drone = -1 if name == "overhead" else self._world.camera_names.index(name)
        overhead, views = self._overhead if drone < 0 else None, taken.views
        lens = overhead.lens if overhead else self._lenses[drone].zoomed(float(views.zooms[drone]))
        scale = np.array([picture.shape[1] / lens.width, picture.shape[0] / lens.height])
        for target, pose, viewer in zip(taken.targets.ids, taken.targets.rows, taken.viewers, strict=True):
            traits = self._traits.of(target)
            if overhead:
                _ring(picture, scale * overhead.to_pixels(np.array([*pose[:2], traits.height]))[0], target, viewer)
            elif viewer == drone:
                bottom, eye = traits.height - (traits.feature_height or traits.height), views.poses[drone, :3]
                outline = _outline_in_view(pose, bottom, traits.height, eye, views.attitudes[drone], lens)
                if outline is not None:
                    _box(picture, scale * outline, target, drone)
        title = f"{name}: {now.activities[drone]}" if 0 <= drone < len(now.activities) else name
        _caption(picture, title, (4, 24), WHITE if overhead else colour_of(drone))


def _tiles(world: World, overhead: FixedCamera | None) -> dict[str, Tile]:
    """Columns of pictures, each as wide as lets it fill the height, so that no tile is left over."""
    names = world.camera_names
    lenses = dict(zip(names, world.lenses, strict=True))
    columns = [(each.tolist(), lenses[each[0]]) for each in np.array_split(names, math.ceil(math.sqrt(len(names) / 4)))]
    if overhead:
        columns.insert(0, (["overhead"], overhead.lens))
    tiles, left = dict[str, Tile](), 0
    for members, own in columns:
        tops = np.linspace(0, HEIGHT, len(members) + 1).round().astype(int).tolist()
        wide = min(round(tops[1] * own.width / own.height), 4 * HEIGHT)
        tiles |= {name: (left, tops[row], wide, tops[row + 1] - tops[row]) for row, name in enumerate(members)}
        left += wide
    return tiles


def colour_of(drone: int) -> Colour:
    return tuple(bytes.fromhex(colour(drone)[1:])[::-1])


def _caption(image: Image, words: str, at: tuple[int, int], ground: Colour = WHITE, size: float = 0.45) -> None:
    """On a patch of its own, from its lower left corner, so that it can be read on any picture."""
    (wide, tall), below = cv2.getTextSize(words := words[:40], cv2.FONT_HERSHEY_SIMPLEX, size, 1)
    x, y = max(0, min(at[0], image.shape[1] - wide - 4)), max(at[1], tall + below + 2)
    cv2.rectangle(image, (x, y - tall - below - 2), (x + wide + 4, y), ground, cv2.FILLED)
    cv2.putText(
        image,
        words,
        (x + 2, y - below),
        cv2.FONT_HERSHEY_SIMPLEX,
        size,
        INK if ground == WHITE else WHITE,
        1,
        cv2.LINE_AA,
    )


def _outline_in_view(
    target: Floats, bottom: float, top: float, eye: Floats, attitude: Floats, lens: Lens
) -> Floats | None:
    """The pixels of a target's four corners; None unless all are ahead of the camera."""
    x, y, facing, width = target
    across = np.array([math.sin(facing), -math.cos(facing)]) * width / 2
    corners = np.array([(*((x, y) + side * across), z) for side, z in ((-1, bottom), (1, bottom), (1, top), (-1, top))])
    ahead = (corners - eye) @ picture_axes(attitude).T
    return projected(lens, ahead) if ahead[:, -1].min() >= 0.1 else None


def _box(image: Image, outline: Floats, name: str, drone: int) -> None:
    corners = outline.clip(-1e4, 1e4).round().astype(np.int32)
    cv2.polylines(image, [corners], True, colour_of(drone), 2, cv2.LINE_AA)
    left, top = corners.min(axis=0).tolist()
    _caption(image, name, (left, top - 2), colour_of(drone), 0.4)


def _ring(image: Image, pixel: Floats, name: str, drone: int) -> None:
    """Thin and white for a target that nobody covers."""
    x, y = pixel.clip(-1e4, 1e4).round().astype(int).tolist()
    cv2.circle(image, (x, y), 11, WHITE if drone < 0 else colour_of(drone), 1 if drone < 0 else 3, cv2.LINE_AA)
    if drone >= 0:
        _caption(image, name, (x + 10, y - 10), colour_of(drone), 0.4)
