"""True poses, which only the score and the log may see."""

from dataclasses import dataclass

import numpy as np

from argus_core.geometry.mounts import body_mounted
from argus_core.model.arrays import Floats, TargetPoses

THE_GROUND, A_TARGET = "the ground", "target "  # as contacts name them; a target's id follows


@dataclass(frozen=True, slots=True)
class Truth:
    """Where everything really is. It goes to the score and the log, and never to a planner."""

    drones: Floats  # a row a drone, as `columns.DRONE`
    targets: TargetPoses  # those that are present
    contacts: tuple[tuple[int, str], ...] = ()  # begun since the last step: a flying drone, and what it hit
    cameras: Floats | None = None  # a row a drone, as `columns.ATTITUDE`; needed only for a stabilised gimbal

    @property
    def attitudes(self) -> Floats:
        """Where each camera points."""
        return body_mounted(np.ascontiguousarray(self.drones, float)) if self.cameras is None else self.cameras
