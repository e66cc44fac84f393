"""Carries the aims of the cameras on the ground from one plan to the next, as `flights` does for drones."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from argus_core.central.situation import CameraState
from argus_core.central.strategies.predictive.rollout import aimed
from argus_core.central.strategies.predictive.state import START, Setting, new_flight, with_aims_after
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Performance
from argus_core.model.goal import Goal


class Posts:
    def __init__(self) -> None:
        self._flights: dict[str, Floats] = {}
        self._time = 0.0

    @staticmethod
    def start(camera: CameraState) -> Floats:
        """A row of `START`."""
        view, start = camera.view, np.zeros(len(START))
        start[[START.x, START.y, START.z, START.yaw]] = view.x, view.y, view.z, view.yaw
        start[[START.zoom, START.is_relied_on]] = view.zoom, True
        return start

    def carried_on(self, time: float, camera: CameraState, setting: Setting, any_drone: Performance) -> Floats:
        if camera.name in self._flights:
            return with_aims_after(self._flights[camera.name].copy(), time - self._time)
        view, ahead = camera.view, setting.drone.zoom_from
        aim = np.array([view.x + ahead * math.cos(view.yaw), view.y + ahead * math.sin(view.yaw)])
        return new_flight(any_drone, (view.x, view.y, setting.drone.heights[0]), aim)

    def goals(
        self, time: float, cameras: Sequence[CameraState], settings: Sequence[Setting], flights: Floats
    ) -> dict[str, Goal]:
        """It keeps these flights for the next plan."""
        self._time, self._flights, goals = time, {}, {}
        for camera, setting, flight in zip(cameras, settings, flights, strict=True):
            place = float(camera.view.x), float(camera.view.y), setting.drone.heights[0]
            yaw, pitch, zoom = aimed(setting, flight, 0, float(setting.forecast.times[0]), place)
            self._flights[camera.name], goals[camera.name] = (
                flight,
                replace(camera.view, yaw=yaw, pitch=pitch, zoom=zoom),
            )
        return goals
