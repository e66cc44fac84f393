"""Renders any camera's frame of a moment on demand, and tells who shows in it."""

from collections.abc import Sequence

import numpy as np

from argus_core.coverage.traits import TraitBook
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.signals import Frame
from argus_core.model.viewpoints import Viewpoints
from argus_sim.rendering.cameras import Cameras
from argus_sim.rendering.shoot import Shoot
from argus_sim.rendering.showing import Optic, are_shown, points_of


class Studio:
    def __init__(self, shoot: Shoot, origin: tuple[float, float]) -> None:
        self._cameras = Cameras(shoot, origin)
        self._lenses, self._drones = shoot.lenses, len(shoot.drone_markers)
        self.traits, self.figures = TraitBook(shoot.scene), self._cameras.figures
        self._time, self._views = 0.0, Viewpoints.on_the_ground((), ())
        self.poses: dict[str, Floats] = {}  # of the targets

    def arrange(self, time: float, views: Viewpoints, targets: TargetPoses) -> None:
        """Strides follow from one moment to the next, so give it each step, whether or not that is rendered."""
        self._time, self._views = time, views
        self.poses = dict(zip(targets.ids, targets.rows, strict=True))
        self._cameras.arrange(time, views.poses[: self._drones], targets)

    def optic(self, camera: int) -> Optic:
        return Optic.of(self._lenses[camera], self._views, camera)

    def frame(self, camera: int, with_depth: bool = False) -> Frame:
        return self._cameras.frame_from(self._time, camera, self._views, with_depth)

    def shown_whole(self, camera: int, targets: Sequence[str]) -> list[bool]:
        """Whether all that must be seen of each is in that camera's picture."""
        frame, optic, verdicts = self.frame(camera, with_depth=True), self.optic(camera), []
        for name in targets:
            points = points_of(self.poses[name], self.traits.of(name), self.figures.humans.get(name), optic)
            verdicts.append(bool(np.all(are_shown(points, self.figures.label_of(name), frame, optic))))
        return verdicts

    def close(self) -> None:
        self._cameras.close()
