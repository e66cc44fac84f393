"""The cameras on the ground, which turn and zoom at their rates."""

from collections.abc import Sequence

from argus_core.model.ground_camera import GroundCamera, Pointing


class PanTilt:
    def __init__(self, cameras: Sequence[GroundCamera]) -> None:
        self._cameras = cameras
        self.pointings = tuple(camera.at_start for camera in cameras)
        self.wanted: Sequence[Pointing] = self.pointings

    def turn(self, seconds: float) -> None:
        each = zip(self._cameras, self.pointings, self.wanted, strict=True)
        self.pointings = tuple(
            camera.turned(now, wanted, seconds) if camera.is_steered else now for camera, now, wanted in each
        )
