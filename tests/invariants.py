"""What must hold of every flight. It is worked out from the log's true poses, with none of Argus's own geometry."""

import json
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from mcap.reader import make_reader

import argus_core
from argus_core.model.vocabulary import Risk

KNOWN_FOR = 2.0  # [s] after which someone is no newcomer
PAD_ERROR = 0.5  # [m] by which a drone may miss its pad
LANDING = 12.0  # [s] before touch-down, in which a drone is landing
TAKING_OFF = 10.0  # [s] likewise, after its motors start
X, Y, Z, FLYING = 0, 1, 2, 6


class Breach(NamedTuple):
    invariant: str
    drone: str
    time: float
    words: str
    excuse: str | None = None  # what the summary says of why it could not be kept


class Outcome(NamedTuple):
    result: argus_core.RunResult
    breaches: list[Breach]

    @property
    def unexcused(self):
        return [breach for breach in self.breaches if not breach.excuse]


def fly_and_check(world):
    with tempfile.TemporaryDirectory() as folder:
        argus_core.run(world, folder)
        return check(world, Path(folder))


def check(world, folder):
    result = argus_core.RunResult.model_validate_json((folder / "summary.json").read_text())
    log = _Log(world, folder / "run.mcap")
    checks = _contacts, _stand_off, _separation, _area, _grounding, _landing, _agreement
    breaches = [breach for each in checks for breach in each(world, log, result)]
    return Outcome(result, [breach._replace(excuse=_excuse(breach, world, result, log)) for breach in breaches])


class _Log:
    def __init__(self, world, path):
        messages = {"/argus/step": [], "/argus/event": [], "/argus/summary": []}
        with path.open("rb") as file:
            for _, channel, message in make_reader(file).iter_messages(list(messages)):
                messages[channel.topic].append(json.loads(message.data))
        steps, self.events, self.summaries = messages.values()
        self.times, self.drones = np.array([step["t"] for step in steps]), np.array([step["drones"] for step in steps])
        self.flying = self.drones[:, :, FLYING] > 0
        self.first_seen, self.from_people = {}, np.full(self.flying.shape, np.inf)
        heights = {target.id: target.height for target in world.listed_targets}
        for number, step in enumerate(steps):
            for name, (x, y, *_) in zip(step["ids"], step["targets"], strict=True):
                if (
                    step["t"] - self.first_seen.setdefault(name, step["t"] - world.fleet.lead_in * (not number))
                    >= KNOWN_FOR
                ):
                    drones, height = self.drones[number], heights.get(name) or world.targets.height
                    gaps = np.linalg.norm([drones[:, X] - x, drones[:, Y] - y, (drones[:, Z] - height).clip(0)], axis=0)
                    self.from_people[number] = np.minimum(self.from_people[number], gaps)
        self.from_people[~self.flying] = np.inf
        self.collisions, self.newcomer_hit_at = [], {}
        for event in (event for event in self.events if event["kind"] == "collision"):
            if event["t"] - self.first_seen.get(event["with"].removeprefix("target "), -np.inf) >= KNOWN_FOR:
                self.collisions.append(event)
            else:
                self.newcomer_hit_at.setdefault(event["drone"], event["t"])

    def too_near(self, invariant, gaps, least):
        """`gaps` are (steps, drones)."""
        for drone, own in enumerate(gaps.T):
            if own.min() < least:
                yield Breach(invariant, f"d{drone}", self.times[own.argmin()], f"{own.min():.2f} m, for {least:g}")


def _contacts(world, log, result):
    yield from (Breach("contact", event["drone"], event["t"], event["with"]) for event in log.collisions)
    is_parked = ~log.flying[1:] & ~log.flying[:-1]
    shoved = (np.linalg.norm(np.diff(log.drones[:, :, : Y + 1], axis=0), axis=2) * is_parked).cumsum(axis=0)
    for drone in np.flatnonzero(shoved[-1] > 0.3 + 0.1 * np.diff(log.flying, axis=0).sum(axis=0)):
        yield Breach("parked", f"d{drone}", log.times[-1], f"moved {shoved[-1, drone]:.1f} m on the ground")


def _stand_off(world, log, result):
    return log.too_near("stand-off", log.from_people, world.safety.stand_off)


def _gaps(log):
    """(steps, flying drone, any other)."""
    gaps = np.linalg.norm(log.drones[:, :, None, : Z + 1] - log.drones[:, None, :, : Z + 1], axis=3)
    return np.where(log.flying[:, :, None] & ~np.eye(gaps.shape[1], dtype=bool), gaps, np.inf)


