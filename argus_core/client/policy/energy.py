"""The built-in local policy (paper §7): hover, turn or move, whichever keeps the targets at least power."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.client.policy import observation as fields
from argus_core.client.policy.observation import OWN_SIZE, TARGET_SIZE, TARGETS
from argus_core.coverage.depth import firmness, view_depth
from argus_core.coverage.rule import FACE_COLUMNS, write_body, write_face
from argus_core.flight.energy import Coefficients, power
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY
from argus_core.model.vocabulary import Rule

SOON, LATER, LATER_IN_FRAME = 1.0, 2.0, 3.0  # [s] at which a manoeuvre is judged; a gentle one takes longer to tell
TILT_ROOM = 0.025  # [rad] kept at a fixed camera's top and bottom, since backing away needs some
PACES = (0.15, 0.4, 0.8)  # of the greatest speed
DIRECTIONS = 12
WORTH_PER_WATT = 0.006  # in covered targets: a manoeuvre must gain this much for each watt above hovering
LEAST_GAIN = 0.04  # below this, a gain is as likely to be sensor noise


class Framing(NamedTuple):
    """What the rule needs beyond the observation to keep targets between the frame's top and bottom."""

    rule: int  # a `Rule`, as kernels take it
    above: float  # [m] from the camera up to a target's top,
    below: float  # and up to the bottom of what must be seen
    half_tall: float  # [rad] of the frame
    pitch: float
    push: float  # [m/s²] the most that it accelerates
    drag: float  # [1/s]
    pitches_with_body: bool
    rolls_with_body: bool


FLAT = Framing(int(Rule.FLAT), 0.0, 0.0, 0.0, 0.0, math.inf, 0.0, False, False)


@kernel
def _foresee(observation: Floats, seconds: float) -> tuple[Floats, Floats, int]:
    """Faces and bodies in the drone's present frame after that long, and how many are assigned."""
    faces = np.empty((TARGETS, FACE_COLUMNS))
    bodies = np.empty((TARGETS, 4))
    count = 0
    assigned = 0
    for place in range(TARGETS):
        target = observation[OWN_SIZE + place * TARGET_SIZE :]
        if target[fields.PRESENT]:
            bearing = target[fields.BEARING]
            width = max(target[fields.TARGET_WIDTH], 0.01)
            x, y = rotate(
                target[fields.RANGE] + seconds * target[fields.RECEDING], seconds * target[fields.CROSSING], bearing
            )
            write_body(bodies, count, x, y, bearing + math.pi - target[fields.OFF_FACING], width)
            write_face(faces, count, bodies, width, observation[fields.NEAR :])
            count += 1
            assigned += int(target[fields.IS_ASSIGNED])
    return faces[:count], bodies[:count], assigned


@leaf
def _upright_depth(
    faces: Floats, face: int, x: float, y: float, yaw: float, framing: Framing, lean: tuple[float, float]
) -> float:
    """[m] to spare at the frame's top and bottom, both level and leaning: a lean that helps will not last."""
    ahead, left = rotate((faces[face, 0] + faces[face, 2]) / 2 - x, (faces[face, 1] + faces[face, 3]) / 2 - y, -yaw)
    nose_down, left_down = rotate(lean[0], lean[1], -yaw)
    ahead = max(ahead, 0.1)
    lift = nose_down * framing.pitches_with_body + left_down * left / ahead * framing.rolls_with_body
    top, bottom = math.atan2(framing.above, ahead) + max(lift, 0.0), math.atan2(framing.below, ahead) + min(lift, 0.0)
    spare = framing.half_tall - TILT_ROOM * framing.pitches_with_body - max(top - framing.pitch, framing.pitch - bottom)
    return spare * length(ahead, framing.below) / framing.half_tall


@leaf
def _worth(
    faces: Floats,
    bodies: Floats,
    assigned: int,
    x: float,
    y: float,
    yaw: float,
    observation: Floats,
    framing: Framing,
    lean: tuple[float, float],
) -> float:
    worth, reach = 0.0, observation[fields.FAR]
    for face in range(assigned):
        depth = view_depth(faces, face, bodies, x, y, yaw, observation[fields.AOV])
        if framing.rule == Rule.FRAME:
            depth = min(depth, _upright_depth(faces, face, x, y, yaw, framing, lean))
        worth += firmness(depth, reach) + min(depth, 0.0) / reach  # a lost target still pulls
    beyond = (
        length(x - observation[fields.ANCHOR_FORWARD], y - observation[fields.ANCHOR_LEFT]) - observation[fields.LEASH]
    )
    return worth - max(beyond, 0.0)


