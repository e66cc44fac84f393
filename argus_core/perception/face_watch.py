"""Runs face detection beside the control loop."""

from functools import partial

from argus_core.model.background import Background, OneAtATime
from argus_core.model.errors import not_exiting
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.perception.faces import Detector, Faces, find_faces


class FaceWatch:
    """One drone's detector. A frame that comes while it is busy is skipped."""

    def __init__(self, detector: Detector, lens: Lens, background: Background) -> None:
        self._detector = detector
        self._lens, self._work = lens, OneAtATime[Faces](background)

    def step(self, frame: Frame | None) -> Faces | None:
        return self._work.step(partial(self._find, frame) if frame else None)

    def _find(self, frame: Frame) -> Faces:
        with not_exiting("the detector"):
            return find_faces(self._detector, self._lens, frame)
