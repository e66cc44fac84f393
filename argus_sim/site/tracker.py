"""An outside tracking system: noisy, late, and sometimes wrong about who is who."""

import math
from collections.abc import Callable

import numpy as np

from argus_core.link.delay_line import DelayLine
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.columns import DRONE, PLANAR
from argus_core.model.conditions import Tracker
from argus_core.model.signals import Fix, Report

Rows = list[list[float]]


class SimulatedTracker:
    def __init__(self, settings: Tracker, seed: int) -> None:
        self._settings = settings
        self._random = np.random.default_rng([seed, 0x7AC])
        self._height_random = np.random.default_rng([seed, 0x7AD])
        self._noise = np.array(
            [settings.position_noise, settings.position_noise, math.radians(settings.angle_noise_deg)]
        )
        self._in_flight = DelayLine[Report](settings.latency)
        self._labels: dict[str, str] = {}

    def measure(self, time: float, drones: Floats, targets: TargetPoses, spoil: Callable[[Rows], Rows]) -> None:
        """`spoil` may falsify its rows of the drones' x, y, yaw and z."""
        settings, random = self._settings, self._random
        rows = targets.rows.copy()
        ids = self._labelled(targets) if settings.swap_rate else targets.ids
        rows[:, :3] += self._noise * random.standard_normal((len(rows), 3))
        measured = drones[:, [*PLANAR, DRONE.z]]
        measured[:, 3] += settings.position_noise * self._height_random.standard_normal(len(drones))
        measured[:, :3] += self._noise * random.standard_normal((len(drones), 3))
        poses = spoil(measured.tolist())
        fixes = {drone: Fix(time, x, y, yaw) for drone, (x, y, yaw, _) in enumerate(poses)}
        if settings.miss_rate:
            seen = np.flatnonzero(random.random(len(rows)) >= settings.miss_rate)
            rows, ids = rows[seen], tuple(ids[row] for row in seen)
            fixes = {drone: fix for drone, fix in fixes.items() if random.random() >= settings.miss_rate}
        self._in_flight.send(
            time, Report(time, TargetPoses(ids, rows), fixes, heights={drone: poses[drone][3] for drone in fixes})
        )

    def arrived(self, time: float) -> tuple[Report, ...]:
        return self._in_flight.arrived(time)

    def _labelled(self, targets: TargetPoses) -> tuple[str, ...]:
        labels = [self._labels.get(name, name) for name in targets.ids]
        swapping = self._random.random(len(labels)) < self._settings.swap_rate / self._settings.rate_hz
        for row in np.flatnonzero(swapping) if len(labels) > 1 else ():
            other = np.argsort(np.hypot(*(targets.rows[:, :2] - targets.rows[row, :2]).T))[1]
            labels[row], labels[other] = labels[other], labels[row]
        self._labels = dict(zip(targets.ids, labels, strict=True))
        return tuple(labels)
