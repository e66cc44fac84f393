"""True poses, which only the score and the log may see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from argus_core.geometry.mounts import body_mounted
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.ground_camera import GroundCamera, Pointing
from argus_core.model.viewpoints import Viewpoints

THE_GROUND, A_TARGET = "the ground", "target "  # as contacts name them; a target's id follows


@dataclass(frozen=True, slots=True)
class Truth:
    """Where everything really is. It goes to the score and the log, and never to a planner."""

    drones: Floats  # a row a drone, as `columns.DRONE`
    targets: TargetPoses  # those that are present
    contacts: tuple[tuple[int, str], ...] = ()  # begun since the last step: a flying drone, and what it hit
    cameras: Floats | None = None  # a row a drone, as `columns.ATTITUDE`; needed only for a stabilised gimbal
    zooms: Floats | None = None  # one a drone; needed only where one zooms
    pointings: tuple[Pointing, ...] = ()  # of the cameras on the ground; needed only where one turns

    @property
    def attitudes(self) -> Floats:
        """Where each camera points."""
        return body_mounted(np.ascontiguousarray(self.drones, float)) if self.cameras is None else self.cameras

    def viewpoints(self, cameras: Sequence[GroundCamera]) -> Viewpoints:
        """The drones', and then those of the world's `cameras`."""
        zooms = np.ones(len(self.drones)) if self.zooms is None else self.zooms
        pointings = self.pointings or [camera.at_start for camera in cameras]
        return Viewpoints(self.drones, self.attitudes, zooms).with_those_on_the_ground(cameras, pointings)
