"""A drone's picture of the people and drones round it, as discs for the safety layer."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.safety import PARKED, PARTNER, PERSON, RESERVED, STRAY
from argus_core.flight.limits import STANDING_BUFFER, WALKING_BUFFER
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC, ESTIMATE, PEER
from argus_core.model.fleet import Performance, Safety
from argus_core.model.signals import Phase

LANDED, TAKING_OFF, FLYING, _, MOTORS_CUT = map(int, Phase)
PARKED_GAP = 0.28  # [m] between hulls, from a landed drone, when flying under `LOW`
LOW = 1.3  # [m]
SINKING = 0.6  # [m] that it may lose while it moves aside from a landed drone
PAD_ROOM = 0.3  # [m] round its own pad, that no landed drone claims
DRONE_BUFFER = 0.2  # [m] added to the separation, against noise and gusts
TURNING_ABOUT = 0.8  # [s] that it takes someone; half of that to set off
BODY_GAP = 0.19  # [m] between a hull and anyone's shoulder, whatever the stand-off
LAST_SHARE = 0.7  # of the spin-up, by when those that fly have left the air above the pad
STRAY_BUFFER = 0.7  # [m] more from a drone that cannot give way, unless walls or other drones leave no room
DISCS_PER_DRONE = 3  # at most


class Distances(NamedTuple):
    """[m] from a drone's centre."""

    hull: float
    stand_off: float
    separation: float
    leash: float

    @classmethod
    def of(cls, drone: Performance, safety: Safety) -> "Distances":
        return cls(*map(float, (drone.radius, safety.stand_off, safety.separation, safety.leash)))


@leaf
def add_disc(discs: Floats, count: int, disc: tuple[float, float, float, float, float], kind: int) -> int:
    for column in range(5):
        discs[count, column] = disc[column]
    discs[count, DISC.kind] = kind
    return count + 1


@leaf
def add_person(
    discs: Floats, count: int, x: float, y: float, vx: float, vy: float, width: float, distances: Distances
) -> int:
    buffer = STANDING_BUFFER + clamp(length(vx, vy) / 0.6, 0.0, 1.0) * (WALKING_BUFFER - STANDING_BUFFER)
    return add_disc(
        discs, count, (x, y, vx, vy, max(distances.stand_off + buffer, width / 2 + distances.hull + BODY_GAP)), PERSON
    )


class Traffic(NamedTuple):
    """What a drone last heard of the others."""

    people: Floats  # rows of estimates
    age: float  # [s] of those
    roster: Floats  # as `columns.PEER`
    own: int  # its own row there
    pad: tuple[float, float]  # its own


@leaf
def _room_for_parked(peer: Floats, pad: tuple[float, float], z: float, distances: Distances) -> float:
    """The separation in 3D; but a drone may come as near as its own pad is."""
    above, room = max(z - SINKING, 0.0), distances.separation + DRONE_BUFFER
    from_pad = length(peer[PEER.x] - pad[0], peer[PEER.y] - pad[1])
    least = 2 * distances.hull + PARKED_GAP if z < LOW else 0.0
    return max(min(math.sqrt(max(room**2 - above**2, 0.0)), from_pad - PAD_ROOM), least)


@leaf
def write_discs(discs: Floats, traffic: Traffic, time: float, z: float, distances: Distances) -> int:
    """`discs` needs a row for each person and `DISCS_PER_DRONE` for each drone. Returns how many it wrote."""
    people, age, roster, own, pad = traffic
    separation, leash = distances.separation, distances.leash
    count = 0
    for person in people:
        if person[ESTIMATE.still] or age < 3:
            x, y = person[ESTIMATE.x] + age * person[ESTIMATE.vx], person[ESTIMATE.y] + age * person[ESTIMATE.vy]
            count = add_person(
                discs, count, x, y, person[ESTIMATE.vx], person[ESTIMATE.vy], person[ESTIMATE.width], distances
            )
    for number, peer in enumerate(roster):
        is_down, stale = peer[PEER.phase] in (LANDED, MOTORS_CUT), time - peer[PEER.known_at]
        if number == own:
            continue
        if is_down:
            radius = _room_for_parked(peer, pad, z, distances)
            if radius > 0:
                count = add_disc(discs, count, (peer[PEER.x], peer[PEER.y], 0.0, 0.0, radius), PARKED)
            continue
        x, y = peer[PEER.x] + min(stale, 0.8) * peer[PEER.vx], peer[PEER.y] + min(stale, 0.8) * peer[PEER.vy]
        radius = separation + DRONE_BUFFER + peer[PEER.doubt] + 0.6 * min(stale, 1.5)
        moving = 1.0 if stale < 1.5 else 0.0
        is_stray = not (peer[PEER.listening] and moving)
        kind = STRAY if is_stray or peer[PEER.phase] != FLYING else PARTNER
        vx, vy = moving * peer[PEER.vx], moving * peer[PEER.vy]
        count = add_disc(discs, count, (x, y, vx, vy, radius), kind)
        if not peer[PEER.listening]:
            count = add_disc(discs, count, (x, y, vx, vy, radius + STRAY_BUFFER), RESERVED)
        # A drone that is cut off stays on its leash. That space is left to it, in case it is lost from sight too.
        if is_stray and length(x - peer[PEER.anchor_x], y - peer[PEER.anchor_y]) < leash + 2:
            reserved = separation + min(leash + 0.5, 0.5 * (time - peer[PEER.heard_at]))
            count = add_disc(discs, count, (peer[PEER.anchor_x], peer[PEER.anchor_y], 0.0, 0.0, reserved), RESERVED)
    return count


