"""`crowd.model: jupedsim`: people who avoid one another, queue at doors, and may mind a drone.

JuPedSim moves them, and points are complex numbers.
Who comes, where they are bound and when they pause is decided here.
"""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import jupedsim
import numpy as np
from scipy.spatial import KDTree

from argus_core.geometry.cordons import NO_CORDONS
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.obstacles import Obstacle
from argus_core.model.signals import TICK
from argus_core.model.targets import Crowd
from argus_core.model.tracks import Tracks
from argus_core.motion.entrances import is_beside_a_low_drone
from argus_core.motion.walkway import ATTEMPTS, GATE_RADIUS, Spot, Walkway, draw_speed

SUBSTEPS = 5
# These four were set so that the flow matches Jülich's recording of a 0.5 m bottleneck.
BODY_SHARE = 0.36  # of the width, as the radius of the disc that nobody else enters
TIME_GAP = 0.5  # [s] kept to whoever is ahead
FROM_PEOPLE, FROM_WALLS = 4.0, 2.0  # the model's strengths of repulsion
SETTLING = 5.0  # [s] walked before time 0
NEW_GROUP = 0.5  # [s] on average, from there being room for a group to its arrival
SLOW, CLOSE = 0.2, 0.2  # [m/s, m] under which two people block each other
STEP_BACK, STEP_SECONDS = 0.3, 0.3  # [m, s]
TURNING = 0.4  # [s] over which the facing follows the walk
NO_DRONES = np.zeros((0, 3))
LOW = 1.5  # [m] over their heads, up to which people mind a drone
NOTICE = 2.0  # [m] beyond its room, from which they begin to go round
SPARE = 0.3  # [m] for the turn to take hold
STRIDE = 1.2  # [m] to the point that they aim at


@dataclass(slots=True)
class _Person:
    way: deque[Spot]  # what is still to be passed; the last is where they leave
    entry: Spot
    speed: float
    pause: float  # [s] to stand at the first of those
    name: str = ""
    place: complex = 0j
    before: complex = 0j  # a tick ago
    walk: complex = 0j  # [m/s] smoothed
    facing: float = 0.0
    facing_before: float = 0.0
    stands_until: float = -math.inf
    yields_until: float = -math.inf
    yields_to: Spot = (0.0, 0.0)


