"""Keeps the drones and targets in the renderer where the twin has them."""

import zlib

import numpy as np

from argus_core.coverage.traits import TraitBook
from argus_core.model.arrays import Floats, Image, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.perception.signs import FIRST_TARGET_MARKER, t_sheet, target_marker_sheet
from argus_sim.rendering import looks
from argus_sim.rendering.renderer import Renderer
from argus_sim.rendering.shoot import Shoot

MAX_CHANGES = 24  # with more than this, the whole picture is drawn again
FIRST_DRONE_LABEL, FIRST_TARGET_LABEL = 2, 1000  # in segmentation, where obstacles are 1


class Figures:
    def __init__(self, renderer: Renderer, shoot: Shoot) -> None:
        self._renderer = renderer
        self._shoot = shoot
        self._traits = TraitBook(shoot.scene)
        self._bodies = [drone.airframe.body for drone in shoot.scene.drones]
        self._drones = [
            renderer.add(
                looks.drone(marker % FIRST_TARGET_MARKER, shoot.overhead.marker_size, self._bodies[number]),
                FIRST_DRONE_LABEL + number,
            )
            for number, marker in enumerate(shoot.drone_markers)
        ]
        self._poles = [renderer.add(looks.pole(camera.z), 1) for camera in shoot.scene.cameras]
        self._targets: dict[str, list[int]] = {}
        # By shirt, the figures of those who have left, for the next who arrive.
        self._spare: list[list[list[int]]] = [[] for _ in looks.SHIRTS]
        self._stray: list[int] = []
        self._poses: dict[int, tuple[float, ...]] = {}
        self.changes: list[Floats] = []  # least and greatest corner round each change since this was cleared
        for bodies, camera in zip(self._poles, shoot.scene.cameras, strict=True):
            for body in bodies:
                self._move([body], (camera.x, camera.y, 0, 0, 0, 0), 0.2, camera.z + 0.2)

    def update(self, time: float, drones: Floats, targets: TargetPoses) -> None:
        faults = [event for event in self._shoot.faults if event.is_active(time)]
        for name, body, (hull, marker), row in zip(
            self._shoot.scene.fleet.names, self._bodies, self._drones, drones[:, : DRONE.yaw + 1].tolist(), strict=True
        ):
            reach, height = body.radius + 0.06, body.height / 2 + 0.1
            hidden = any(event.fault == "hidden_marker" and event.drone in (None, name) for event in faults)
            self._move([hull], row, reach, height)
            self._move([marker], None if hidden else row, reach, height)
        for name in sorted(self._targets.keys() - set(targets.ids)):
            self._move(self._targets[name], None, 1.0, self._traits.of(name).height)
            self._spare[zlib.crc32(name.encode()) % len(looks.SHIRTS)].append(self._targets.pop(name))
        for name, (x, y, facing, width) in zip(targets.ids, targets.rows.tolist(), strict=True):
            height = self._traits.of(name).height
            if name not in self._targets:
                shirt = zlib.crc32(name.encode()) % len(looks.SHIRTS)  # by name, so that a reused figure looks the same
                spare = self._spare[shirt]
                self._targets[name] = spare.pop() if spare else self._new_figure(width, height, shirt)
            self._move(self._targets[name], (x, y, 0, 0, 0, facing), width + 0.1, height + 0.01)
        if any(event.fault == "stray_object" for event in faults):
            self._stray = self._stray or self._renderer.add(looks.stray_object(), 1)
            self._move(
                self._stray,
                (*np.mean(self._shoot.scene.area or self._shoot.scene.fleet.pads, axis=0), 0, 0, 0, 0.5),
                0.4,
                0.4,
            )
        elif self._stray:
            self._move(self._stray, None, 0.4, 0.4)

    def label_of(self, target: str) -> int:
        return self._renderer.label_of(self._targets[target][0])

    def show_mount(self, camera: int, shown: bool) -> None:
        """A camera looks out from inside its own drone, or its housing."""
        for body in [*self._drones, *self._poles][camera]:
            if pose := self._poses.get(body):
                self._renderer.place([body], np.array(pose[:3]) if shown else None, pose[3:])

    def _new_figure(self, width: float, height: float, shirt: int) -> list[int]:
        shoot = self._shoot
        number = len(self._targets) + sum(map(len, self._spare))
        sheet: Image | None = None
        if shoot.has_signs:
            sheet = (
                t_sheet(200)
                if shoot.overhead.targets == "t"
                else target_marker_sheet(FIRST_TARGET_MARKER + number, 200)
            )
        return self._renderer.add(looks.target(shoot.figure, width, height, sheet, shirt), FIRST_TARGET_LABEL + number)

    def _move(
        self, bodies: list[int], pose: tuple[float, ...] | list[float] | None, reach: float, height: float
    ) -> None:
        before = self._poses.get(bodies[0], ())
        after = tuple(round(value, 4) for value in pose or ())
        if after != before:
            self._poses[bodies[0]] = after
            self._renderer.place(bodies, np.array(after[:3]) if after else None, after[3:] or (0, 0, 0))
            del self.changes[MAX_CHANGES:]
            places = np.array([place[:3] for place in (before, after) if place])
            self.changes.append(
                np.array(
                    [places.min(axis=0) - (reach, reach, 0.15), places.max(axis=0) + np.array([reach, reach, height])]
                )
            )
