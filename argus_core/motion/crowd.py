"""A seeded crowd: groups arrive, cross the region round its obstacles, may pause, and leave."""

from collections.abc import Sequence

import numpy as np
import shapely

from argus_core.geometry.cordons import SHOULDER_GAP, WALL_ROOM, within_reach
from argus_core.geometry.routes import capsules, find_route, room_among
from argus_core.geometry.segments import ring_segments, wall_segments
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Obstacle
from argus_core.model.targets import CrowdFlow
from argus_core.model.tracks import SAMPLE, Tracks
from argus_core.motion.walkway import draw_crossing, draw_speed, draw_stop

SAMPLE_STEP = 0.4  # [s]
CHORD = 0.06  # [m] by which the step between two samples may cut into a circle
GROUP_ATTEMPTS, LAST_ATTEMPTS = 200, 4000  # at a path; between walls and cordons, one draw in fifty may fit


def generate_crowd(flow: CrowdFlow, obstacles: Sequence[Obstacle], cordons: Floats, seed: int, until: float) -> Tracks:
    """Everyone who is present between 0 and `until`. A later `until` only adds people."""
    walks = _Walks(flow, obstacles, cordons, np.random.default_rng([seed, 0xC0D]))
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
    def __init__(
        self, flow: CrowdFlow, obstacles: Sequence[Obstacle], cordons: Floats, random: np.random.Generator
    ) -> None:
        self.flow, self.random = flow, random
        self._region = shapely.Polygon(flow.region)
        self._cordons = within_reach(cordons, flow)
        self._is_a_dead_end = False  # cordons bar the way across, so people leave where they came in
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
        members = [path + abreast * SHOULDER_GAP * (member - (size - 1) / 2) for member in range(size)]
        for member in members:  # rounding their corners may have cut into a cordon
            member[:, SAMPLE.x : SAMPLE.y + 1] = self._outside_cordons(member[:, SAMPLE.x : SAMPLE.y + 1], CHORD)
        return members

    def path(self, size: int) -> Floats:
        """The samples of a group's centre, from time 0."""
        half_width = SHOULDER_GAP * (size - 1) / 2
        room = WALL_ROOM["paths"] + half_width
        cordons = self._cordons[:, [0, 1, 0, 1, 2]] + np.array([0, 0, 0, 0, half_width])
        obstacles = np.vstack([capsules(self._walls, room), capsules(self._fence, 0.5), cordons])
        for _ in range(GROUP_ATTEMPTS if size > 1 else LAST_ATTEMPTS):
            gates, stop = self._gates(), draw_stop(self._region, self.random)
            entry, leave = self._outside_cordons(gates, half_width + CHORD) if self.flow.gates else gates
            leave = entry if self._is_a_dead_end else leave
            ends = np.array([entry, stop, leave])
            if np.hypot(*(entry - stop)) < 1 or not shapely.contains_xy(self._region, *stop):
                continue
            if shapely.distance(shapely.multipoints(ends), self._blocked) < room:
                continue
            if any(room_among(cordons, x, y) < 0 for x, y in ends.tolist()):
                continue
            inward = find_route(obstacles, tuple(entry), tuple(stop))
            outward = find_route(obstacles, tuple(stop), tuple(leave))
            if inward is not None and outward is not None:
                return self._timed(np.vstack([entry, inward, stop, outward]), pause_leg=len(inward))
        if size == 1 and len(self._cordons) and not (self.flow.gates or self._is_a_dead_end):
            self._is_a_dead_end = True
            return self.path(size)
        raise InputError("targets.crowd: found no way for people to cross the region; check its gates and obstacles")

    def _outside_cordons(self, places: Floats, by: float) -> Floats:
        for *centre, radius in self._cordons.tolist():
            offsets = places - centre
            gaps = np.hypot(*offsets.T)[:, None]
            places = np.where(gaps < radius + by, centre + offsets * (radius + by) / np.maximum(gaps, 1e-9), places)
        return places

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
