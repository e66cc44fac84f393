"""What a v1 policy sees: itself, and a set of targets. Missions and the environments both build it here."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client import odometry as state
from argus_core.client.memory import ASSIGNED, IN_USE, SLOTS
from argus_core.client.policy import observation as v0
from argus_core.client.policy.action import ACTION, HELM
from argus_core.client.policy.observation import BOUND, levelled, observe_self
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.client.safety import Leash
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, crosses, length, quick_angle
from argus_core.model.arrays import Floats
from argus_core.model.columns import numbered
from argus_core.model.fleet import GRAVITY
from argus_core.model.vocabulary import Rule
from argus_core.perception.filtering import BORN_AT, SEEN_AT, WIDTH, expected


class _Own(NamedTuple):
    """These follow the 17 that a v0 observation begins with."""

    up_speed: int
    lean_forward: int
    lean_left: int
    wind_forward: int
    wind_left: int
    height: int
    height_to_go: int
    room_below: int
    room_above: int
    camera_pitch: int
    camera_pan: int
    last_climb: int
    last_steady: int
    vertical_aov: int
    target_top: int
    target_bottom: int
    max_tilt: int
    has_gimbal: int
    is_stabilised: int
    total_worth: int


class _Seen(NamedTuple):
    """A target in the observation."""

    present: int
    worth: int
    forward: int
    left: int
    facing_cos: int
    facing_sin: int
    forward_speed: int
    left_speed: int
    width: int
    age: int
    unseen_for: int
    range_used: int
    frame_used: int
    view_used: int
    top_used: int
    bottom_used: int
    closing: int
    swing: int
    hidden: int
    hidden_from_left: int


class _Known(NamedTuple):
    """A target while it is worked on, in the drone's own axes."""

    forward: int
    left: int
    range: int
    facing_cos: int
    facing_sin: int
    forward_speed: int
    left_speed: int
    width: int
    age: int
    unseen_for: int
    worth: int
    rank: int  # the lowest is listed first


OWN, SEEN, KNOWN = numbered(_Own), numbered(_Seen), numbered(_Known)
V0_OWN_SIZE = v0.OWN_SIZE
OWN_FIELDS = v0.OWN_FIELDS + OWN._fields
OWN_SIZE, TARGETS = len(OWN_FIELDS), 8
OBSERVATION_SIZE = OWN_SIZE + TARGETS * len(SEEN)
OLDEST = 8.0  # [s] ages level off here
NEAR_MISS = 0.3  # [m] beside a line of sight, from where someone begins to count as being in the way

Turn = tuple[float, float]  # a cosine and a sine


def new_known(count: int = SLOTS) -> Floats:
    return np.empty((count, len(KNOWN)))


@leaf
def into_axes(heading: Turn, x: float, y: float) -> tuple[float, float]:
    return heading[0] * x + heading[1] * y, heading[0] * y - heading[1] * x


@leaf
def write_known(
    odometry: Floats, heading: Turn, target: tuple[float, float, float, float, float], known: Floats
) -> None:
    """`target` is x, y, facing, vx and vy in the world."""
    x, y, facing, vx, vy = target
    known[KNOWN.forward], known[KNOWN.left] = into_axes(heading, x - odometry[state.X], y - odometry[state.Y])
    known[KNOWN.range] = length(known[KNOWN.forward], known[KNOWN.left]) + 1e-6
    known[KNOWN.facing_cos], known[KNOWN.facing_sin] = into_axes(heading, math.cos(facing), math.sin(facing))
    known[KNOWN.forward_speed], known[KNOWN.left_speed] = into_axes(heading, vx, vy)


