"""What a lab prints, as PDF pages at true size."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
from matplotlib.figure import Figure

from argus_core.formats.writing import writing
from argus_core.model.arrays import Image
from argus_core.model.optics import Overhead
from argus_core.model.scene import Scene
from argus_core.perception import signs
from argus_core.perception.portrait import PORTRAIT_SIZE, portrait
from argus_hw.setup.calibration import BOARD, BOARD_SQUARES, SQUARE

INCH, BORDER = 0.0254, 0.015  # [m]


def write_sheets(scene: Scene, overhead: Overhead, drone_markers: Sequence[int], folder: Path) -> list[Path]:
    marker_width = overhead.marker_size * (signs.MARKER_CELLS + 2) / signs.MARKER_CELLS
    sheets: dict[str, tuple[Image, float, str]] = {
        "board": (
            np.asarray(BOARD.generateImage((300 * BOARD_SQUARES[0], 300 * BOARD_SQUARES[1])), np.uint8),
            SQUARE * BOARD_SQUARES[0],
            "top is north",
        ),
        "face": (portrait()[:, :, ::-1], PORTRAIT_SIZE, "for a box's front"),
    }
    for name, marker in zip(scene.fleet.names, drone_markers, strict=True):
        sheets[f"marker-{name}"] = signs.marker_sheet(marker, 60), marker_width, "top is the nose"
    for number, target in enumerate(scene.listed_targets):
        *_, width = target.pose
        if overhead.targets == "markers":
            sheet = signs.target_marker_sheet(signs.FIRST_TARGET_MARKER + number, 1000)
            sheets[f"marker-target-{number}"] = sheet, width, "top edge on the front edge"
        elif overhead.targets == "t":
            sheets[f"t-{1000 * width:.0f}mm"] = signs.t_sheet(1000), width, "top edge on the front edge"
    return [_write_page(folder / f"{name}.pdf", *sheet) for name, sheet in sheets.items()]


def _write_page(path: Path, picture: Image, width: float, note: str) -> Path:
    size = np.array([width, width * picture.shape[0] / picture.shape[1]])
    page = size + 2 * BORDER
    figure = Figure(figsize=tuple(page / INCH))
    axes = figure.add_axes(
        (BORDER / page[0], BORDER / page[1], size[0] / page[0], size[1] / page[1]), xticks=[], yticks=[]
    )
    axes.imshow(
        picture if picture.ndim == 3 else cv2.cvtColor(picture, cv2.COLOR_GRAY2RGB), interpolation="none", aspect="auto"
    )
    axes.spines[:].set(color="0.8", linewidth=0.3)
    figure.text(
        0.5,
        BORDER / page[1] / 3,
        f"{path.stem}: {note}. Print at 100%: the frame is {1000 * width:.0f} mm wide.",
        ha="center",
        fontsize=8,
    )
    with writing(path):
        figure.savefig(path)
    return path
