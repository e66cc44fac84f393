"""Slides each viewpoint within the region from which it still covers its targets, to shorten its tour."""

import math

import numpy as np

from argus_core.coverage.layout import lay_out
from argus_core.coverage.rule3d import new_pyramid
from argus_core.coverage.volume import lay_out_3d
from argus_core.geometry.skyways import Place
from argus_core.model.plan import PlacedCamera
from argus_core.model.scene import Scene
from argus_core.solver.placement import placed_camera
from argus_core.solver.refine import margins_at
from argus_core.solver.sight import Demand
from argus_core.solver.slices.refine import settle
from argus_core.solver.tours.legs import Legs

KEPT_MARGIN = 0.15  # [m] that a viewpoint keeps, if it had as much
SHARES = (1.0, 0.5, 0.25, 0.12, 0.05)  # of the way to the line between its neighbours


class Slider:
    def __init__(self, scene: Scene, legs: Legs, stand_off: float) -> None:
        self._legs, self._altitude, self._options = legs, scene.fleet.altitude, scene.solver
        discs = [(*target.pose[:2], stand_off) for target in scene.listed_targets if stand_off]
        self._solid = lay_out_3d(scene, np.array(discs, float).reshape(-1, 3)) if scene.altitudes else None
        self._flat = self._solid.flat if self._solid else lay_out(scene, stand_off)
        ids = self._solid.ids if self._solid else [target.id for target in scene.listed_targets]
        self._faces = {name: face for face, name in enumerate(ids)}

    def place(self, camera: PlacedCamera) -> Place:
        return camera.x, camera.y, camera.z or self._altitude

    def slid(self, camera: PlacedCamera, before: Place, after: Place) -> PlacedCamera:
        """The camera nearer to the way from `before` to `after`, if it can be."""
        legs, here = self._legs, self.place(camera)
        arriving, leaving = legs.path(before, here), legs.path(here, after)
        if arriving is None or leaving is None or min(len(arriving), len(leaving)) < 2:
            return camera
        start, span = arriving[-2, :2], leaving[1, :2] - arriving[-2, :2]
        pull = start + span * np.clip((here[:2] - start) @ span / (span @ span + 1e-9), 0, 1) - here[:2]
        for x, y in (here[:2] + np.outer(SHARES, pull)).tolist():
            moved = self._moved(camera, x, y)
            if (
                moved
                and sum(legs.seconds(self.place(moved), end) - legs.seconds(here, end) for end in (before, after))
                < -1e-3
            ):
                return moved
        return camera

    def _moved(self, camera: PlacedCamera, x: float, y: float) -> PlacedCamera | None:
        group = np.array([self._faces[name] for name in camera.targets])
        origin = self._flat.origin
        x, y, height = x - origin[0], y - origin[1], None
        if self._solid:
            aim = math.radians(camera.yaw_deg), math.radians(camera.pitch_deg or 0)
            _, _, z, yaw, pitch, margin, heading_margin = settle(
                self._solid.volume, group, (x, y, camera.z or 0.0), *aim, 0.0, new_pyramid()
            )
            height = z, pitch
        else:
            yaw, margin, heading_margin = margins_at(self._flat, group, x, y, Demand.of(self._options))
        needed = max(min(camera.margin_m or 0, KEPT_MARGIN), self._options.margin_m, 1e-3)
        if margin < needed or math.degrees(heading_margin) < self._options.margin_deg:
            return None
        return placed_camera(origin, list(camera.targets), (x, y, yaw), (margin, heading_margin), height)