@leaf
def room_from_people(discs: Floats, x: float, y: float, seconds: float, hull: float) -> float:
    """The least room that walking people will leave a spot, if they keep their course that long."""
    room = math.inf
    for disc in discs:
        if disc[DISC.kind] == PERSON:
            dx = x - disc[DISC.x]
            dy = y - disc[DISC.y]
            pace = length(disc[DISC.vx], disc[DISC.vy])
            when = clamp((dx * disc[DISC.vx] + dy * disc[DISC.vy]) / (pace * pace + 1e-9), 0.0, seconds)
            needed = disc[DISC.radius] + 0.15 * when * pace if pace > 0.15 else hull + BODY_GAP
            room = min(room, length(dx - when * disc[DISC.vx], dy - when * disc[DISC.vy]) - needed)
    return room


@leaf
def seconds_from_people(discs: Floats, x: float, y: float, pace: float) -> float:
    """Until anyone could have a spot within their room, if they made for it now at that pace or their own."""
    seconds = math.inf
    for disc in discs:
        if disc[DISC.kind] == PERSON:
            dx, dy = x - disc[DISC.x], y - disc[DISC.y]
            gap, speed = length(dx, dy) + 1e-9, max(pace, length(disc[DISC.vx], disc[DISC.vy]), 1e-3)
            closing = (dx * disc[DISC.vx] + dy * disc[DISC.vy]) / gap
            delay = TURNING_ABOUT * (1 - closing / speed) / 2
            seconds = min(seconds, (gap - disc[DISC.radius]) / speed + delay * (gap > disc[DISC.radius]))
    return seconds


@leaf
def is_overflown(roster: Floats, own: int, x: float, y: float, distance: float, spinning: float) -> bool:
    """Whether a drone is within a distance that has begun to take off before this one, or is about to be in its air.

    `spinning` is the share of its own spin-up that is done. Of two that began together, the first in the fleet goes.
    """
    for number, peer in enumerate(roster):
        phase, is_heard = peer[PEER.phase], peer[PEER.listening] > 0
        if number == own or phase in (LANDED, MOTORS_CUT) or (phase == TAKING_OFF and spinning and number > own):
            continue
        needed = distance if phase == TAKING_OFF or spinning > LAST_SHARE else 0.0
        if length(peer[PEER.x] - x, peer[PEER.y] - y) < needed + (0.0 if is_heard else 3.0):
            return True
    return False


@kernel
def capsules_to_avoid(walls: Floats, discs: Floats, person_share: float, walkers_too: bool) -> Floats:
    """What a route goes round: walls, discs that are not going anywhere, and on request whole crowds."""
    obstacles = np.concatenate((walls, np.empty((len(discs), 5))))
    count = len(walls)
    for disc in discs:
        walking = length(disc[DISC.vx], disc[DISC.vy]) >= 0.2
        radius = disc[DISC.radius] * (person_share if disc[DISC.kind] == PERSON else 1.0)
        if radius > 0 and (not walking or (walkers_too and disc[DISC.kind] == PERSON)):
            x, y = disc[DISC.x] + walking * disc[DISC.vx], disc[DISC.y] + walking * disc[DISC.vy]
            obstacles[count, 0], obstacles[count, 1], obstacles[count, 2], obstacles[count, 3] = x, y, x, y
            obstacles[count, 4] = radius + (0.5 if walking else 0.05)
            count += 1
    return obstacles[:count]
