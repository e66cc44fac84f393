"""Runs face detection beside the control loop."""

from concurrent.futures import Future

from argus_core.model.background import Background
from argus_core.model.errors import not_exiting
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.perception.faces import Detector, Faces, find_faces


class FaceWatch:
    """One drone's detector. A frame that comes while it is busy is skipped."""

    def __init__(self, detector: Detector, lens: Lens, background: Background) -> None:
        self._detector = detector
        self._lens, self._background = lens, background
        self._looking: Future[Faces] | None = None

    def step(self, frame: Frame | None) -> Faces | None:
        found = self._collect()
        if frame is not None and self._looking is None:
            self._looking = self._background(lambda: self._find(frame))
        return found or self._collect()

    def _collect(self) -> Faces | None:
        if self._looking is None or not self._looking.done():
            return None
        done, self._looking = self._looking, None
        return done.result()

    def _find(self, frame: Frame) -> Faces:
        with not_exiting("the detector"):
            return find_faces(self._detector, self._lens, frame)
