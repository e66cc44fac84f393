"""What the twin's cameras need to know of a world."""

from typing import NamedTuple

from argus_core.model.conditions import Event
from argus_core.model.optics import Calibration, Front, Lens, Overhead
from argus_core.model.scene import Scene


class Shoot(NamedTuple):
    scene: Scene
    ceiling: float
    overhead: Overhead
    calibration: Calibration
    front: Front
    lenses: tuple[Lens, ...]  # of the drones, and then of the cameras on the ground
    drone_markers: tuple[int, ...]
    figure: str  # what targets look like
    has_signs: bool  # whether they carry a "T" or a marker
    faults: tuple[Event, ...]
