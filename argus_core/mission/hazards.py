"""What in a world keeps the safety layer from holding its invariants. It is said before the flight."""

import math
from collections.abc import Iterator

from argus_core.client.stand_off import HEIGHT_SLACK, LONGEST_DELAY
from argus_core.coverage.traits import TraitBook
from argus_core.flight.limits import UNDER_CEILING
from argus_core.flight.untold import looked_for
from argus_core.model.world import World
from argus_core.motion.timeline import has_motion

GUST_PEAK = 3.0  # deviations


def hazards_of(world: World) -> Iterator[str]:
    """A sentence for each, which begins with the key."""
    safety, fleet, twin = world.safety, world.fleet, world.twin
    if not fleet.pads:
        return
    if world.finds_people_itself and TraitBook(world).tallest > (height := looked_for(world).height):
        yield (
            f"onboard.target.height: drones keep their stand-off above people {height:g} m tall, and someone is "
            f"{TraitBook(world).tallest:g} m."
        )
    if has_motion(world) or world.finds_people_itself:
        needed = TraitBook(world).tallest + safety.stand_off + HEIGHT_SLACK + UNDER_CEILING
        if world.ceiling < needed:
            yield (
                f"safety.ceiling: under {world.ceiling:g} m a cornered drone cannot keep safety.stand_off above "
                f"someone's head; that takes {math.ceil(10 * needed) / 10:g} m."
            )
        if (delay := world.link.latency + world.tracker.latency) > LONGEST_DELAY:
            key = "link.latency" if world.link.latency > world.tracker.latency else "tracker.latency"
            yield f"{key}: drones hear of people {delay:g} s late, which is too late to keep safety.stand_off."
    for number, pad in enumerate(fleet.used_pads):
        for target in world.listed_targets:
            if not target.waypoints and (gap := math.dist(pad, target.pose[:2])) < safety.stand_off:
                yield f"fleet.pads[{number}]: target {target.id} stands {gap:.1f} m from it, within safety.stand_off."
    peak = math.hypot(*twin.wind) + GUST_PEAK * twin.gusts
    if any(peak * twin.drag * drone.airframe.level_drag > drone.acceleration for drone in world.drones):
        key = "twin.wind" if math.hypot(*twin.wind) > GUST_PEAK * twin.gusts else "twin.gusts"
        who = "not every drone can" if fleet.drones else "no drone can"
        yield f"{key}: at its peak of {peak:.1f} m/s, {who} hold its place within fleet.max_tilt_deg."