def _separation(world, log, result):
    """Pads may be nearer than the separation, and a drone may come as near to a landed one as its own pad is."""
    from_pads = np.linalg.norm(np.array(world.fleet.used_pads)[:, None] - log.drones[:, None, :, : Y + 1], axis=3)
    allowed = np.clip(world.safety.separation - from_pads + PAD_ERROR, 0, None) * ~log.flying[:, None, :]
    return log.too_near("separation", (_gaps(log) + allowed).min(axis=2), world.safety.separation)


def _area(world, log, result):
    if world.area:
        outside = shapely.distance(shapely.Polygon(world.area), shapely.points(log.drones[:, :, : Y + 1]))
        yield from log.too_near("area", -outside, 0)
    for zone in world.no_fly:
        outline, places = shapely.Polygon(zone.points), shapely.points(log.drones[:, :, : Y + 1])
        depths = shapely.distance(outline.exterior, places) * shapely.contains(outline, places)
        yield from log.too_near("no-fly", -depths, 0)
    yield from log.too_near("ceiling", world.ceiling - log.drones[:, :, Z], 0)


def _grounding(world, log, result):
    struck = {event.drone for event in world.events if event.kind != "link_loss" and event.kind != "overhead_blackout"}
    for name, why in result.left_early.items():
        if not {name, None} & struck:
            yield Breach("grounded", name, log.times[-1], why)


def _landing(world, log, result):
    for drone, pose in enumerate(log.drones[-1]):
        if pose[FLYING] or pose[Z] > world.drones[drone].airframe.body.height:
            yield Breach("landed", f"d{drone}", log.times[-1], f"ends at {pose[Z]:.2f} m")


def _agreement(world, log, result):
    is_on_duty = log.times < world.duration
    was_there = log.times >= log.times[0] + KNOWN_FOR - world.fleet.lead_in
    from_log = {
        "collisions": Counter(event["kind"] for event in log.events)["collision"],
        "landed": not log.flying[-1].any(),
        "sim_seconds": log.times[-1],
        "drones_flown": log.flying.any(axis=0).sum(),
        "min_separation_m": _gaps(log).min(),
        "nearest_person_m": log.from_people[is_on_duty & was_there].min(initial=np.inf),
    }
    for key, value in from_log.items():
        said = np.inf if getattr(result, key) is None else getattr(result, key)
        # The log leaves out the lead-in of a start in the air, and the summary's safety figures count it.
        is_from_lead_in = world.fleet.lead_in and (said < value if key.endswith("_m") else key == "drones_flown")
        if not (np.isclose(said, value, atol=1e-3) or is_from_lead_in):
            yield Breach("summary", "", log.times[-1], f"{key} is {said}, and {value} in the log")
    if log.summaries != [json.loads(result.model_dump_json())]:
        yield Breach("summary", "", log.times[-1], "the log holds another")


def _excuse(breach, world, result, log):
    """Only what the summary says of that drone, or of the world, and only for the invariants that it bears on."""
    risks = result.unassured.get(breach.drone, [])
    is_knocked_down = breach.words == "the ground" and any(
        event["drone"] == breach.drone and event["with"].startswith("target ") and event["t"] < breach.time
        for event in log.collisions
    )
    is_about_people = breach.invariant == "stand-off" or breach.words.startswith("target ") or is_knocked_down
    is_about_drones = breach.invariant == "separation" or breach.words in result.unassured
    later = (log.times >= breach.time) & (log.times < breach.time + LANDING)
    is_landing = bool(breach.drone) and not log.flying[later, int(breach.drone[1:])].all()
    earlier = (log.times <= breach.time) & (log.times > breach.time - TAKING_OFF)
    is_taking_off = bool(breach.drone) and not log.flying[earlier, int(breach.drone[1:])].all()
    is_taking_off |= breach.time < TAKING_OFF  # the log leaves out a lead-in
    is_shaken = breach.invariant == "grounded" and any(event["drone"] == breach.drone for event in log.collisions)
    was_struck = any(event.drone in (breach.drone, None) for event in world.events)
    if breach.invariant in ("summary", "landed", "parked", "ceiling"):
        return None
    if log.newcomer_hit_at.get(breach.drone, np.inf) <= breach.time and result.collisions_by["newcomer"]:
        return "someone had appeared in its way"
    excuses = {
        Risk.UNSTEERED: True,
        Risk.BLIND_LANDING: is_about_people and is_landing,
        Risk.FORCED_LANDING: is_about_people and is_landing and was_struck,  # a flat battery could have been foreseen
        Risk.UNWATCHED: is_shaken or (is_about_people and (is_landing or is_taking_off)),
        Risk.UNHEARD: is_about_drones and sum(Risk.UNHEARD in each for each in result.unassured.values()) > 1,
        Risk.ADRIFT: not is_about_people and (breach.invariant != "grounded" or breach.words == "left the area"),
    }
    hazards = [each for each in result.hazards if each.startswith("twin.") or is_about_people]
    return next(iter([risk for risk in risks if excuses[risk]] + hazards), None)
