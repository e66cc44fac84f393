"""Collects views of the calibration board: from saved pictures, or from the camera with the operator's help."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from argus_core.formats.text import read_bytes
from argus_core.model.base import Point
from argus_core.model.errors import FlightError, InputError
from argus_hw.setup.calibration import BoardView, find_board
from argus_hw.tracking.camera_stream import CameraStream, decoded_image

Views = tuple[list[BoardView], list[tuple[BoardView, tuple[float, float]]]]
WANTED_VIEWS = 20
PATIENCE = 30.0  # [s] without a new view


def from_pictures(folder: Path, floor: Sequence[str]) -> Views:
    """Each of `floor` is `X,Y=PICTURE`."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    waved = [_board_in(path) for path in sorted(folder.iterdir()) if path.is_file()]
    laid = []
    for entry in floor:
        place, _, name = entry.partition("=")
        try:
            x, y = map(float, place.split(","))
        except ValueError:
            raise InputError(f"--floor {entry}: should be X,Y=PICTURE") from None
        if (view := _board_in(Path(name))) is None:
            raise FlightError(f"{name}: shows no board")
        laid.append((view, (x, y)))
    return [view for view in waved if view], laid


def from_camera(source: str | None, area: Sequence[Point] | None, wait_for_operator: Callable[[str], None]) -> Views:
    if not source or not area:
        raise InputError("calibrating live needs hardware.overhead_camera and an area; or give --pictures")
    low, high = np.min(area, axis=0), np.max(area, axis=0)
    places = [
        (low + (high - low) * share).round(1).tolist() for share in ((0.2, 0.2), (0.8, 0.2), (0.8, 0.8), (0.2, 0.8))
    ]
    views: Views = [], []
    with closing(CameraStream(source)) as camera:
        wait_for_operator("Carry the board slowly through the whole picture, tilting it every way")
        while len(views[0]) < WANTED_VIEWS:
            views[0].append(_next_view(camera, views[0]))
            print(f"view {len(views[0])} of {WANTED_VIEWS}")
        for x, y in places:
            wait_for_operator(f"Lay the board on the floor, centred on x = {x:g}, y = {y:g}, with its top toward +y")
            views[1].append((_next_view(camera, []), (x, y)))
    return views


def _board_in(path: Path) -> BoardView | None:
    image = decoded_image(read_bytes(path))
    return None if image is None else find_board(image)


def _next_view(camera: CameraStream, taken: list[BoardView]) -> BoardView:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        time.sleep(0.2)
        view = find_board(frame.image) if (frame := camera.take_frame()) else None
        if view and all(
            np.hypot(*(view.pixels.mean(axis=0) - old.pixels.mean(axis=0))) > view.image_size[0] / 15 for old in taken
        ):
            return view
    raise FlightError("saw the board in no new place" if camera.is_fresh() else f"overhead camera: {camera.trouble}")
