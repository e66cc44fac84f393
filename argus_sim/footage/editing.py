"""Which camera a person's clip shows at each step, and which of those steps is their best shot."""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from argus_core.coverage.causes import CAUSE_OF
from argus_core.model.arrays import Floats
from argus_core.model.columns import DRONE, TARGET
from argus_core.model.signals import TICK
from argus_core.record.moments import Moment
from argus_core.record.scoring.custody import HYSTERESIS
from argus_sim.footage.flight import StoredFlight
from argus_sim.rendering.showing import Optic

NO_CAMERA = -1
STEADYING = 0.25  # [s] over which a person's place is smoothed
FURTHEST = 3.0  # times a camera's range, beyond which it shows too little to fill a gap
LOOSER = 1.5  # times the crop, where poses are only estimates
UNTRACKED = "not tracked"


class Shot(NamedTuple):
    """One step of a clip."""

    camera: int
    gap: str | None  # why nobody covers them, if nobody does


@dataclass(frozen=True)
class Edit:
    """From the first step at which a person is covered, to the last."""

    target: str
    first: int  # of the flight's steps
    shots: list[Shot]
    times: Floats
    centres: Floats  # (steps, 3): the middle of what must be seen of them, steadied
    size: float  # [m] its height, or as much as it takes to hold its width
    best: int  # of its own steps

    @property
    def cuts(self) -> int:
        return sum(a != b for a, b in pairwise(shot.camera for shot in self.shots if shot.camera != NO_CAMERA))

    @property
    def gaps(self) -> int:
        return sum(is_gap for is_gap, _ in groupby(shot.gap is not None for shot in self.shots))

    def centre_at(self, time: float) -> Floats:
        return np.array([np.interp(time, self.times, axis) for axis in self.centres.T])


def edit_of(flight: StoredFlight, target: str) -> Edit | None:
    """None for someone who was never covered."""
    rows = {n: step.targets.ids.index(target) for n, step in enumerate(flight.steps) if target in step.targets.ids}
    covered = [n for n, row in rows.items() if flight.steps[n].viewers[row] >= 0]
    if not covered:
        return None
    numbers, traits = range(covered[0], covered[-1] + 1), flight.traits.of(target)
    steps = [flight.steps[n] for n in numbers]
    times, known = np.array([step.time for step in steps]), [n for n in rows if n in numbers]
    poses = np.array([flight.steps[n].targets.rows[rows[n]] for n in known])
    tall = traits.feature_height or traits.height
    places = [np.interp(numbers, known, poses[:, axis]) for axis in (TARGET.x, TARGET.y)]
    centres = np.column_stack([*map(_steadied, places), np.full(len(steps), traits.height - tall / 2)])
    viewers = [step.viewers[rows[n]] if n in rows else NO_CAMERA for n, step in zip(numbers, steps, strict=True)]
    gaps = [
        None if viewer >= 0 else str(CAUSE_OF[step.verdicts[rows[n]]]) if n in rows else UNTRACKED
        for n, step, viewer in zip(numbers, steps, viewers, strict=True)
    ]
    editor = _Editor(flight, steps, centres)
    cameras = editor.cameras(viewers)
    merits = {
        n - numbers[0]: editor.merit(n - numbers[0], pose)
        for n, pose in zip(known, poses, strict=True)
        if cameras[n - numbers[0]] == viewers[n - numbers[0]] != NO_CAMERA
    }
    size = max(tall, 1.3 * (traits.feature_width or poses[0, TARGET.width]))
    size *= 1.0 if flight.is_simulated else LOOSER
    return Edit(
        target, numbers[0], list(map(Shot, cameras, gaps)), times, centres, size, max(merits, key=merits.__getitem__)
    )


def _steadied(values: Floats) -> Floats:
    """Carried on past each end, so that a walker is not left behind there."""
    margin = min(len(values) - 1, round(4 * STEADYING / TICK))
    padded = np.pad(values, margin, "reflect", reflect_type="odd")
    return np.asarray(gaussian_filter1d(padded, STEADYING / TICK)[margin : margin + len(values)])


class _Editor:
    def __init__(self, flight: StoredFlight, steps: list[Moment], centres: Floats) -> None:
        self._steps, self._centres = steps, centres
        self._lenses, self._reaches = flight.lenses, [camera.reach for camera in flight.world.all_cameras]
        self._chosen: list[int] = []

    def cameras(self, viewers: list[int]) -> list[int]:
        """It cuts to a camera that covers them for long enough to take over, and fills a gap with any that has them."""
        current = viewers[0]
        for viewer, run in groupby(viewers):
            length = len(list(run))
            for number in range(len(self._chosen), len(self._chosen) + length):
                if viewer != NO_CAMERA and (length * TICK >= HYSTERESIS or not self._shows(current, number)):
                    current = viewer
                elif viewer != current and not self._shows(current, number):
                    showing = (camera for camera in range(len(self._lenses)) if self._shows(camera, number))
                    current = next(showing, NO_CAMERA)
                self._chosen.append(current)
        return self._chosen

    def merit(self, number: int, pose: Floats) -> float:
        """Of a step as a portrait: many pixels, from the front and not from above."""
        optic = self._optic(self._chosen[number], number)
        offset, facing = optic.eye - self._centres[number], pose[TARGET.facing]
        distance = max(float(np.linalg.norm(offset)), 1e-6)
        frontality = (offset[0] * math.cos(facing) + offset[1] * math.sin(facing)) / distance
        return float(optic.lens.fy * optic.zoom / distance * frontality**3)

    def _optic(self, camera: int, number: int) -> Optic:
        return Optic.of(self._lenses[camera], self._steps[number].views, camera)

    def _shows(self, camera: int, number: int) -> bool:
        if camera == NO_CAMERA or not self._steps[number].views.poses[camera, DRONE.flying]:
            return False
        optic = self._optic(camera, number)
        pixels, depths = optic.see(self._centres[number, None])
        return bool(optic.holds(pixels)[0] and depths[0] < FURTHEST * self._reaches[camera] * optic.zoom)
