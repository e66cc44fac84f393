"""What one drone remembers of the targets round it, from its view sensor and from Central's cues.

A memory has a fixed number of slots. Each is a track of `filtering`, and then the fields below.
Sightings carry no ids, so they are matched by place.
"""

import math

import numpy as np

from argus_core.client.odometry import pose_at
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import length, wrap
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE, SIGHTING
from argus_core.model.view_errors import SightingErrors
from argus_core.perception.filtering import (
    SEEN_AT,
    TRACK_COLUMNS,
    VX,
    VY,
    begin_track,
    correct_track,
    expected,
    face_along_the_walk,
    first_facing,
    gate,
    hinted_facing,
    is_still,
)

SLOTS = 12
IN_USE, ASSIGNED = TRACK_COLUMNS, TRACK_COLUMNS + 1
MEMORY_COLUMNS = TRACK_COLUMNS + 2
SIGHTING_NOISE = 0.12  # [m] of the ideal view sensor
SIGHTING_ERRORS = SightingErrors(SIGHTING_NOISE, 0.0, True)
FACE_ERRORS = SightingErrors(0.03, 0.0, True)  # of one that was found close by
FRESH = 1.5  # [s] for which a sighting is good enough to keep clear of
FORGET_AFTER = 2.0  # [s] unseen; four times as long if it is assigned, and never if it also stands still


def new_memory() -> Floats:
    return np.zeros((SLOTS, MEMORY_COLUMNS))


@leaf
def _slot_for(memory: Floats, time: float, x: float, y: float, noise: float, taken: int) -> tuple[int, bool]:
    """The slot that matches a place, and True; or else the slot that is least missed, and False."""
    match, least_misfit, spare, oldest = -1, 1.0, -1, math.inf
    for slot in range(SLOTS):
        if taken >> slot & 1:
            continue
        track = memory[slot]
        if track[IN_USE]:
            expected_x, expected_y, _, _, _ = expected(track, time)
            misfit = length(x - expected_x, y - expected_y) / gate(track, time, max(noise, SIGHTING_NOISE))
            if misfit < least_misfit:
                match, least_misfit = slot, misfit
        last_use = track[SEEN_AT] if track[IN_USE] else -1e9
        if not track[ASSIGNED] and last_use < min(oldest, time - 0.15):
            spare, oldest = slot, last_use
    return (match, True) if match >= 0 else (spare, False)


@leaf
def remember(memory: Floats, odometry: Floats, time: float, sightings: Floats, errors: SightingErrors) -> None:
    """Take in one reading of the view sensor, made at `time`."""
    own_x, own_y, own_yaw = pose_at(odometry, time)
    taken = 0
    for row in range(len(sightings)):
        distance, bearing = sightings[row, SIGHTING.range], own_yaw + sightings[row, SIGHTING.bearing]
        x, y = own_x + distance * math.cos(bearing), own_y + distance * math.sin(bearing)
        facing, width = own_yaw + sightings[row, SIGHTING.facing], sightings[row, SIGHTING.width]
        noise = max(errors.least, errors.by_range * distance)
        slot, known = _slot_for(memory, time, x, y, noise, taken)
        if not errors.has_facing:
            facing = hinted_facing(memory[slot], facing) if known else first_facing(facing, bearing)
        facing = wrap(facing)
        if known:
            correct_track(memory[slot], time, x, y, facing, width, noise)
            if not errors.has_facing:
                face_along_the_walk(memory[slot])
        elif slot >= 0:
            begin_track(memory[slot], time, x, y, facing, width, noise)
        if slot >= 0:
            memory[slot, IN_USE] = 1.0
            taken |= 1 << slot
    for slot in range(SLOTS):
        patience = (
            FORGET_AFTER if not memory[slot, ASSIGNED] else math.inf if is_still(memory[slot]) else 4 * FORGET_AFTER
        )
        if time - memory[slot, SEEN_AT] > patience:
            memory[slot, IN_USE], memory[slot, ASSIGNED] = 0.0, 0.0


@leaf
def assign(memory: Floats, time: float, cues: Floats) -> None:
    """Make these the drone's targets: rows of x, y, facing, width, vx, vy. Unseen ones are taken on trust."""
    taken = 0
    for slot in range(SLOTS):
        memory[slot, ASSIGNED] = 0.0
    for row in range(len(cues)):
        slot, known = _slot_for(memory, time, cues[row, ESTIMATE.x], cues[row, ESTIMATE.y], SIGHTING_NOISE, taken)
        if slot < 0:
            continue
        if not known or time - memory[slot, SEEN_AT] > 0.5:
            begin_track(
                memory[slot],
                time,
                cues[row, ESTIMATE.x],
                cues[row, ESTIMATE.y],
                cues[row, ESTIMATE.facing],
                cues[row, ESTIMATE.width],
                SIGHTING_NOISE,
            )
            memory[slot, VX], memory[slot, VY] = cues[row, ESTIMATE.vx], cues[row, ESTIMATE.vy]
        memory[slot, IN_USE], memory[slot, ASSIGNED] = 1.0, 1.0
        taken |= 1 << slot


@leaf
def adopt_all(memory: Floats) -> None:
    """With nobody to assign targets, a drone that has none takes those it sees."""
    for slot in range(SLOTS):
        if memory[slot, ASSIGNED]:
            return
    for slot in range(SLOTS):
        memory[slot, ASSIGNED] = memory[slot, IN_USE]


@leaf
def adopt_fresh(memory: Floats, time: float) -> bool:
    """In a fleet every target is everyone's, while it is in sight. Returns whether any is."""
    has_any = False
    for slot in range(SLOTS):
        memory[slot, ASSIGNED] = memory[slot, IN_USE] * (memory[slot, SEEN_AT] > time - FRESH)
        has_any |= memory[slot, ASSIGNED] > 0
    return has_any
