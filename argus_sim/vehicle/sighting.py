"""What all of a world's cameras sight in one step: the view sensor, and under `perception: onboard` its flaws."""

import math

import numpy as np

from argus_core.client.memory import SLOTS
from argus_core.coverage.rule3d import obstacle_panels
from argus_core.coverage.traits import TraitBook
from argus_core.geometry.compiled import pinned
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.camera import zoomed_aovs
from argus_core.model.columns import ATTITUDE, DRONE, SIGHTING
from argus_core.model.conditions import OnBoardSensing
from argus_core.model.optics import Front
from argus_core.model.scene import Scene
from argus_core.model.signals import SIGHT_REACH, TICK
from argus_core.model.viewpoints import Viewpoints, alike
from argus_sim.vehicle.sight_lines import Screens
from argus_sim.vehicle.view_sensor import Looking, frame_of, sight

CROWDED_FRAME = 100  # people, beyond whom a detector reports no more
USUAL_WIDTH = 0.5  # [m] of a false alarm


class Sighter:
    """Its draws do not depend on who is there, so that someone who is in no frame changes nothing."""

    def __init__(self, scene: Scene, front: Front, noise_scale: float, flaws: OnBoardSensing | None, seed: int) -> None:
        """Without `flaws`, it is the Clients' own sensor, which only a flying drone has."""
        self._flaws, self._noise_scale = flaws, float(noise_scale)
        self._deviations, self.period = front.view_errors.deviations, front.steps_between_looks  # the last in steps
        self._miss_rate = max(front.view_errors.miss_rate, flaws.miss_rate if flaws else 0.0)
        self._cameras = scene.all_cameras[: None if flaws else len(scene.fleet.names)]
        books = {camera: TraitBook(scene, camera) for camera in dict.fromkeys(self._cameras)}
        self._books = [books[camera] for camera in self._cameras]
        self._screens, self._sight = Screens.of(obstacle_panels(scene)[0]), pinned(sight)
        self._slots = CROWDED_FRAME if flaws else SLOTS
        self.reseed(seed)

    def reseed(self, seed: int) -> None:
        self._random = np.random.default_rng([seed, 0x51647])

    def sightings(self, views: Viewpoints, targets: TargetPoses) -> list[Floats]:
        """Rows of `SIGHTING` for each camera. Angles count from a drone's heading, and else from the x axis."""
        count, poses = len(self._books), views.poses.copy()
        if self._flaws:
            poses[:, DRONE.flying] = True
        noise = self._random.standard_normal((count, 3 * self._slots))
        rows, counts = np.empty((count, self._slots, len(SIGHTING))), np.zeros(len(poses), np.int64)
        for book, zoom, numbers in alike(self._books, views.zooms[:count]):
            frame = frame_of(*zoomed_aovs(book.aovs, zoom))
            cameras = Looking(numbers, poses, views.attitudes, frame, self._deviations, self._noise_scale, noise)
            counts += self._sight(cameras, targets.rows, book.table(targets.ids, zoom), self._screens, rows)
        seen = [own[:found] for own, found in zip(rows, counts.tolist(), strict=False)]
        if flaws := self._flaws:
            return [self._flawed(flaws, self._noticed(own), views, number) for number, own in enumerate(seen)]
        return list(map(self._noticed, seen)) if self._miss_rate else seen

    def _noticed(self, rows: Floats) -> Floats:
        return np.asarray(rows[self._random.random(self._slots)[: len(rows)] >= self._miss_rate])

    def _flawed(self, flaws: OnBoardSensing, rows: Floats, views: Viewpoints, number: int) -> Floats:
        """With false alarms, and the nearest first, so that their order tells nothing of who they are."""
        random, camera, zoom = self._random, self._cameras[number], float(views.zooms[number])
        if alarms := random.poisson(flaws.false_alarms * TICK * self.period):
            across, _ = zoomed_aovs((camera.aov, camera.vertical_aov), zoom)
            axis = views.attitudes[number, ATTITUDE.yaw] - views.poses[number, DRONE.yaw]
            low = 1.0, axis - across / 2, -math.pi, USUAL_WIDTH
            high = 1 + SIGHT_REACH * camera.reach * zoom, axis + across / 2, math.pi, USUAL_WIDTH
            ghosts = random.uniform(low, high, (alarms, len(SIGHTING)))
            if math.isnan(self._deviations[-1]):
                ghosts[:, SIGHTING.facing] = math.nan
            rows = np.vstack([rows, ghosts])
        return np.asarray(rows[rows[:, SIGHTING.range].argsort()])
