"""Keeps the drones and targets in the renderer where the twin has them."""

import zlib
from dataclasses import dataclass

import numpy as np

from argus_core.coverage.traits import TraitBook
from argus_core.model.arrays import Floats, Image, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.perception.signs import FIRST_TARGET_MARKER, t_sheet, target_marker_sheet
from argus_sim.rendering import looks
from argus_sim.rendering.capsules import CAPSULE
from argus_sim.rendering.human import Human, is_person_shaped
from argus_sim.rendering.renderer import Renderer
from argus_sim.rendering.shoot import Shoot

MAX_CHANGES = 24  # with more than this, the whole picture is drawn again
FIRST_DRONE_LABEL, FIRST_TARGET_LABEL = 2, 1000  # in segmentation, where obstacles are 1
STRIDE_AND_SHADOW = 0.6  # of a person's height, within which these are of their place, under the usual light


@dataclass(frozen=True)
class _Rigid:
    """What PyBullet holds of a target: all of it, or only a human's sign."""

    bodies: list[int]
    label: int
    kind: tuple[float, ...]  # that another target must share, to take it over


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
        self._targets: dict[str, _Rigid] = {}
        self.humans: dict[str, Human] = {}
        self._spare: list[_Rigid] = []  # of those who have left, for the next who arrive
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
        for name in sorted((self._targets.keys() | self.humans.keys()) - set(targets.ids)):
            self._remove(name)
        for name, (x, y, facing, width) in zip(targets.ids, targets.rows.tolist(), strict=True):
            self._place(time, name, (x, y, facing), width)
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

    def capsules(self) -> tuple[Floats, Floats]:
        """Those of all the humans, and the label of each."""
        parts = [human.capsules() for human in self.humans.values()]
        labels = np.repeat(np.array(list(map(self.label_of, self.humans)), float), [len(part) for part in parts])
        return np.vstack([np.zeros((0, len(CAPSULE))), *parts]), labels

    def label_of(self, target: str) -> int:
        return self._targets[target].label

    def show_mount(self, camera: int, shown: bool) -> None:
        """A camera looks out from inside its own drone, or its housing."""
        for body in [*self._drones, *self._poles][camera]:
            if pose := self._poses.get(body):
                self._renderer.place([body], np.array(pose[:3]) if shown else None, pose[3:])

    def _place(self, time: float, name: str, pose: tuple[float, float, float], width: float) -> None:
        (x, y, facing), height = pose, self._traits.of(name).height
        is_human = self._shoot.figure == "human" and is_person_shaped(width, height)
        if name not in self._targets:
            shirt = zlib.crc32(name.encode()) % len(looks.SHIRTS)  # by name, so that a reused figure looks the same
            self._targets[name] = self._rigid(width, height, None if is_human else shirt)
        if is_human and name not in self.humans:
            self.humans[name] = Human(self._shoot.scene.seed, name, width, height)
        if human := self.humans.get(name):
            before = human.place
            if human.walk_to(time, x, y, facing):
                self._note_change(
                    [(*place, 0) for place in (before or (x, y), (x, y))], STRIDE_AND_SHADOW * height, height
                )
        self._move(self._targets[name].bodies, (x, y, 0, 0, 0, facing), width + 0.1, height + 0.01)

    def _remove(self, name: str) -> None:
        height = self._traits.of(name).height
        if rigid := self._targets.pop(name, None):
            self._move(rigid.bodies, None, 1.0, height)
            self._spare.append(rigid)
        if (human := self.humans.pop(name, None)) and human.place:
            self._note_change([(*human.place, 0)], STRIDE_AND_SHADOW * height, height)

    def _rigid(self, width: float, height: float, shirt: int | None) -> _Rigid:
        """A human has no shirt here."""
        shoot, kind = self._shoot, (round(width, 3), height, -1 if shirt is None else shirt)
        if spare := next((each for each in reversed(self._spare) if each.kind == kind), None):
            self._spare.remove(spare)
            return spare
        number = len(self._targets) + len(self._spare)
        sheet: Image | None = None
        if shoot.has_signs:
            sheet = (
                t_sheet(200)
                if shoot.overhead.targets == "t"
                else target_marker_sheet(FIRST_TARGET_MARKER + number, 200)
            )
        parts = (
            looks.sign(width, height, sheet)
            if shirt is None
            else looks.target(shoot.figure, width, height, sheet, shirt)
        )
        return _Rigid(self._renderer.add(parts, FIRST_TARGET_LABEL + number), FIRST_TARGET_LABEL + number, kind)

    def _move(
        self, bodies: list[int], pose: tuple[float, ...] | list[float] | None, reach: float, height: float
    ) -> None:
        if not bodies:
            return
        before = self._poses.get(bodies[0], ())
        after = tuple(round(value, 4) for value in pose or ())
        if after != before:
            self._poses[bodies[0]] = after
            self._renderer.place(bodies, np.array(after[:3]) if after else None, after[3:] or (0, 0, 0))
            self._note_change([place[:3] for place in (before, after) if place], reach, height)

    def _note_change(self, places: list[tuple[float, ...]], reach: float, height: float) -> None:
        del self.changes[MAX_CHANGES:]
        least, greatest = np.min(places, axis=0), np.max(places, axis=0)
        self.changes.append(np.array([least - (reach, reach, 0.15), greatest + np.array([reach, reach, height])]))
