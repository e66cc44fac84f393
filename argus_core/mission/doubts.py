"""What in a world would make its run disappoint, for a reason that its user could not guess."""

import math
from collections.abc import Iterator

from argus_core.coverage.traits import TraitBook
from argus_core.flight.untold import least_altitude, looked_for
from argus_core.geometry.radio import SignalMap
from argus_core.mission.hazards import hazards_of
from argus_core.mission.policy_use import doubts_about_policy
from argus_core.model.targets import Recording
from argus_core.model.world import STRATEGIES, World

HEIGHT_WANDER = 1.5  # [m]
TO_STATION = 5.0  # [s] from being up to being in place


def ignored_by_strategy(world: World) -> Iterator[str]:
    """A sentence for each key that is set, and that the built-in strategy cannot honour."""
    planning, name = world.planning, "a fleet policy" if world.has_fleet_policy else f"strategy {world.strategy}"
    is_built_in = world.has_fleet_policy or world.strategy in STRATEGIES
    if planning.options and is_built_in:
        yield f"planning.options ({', '.join(planning.options)}) are for a strategy of your own; {name} ignores them."
    if world.policy_options and not world.has_policy_class:
        yield f"policy_options ({', '.join(world.policy_options)}) are for a policy class of your own."
    if world.finds_people_itself and len({kind.priority for kind in TraitBook(world).kinds}) > 1:
        yield "Targets' priorities are ignored under perception: onboard, since a sighting does not say who it is of."
    if is_built_in and world.strategy != "predictive" and any(drone.zoom > 1 for drone in world.drones):
        yield f"fleet.zoom is ignored by {name}; predictive honours it."
    if not world.assigns_people:
        others = "predictive, periodic, local and auction honour"
        if planning.objective != "time":
            yield f"planning.objective is ignored by {name}; {others} it."
        if planning.following != "central":
            yield f"planning.following is ignored by {name}; {others} it."
        if len({kind.priority for kind in TraitBook(world).kinds}) > 1:
            yield f"Targets' priorities are ignored by {name}; {others} them."


def doubts_about(world: World) -> Iterator[str]:
    yield from hazards_of(world)
    yield from ignored_by_strategy(world)
    yield from doubts_about_policy(world)
    yield from _doubts_about_finding(world) if world.finds_people_itself else ()
    yield from _doubts_about_seeing(world)
    fleet, targets = world.fleet, world.targets
    if fleet.pads and isinstance(targets, Recording) and targets.tracks and fleet.start == "pads":
        seconds, needed = float(targets.tracks.lifetimes.max()), fleet.take_off_seconds + TO_STATION
        if seconds < 2 * needed:
            yield (
                f"The recording lasts {seconds:.1f} s, and drones need about {needed:.0f} s to take off and get into "
                "place. Set fleet.start: air, to have them up by time 0."
            )
    if fleet.pads and (radio := world.link.radio):
        levels = SignalMap(radio, world).levels([(*pad, 0) for pad in fleet.used_pads]).max(axis=1)
        for name, level in zip(fleet.names, levels, strict=True):
            if level < radio.sensitivity_dbm:
                yield f"{name}'s pad is out of the radio's reach ({level:.0f} dBm), so it may never take off."


def _doubts_about_seeing(world: World) -> Iterator[str]:
    if world.front.sensor != "pixels":
        if world.front.detector:
            yield "front.detector is ignored without front.sensor: pixels."
    elif world.backend == "sim" and (world.twin.figures or ("box" if world.has_signs else "human")) != "human":
        yield "A stock detector of people finds nobody among these figures; set twin.figures: human."


def _doubts_about_finding(world: World) -> Iterator[str]:
    if not world.area:
        yield "area: is missing, so under perception: onboard only the ground round the pads and cameras is searched."
    if (lowest := min((drone.heights[0] for drone in world.drones), default=math.inf)) < (
        least := least_altitude(world)
    ):
        yield f"Under perception: onboard, drones keep above heads: at {least:.1f} m or more, and not at {lowest:g} m."
    is_by_gps = world.backend == "hardware" and any(drone.located_by == "autopilot" for drone in world.hardware.drones)
    if is_by_gps and lowest < least + HEIGHT_WANDER:
        yield (
            f"A height by GPS may be over a metre off, and people who are unseen rely on it: "
            f"keep fleet.altitude and fleet.altitude_range above {least + HEIGHT_WANDER:.1f} m."
        )
    sought = looked_for(world).model_copy(update={"priority": 1})
    if any(kind.model_copy(update={"priority": 1}) != sought for kind in TraitBook(world).kinds):
        yield "Planners are not told of listed targets' heights or ranges; say what to look for in onboard.target."
