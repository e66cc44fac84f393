"""A world as its planners may know it under `perception: onboard`, when nobody has been seen yet."""

from typing import TypeVar

from argus_core.flight.limits import UNDER_CEILING, escape_height
from argus_core.model.fleet import Outfit
from argus_core.model.targets import Target, Traits
from argus_core.model.world import World

USUAL_WIDTH = 0.5  # [m]
Flown = TypeVar("Flown", bound=Outfit)


def looked_for(world: World) -> Traits:
    """A list of targets says who is there, so not even their heights are told."""
    usual = Traits() if isinstance(world.targets, tuple) else world.targets.traits()
    return world.onboard.target or usual


def least_altitude(world: World) -> float:
    """[m] A drone cannot dodge whom nobody has seen, so it keeps its stand-off from above."""
    return min(escape_height(looked_for(world).height, world.safety.stand_off), world.ceiling - UNDER_CEILING)


def untold(world: World) -> World:
    """With one stand-in target of the kind to look for, and with no altitude among people's heads."""
    stand_in = Target.standing("sought", (0, 0, 0, USUAL_WIDTH), looked_for(world))
    return _above_heads(world).model_copy(update={"targets": (stand_in,)})


def with_a_tracker(world: World) -> World:
    """For yardsticks and judges, which may know everyone. The drones keep the altitudes that they would have had."""
    return _above_heads(world).model_copy(update={"perception": "tracker"}) if world.finds_people_itself else world


def _above_heads(world: World) -> World:
    least = least_altitude(world)
    drones = tuple(_above(least, own) for own in world.fleet.drones)
    keys = {
        "fleet": _above(least, world.fleet).model_copy(update={"drones": drones}),
        "altitudes": tuple(dict.fromkeys(max(z, least) for z in world.altitudes)),
        "safety": world.safety.model_copy(update={"ceiling": world.ceiling}),
    }
    return world.model_copy(update=keys)


def _above(least: float, outfit: Flown) -> Flown:
    span = outfit.altitude_range and tuple(max(z, least) for z in outfit.altitude_range)
    return outfit.model_copy(update={"altitude": max(outfit.altitude, least), "altitude_range": span})
