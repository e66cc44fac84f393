"""A drone's picture of the people and drones round it, as discs for the safety layer."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.safety import PARKED, PARTNER, PERSON, STRAY
from argus_core.flight.limits import STANDING_BUFFER, WALKING_BUFFER
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC, ESTIMATE, PEER
from argus_core.model.fleet import Performance, Safety
from argus_core.model.signals import Phase

LANDED, TAKING_OFF, MOTORS_CUT = int(Phase.LANDED), int(Phase.TAKING_OFF), int(Phase.MOTORS_CUT)
PARKED_GAP = 0.28  # [m] between hulls, from a landed drone, when flying low
BODY_GAP = 0.19  # [m] between a hull and anyone's shoulder, whatever the stand-off
STRAY_BUFFER = 0.7  # [m] more from a drone that cannot give way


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


@leaf
def write_discs(discs: Floats, traffic: Traffic, time: float, z: float, distances: Distances) -> int:
    """`discs` needs a row for each person and two for each drone. Returns how many it has written."""
    people, age, roster, own = traffic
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
        if number == own or (is_down and z > 1.3):
            continue
        if is_down:
            count = add_disc(
                discs, count, (peer[PEER.x], peer[PEER.y], 0.0, 0.0, 2 * distances.hull + PARKED_GAP), PARKED
            )
            continue
        x, y = peer[PEER.x] + min(stale, 0.8) * peer[PEER.vx], peer[PEER.y] + min(stale, 0.8) * peer[PEER.vy]
        radius = separation + peer[PEER.doubt] + 0.6 * min(stale, 1.5) + (0.0 if peer[PEER.listening] else STRAY_BUFFER)
        moving = 1.0 if stale < 1.5 else 0.0
        kind = PARTNER if peer[PEER.listening] and moving else STRAY
        count = add_disc(discs, count, (x, y, moving * peer[PEER.vx], moving * peer[PEER.vy], radius), kind)
        # A drone that is cut off stays on its leash. That space is left to it, in case it is lost from sight too.
        if kind == STRAY and length(x - peer[PEER.anchor_x], y - peer[PEER.anchor_y]) < leash + 2:
            reserved = separation + min(leash + 0.5, 0.5 * (time - peer[PEER.heard_at]))
            count = add_disc(discs, count, (peer[PEER.anchor_x], peer[PEER.anchor_y], 0.0, 0.0, reserved), STRAY)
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
def is_overflown(roster: Floats, own: int, x: float, y: float, distance: float) -> bool:
    """Whether a drone in the air, or one with the right to take off first, is within a distance."""
    for number, peer in enumerate(roster):
        yields = peer[PEER.phase] in (LANDED, MOTORS_CUT) or (peer[PEER.phase] == TAKING_OFF and number > own)
        needed = distance + (0.0 if peer[PEER.listening] else 3.0)
        if number != own and not yields and length(peer[PEER.x] - x, peer[PEER.y] - y) < needed:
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
