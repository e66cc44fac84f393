"""One step of flight: from what a pilot or a policy wishes to the sticks. Missions and training both call this."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.navigator import Sticks, climb_stick, eased, sticks
from argus_core.client.odometry import PUSH_X, PUSH_Y, SPEED_DRIFT, USUAL_SPEED_DRIFT, VX, VY, X, Y, Z
from argus_core.client.safety import NO_LEASH, Hazards, Leash, safe_velocity
from argus_core.client.stand_off import ESCAPE_SECONDS, People, height_needed, is_over_walkers
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import (
    HEAD_CLEARANCE,
    LOW_ROOM,
    POSITION_GAIN,
    UNDER_CEILING,
    Limits,
    escape_height,
    room_share,
)
from argus_core.geometry.airspace import way_back_in
from argus_core.geometry.compiled import formula, leaf
from argus_core.geometry.routes import room_among
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Performance

FLARE = 0.5  # [m] off the ground, or well above where its altitude stops reading, the drone's own landing takes over
CLIMB_AHEAD = 1.2  # [s] before it reaches a footpath
FOOTPATH_ROOM = 0.75 * LOW_ROOM  # [m] from a footprint, within which it keeps over people's heads
VEERING, BRISK = 0.1, 2.0  # [m] off its course, as its heading errs, for each m/s beyond this
BUFFETING, CALM = 0.25, 0.3  # [m] off its course, in gusts, for each m/s² of the wind's push beyond this
STEADY_TURN, TURN_FOR_ROOM = 1.0, 1.0  # [rad/s] beside a wall, and for each metre of room
STEADY_AHEAD = 0.8  # [s] of flight, that counts as no room
LATE = 0.25  # [m] under the height that it needs, from where a climb alone will not do
FULL_CLIMB = 0.8  # [m] above itself that it makes for while it is too low, so that the climb does not ease off
WARY_DESCENT = 0.6  # [m/s] among walkers
IN_HAND = 0.2  # [m] over the height that it needs, so that it seldom has to flee upward


class Envelope(NamedTuple):
    """What holds for a whole flight. Lengths are in metres."""

    limits: Limits
    stand_off: float
    tallest: float  # of the targets
    footpath_height: float  # the least over trodden ground; 0 where it has no choice of height
    floor: float
    ceiling: float

    @classmethod
    def of(cls, briefing: Briefing, drone: Performance) -> "Envelope":
        (low, high), tallest, airframe = briefing.heights, briefing.traits.tallest, drone.airframe
        return cls(
            limits=Limits.of(drone),
            stand_off=float(briefing.safety.stand_off),
            tallest=float(tallest),
            footpath_height=float(min(tallest + HEAD_CLEARANCE, high)) if low < high else 0.0,
            floor=airframe.half_height + max(airframe.sensors.altitude_floor + 0.23, FLARE),
            ceiling=briefing.airspace.ceiling - UNDER_CEILING,
        )


class Around(NamedTuple):
    """What the drone believes is round it at this step."""

    walls: Floats  # capsules, of which the last are the fence's
    fence: Floats  # segments
    discs: Floats  # as `columns.DISC`
    footprints: Floats  # (n, 2), in order of x: where people have walked
    doubt: float  # [m] how far its own position may be off
    height_doubt: float
    pace: float  # as `People.pace`
    is_blind: bool  # someone may come near of whom it would hear nothing


class Wish(NamedTuple):
    vx: float  # [m/s] in the world
    vy: float
    yaw_rate: float
    z: float
    tilt: float = math.inf  # [rad] the most to lean for the wish's sake; safety may lean more
    leash: Leash = NO_LEASH
    must_descend: bool = False  # through the floor and over footpaths, though not into anyone's stand-off
    cannot_wait: bool = False  # not even for that
    is_sheltered: bool = False  # it keeps over its pad, within a cordon


@formula
def wander(speed_drift: float, reaction: float) -> float:
    """[m] by which its speeds' drift, beyond the usual, keeps a drone from where it wants to be."""
    return 2 * max(speed_drift - USUAL_SPEED_DRIFT, 0.0) * reaction


@leaf
def _is_trodden(footprints: Floats, x: float, y: float) -> bool:
    for row in range(np.searchsorted(footprints[:, 0], x - FOOTPATH_ROOM), len(footprints)):
        dx, dy = footprints[row, 0] - x, footprints[row, 1] - y
        if dx > FOOTPATH_ROOM or dx * dx + dy * dy < FOOTPATH_ROOM**2:
            return bool(dx <= FOOTPATH_ROOM)
    return False


