"""A seeded crowd: groups arrive, cross the region round its obstacles, may pause, and leave."""

from collections.abc import Sequence

import numpy as np
import shapely

from argus_core.geometry.routes import capsules, find_route
from argus_core.geometry.segments import ring_segments, wall_segments
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Obstacle
from argus_core.model.targets import CrowdFlow
from argus_core.model.tracks import SAMPLE, Tracks
from argus_core.motion.walkway import draw_crossing, draw_speed, draw_stop

SAMPLE_STEP = 0.4  # [s]
SHOULDER_GAP = 0.7  # [m] between people who walk together
ATTEMPTS = 200


def generate_crowd(flow: CrowdFlow, obstacles: Sequence[Obstacle], seed: int, until: float) -> Tracks:
    """Everyone who is present between 0 and `until`. A later `until` only adds people."""
    walks = _Walks(flow, obstacles, np.random.default_rng([seed, 0xC0D]))
    mean_stay = float(np.mean([walks.path(1)[-1, SAMPLE.t] for _ in range(20)]))
    mean_gap = mean_stay * (1 + flow.max_group) / 2 / flow.people
    paths: list[Floats] = []
    arrival = -3 * mean_stay  # so that the region is already busy at time 0
    while (arrival := arrival + walks.random.exponential(mean_gap)) < until:
        for member in walks.group():
            member[:, SAMPLE.t] += arrival
            if member[-1, SAMPLE.t] > 0:
                paths.append(member)
    return Tracks.of([f"p{number}" for number in range(len(paths))], paths)


class _Walks:
    def __init__(self, flow: CrowdFlow, obstacles: Sequence[Obstacle], random: np.random.Generator) -> None:
        self.flow, self.random = flow, random
        self._region = shapely.Polygon(flow.region)
        obstacles = [obstacle for obstacle in obstacles if obstacle.shape.dwithin(self._region, 5.0)]
        self._walls = wall_segments(obstacles)
        self._fence = ring_segments(self._region.buffer(1.0, join_style="mitre").exterior.coords[:-1])
        self._blocked = shapely.GeometryCollection([obstacle.shape for obstacle in obstacles])

    def group(self) -> list[Floats]:
        size = int(self.random.integers(1, self.flow.max_group + 1))
        try:
            path = self.path(size)
        except InputError:  # too wide for the passages
            size, path = 1, self.path(1)
        east, north = (np.gradient(path[:, axis]) for axis in (SAMPLE.x, SAMPLE.y))
        moving = np.flatnonzero(np.hypot(east, north) > 1e-3)
        heading = np.interp(np.arange(len(path)), moving, np.unwrap(np.arctan2(north[moving], east[moving])))
        heading = _smoothed(heading)
        abreast = np.column_stack([0 * heading, -np.sin(heading), np.cos(heading), 0 * heading])
        return [path + abreast * SHOULDER_GAP * (member - (size - 1) / 2) for member in range(size)]

    def path(self, size: int) -> Floats:
        """The samples of a group's centre, from time 0."""
        room = 0.6 + SHOULDER_GAP * (size - 1) / 2
        obstacles = np.vstack([capsules(self._walls, room), capsules(self._fence, 0.5)])
        for _ in range(ATTEMPTS):
            (entry, leave), stop = self._gates(), draw_stop(self._region, self.random)
            ends = shapely.MultiPoint([entry, stop, leave])
            if np.hypot(*(entry - stop)) < 1 or not self._region.contains(shapely.Point(stop)):
                continue
            if ends.distance(self._blocked) < room:
                continue
            inward = find_route(obstacles, tuple(entry), tuple(stop))
            outward = find_route(obstacles, tuple(stop), tuple(leave))
            if inward is not None and outward is not None:
                return self._timed(np.vstack([entry, inward, stop, outward]), pause_leg=len(inward))
        raise InputError("targets.crowd: found no way for people to cross the region; check its gates and obstacles")

    def _gates(self) -> Floats:
        if self.flow.gates:
            chosen = self.random.choice(len(self.flow.gates), 2, replace=len(self.flow.gates) < 2)
            return np.asarray(np.array(self.flow.gates)[chosen] + self.random.uniform(-0.4, 0.4, (2, 2)))
        return np.array(draw_crossing(self._region, self.random))

    def _timed(self, corners: Floats, pause_leg: int) -> Floats:
        legs = np.hypot(*np.diff(corners, axis=0).T) / draw_speed(self.flow, self.random)
        if self.random.random() < self.flow.pause_share:
            legs[pause_leg] = self.flow.pause_seconds * self.random.uniform(0.5, 1.5)
        reached = np.cumsum([0, *legs])
        times = np.arange(0, reached[-1] + SAMPLE_STEP, SAMPLE_STEP)
        x, y = (_smoothed(np.interp(times, reached, corners[:, axis])) for axis in (0, 1))
        return np.column_stack([times, x, y, np.full(len(times), np.nan)])


def _smoothed(values: Floats) -> Floats:
    """People round their corners."""
    return np.convolve(np.pad(values, 1, mode="edge"), np.ones(3) / 3, mode="valid")