@leaf
def observe_drone(
    odometry: Floats,
    heading: Turn,
    walls: Floats,
    leash: Leash,
    itself: SelfKnowledge,
    action: Floats,
    helm: Floats,
    out: Floats,
) -> None:
    """Clear `out`, and fill in the `OWN_FIELDS`."""
    for field in range(len(out)):
        out[field] = 0.0
    observe_self(odometry, walls, leash, itself.optics, itself.limits, action, out)
    own, drag = out[V0_OWN_SIZE:], odometry[state.DRAG]
    own[OWN.up_speed], own[OWN.height] = odometry[state.VZ], odometry[state.Z]
    own[OWN.lean_forward], own[OWN.lean_left] = into_axes(
        heading,
        (odometry[state.AX] + drag * odometry[state.VX]) / GRAVITY,
        (odometry[state.AY] + drag * odometry[state.VY]) / GRAVITY,
    )
    own[OWN.wind_forward], own[OWN.wind_left] = into_axes(heading, odometry[state.PUSH_X], odometry[state.PUSH_Y])
    own[OWN.height_to_go] = helm[HELM.height] - odometry[state.Z]
    own[OWN.room_below], own[OWN.room_above] = (
        helm[HELM.height] - itself.heights[0],
        itself.heights[1] - helm[HELM.height],
    )
    own[OWN.camera_pitch] = helm[HELM.pitch] if itself.has_gimbal else -own[OWN.lean_forward]
    own[OWN.camera_pan], own[OWN.last_climb] = helm[HELM.pan], action[ACTION.climb]
    own[OWN.last_steady], own[OWN.max_tilt] = action[ACTION.steady], itself.limits.tilt
    own[OWN.vertical_aov] = 2 * itself.half_tall if itself.rule == Rule.FRAME else 0.0
    own[OWN.target_top], own[OWN.target_bottom] = itself.top, itself.bottom
    own[OWN.has_gimbal], own[OWN.is_stabilised] = itself.has_gimbal, itself.is_stabilised
    for field in range(OWN_SIZE):
        out[field] = clamp(out[field], -BOUND, BOUND)


@leaf
def _signed_angle(aside: float, ahead: float) -> float:
    return math.copysign(quick_angle(aside, ahead), aside)


@leaf
def _observe_target(known: Floats, own: Floats, itself: SelfKnowledge, pan: Turn, seen: Floats) -> None:
    optics, distance = itself.optics, known[KNOWN.range]
    toward = known[KNOWN.forward] / distance, known[KNOWN.left] / distance
    seen[SEEN.present], seen[SEEN.worth], seen[SEEN.width] = 1.0, known[KNOWN.worth], known[KNOWN.width]
    seen[SEEN.forward], seen[SEEN.left] = known[KNOWN.forward], known[KNOWN.left]
    seen[SEEN.facing_cos], seen[SEEN.facing_sin] = known[KNOWN.facing_cos], known[KNOWN.facing_sin]
    seen[SEEN.forward_speed], seen[SEEN.left_speed] = known[KNOWN.forward_speed], known[KNOWN.left_speed]
    seen[SEEN.age], seen[SEEN.unseen_for] = min(known[KNOWN.age], OLDEST), min(known[KNOWN.unseen_for], OLDEST)
    ahead, aside = into_axes(pan, known[KNOWN.forward], known[KNOWN.left])
    away, across = into_axes(toward, known[KNOWN.facing_cos], known[KNOWN.facing_sin])
    receding, crossing = into_axes(toward, known[KNOWN.forward_speed], known[KNOWN.left_speed])
    seen[SEEN.range_used] = levelled(
        (2 * distance - optics.min_range - optics.max_range) / (optics.max_range - optics.min_range)
    )
    seen[SEEN.frame_used] = levelled(2 * _signed_angle(aside, ahead) / optics.aov)
    seen[SEEN.view_used] = levelled(_signed_angle(across, -away) / optics.view_angle)
    seen[SEEN.closing], seen[SEEN.swing] = levelled(-4 * receding / optics.max_range), levelled(4 * crossing / distance)
    if itself.rule == Rule.FRAME:  # one that is out of the frame is judged as if it were at the frame's side
        depth = max(ahead, 0.8 * distance)
        roll = 0.0 if itself.is_stabilised else own[OWN.lean_left] * clamp(aside / depth, -0.7, 0.7)
        for field, height in ((SEEN.top_used, itself.top), (SEEN.bottom_used, itself.bottom)):
            rise = _signed_angle(height - own[OWN.height], depth) - own[OWN.camera_pitch] + roll
            seen[field] = levelled(rise / itself.half_tall)