class Pedestrians:
    """It goes forward only, and runs at most a tick ahead of the time that is asked for."""

    def __init__(self, source: Crowd, obstacles: Sequence[Obstacle], seed: int, cordons: Floats = NO_CORDONS) -> None:
        self._source, self._flow, self._radius = source, source.crowd, min(BODY_SHARE * source.width, 1.0)
        self._walkway = Walkway(source.crowd, obstacles, cordons, self._radius)
        # Who comes has a stream of its own, so that a drone which holds someone up does not change the cast.
        self._casting, self._placing = (np.random.default_rng([seed, 0x9ED, stream]) for stream in range(2))
        self._router = jupedsim.RoutingEngine(self._walkway.outline)
        self._simulation: Any = jupedsim.Simulation(
            model=jupedsim.CollisionFreeSpeedModelV2(), geometry=self._walkway.outline, dt=TICK / SUBSTEPS
        )
        self._stage = self._simulation.add_direct_steering_stage()
        self._journey = self._simulation.add_journey(jupedsim.JourneyDescription([self._stage]))
        self._people: dict[int, _Person] = {}
        self._waiting: list[_Person] = []  # for room at their gate
        self._ticks, self._names = -round(SETTLING / TICK), 0
        self._fill()
        while self._ticks < 0:
            self._step(NO_DRONES)

    @property
    def _time(self) -> float:
        return self._ticks * TICK

    def at(self, time: float, drones: Floats = NO_DRONES) -> TargetPoses:
        """`drones` are the x, y and z of those that fly."""
        while self._time < time - 1e-9:
            self._step(drones)
        back, rows = (self._time - time) / TICK, []
        for person in self._people.values():
            if not person.name:
                person.name, self._names = f"p{self._names}", self._names + 1
            place = person.place + back * (person.before - person.place)
            facing = person.facing + back * math.remainder(person.facing_before - person.facing, math.tau)
            rows.append((place.real, place.imag, facing, self._source.width))
        return TargetPoses(
            tuple(person.name for person in self._people.values()), np.reshape(rows, (-1, 4)).astype(float)
        )

    def _step(self, drones: Floats) -> None:
        low = drones[drones[:, 2] < self._source.height + LOW] if self._flow.shyness else NO_DRONES
        minded = [complex(x, y) for x, y, _ in low.tolist()]
        self._give_way()
        for agent in self._simulation.agents():
            self._direct(agent, self._people[agent.id], minded)
        self._simulation.iterate(SUBSTEPS)
        self._ticks += 1
        self._people = {agent.id: _moved(self._people[agent.id], agent.position) for agent in self._simulation.agents()}
        self._admit(drones)

    def _direct(self, agent: Any, person: _Person, drones: list[complex]) -> None:
        time, here = self._time, (person.place.real, person.place.imag)
        if math.dist(here, person.way[0]) < GATE_RADIUS and self._walkway.is_straight(here, person.way[0]):
            if len(person.way) == 1:
                self._simulation.mark_agent_for_removal(agent.id)
                return
            person.way.popleft()
            person.stands_until, person.pause = time + person.pause, 0.0
        aim, is_moving = person.way[0], time >= person.stands_until
        if drones:
            aim, is_moving = self._round_drones(person, drones, is_moving)
        if time < person.yields_until and is_moving:
            aim = person.yields_to
        agent.target, agent.model.desired_speed = aim, person.speed * is_moving

    def _give_way(self) -> None:
        """Of two who block each other, whoever has further to go steps back. Otherwise a door would jam for good."""
        time = self._time
        held = [
            p
            for p in self._people.values()
            if abs(p.place - p.before) < SLOW * TICK and time > p.stands_until + TURNING
        ]
        if len(held) < 2:
            return
        left = [self._distance_left(person) for person in held]
        places = np.array([(person.place.real, person.place.imag) for person in held])
        for first, second in sorted(KDTree(places).query_pairs(2 * self._radius + CLOSE)):
            ahead, behind = (held[first], held[second]) if left[first] < left[second] else (held[second], held[first])
            away = cmath.phase(behind.place - ahead.place)
            steps = (behind.place + cmath.rect(STEP_BACK, away + turn) for turn in (0, 0.8, -0.8, 1.4, -1.4))
            spots = filter(self._walkway.holds, ((step.real, step.imag) for step in steps))
            if time >= behind.yields_until and (spot := next(spots, None)):
                behind.yields_until, behind.yields_to = time + STEP_SECONDS, spot

    def _distance_left(self, person: _Person) -> float:
        corners = self._router.compute_waypoints((person.place.real, person.place.imag), person.way[0])
        return sum(math.dist(*leg) for leg in pairwise(corners))

    def _round_drones(self, person: _Person, drones: list[complex], is_moving: bool) -> tuple[Spot, bool]:
        """Where to head, and whether to walk. With no way round, they wait."""
        place, room, here = person.place, self._flow.shyness, (person.place.real, person.place.imag)
        drone = min(drones, key=lambda each: abs(each - place))
        if abs(drone - place) > room + NOTICE:
            return person.way[0], is_moving
        aim = complex(*self._router.compute_waypoints(here, person.way[0])[1]) if is_moving else place
        if not _is_in_the_way(place, aim, drone, room):
            return person.way[0], is_moving
        for detour in _detours(place, aim, drone, room):
            if self._walkway.holds(spot := (detour.real, detour.imag)) and self._walkway.is_straight(here, spot):
                return spot, True
        is_leaving = ((aim - place) * (drone - place).conjugate()).real < 0
        return person.way[0], is_leaving

    def _new_group(self) -> list[_Person]:
        flow, random = self._flow, self._casting
        entry, *way = self._walkway.route(random)
        pause = flow.pause_seconds * random.uniform(0.5, 1.5) * (random.random() < flow.pause_share)
        if pause or way == [entry]:
            way.insert(0, self._walkway.somewhere(random))
        speed = draw_speed(flow, random)
        return [_Person(deque(way), entry, speed, pause) for _ in range(random.integers(1, flow.max_group + 1))]

    def _fill(self) -> None:
        """Begin with people all along their ways. Those for whom there is no room come later."""
        for _ in range(3 * self._flow.people):
            if len(self._people) >= self._flow.people:
                break
            group = self._new_group()
            corners = np.array(self._router.compute_waypoints(group[0].entry, group[0].way[0]))
            walked = np.cumsum([0, *(math.dist(*leg) for leg in pairwise(corners))])
            share = self._placing.uniform(0, walked[-1])
            x, y = (float(np.interp(share, walked, axis)) for axis in corners.T)
            for person in group[: self._flow.people - len(self._people)]:
                any(self._place(person, (x, y), 0.6 + 0.1 * attempt) for attempt in range(ATTEMPTS))

    def _admit(self, drones: Floats) -> None:
        missing = self._flow.people - len(self._people) - len(self._waiting)
        for _ in range(self._placing.poisson(max(missing, 0) * TICK / NEW_GROUP / self._flow.max_group)):
            self._waiting += self._new_group() if len(self._people) + len(self._waiting) < self._flow.people else []
        self._waiting = [
            person
            for person in self._waiting
            if is_beside_a_low_drone(*person.entry, self._source.height, drones)
            or not self._place(person, person.entry, GATE_RADIUS)
        ]

    def _place(self, person: _Person, near: Spot, within: float) -> bool:
        spot = self._walkway.near(near, within, self._placing)
        if spot is None or any(
            abs(other.place - complex(*spot)) < 2.5 * self._radius for other in self._people.values()
        ):
            return False
        parameters = jupedsim.CollisionFreeSpeedModelV2AgentParameters(
            strength_neighbor_repulsion=FROM_PEOPLE,
            strength_geometry_repulsion=FROM_WALLS,
            position=spot,
            time_gap=TIME_GAP,
            radius=self._radius,
            journey_id=self._journey,
            stage_id=self._stage,
        )
        self._people[self._simulation.add_agent(parameters)] = person
        person.place = person.before = complex(*spot)
        first_corner = complex(*self._router.compute_waypoints(spot, person.way[0])[1])
        person.facing = person.facing_before = cmath.phase(first_corner - person.place)
        return True


