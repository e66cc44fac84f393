"""From a plan's viewpoints to tours that can be flown."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from argus_core.geometry.airspace import ROUTE_SLACK, Airspace, zones_to_keep_out_of
from argus_core.geometry.pads import free_pads
from argus_core.geometry.skyways import Place, flight_seconds
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Obstacle
from argus_core.model.plan import PlacedCamera, Plan, Tour
from argus_core.model.scene import Scene
from argus_core.solver.tours.legs import Legs
from argus_core.solver.tours.sliding import Slider
from argus_core.solver.tours.sorties import plan_sorties

SLIDES = 3


def flyable(scene: Scene) -> tuple[Scene, Airspace]:
    """The scene with clearance enough for its viewpoints to be flown to, and its airspace, in which targets are
    walls."""
    distance = max(scene.clearance, scene.fleet.radius) + 0.03
    ceiling = max((*scene.altitudes, scene.fleet.altitude)) + 3
    bodies = [
        Obstacle(points=(t.ends[:2], t.ends[2:]), height=t.height if scene.altitudes else None)
        for t in scene.listed_targets
    ]
    airspace = Airspace(scene.model_copy(update={"obstacles": (*scene.obstacles, *bodies)}), distance, ceiling)
    needed = airspace.clearance if scene.altitudes else distance + ROUTE_SLACK
    keys = {"clearance": max(scene.clearance, needed), "no_fly": zones_to_keep_out_of(scene, distance)}
    return scene.model_copy(update=keys), airspace


def plan_tours(
    scene: Scene, airspace: Airspace, plan: Plan, pads: Sequence[tuple[float, float]], stand_off: float = 0.0
) -> Plan:
    """The plan with a tour for each pad, and its cameras slid toward them. They stay `stand_off` from targets."""
    fleet = scene.fleet
    homes = [(float(x), float(y), 0.0) for x, y in pads]
    cameras = list(plan.cameras)
    legs = Legs(airspace, fleet, may_climb=bool(scene.altitudes))
    slider = Slider(scene, legs, stand_off)
    endurance = fleet.battery_j * (1 - fleet.reserve) / (fleet.power.hover_w + fleet.power.moving_w * fleet.max_speed)
    seconds = legs.matrix([*homes, *map(slider.place, cameras)], len(homes))
    sorties = (
        plan_sorties(seconds, len(homes), scene.dwell, endurance, fleet.recharge_seconds, scene.seed)
        if cameras
        else [[]] * len(homes)
    )
    for home, flights in zip(homes, sorties, strict=True):
        for flight in flights * SLIDES:
            for turn, stop in enumerate(flight):
                before, after = (
                    slider.place(cameras[flight[n]]) if 0 <= n < len(flight) else home for n in (turn - 1, turn + 1)
                )
                cameras[stop] = slider.slid(cameras[stop], before, after)
    tours = (
        _tour(scene, legs, home, flights, [slider.place(camera) for camera in cameras])
        for home, flights in zip(homes, sorties, strict=True)
    )
    return plan.model_copy(update={"cameras": tuple(cameras), "tours": tuple(tours)})


def default_pads(
    scene: Scene, airspace: Airspace, cameras: Sequence[PlacedCamera], count: int
) -> list[tuple[float, float]]:
    """Near the middle of the viewpoints, where the first of them can be flown to."""
    legs = Legs(airspace, scene.fleet, bool(scene.altitudes))
    middle = np.mean([(c.x, c.y) for c in cameras] or scene.area or [(0, 0)], axis=0)
    stops = [(camera.x, camera.y, camera.z or scene.fleet.altitude) for camera in cameras[:1]]
    return free_pads(
        airspace, middle, count, count, lambda x, y: all(legs.path((x, y, 0.0), stop) is not None for stop in stops)
    )


def _tour(scene: Scene, legs: Legs, home: Place, flights: list[list[int]], places: list[Place]) -> Tour:
    fleet, path, stop_points = scene.fleet, [home], []
    for flight in flights:
        for start, end in pairwise([home, *(places[stop] for stop in flight), home]):
            path += [(x, y, z) for x, y, z in _routed(legs, start, end, places)[1:].tolist()]
            if end != home:
                stop_points.append(len(path) - 1)
    seconds = (
        flight_seconds(fleet, np.array(path))
        + scene.dwell * len(stop_points)
        + fleet.recharge_seconds * max(len(flights) - 1, 0)
    )
    return Tour(
        stops=tuple(stop for flight in flights for stop in flight),
        path=tuple(path),
        seconds=seconds,
        stop_points=tuple(stop_points),
    )


def _routed(legs: Legs, start: Place, end: Place, places: list[Place]) -> Floats:
    """Straight there, or else by way of another viewpoint."""
    if (path := legs.path(start, end)) is not None:
        return path
    for via in sorted(places, key=lambda place: math.dist(start, place) + math.dist(place, end)):
        if (first := legs.path(start, via)) is not None and (second := legs.path(via, end)) is not None:
            return np.vstack([first, second[1:]])
    raise InputError(f"found no way to fly from {np.round(start, 1).tolist()} to {np.round(end, 1).tolist()}")
