"""Builds each camera's view sensor under `front.sensor: pixels`, and runs those of the cameras on the ground."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from argus_core.client.looks import look_of
from argus_core.coverage.traits import TraitBook
from argus_core.flight.briefing import Briefing
from argus_core.formats.detectors import detector_named
from argus_core.mission.detector_process import DetectorProcess
from argus_core.model.background import Background, done_at_once
from argus_core.model.optics import Front, Lens
from argus_core.model.signals import CameraReading, Frame
from argus_core.model.world import World
from argus_core.perception.detectors.detections import detections_in
from argus_core.perception.pixel_sensor import PixelSensor
from argus_core.perception.placing import Stance

GREY = 128


def pixel_sensor(front: Front, lens: Lens, sought: TraitBook, background: Background) -> PixelSensor | None:
    if front.sensor != "pixels" or not front.detector:
        return None
    can_wait = background is done_at_once
    detector = detector_named(front.detector, is_live=True) if can_wait else DetectorProcess(front.detector)
    # A detector that cannot work says so before any motor turns.
    detections_in(Frame(0.0, np.full((lens.height, lens.width, 3), GREY, np.uint8)), detector)
    return PixelSensor(detector, lens, sought.usual.height, sought.reach, background)


class GroundEyes:
    """They run on Central, and only where it finds people itself."""

    def __init__(self, world: World, briefing: Briefing, background: Background) -> None:
        self._cameras, self._first = world.cameras, len(briefing.drones)
        kinds = zip(world.lenses[self._first :], briefing.ground_traits, strict=True)
        self._sensors = [
            pixel_sensor(world.front, lens, sought, background) if world.finds_people_itself else None
            for lens, sought in kinds
        ]

    def read(self, time: float, readings: Sequence[CameraReading]) -> list[CameraReading]:
        """The same, with what their frames have yielded."""
        return [self._with_look(time, number, reading) for number, reading in enumerate(readings)]

    def _with_look(self, time: float, number: int, reading: CameraReading) -> CameraReading:
        sensor, camera, (yaw, pitch, zoom) = self._sensors[number], self._cameras[number], reading.pointing
        if sensor is None:
            return reading
        sensor.note(time, Stance(camera.z, (0.0, pitch, yaw), zoom))
        sighted = sensor.step(reading.frame)
        return replace(reading, look=sighted and look_of(sighted, self._first + number, (camera.x, camera.y, 0.0)))
