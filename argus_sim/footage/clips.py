"""Writes people's clips, and a contact sheet of their best shots, in one pass over a run."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

import av
import cv2
import numpy as np

from argus_core.formats.writing import replacing
from argus_core.model.arrays import Image
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.signals import TICK
from argus_core.report.video import INK, colour_of
from argus_sim.footage.cropping import TALL, WIDE, blank, cropped
from argus_sim.footage.editing import NO_CAMERA, Edit
from argus_sim.footage.flight import StoredFlight
from argus_sim.footage.lettering import banner
from argus_sim.footage.reels import Reels, reels_of
from argus_sim.rendering.showing import Optic

CAPTION, TIMELINE = 26, 6  # [px] under a clip's pictures
GAP_COLOUR, PLAYHEAD = (40, 40, 190), (255, 255, 255)
TILE, TILE_CAPTION, MOST_COLUMNS = (WIDE // 2, TALL // 2), 22, 20


def film(
    flight: StoredFlight, edits: Sequence[Edit], paths: Mapping[str, Path], done: Callable[[int], None]
) -> dict[str, Image]:
    """Writes the clips of those who have a path, and returns a tile with the best shot of each of the edits."""
    names, tiles = flight.world.camera_names, {}
    with ExitStack() as opened:
        reels = opened.enter_context(closing(reels_of(flight)))
        rolling: dict[str, _Clip] = {}
        for number, step in enumerate(flight.steps):
            reels.wind_to(step)
            for edit in edits:
                own, target = number - edit.first, edit.target
                is_filmed = target in paths and 0 <= own < len(edit.shots)
                if not (is_filmed or own == edit.best):
                    continue
                picture = _picture(flight, reels, edit, own)
                if own == edit.best and picture is not None:
                    tiles[target] = _tile(picture, target, f"{names[edit.shots[own].camera]}, {step.time:.1f} s")
                if is_filmed:
                    if own == 0:
                        rolling[target] = _Clip(paths[target], edit, names, opened)
                    rolling[target].add(own, picture)
            done(number)
    return tiles


def write_contact_sheet(path: Path, ids: Sequence[str], tiles: Mapping[str, Image]) -> None:
    everyone = [tiles[name] if name in tiles else _tile(blank(), name, "no shot") for name in ids]
    columns = min(len(everyone), math.ceil(math.sqrt(2.5 * len(everyone))), MOST_COLUMNS)
    everyone += [np.zeros_like(everyone[0])] * (-len(everyone) % columns)
    sheet = np.vstack([np.hstack(everyone[first : first + columns]) for first in range(0, len(everyone), columns)])
    with replacing(path) as partial:
        partial.write_bytes(cv2.imencode(".png", sheet)[1].tobytes())


def _picture(flight: StoredFlight, reels: Reels, edit: Edit, own: int) -> Image | None:
    camera = edit.shots[own].camera
    picture = None if camera == NO_CAMERA else reels.picture(camera)
    if picture is None:
        return None
    optic = Optic.of(flight.lenses[camera], picture.taken.views, camera)
    return cropped(picture.image, optic, edit.centre_at(picture.taken.time), edit.size)


def _tile(picture: Image, name: str, source: str) -> Image:
    small = cv2.resize(picture, TILE, interpolation=cv2.INTER_AREA)
    return np.pad(np.vstack([small, banner(TILE[0], TILE_CAPTION, INK, name, source)]), ((1, 1), (1, 1), (0, 0)))


class _Clip:
    """It takes its file's place when its last picture is added."""

    def __init__(self, path: Path, edit: Edit, names: Sequence[str], opened: ExitStack) -> None:
        self._edit, self._names = edit, names
        self._unfinished = opened.enter_context(ExitStack())
        partial = self._unfinished.enter_context(replacing(path))
        self._file = self._unfinished.enter_context(av.open(str(partial), "w", format="mp4"))
        self._file.metadata["comment"] = f"Argus clip, format_version {FORMAT_VERSION}"
        self._stream = self._file.add_stream(
            "libx264", rate=round(1 / TICK), options={"preset": "veryfast", "crf": "22"}
        )
        self._stream.width, self._stream.height, self._stream.pix_fmt = WIDE, TALL + CAPTION + TIMELINE, "yuv420p"
        colours = np.array([GAP_COLOUR if shot.gap else colour_of(shot.camera) for shot in edit.shots], np.uint8)
        self._timeline = cv2.resize(colours[None], (WIDE, TIMELINE), interpolation=cv2.INTER_AREA)

    def add(self, number: int, picture: Image | None) -> None:
        edit, (camera, gap) = self._edit, self._edit.shots[number]
        source = "no picture" if picture is None else self._names[camera]
        caption = banner(WIDE, CAPTION, INK, edit.target, f"{source}   {edit.times[number]:.1f} s")
        frame = np.vstack([blank() if picture is None else picture, caption, self._timeline])
        if gap:
            frame[:CAPTION] = banner(WIDE, CAPTION, GAP_COLOUR, f"Not covered: {gap}")
        frame[-TIMELINE:, number * (WIDE - 2) // len(edit.shots) :][:, :2] = PLAYHEAD
        self._file.mux(self._stream.encode(av.VideoFrame.from_ndarray(frame, format="bgr24")))
        if number == len(edit.shots) - 1:
            self._file.mux(self._stream.encode(None))
            self._unfinished.close()
