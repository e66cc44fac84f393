"""The ground that a simulated crowd may walk on, and its gates."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.ops import nearest_points

from argus_core.geometry.cordons import STRAYING, as_shape, main_part, within_reach
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Obstacle
from argus_core.model.targets import CrowdFlow

Spot = tuple[float, float]
WALL_THICKNESS = 0.04  # [m]
GATE_RADIUS = 0.8  # [m] within which people appear and leave
ATTEMPTS = 30


def draw_speed(flow: CrowdFlow, random: np.random.Generator) -> float:
    return flow.speed * float(np.clip(random.normal(1, 0.15), 0.6, 1.4))


def draw_crossing(region: shapely.Polygon, random: np.random.Generator) -> list[Spot]:
    """Two spots on its edge, about opposite each other."""
    shares = random.random() + np.array([0, random.uniform(0.3, 0.7)])
    spots = shapely.line_interpolate_point(region.exterior, shares % 1, normalized=True)
    return [(x, y) for x, y in shapely.get_coordinates(spots).tolist()]


def draw_stop(region: shapely.Polygon, random: np.random.Generator) -> Floats:
    """Within its bounds, and more likely near the middle."""
    low, high = np.reshape(region.bounds, (2, 2))
    return np.asarray(low + (high - low) * random.beta(3, 3, 2))


def _grown(shape: shapely.Geometry, by: float) -> shapely.Geometry:
    """With sharp corners, whose spikes can cross and so make an invalid polygon."""
    grown = shape.buffer(by, join_style="mitre")
    return grown if grown.is_valid else shapely.make_valid(grown).buffer(0)


class Walkway:
    def __init__(self, flow: CrowdFlow, obstacles: Sequence[Obstacle], cordons: Floats, body_radius: float) -> None:
        self._flow, self._region = flow, shapely.Polygon(flow.region)
        shapes = [
            shapely.make_valid(each.shape).buffer(
                0 if each.closed else WALL_THICKNESS / 2, cap_style="square", join_style="mitre"
            )
            for each in obstacles
            if each.shape.dwithin(self._region, 2 * STRAYING)
        ]
        ground = _grown(self._region, STRAYING) - shapely.union_all(shapes)
        # A gap that no body fits is closed, or the router would send people into it.
        inner = self._joined_part(_grown(ground, -body_radius - 0.01))
        for x, y, radius in within_reach(cordons, flow).tolist():
            ground, inner = (
                ground - as_shape(x, y, radius - body_radius / 2),
                inner - as_shape(x, y, radius + body_radius / 2),
            )
        inner = main_part(inner, flow)
        grown = _grown(inner, body_radius + 0.01) & ground
        self.outline = max(shapely.get_parts(shapely.set_precision(grown, 1e-3)), key=lambda part: part.area).simplify(
            2e-3
        )
        self._standing_room = inner.buffer(-0.01)
        shapely.prepare(self._standing_room)

    def holds(self, spot: Spot) -> bool:
        """Whether someone can stand there."""
        return bool(shapely.contains_xy(self._standing_room, *spot))

    def route(self, random: np.random.Generator) -> list[Spot]:
        """Where a group comes in, what it passes, and where it leaves."""
        flow = self._flow
        if flow.gates:
            between_any = random.choice(len(flow.gates), 2, replace=len(flow.gates) < 2)
            numbers = flow.routes[random.integers(len(flow.routes))] if flow.routes else between_any
            return [self._nearest(flow.gates[number]) for number in numbers]
        return [self._nearest(spot) for spot in draw_crossing(self._region, random)]

    def somewhere(self, random: np.random.Generator) -> Spot:
        for _ in range(ATTEMPTS):
            x, y = draw_stop(self._region, random).tolist()
            if self.holds((x, y)) and shapely.contains_xy(self._region, x, y):
                break
        return self._nearest((x, y))

    def near(self, spot: Spot, within: float, random: np.random.Generator) -> Spot | None:
        """A place to stand, with no wall between it and the spot."""
        angle, distance = random.uniform(0, math.tau), within * math.sqrt(random.random())
        place = spot[0] + distance * math.cos(angle), spot[1] + distance * math.sin(angle)
        return place if self.holds(place) and self.is_straight(spot, place) else None

    def is_straight(self, start: Spot, end: Spot) -> bool:
        return bool(self.outline.covers(shapely.LineString([start, end])))

    def _nearest(self, spot: Spot) -> Spot:
        point = nearest_points(self._standing_room, shapely.Point(spot))[0]
        return point.x, point.y

    def _joined_part(self, free: shapely.Geometry) -> shapely.Polygon:
        """The part that all the gates are in; without gates, the largest."""
        parts = sorted((part for part in shapely.get_parts(free) if part.area > 0.1), key=lambda part: -part.area)
        if not parts:
            raise InputError("targets.crowd: its region has no room to walk in")
        homes = [min(parts, key=shapely.Point(gate).distance) for gate in self._flow.gates]
        for number, (gate, home) in enumerate(zip(self._flow.gates, homes, strict=True)):
            if home.distance(shapely.Point(gate)) > STRAYING:
                raise InputError(f"targets.crowd.gates[{number}]: is inside an obstacle, or outside the region")
            if home is not homes[0]:
                raise InputError(
                    f"targets.crowd.gates[{number}]: no way wide enough for a person leads there from gate 0"
                )
        return homes[0] if homes else parts[0]
