"""The world of a stored run, for the twin to fly again with the people who were really there."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from argus_core.formats.csv_out import csv_rows
from argus_core.formats.document import Document
from argus_core.formats.loading import loaded
from argus_core.formats.overrides import Overrides, parse_overrides
from argus_core.formats.reading import Reading
from argus_core.formats.recordings import read_tracks
from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError
from argus_core.model.targets import Population, Recording, Target, Traits
from argus_core.model.tracks import PLACE, SAMPLE, Tracks
from argus_core.model.world import World
from argus_core.record.replay import Json
from argus_sim.comparing.course import StoredCourse

PEOPLE_FILE = "replayed-people.csv"
FIRST_SIGHT = 1.0  # [s] within which someone who is first seen was there from the start
SMOOTHING = 2.0  # steps. The twin's tracker adds its own noise to what the lab's had
STILL = 0.05, 0.05, math.radians(5)  # [m, m, rad] that the estimated pose of something that stands still may wander
ALWAYS = 0.9  # of the run, for which a listed target must have been seen
_OF_THE_OLD_AIRFRAME = {"fleet": ("power",), "twin": ("mass", "drag", "command_delay")}


def twin_world(course: StoredCourse, targets: Any, airframe: Airframe | None = None, changes: Overrides = ()) -> World:
    """The run's own world, with those targets."""
    tree: Json = course.run.world | {"backend": "sim", "hardware": {}, "targets": targets}
    if tree["fleet"].get("start") != "air" and not course.is_simulated:
        tree["fleet"] = tree["fleet"] | {"headings_deg": np.degrees(course.drones[0, :, DRONE.yaw]).round(1).tolist()}
    if airframe:
        for section, keys in _OF_THE_OLD_AIRFRAME.items():
            tree[section] = {key: value for key, value in tree[section].items() if key not in keys}
        allowed = {key: min(max(tree["fleet"][key], own.least), own.most) for key, own in airframe.limits}
        if tree["fleet"].get("drones"):
            raise InputError("airframe: one cannot stand for a mixed fleet; set fleet.drones.N.airframe for each")
        tree["fleet"] |= allowed | {"airframe": airframe}
    try:
        world = loaded(Document(tree, changes), World)
    except InputError as error:
        raise InputError(f"{course.run.path}: its world cannot be flown in the twin: {error}") from None
    if world.backend != "sim":
        raise InputError("backend: a replay is flown in the twin")
    return world


def replayed_world(
    course: StoredCourse, folder: Path = Path(), airframe: Airframe | None = None, changes: Overrides = ()
) -> World:
    """With the people of its log, and for as long as that goes. It may name a file for them, in that folder."""
    changes = parse_overrides(changes)
    if course.times[-1] < course.run.world["duration"]:
        changes = {"duration": max(float(course.times[-1]), FIRST_SIGHT)} | changes
    return twin_world(course, _targets(course, folder / PEOPLE_FILE), airframe, changes)


def with_people_saved(world: World) -> World:
    """And read back, so that the replay's resolved world repeats it to the last bit."""
    source = world.targets
    if not isinstance(source, Recording) or source.file.name != PEOPLE_FILE or not (tracks := source.tracks):
        return world
    with csv_rows(source.file, ("t", "id", "x", "y", "facing_deg")) as write:
        if is_empty_at_first := tracks.lifetimes.min() > 0:  # a recording's clock starts at its first row
            write((0, "start of the run", *tracks.places[0].tolist(), 0))
        for name, path in zip(tracks.ids, tracks.paths, strict=True):
            for time, x, y, facing in path.tolist():
                write((round(time, 3), name, x, y, math.degrees(facing)))
    read = tracks if is_empty_at_first else read_tracks(source, Reading(world.origin))
    return world.model_copy(update={"targets": source.holding(read)})


def _targets(course: StoredCourse, file: Path) -> list[Json] | Recording:
    given = course.run.world["targets"]
    listed = {target["id"]: target for target in given} if isinstance(given, list) else {}
    if listed and course.has_true_poses:
        return list(listed.values())
    paths = {name: _path(rows, course.has_true_poses) for name, rows in course.people.items()}
    widths = {name: float(np.median(rows[:, -1])) for name, rows in course.people.items()}
    least_seconds = ALWAYS * min(course.times[-1], course.run.world["duration"])
    if not paths or (listed and all(np.ptp(path[:, SAMPLE.t]) >= least_seconds for path in paths.values())):
        return [
            _listed(name, path, widths[name], listed.get(name) or _nearest(listed, path))
            for name, path in paths.items()
        ]
    # Only a recording's people come and go, and they are all of one size.
    usual: Json = next(iter(listed.values()), {}) if isinstance(given, list) else given
    traits = {key: usual[key] for key in Population.model_fields.keys() & usual.keys()}
    traits["each"] = {name: own for name, own in traits.get("each", {}).items() if name in paths}
    traits["width"] = max(float(np.median(list(widths.values()))), traits.get("feature_width", 0))
    return Recording(file=file.absolute(), units="m", **traits).holding(Tracks.of(list(paths), list(paths.values())))


def _path(rows: Floats, is_true: bool) -> Floats:
    """Rows of `SAMPLE`."""
    path = rows[:, : len(SAMPLE)].copy()
    path[:, SAMPLE.facing] = np.unwrap(path[:, SAMPLE.facing])
    if not is_true:
        path[:, SAMPLE.x :] = gaussian_filter1d(path[:, SAMPLE.x :], SMOOTHING, axis=0, mode="nearest")
        path[0, SAMPLE.t] *= path[0, SAMPLE.t] > FIRST_SIGHT
    return path


def _nearest(listed: dict[str, Json], path: Floats) -> Json:
    """An overhead camera gives its own names to what it finds."""
    return min(listed.values(), key=lambda given: math.dist(Target.model_validate(given).pose[:2], path[0, PLACE]))


def _listed(name: str, path: Floats, width: float, given: Json) -> Json:
    traits = {key: given[key] for key in Traits.model_fields.keys() & given.keys()}
    target = traits | {"id": name, "width": max(width, traits.get("feature_width", 0))}
    x, y, facing = usual = np.median(path[:, SAMPLE.x :], axis=0)
    if (np.percentile(np.abs(path[:, SAMPLE.x :] - usual), 99, axis=0) < STILL).all():
        return target | {"x": x, "y": y, "facing_deg": math.degrees(facing)}
    points = [{"t": time, "x": x, "y": y, "facing_deg": math.degrees(facing)} for time, x, y, facing in path.tolist()]
    return target | {"waypoints": points}