def _moved(person: _Person, position: Spot) -> _Person:
    """They face the way that they walk, and keep their facing while they shuffle or stand."""
    person.before, person.place, person.facing_before = person.place, complex(*position), person.facing
    person.walk += TICK / TURNING * ((person.place - person.before) / TICK - person.walk)
    if abs(person.walk) > 0.2:
        person.facing = cmath.phase(person.walk)
    return person


def undisturbed_tracks(
    source: Crowd, obstacles: Sequence[Obstacle], cordons: Floats, seed: int, until: float
) -> Tracks:
    """The same crowd with no drone about."""
    crowd, paths = Pedestrians(source, obstacles, seed, cordons), dict[str, list[tuple[float, ...]]]()
    for tick in range(math.ceil(until / TICK) + 1):
        poses = crowd.at(tick * TICK)
        for name, row in zip(poses.ids, poses.rows[:, :3].tolist(), strict=True):
            paths.setdefault(name, []).append((tick * TICK, *row))
    return Tracks.of(list(paths), [np.array(path) for path in paths.values()])


def _is_in_the_way(place: complex, aim: complex, drone: complex, room: float) -> bool:
    """Whether a person is inside a drone's room, or would be on the way to `aim`."""
    to_drone, to_aim = drone - place, aim - place
    along = min(max((to_drone * to_aim.conjugate()).real / max(abs(to_aim) ** 2, 1e-9), 0.0), 1.0)
    return abs(to_drone - along * to_aim) < room + SPARE / 2


def _detours(place: complex, aim: complex, drone: complex, room: float) -> Iterator[complex]:
    """Points to walk to instead: round the nearer side, and then round the other."""
    to_drone = drone - place
    gap, toward = abs(to_drone), cmath.phase(to_drone)
    # Along the tangent to its room; from inside, more and more straight away from it.
    turn = math.asin((room + SPARE) / gap) if gap > room + SPARE else math.pi / 2 * min(2, 1 + 2 * (room + SPARE - gap))
    side = math.copysign(1, ((aim - place) * to_drone.conjugate()).imag)
    for sign in (side, -side):
        yield place + cmath.rect(STRIDE, toward + sign * turn)
