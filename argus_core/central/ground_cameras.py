"""The cameras on the ground, as Central knows them and points them."""

from collections.abc import Mapping, Sequence

import numpy as np

from argus_core.central.situation import CameraState
from argus_core.coverage.causes import Jury
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Bools, TargetPoses
from argus_core.model.goal import Goal
from argus_core.model.ground_camera import Pointing
from argus_core.model.signals import CameraReading
from argus_core.model.viewpoints import Viewpoints
from argus_core.perception.estimates import Estimates


class GroundCameras:
    """They are wired to Central, so the link's troubles are not theirs."""

    def __init__(self, briefing: Briefing) -> None:
        self._cameras, self._rule = briefing.cameras, briefing.rule
        self._jury = Jury(briefing.jury.judges[len(briefing.drones) :]) if self._cameras else None
        self.pointings = [camera.at_start for camera in self._cameras]  # as they last said
        self.wanted = list(self.pointings)

    @property
    def states(self) -> tuple[CameraState, ...]:
        return tuple(
            CameraState(camera.id, Goal(camera.x, camera.y, yaw, z=camera.z, pitch=pitch, zoom=zoom))
            for camera, (yaw, pitch, zoom) in zip(self._cameras, self.pointings, strict=True)
        )

    def hear(self, readings: Sequence[CameraReading]) -> None:
        self.pointings = [reading.pointing for reading in readings] or self.pointings

    def covering(self, targets: Estimates) -> Bools:
        """Whether any covers each of these."""
        if self._jury is None:
            return np.zeros(len(targets.ids), bool)
        views = Viewpoints.on_the_ground(self._cameras, self.pointings)
        covers: Bools = self._jury.verdicts(views, TargetPoses(targets.ids, targets.poses))[self._rule] == COVERED
        return np.asarray(covers.any(axis=0))

    def take_goals(self, goals: Mapping[str, Goal]) -> dict[str, Goal]:
        """Its own. It returns the drones'."""
        others = dict(goals)
        for number, camera in enumerate(self._cameras):
            if goal := others.pop(camera.id, None):
                self.wanted[number] = camera.nearest_to(Pointing(goal.yaw, goal.pitch, goal.zoom))
        return others
