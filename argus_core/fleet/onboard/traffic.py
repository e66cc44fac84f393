"""A drone's picture of the people and drones round it, as discs for the safety layer."""

import math

import numpy as np

from argus_core.fleet.onboard.safety import KIND, PARKED, PARTNER, PERSON, RADIUS, STRAY
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.signals import Phase

# A roster has a row a drone. Its doubt is how far the position may be off; 1 in LISTENING marks a
# drone that hears the others, and so gives way.
ROSTER_COLUMNS = 9
X, Y, Z, VX, VY, PHASE, KNOWN_AT, DOUBT, LISTENING = range(ROSTER_COLUMNS)

LANDED, TAKING_OFF, MOTORS_CUT = int(Phase.LANDED), int(Phase.TAKING_OFF), int(Phase.MOTORS_CUT)
WALKING_BUFFER, STANDING_BUFFER = 0.5, 0.2  # [m] added to the stand-off, against delay and surprise
PARKED_DISTANCE = 0.65  # [m] from a landed drone, when flying low
STRAY_BUFFER = 0.7  # [m] more from a drone that cannot give way


@kernel
def discs_around(
    people: Floats, age: float, roster: Floats, own: int, time: float, z: float, distances: tuple[float, float, float]
) -> Floats:
    """`people` are rows of estimates, `age` seconds old. `distances`: stand-off, separation, leash."""
    stand_off, separation, leash = distances
    discs, count = np.zeros((len(people) + len(roster), 6)), 0
    for person in people:
        if person[7] or age < 3:
            discs[count, 0], discs[count, 1] = person[0] + age * person[4], person[1] + age * person[5]
            discs[count, 2], discs[count, 3], discs[count, KIND] = person[4], person[5], PERSON
            pace = clamp(length(person[4], person[5]) / 0.6, 0.0, 1.0)
            radius = stand_off + STANDING_BUFFER + pace * (WALKING_BUFFER - STANDING_BUFFER)
            discs[count, RADIUS] = max(radius, person[3] / 2 + 0.45)
            count += 1
    for number, peer in enumerate(roster):
        is_down, stale = peer[PHASE] in (LANDED, MOTORS_CUT), time - peer[KNOWN_AT]
        if number == own or (is_down and z > 1.0):
            continue
        coast = 0.0 if is_down else min(stale, 0.8)
        discs[count, 0], discs[count, 1] = peer[X] + coast * peer[VX], peer[Y] + coast * peer[VY]
        if is_down:
            discs[count, RADIUS], discs[count, KIND] = PARKED_DISTANCE, PARKED
        elif stale < 1.5:
            discs[count, 2], discs[count, 3] = peer[VX], peer[VY]
            discs[count, KIND] = PARTNER if peer[LISTENING] else STRAY
            discs[count, RADIUS] = separation + peer[DOUBT] + 0.5 * stale + (0.0 if peer[LISTENING] else STRAY_BUFFER)
        else:  # nobody knows where it is, but its leash keeps it near where it was
            discs[count, RADIUS], discs[count, KIND] = separation + min(0.5 * stale, leash + 1), STRAY
        count += 1
    return discs[:count]


@leaf
def room_from_people(discs: Floats, x: float, y: float, seconds: float) -> float:
    """The least room that walking people will leave a spot, if they keep their course that long."""
    room = math.inf
    for disc in discs:
        if disc[KIND] == PERSON:
            dx, dy, pace = x - disc[0], y - disc[1], length(disc[2], disc[3])
            when = clamp((dx * disc[2] + dy * disc[3]) / (pace * pace + 1e-9), 0.0, seconds)
            needed = disc[RADIUS] + 0.15 * when * pace if pace > 0.15 else 0.45
            room = min(room, length(dx - when * disc[2], dy - when * disc[3]) - needed)
    return room


@leaf
def is_overflown(roster: Floats, own: int, x: float, y: float, distance: float) -> bool:
    """Whether a drone in the air, or one with the right to take off first, is within a distance."""
    for number, peer in enumerate(roster):
        yields = peer[PHASE] in (LANDED, MOTORS_CUT) or (peer[PHASE] == TAKING_OFF and number > own)
        needed = distance + (0.0 if peer[LISTENING] else 3.0)
        if number != own and not yields and length(peer[X] - x, peer[Y] - y) < needed:
            return True
    return False


@kernel
def standing_capsules(walls: Floats, discs: Floats) -> Floats:
    """The walls, and the discs that are not going anywhere: what a route must go round."""
    obstacles, count = np.concatenate((walls, np.empty((len(discs), 5)))), len(walls)
    for disc in discs:
        if length(disc[2], disc[3]) < 0.2:
            obstacles[count, 0], obstacles[count, 1], obstacles[count, 2], obstacles[count, 3] = (
                disc[0],
                disc[1],
                disc[0],
                disc[1],
            )
            obstacles[count, 4] = disc[RADIUS] + 0.05
            count += 1
    return obstacles[:count]