@leaf
def _least_height(odometry: Floats, envelope: Envelope, around: Around, z: float) -> float:
    """Clear of the ground; and where it has the choice, a drone crosses trodden ground above head height."""
    x, y = odometry[X], odometry[Y]
    ahead_x, ahead_y = x + CLIMB_AHEAD * odometry[VX], y + CLIMB_AHEAD * odometry[VY]
    if z < envelope.footpath_height and (
        _is_trodden(around.footprints, x, y) or _is_trodden(around.footprints, ahead_x, ahead_y)
    ):
        z = envelope.footpath_height
    if around.is_blind:
        z = max(z, escape_height(envelope.tallest, envelope.stand_off))
    return max(z, envelope.floor, around.height_doubt)


@leaf
def _wall_margin(odometry: Floats, limits: Limits, doubt: float) -> float:
    veering = VEERING * max(length(odometry[VX], odometry[VY]) - BRISK, 0.0)
    buffeting = BUFFETING * max(length(odometry[PUSH_X], odometry[PUSH_Y]) - CALM, 0.0)
    return doubt + wander(odometry[SPEED_DRIFT], limits.reaction) + veering + buffeting


@leaf
def _safe_turn(odometry: Floats, walls: Floats, yaw_rate: float) -> float:
    """A drone that spins carries its tilt round with it, and so brakes askew."""
    if abs(yaw_rate) <= STEADY_TURN:
        return yaw_rate
    room = room_among(walls, odometry[X], odometry[Y]) - STEADY_AHEAD * length(odometry[VX], odometry[VY])
    most = STEADY_TURN + TURN_FOR_ROOM * max(room, 0.0)
    return clamp(yaw_rate, -most, most)


@leaf
def flight_step(
    odometry: Floats, envelope: Envelope, around: Around, wish: Wish, escape_seconds: float, work: Floats
) -> tuple[Sticks, float, float]:
    """Returns the sticks, the altitude that they make for, and for how much longer it must stay over people's heads.

    `escape_seconds` is what is left of the last of those. `work` is from `safety.new_workspace`.
    """
    limits, walls, vx, vy = envelope.limits, around.walls, wish.vx, wish.vy
    z = wish.z if wish.must_descend else _least_height(odometry, envelope, around, wish.z)
    if wish.tilt < limits.tilt:
        vx, vy = eased(odometry, limits, vx, vy, wish.tilt)
    in_x, in_y = way_back_in(around.fence, odometry[X], odometry[Y])
    if in_x or in_y:  # from out there, the fence would keep it out
        walls, vx, vy = walls[: len(walls) - len(around.fence)], POSITION_GAIN * in_x, POSITION_GAIN * in_y
    wall_margin = _wall_margin(odometry, limits, around.doubt)
    # Where all stand still, a height that it was forced to is no leave to come nearer.
    height = odometry[Z] if around.pace else min(odometry[Z], z)
    person_share = 0.0 if wish.is_sheltered else room_share(height - envelope.tallest, envelope.stand_off)
    hazards = Hazards(walls, around.discs, wish.leash, wall_margin, person_share)
    if not (wish.cannot_wait or (wish.is_sheltered and wish.must_descend)):
        people = People(envelope.stand_off, envelope.tallest, around.pace)
        if not wish.must_descend and z < odometry[Z] and is_over_walkers(odometry, around.discs, people):
            z = max(z, odometry[Z] - WARY_DESCENT * (1 / limits.height_gain + limits.lead))
        sinking = limits.climb_rate * min(climb_stick(odometry, limits, z), 0.0)
        needed = height_needed(odometry, (vx, vy, sinking), people, limits, hazards, work)
        above_all = escape_height(envelope.tallest, envelope.stand_off)
        if needed > odometry[Z]:
            escape_seconds, z = ESCAPE_SECONDS, max(z, odometry[Z] + FULL_CLIMB)
        if needed > odometry[Z] + LATE and not wish.is_sheltered:
            # It drops its errand, and gives everyone their full room.
            vx, vy, hazards = 0.0, 0.0, Hazards(walls, around.discs, NO_LEASH, wall_margin, 1.0)
        if needed or escape_seconds > 1e-9:
            z = max(z, above_all if escape_seconds > 1e-9 else min(needed + IN_HAND, above_all))
    vx, vy = safe_velocity(odometry, vx, vy, limits, hazards, work)
    z = min(z, envelope.ceiling)
    return sticks(odometry, limits, vx, vy, _safe_turn(odometry, around.walls, wish.yaw_rate), z), z, escape_seconds
