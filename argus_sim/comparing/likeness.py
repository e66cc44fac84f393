"""Whether two runs are of one world."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from argus_core.formats.document import Document
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_core.record.replay import Json
from argus_sim.comparing.course import StoredCourse

# These say what flew the world, or are judged by the people who were there.
_NOT_THE_WORLD = {"backend", "seed", "hardware", "twin", "tracker", "targets", "format_version", "origin"}
_NOT_THE_WORLD |= {"fleet.airframe", "fleet.power", "fleet.headings_deg"}
SAME_PLACE = 0.3  # [m] between two runs' sightings of one person
MOSTLY = 0.9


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