@leaf
def _observe_cover(known: Floats, row: int, itself: SelfKnowledge, height: float, seen: Floats) -> None:
    """How much the others are in the way of one target, and on which side."""
    distance = known[row, KNOWN.range]
    toward = known[row, KNOWN.forward] / distance, known[row, KNOWN.left] / distance
    for other in range(len(known)):
        along, aside = into_axes(toward, known[other, KNOWN.forward], known[other, KNOWN.left])
        share = along / distance
        reach = (known[other, KNOWN.width] + share * known[row, KNOWN.width]) / 2
        if other != row and 0 < share < 1 and abs(aside) < reach + NEAR_MISS:
            over = height + share * (itself.bottom - height) - itself.top if itself.rule == Rule.FRAME else -1.0
            hides = min((reach + NEAR_MISS - abs(aside)) / (2 * NEAR_MISS), 1.0) * clamp(0.5 - 3 * over, 0.0, 1.0)
            if hides > seen[SEEN.hidden]:
                seen[SEEN.hidden], seen[SEEN.hidden_from_left] = hides, hides * clamp(3 * aside / reach, -1.0, 1.0)


@leaf
def observe_targets(
    odometry: Floats, heading: Turn, walls: Floats, known: Floats, itself: SelfKnowledge, own: Floats, out: Floats
) -> None:
    """List in `out` as many of the `known` as fit, by rank. `own` are the `OWN` fields, and `walls` those that hide."""
    pan = (math.cos(own[OWN.camera_pan]), math.sin(own[OWN.camera_pan])) if itself.is_stabilised else (1.0, 0.0)
    for place in range(min(len(known), len(out) // len(SEEN))):
        row = 0
        for other in range(len(known)):
            row = other if known[other, KNOWN.rank] < known[row, KNOWN.rank] else row
        known[row, KNOWN.rank], seen = math.inf, out[place * len(SEEN) :]
        _observe_target(known[row], own, itself, pan, seen)
        _observe_cover(known, row, itself, own[OWN.height], seen)
        x, y = odometry[state.X], odometry[state.Y]
        dx, dy = into_axes((heading[0], -heading[1]), known[row, KNOWN.forward], known[row, KNOWN.left])
        for wall in range(len(walls)):
            if walls[wall, 4] > (own[OWN.height] + itself.bottom) / 2 and crosses(walls, wall, x, y, x + dx, y + dy):
                seen[SEEN.hidden] = 1.0
        for field in range(len(SEEN)):
            seen[field] = clamp(seen[field], -BOUND, BOUND)
        own[OWN.total_worth] += known[row, KNOWN.worth]


@leaf
def observe_alone(
    odometry: Floats,
    memory: Floats,
    time: float,
    walls: tuple[Floats, Floats],
    leash: Leash,
    itself: SelfKnowledge,
    action: Floats,
    helm: Floats,
    known: Floats,
    out: Floats,
) -> None:
    """A local policy's observation. `walls` are those to keep off, and those that hide; `known` is working space."""
    heading, count = (math.cos(odometry[state.YAW]), math.sin(odometry[state.YAW])), 0
    observe_drone(odometry, heading, walls[0], leash, itself, action, helm, out)
    for slot in range(SLOTS):
        track = memory[slot]
        if track[IN_USE]:
            row = known[count]
            write_known(odometry, heading, expected(track, time), row)
            row[KNOWN.width], row[KNOWN.worth] = track[WIDTH], track[ASSIGNED]
            row[KNOWN.age], row[KNOWN.unseen_for] = time - track[BORN_AT], time - track[SEEN_AT]
            row[KNOWN.rank] = row[KNOWN.range] - 1e6 * track[ASSIGNED]
            count += 1
    observe_targets(odometry, heading, walls[1], known[:count], itself, out[V0_OWN_SIZE:], out[OWN_SIZE:])
