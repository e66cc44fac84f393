"""Where every camera is and looks at one moment, whether it flies or stands."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from argus_core.model.arrays import Floats, Ints
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.ground_camera import GroundCamera, Pointing

Kind = TypeVar("Kind")


class Viewpoints(NamedTuple):
    """A row for each camera."""

    poses: Floats  # as `columns.DRONE`; one on the ground is always `flying`
    attitudes: Floats  # as `columns.ATTITUDE`
    zooms: Floats

    @classmethod
    def on_the_ground(cls, cameras: Sequence[GroundCamera], pointings: Sequence[Pointing]) -> "Viewpoints":
        poses, attitudes = np.zeros((len(cameras), len(DRONE))), np.zeros((len(cameras), len(ATTITUDE)))
        for pose, attitude, camera, pointing in zip(poses, attitudes, cameras, pointings, strict=True):
            pose[[DRONE.x, DRONE.y, DRONE.z, DRONE.flying]] = camera.x, camera.y, camera.z, True
            attitude[[ATTITUDE.pitch, ATTITUDE.yaw]] = pointing.pitch, pointing.yaw
        return cls(poses, attitudes, np.array([pointing.zoom for pointing in pointings], float))

    def with_those_on_the_ground(self, cameras: Sequence[GroundCamera], pointings: Sequence[Pointing]) -> "Viewpoints":
        if not cameras:
            return self
        return Viewpoints._make(map(np.concatenate, zip(self, self.on_the_ground(cameras, pointings), strict=True)))


def alike(kinds: Sequence[Kind], zooms: Floats) -> list[tuple[Kind, float, Ints]]:
    """The rows of the cameras that share the very same kind and a zoom, so that a kernel is called once for them."""
    groups: dict[tuple[int, float], list[int]] = {}
    for row, (kind, zoom) in enumerate(zip(kinds, zooms.tolist(), strict=True)):
        groups.setdefault((id(kind), zoom), []).append(row)
    return [(kinds[rows[0]], zoom, np.array(rows)) for (_, zoom), rows in groups.items()]
