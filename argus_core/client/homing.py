"""When a drone that is cut off leaves for its pad, and how high and fast any drone flies there."""

import math

from argus_core.client.awareness import USUAL_DRIFT, Awareness
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import travel_seconds
from argus_core.flight.limits import UNDER_CEILING

LANES = 0.9, 1.6, 2.3  # [m] above the others, for drones that fly home unable to see one another
HOMING_STAGGER = 3.0  # [s] between drones that fly home unable to see one another
HOMING_SPEED = 2.5  # [m/s] of one that is cut off, so that the others have time to give way


def is_due_home(briefing: Briefing, knows: Awareness, time: float, pad_room: float) -> bool:
    """With a cordon to land in, it leaves before it drifts by more than the room round its pad.

    Without one, landing unseeing is a risk that it puts off, in case the link comes back.
    """
    safety, drone, (x, y, z, _) = briefing.safety, knows.drone, knows.pose
    silence, turn = time - knows.order_at, HOMING_STAGGER * drone.number
    homing = travel_seconds(drone, (x, y), drone.pad) + drone.descent_seconds(z)
    in_time = max(pad_room / USUAL_DRIFT - homing - turn, safety.lost_timeout)
    patience = min(safety.link_timeout, in_time) if any(briefing.cordons) else safety.link_timeout
    # The mission's end is the one order that a Client can know without being told.
    overdue = max(silence - patience, time - briefing.duration - 2)
    return min(silence, overdue) > turn


def _is_deaf_among_drones(briefing: Briefing, knows: Awareness, time: float) -> bool:
    return knows.hears_nobody(time) and len(briefing.drones) > 1


def homing_speed(briefing: Briefing, knows: Awareness, time: float) -> float:
    return HOMING_SPEED if _is_deaf_among_drones(briefing, knows, time) else math.inf


def homing_height(briefing: Briefing, knows: Awareness, time: float, above_heads: float) -> float:
    """A drone that hears nobody flies above the others, at a height that its neighbours in the fleet do not use."""
    drone, top = knows.drone, briefing.airspace.ceiling - UNDER_CEILING
    cruise = max(drone.altitude, above_heads * knows.around.is_blind)
    if _is_deaf_among_drones(briefing, knows, time):
        cruise += LANES[drone.number % len(LANES)] * min(1.0, max(top - cruise, 0.0) / LANES[-1])
    return min(cruise, top)
