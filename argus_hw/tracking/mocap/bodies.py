"""From a motion-capture system's rigid bodies to drones and targets in the world's frame."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from argus_core.model.hardware import Mocap
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Population, Target
from argus_hw.runtime.worker import Source
from argus_hw.tracking.feeds import Capture

USUAL_WIDTH = 0.5  # [m]
HIGHEST_RATE = 60.0  # [Hz] reading more frames would only take time from the flight


class Body(NamedTuple):
    """In the system's own frame and units. Its x axis is its front."""

    name: str
    position: Sequence[float]
    quaternion: Sequence[float]  # x, y, z, w
    is_tracked: bool = True


class Bodies:
    """A drone's body has the drone's name, unless it is listed. If no target is listed, every other body is one."""

    def __init__(self, mocap: Mocap, drones: Sequence[str], targets: tuple[Target, ...] | Population) -> None:
        self._mocap, self._drones = mocap, drones
        listed = {own.lower() if _is_drone(own.lower()) else own: name for own, name in mocap.bodies.items()}
        self._name_of = {drone: drone for drone in drones} | listed
        self._id_of = {name: own for own, name in self._name_of.items()}
        self._takes_any = all(map(_is_drone, listed))
        self._widths = {target.id: target.pose[-1] for target in targets} if isinstance(targets, tuple) else {}
        self._usual_width = USUAL_WIDTH if isinstance(targets, tuple) else targets.width
        self._streamed: list[str] = []
        self.unnamed: str | None = None  # why some of the bodies that are streamed have no name, and are left out

    def capture(self, bodies: Iterable[Body], age: float) -> Capture:
        drones, targets, bodies = [], [], list(bodies)
        self._streamed = [body.name for body in bodies]
        for body in bodies:
            own = self._id_of.get(body.name, body.name[:200] if self._takes_any and not _is_drone(body.name) else None)
            if not own or (pose := self._pose(body)) is None:
                continue
            x, y, z, yaw_deg = pose
            if own in self._drones:
                drones.append({"id": own, "x": x, "y": y, "z": z, "yaw_deg": yaw_deg})
            elif not _is_drone(own):  # which would be a spare that does not fly today
                width = self._widths.get(own, self._usual_width)
                targets.append({"id": own, "x": x, "y": y, "facing_deg": yaw_deg, "width": width})
        return Capture.model_validate({"age": age, "drones": drones, "targets": targets})

    def hint(self, drone: str) -> str:
        """Why that drone may be missing."""
        name, streamed = self._name_of[drone], self._streamed
        if name in streamed:
            return f": the body '{name}' is flagged as lost"
        others = ", ".join(map(repr, streamed[:12])) or "none"
        why = f"; others have no name, since {self.unnamed}" if self.unnamed else ""
        return f": no body is called '{name}'; there are {others}{why}"

    def _pose(self, body: Body) -> tuple[float, float, float, float] | None:
        qx, qy, qz, qw = body.quaternion
        # Some systems flag a lost body, and others give it NaN or zeros.
        if not (body.is_tracked and math.isfinite(sum(body.position)) and 0.5 < math.hypot(qx, qy, qz, qw) < 2):
            return None
        x, y, z = (METRES_PER[self._mocap.units] * value for value in body.position)
        front_x, front_y, front_z = (
            qw * qw + qx * qx - qy * qy - qz * qz,
            2 * (qx * qy + qz * qw),
            2 * (qx * qz - qy * qw),
        )
        if self._mocap.is_y_up:
            return x, -z, y, math.degrees(math.atan2(-front_z, front_x))
        return x, y, z, math.degrees(math.atan2(front_y, front_x))


class MocapSource(Source[Capture]):
    def __init__(self, bodies: Bodies) -> None:
        super().__init__("mocap")
        self.bodies = bodies


def _is_drone(name: str) -> bool:
    return re.fullmatch(r"d\d+", name) is not None
