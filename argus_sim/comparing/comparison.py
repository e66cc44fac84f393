"""Two runs, of which one is taken for the twin's and the other for the lab's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from argus_core.formats.document import Document
from argus_core.model.arrays import Floats
from argus_core.model.drone import by_kind
from argus_core.model.errors import ArgusError, InputError
from argus_core.model.world import World
from argus_core.record.replay import Json
from argus_sim.comparing.chance import Spread, flown_in_parallel, spreads
from argus_sim.comparing.course import Course, StoredCourse
from argus_sim.comparing.prediction import prediction_errors
from argus_sim.comparing.replay import replayed_world, twin_world
from argus_sim.fitting.logs.run_log import flights_of
from argus_sim.vehicle.physics import twin_of

FIGURES = (
    "coverage_3d",
    "coverage",
    "surface_covered",
    "face_share",
    "handovers",
    "energy_j",
    "collisions",
    "min_separation_m",
    "sim_seconds",
)
# These say what flew the world, or are judged by the people who were there.
_NOT_THE_WORLD = {"backend", "seed", "hardware", "twin", "tracker", "targets", "format_version", "origin"}
_NOT_THE_WORLD |= {"fleet.airframe", "fleet.power", "fleet.headings_deg"}
SAME_PLACE = 0.3  # [m] between two runs' sightings of one person
MOSTLY = 0.9


@dataclass
class Comparison:
    first: StoredCourse
    second: StoredCourse
    differences: list[str]  # between their worlds
    varies_people: bool  # from seed to seed, as between the two runs
    errors: list[Floats | None] = field(default_factory=list)  # of the twin's vehicle model, in each run
    seeds: list[Course] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)  # why a part is missing

    @property
    def twin(self) -> StoredCourse:
        return self.second if self.second.is_simulated and not self.first.is_simulated else self.first

    @property
    def lab(self) -> StoredCourse:
        return self.second if self.twin is self.first else self.first

    @property
    def usual(self) -> dict[str, Spread]:
        return spreads([seed.summary for seed in self.seeds], FIGURES)

    def seed_gaps(self) -> Floats:
        """(seeds, steps, drones) from the twin's run."""
        return np.array([self.twin.gaps_from(seed) for seed in self.seeds])


def compare_courses(
    first: StoredCourse, second: StoredCourse, seeds: int, on_seed: Callable[[int], None]
) -> Comparison:
    for course in (first, second):
        if not course.drones.size:
            raise InputError(f"{course.name}: has no drones, and it is their flights that are compared")
    has_other_people = not have_the_same_people(first, second)
    varies_people = has_other_people and have_one_generated_crowd(first, second)
    differences = differing_keys(first, second) + ["the people"] * (has_other_people and not varies_people)
    comparison = Comparison(first, second, differences, varies_people)
    comparison.errors = [_model_errors(comparison, course) for course in (first, second)]
    try:
        _fly_seeds(comparison, seeds, on_seed)
    except ArgusError as error:
        comparison.troubles.append(f"The twin's seeds were not flown: {error}")
    return comparison


def _model_errors(comparison: Comparison, course: StoredCourse) -> Floats | None:
    """From the header alone, so that the files that the world names need not be there. Kinds of drone count alike."""
    stored = comparison.twin.run.world
    try:
        world = Document({key: stored[key] for key in ("fleet", "twin", "camera")}).validated(World)
        flights = flights_of(course.run, course.name, course.times, course.drones, course.exchanges)
        errors = []
        for drone, rows in by_kind(world.drones):
            own = [flight for flight in flights if not world.fleet.drones or flight.drone in [f"d{n}" for n in rows]]
            errors.append(prediction_errors(own, drone.airframe, twin_of(drone, world.fleet, world.twin)))
        squares = [np.square(each) for each in errors if each is not None]
        return np.sqrt(np.mean(squares, axis=0)) if squares else None
    except ArgusError as error:
        comparison.troubles.append(f"No error of the model: {error}")
        return None


def _fly_seeds(comparison: Comparison, count: int, on_seed: Callable[[int], None]) -> None:
    if not count:
        return
    twin = comparison.twin
    world = twin_world(twin, twin.run.world["targets"]) if comparison.varies_people else replayed_world(twin)
    taken = {course.run.world["seed"] for course in (comparison.first, comparison.second)}
    for course in flown_in_parallel(world, [seed for seed in range(count + len(taken)) if seed not in taken][:count]):
        comparison.seeds.append(course)
        on_seed(len(comparison.seeds))


def differing_keys(first: StoredCourse, second: StoredCourse) -> list[str]:
    return list(_differences(_completed(first.run.world), _completed(second.run.world), ""))


def have_the_same_people(first: StoredCourse, second: StoredCourse) -> bool:
    """By where they were, since a tracker may name them anew."""
    end = min(first.times[-1], second.times[-1], first.run.world["duration"], second.run.world["duration"])
    matches = []
    for time in np.linspace(0, end, 22)[1:-1]:
        here, there = first.people_at(time), second.people_at(time)
        is_near = np.linalg.norm(here[:, None] - there, axis=2) < SAME_PLACE
        matches += [*is_near.any(axis=0), *is_near.any(axis=1)]
    return not matches or bool(np.mean(matches) >= MOSTLY)


def have_one_generated_crowd(first: StoredCourse, second: StoredCourse) -> bool:
    """Then other people are as much a matter of the seed as other noise is."""
    targets = first.run.world["targets"]
    return isinstance(targets, dict) and "crowd" in targets and targets == second.run.world["targets"]


def _completed(world: Json) -> Json:
    """With the defaults of keys that came after it was stored."""
    try:
        return Document(world | {"targets": []}).validated(World).model_dump(mode="json", exclude_none=True)
    except InputError:
        return world


def _differences(first: Any, second: Any, key: str) -> Iterator[str]:
    if key in _NOT_THE_WORLD:
        return
    if isinstance(first, dict) and isinstance(second, dict):
        for inner in first | second:
            yield from _differences(first.get(inner), second.get(inner), f"{key}.{inner}".lstrip("."))
    elif first != second:
        yield key