@leaf
def _best_turn(faces: Floats, bodies: Floats, assigned: int, x: float, y: float, observation: Floats) -> float:
    """The bearing that frames the targets best: that of one of them, or midway between two."""
    best, most = 0.0, -math.inf
    for first in range(assigned):
        for second in range(first, assigned):
            yaw = 0.0
            for face in (first, second):
                yaw += math.atan2(faces[face, 1] + faces[face, 3] - 2 * y, faces[face, 0] + faces[face, 2] - 2 * x) / 2
            worth = _worth(faces, bodies, assigned, x, y, yaw, observation, FLAT, (0.0, 0.0)) if assigned > 1 else 0.0
            best, most = (yaw, worth) if worth > most else (best, most)
    return best


@kernel
def best_bearing(observation: Floats, seconds: float) -> float:
    """Left of the heading, for a camera that can be there in that long. It is 0 if nobody is assigned."""
    faces, bodies, assigned = _foresee(observation, seconds)
    x, y = seconds * observation[fields.FORWARD_SPEED], seconds * observation[fields.LEFT_SPEED]
    return _best_turn(faces, bodies, assigned, x, y, observation)


@kernel
def energy_action(observation: Floats, watts: Coefficients, reaction: float, framing: Framing) -> Floats:
    """The action for one observation. Each manoeuvre is judged with the tilt that it causes."""
    horizons = SOON, LATER_IN_FRAME if framing.rule == Rule.FRAME else LATER
    soon, later = _foresee(observation, horizons[0]), _foresee(observation, horizons[1])
    action, most, assigned = np.zeros(3), -math.inf, soon[2]
    for move in range(-1, DIRECTIONS * len(PACES)):
        pace = 0.0 if move < 0 else PACES[move // DIRECTIONS]
        angle = math.tau * move / DIRECTIONS
        speed = pace * observation[fields.TOP_SPEED]
        vx, vy = speed * math.cos(angle), speed * math.sin(angle)
        if assigned - WORTH_PER_WATT * watts[1] * speed < most:
            break  # nothing that costs this much can do better
        lack_x, lack_y = vx - observation[fields.FORWARD_SPEED], vy - observation[fields.LEFT_SPEED]
        changing = length(lack_x, lack_y) / framing.push  # [s]
        push_x, push_y = shorten(lack_x / reaction, lack_y / reaction, framing.push)
        for turning in (False, True):
            worth, yaw_rate = 0.0, 0.0
            for step, (faces, bodies, _) in enumerate((soon, later)):
                acting = max(horizons[step] - reaction, 0.0)
                behind = horizons[step] - (acting - changing / 2 if acting >= changing else acting**2 / (2 * changing))
                x, y = horizons[step] * vx - behind * lack_x, horizons[step] * vy - behind * lack_y
                pushing = min(reaction + changing, 1.0)  # the share of the first stretch
                lean = (
                    (framing.drag * vx + pushing * push_x) / GRAVITY,
                    (framing.drag * vy + pushing * push_y) / GRAVITY,
                )
                most_turn = observation[fields.TOP_TURN] * (horizons[step] - 0.3)
                yaw = (
                    clamp(_best_turn(faces, bodies, assigned, x, y, observation), -most_turn, most_turn)
                    if turning
                    else 0.0
                )
                worth += (
                    _worth(faces, bodies, assigned, x, y, yaw, observation, framing, (0.0, 0.0) if step else lean) / 2
                )
                yaw_rate = yaw_rate if step else yaw / (horizons[0] - 0.3)
            worth -= WORTH_PER_WATT * (power(watts, speed, yaw_rate, 0.0) - watts[0]) + LEAST_GAIN * (
                turning or move >= 0
            )
            if worth > most:
                most, action[2] = worth, yaw_rate / observation[fields.TOP_TURN]
                action[0], action[1] = pace * math.cos(angle), pace * math.sin(angle)
    return action
