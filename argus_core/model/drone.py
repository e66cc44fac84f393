"""Each drone's own description. Whatever plans for a drone, flies it, scores it or simulates it reads this."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.model.airframe import Mount
from argus_core.model.arrays import Ints
from argus_core.model.base import Point
from argus_core.model.camera import Camera
from argus_core.model.fleet import Performance


class Drone(Performance):
    number: int  # its row wherever there is one for each drone
    pad: Point
    altitude: float  # [m] at which it cruises
    camera: Camera
    mount: Mount
    zoom: float  # the most
    heights: tuple[float, float]  # [m] the least and greatest altitude that the world allows it

    @property
    def name(self) -> str:
        return f"d{self.number}"

    @property
    def is_stabilised(self) -> bool:
        return self.mount == "stabilised"

    @property
    def aovs(self) -> tuple[float, float]:
        """[rad] across its frame, and from top to bottom."""
        return self.camera.aov, self.camera.vertical_aov

    @property
    def pitches(self) -> tuple[float, float]:
        """[rad] the least and greatest upward pitch of its camera."""
        return pitches_of(self.camera, self.mount)

    @property
    def pans(self) -> tuple[float, float]:
        """[rad] the least and greatest pan of its camera, left of its heading."""
        low, high = self.airframe.gimbal.yaw.range_deg if self.is_stabilised else (0, 0)
        return math.radians(low), math.radians(high)


def pitches_of(camera: Camera, mount: Mount) -> tuple[float, float]:
    low, high = camera.pitch_range_deg if mount else (0, 0)
    return math.radians(low), math.radians(high)


def by_kind(drones: Sequence[Drone]) -> list[tuple[Drone, Ints]]:
    """One of each kind, with the rows of all that are like it, so that a kernel is called once for them."""
    kinds: dict[Drone, list[int]] = {}
    for row, drone in enumerate(drones):
        kinds.setdefault(drone.model_copy(update={"number": 0, "pad": (0.0, 0.0)}), []).append(row)
    return [(drones[rows[0]], np.array(rows)) for rows in kinds.values()]
