"""The overhead camera, a front camera on each drone, and those on the ground."""

import itertools
from collections.abc import Sequence

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_core.model.viewpoints import Viewpoints
from argus_core.perception.projection import FixedCamera, picture_axes
from argus_sim.rendering.figures import MAX_CHANGES, Figures
from argus_sim.rendering.flaws import Sensor
from argus_sim.rendering.light import Light
from argus_sim.rendering.renderer import Rectangle, Renderer, View
from argus_sim.rendering.shoot import Shoot
from argus_sim.vehicle.autopilot import DT


def drone_view(lens: Lens, drone: Floats, attitude: Floats) -> View:
    """From a `DRONE` and its camera's `ATTITUDE`."""
    return View(lens, drone[: DRONE.z + 1], picture_axes(attitude))


class Cameras:
    def __init__(self, shoot: Shoot, origin: tuple[float, float]) -> None:
        self._shoot, self.faults = shoot, list(shoot.faults)
        self._renderer = Renderer(shoot.scene, origin, shoot.ceiling, is_textured=shoot.figure == "human")
        self.figures = Figures(self._renderer, shoot)
        self._renderer.capsules = self.figures.capsules
        random = np.random.default_rng([shoot.scene.seed, 0xCA3])
        calibration = shoot.calibration
        self._fixed = fixed = FixedCamera(calibration)
        self.overhead = Sensor(fixed.lens, shoot.overhead, random)
        self.fronts = [Sensor(lens, shoot.front, random) for lens in shoot.lenses[: len(shoot.drone_markers)]]
        self.standing = [Sensor(lens, shoot.front, random) for lens in shoot.lenses[len(self.fronts) :]]
        self._ideal = FixedCamera(calibration.model_copy(update={"lens": self.overhead.pinhole}))
        self._from_above = View(self.overhead.pinhole, fixed.position, fixed.camera_from_world)
        self._canvas: Image | None = None
        self._last_sent: Image | None = None
        # The front cameras take turns, which spreads their cost.
        self._due = [0.0, *(number / len(shoot.lenses) / shoot.front.rate_hz for number in range(len(shoot.lenses)))]

    @property
    def next_due(self) -> float:
        return min(self._due)

    def expose(
        self,
        time: float,
        drones: Floats,
        attitudes: Floats,
        targets: TargetPoses,
        scenario_time: float | None = None,
        watched: Sequence[bool] = (),
        views: Viewpoints | None = None,
    ) -> None:
        """Take every frame that is due. `watched` can rule out cameras: the overhead one, then the fronts.

        With `views`, the drones' zooms count, and the cameras on the ground take theirs.
        """
        sensors = [self.overhead, *self.fronts, *(self.standing if views else ())]
        views = views or Viewpoints(drones, attitudes, np.ones(len(drones)))
        scenario_time = time if scenario_time is None else scenario_time
        for number, sensor in enumerate(sensors):
            if self._due[number] <= time + DT / 2:
                period = 1 / (self._shoot.front.rate_hz if number else self._shoot.overhead.rate_hz)
                self._due[number] += period * (1 + (time + DT / 2 - self._due[number]) // period)
                if (not watched or watched[number]) and not sensor.drops_next():
                    self.arrange(scenario_time, drones, targets)
                    sensor.send(
                        self.frame_from(time, number - 1, views)
                        if number
                        else self._overhead_frame(time, scenario_time)
                    )

    def expose_front(self, time: float, drone: int, drones: Floats, targets: TargetPoses, attitudes: Floats) -> None:
        """One frame, whether it is due or not."""
        self.arrange(time, drones, targets)
        self.fronts[drone].send(self.frame_from(time, drone, Viewpoints(drones, attitudes, np.ones(len(drones)))))

    def arrange(self, time: float, drones: Floats, targets: TargetPoses) -> None:
        """Put everything where the next frames are to show it."""
        self.figures.update(time, drones, targets)

    def relight(self, light: Light) -> None:
        self._renderer.light, self._canvas = light, None

    def frame_from(self, time: float, camera: int, views: Viewpoints, with_depth: bool = False) -> Frame:
        """By a drone, or by a camera on the ground, which are numbered after the drones."""
        sensor = [*self.fronts, *self.standing][camera]
        view = drone_view(
            sensor.pinhole.zoomed(float(views.zooms[camera])), views.poses[camera], views.attitudes[camera]
        )
        self.figures.show_mount(camera, False)
        picture = self._renderer.render(view, with_depth=with_depth or self._shoot.front.depth)
        self.figures.show_mount(camera, True)
        return sensor.frame_of(time, picture)

    def close(self) -> None:
        self._renderer.close()

    def _overhead_frame(self, time: float, scenario_time: float) -> Frame:
        """The camera is fixed, so only what moved is drawn again."""
        boxes, self.figures.changes = self.figures.changes, []
        if self._canvas is None or len(boxes) > MAX_CHANGES:
            self._canvas = self._renderer.render(self._from_above).image
            image = self.overhead.develop(self._canvas)
        else:
            for window in _windows(boxes, self._ideal):
                part = self._renderer.render(self._from_above, window).image
                self._canvas[window.top : window.bottom, window.left : window.right] = part
            image = self.overhead.develop(self._canvas, _windows(boxes, self._fixed))
        for fault in (event.fault for event in self.faults if event.is_active(scenario_time)):
            image = _spoiled(image, self._last_sent, fault)
        self._last_sent = image
        return Frame(time, image)


def _windows(boxes: list[Floats], camera: FixedCamera) -> list[Rectangle]:
    """Rectangles of the picture that hold the boxes, merged where they overlap."""
    merged: list[Rectangle] = []
    for box in boxes:
        pixels = camera.to_pixels(np.array(list(itertools.product(*box.T))))
        size = camera.lens.width, camera.lens.height
        left, top, right, bottom = (
            np.clip([pixels.min(axis=0), pixels.max(axis=0) + 2], 0, size).astype(int).ravel().tolist()
        )
        for other in [w for w in merged if w.left < right and left < w.right and w.top < bottom and top < w.bottom]:
            merged.remove(other)
            left, top = min(left, other.left), min(top, other.top)
            right, bottom = max(right, other.right), max(bottom, other.bottom)
        if right - left > 1 and bottom - top > 1:
            merged.append(Rectangle(left, top, right, bottom))
    return merged


def _spoiled(image: Image, last: Image | None, fault: str | None) -> Image:
    if fault == "frozen" and last is not None:
        return last.copy()
    if fault == "resized":
        return np.ascontiguousarray(image[::2, ::2])
    gain = {"black": 0.02, "overexposed": 8.0}.get(fault or "")
    return image if gain is None else np.asarray(cv2.convertScaleAbs(image, alpha=gain), np.uint8)
