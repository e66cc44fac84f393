"""The built-in local policy (paper §7): hover, turn or move, whichever keeps the targets at least power."""

import math

import numpy as np

from argus_core.client.policy import observation as fields
from argus_core.client.policy.observation import OWN_SIZE, TARGET_SIZE, TARGETS
from argus_core.coverage.depth import firmness, view_depth
from argus_core.coverage.rule import FACE_COLUMNS, write_body, write_face
from argus_core.flight.energy import Coefficients, power
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length, rotate
from argus_core.model.arrays import Floats

HORIZONS = (1.0, 2.0)  # [s] at which each manoeuvre is judged
PACES = (0.15, 0.4, 0.8)  # of the greatest speed
DIRECTIONS = 12
WORTH_PER_WATT = 0.006  # in covered targets: a manoeuvre must gain this much for each watt above hovering
LEAST_GAIN = 0.04  # below this, a gain is as likely to be sensor noise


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
def _worth(faces: Floats, bodies: Floats, assigned: int, x: float, y: float, yaw: float, observation: Floats) -> float:
    worth, reach = 0.0, observation[fields.FAR]
    for face in range(assigned):
        depth = view_depth(faces, face, bodies, x, y, yaw, observation[fields.AOV])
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
            worth = _worth(faces, bodies, assigned, x, y, yaw, observation) if assigned > 1 else 0.0
            best, most = (yaw, worth) if worth > most else (best, most)
    return best


@kernel
def energy_action(observation: Floats, watts: Coefficients, reaction: float) -> Floats:
    """The action for one observation, which is all that this rule reads."""
    soon, later = _foresee(observation, HORIZONS[0]), _foresee(observation, HORIZONS[1])
    action, most, assigned = np.zeros(3), -math.inf, soon[2]
    for move in range(-1, DIRECTIONS * len(PACES)):
        pace = 0.0 if move < 0 else PACES[move // DIRECTIONS]
        angle = math.tau * move / DIRECTIONS
        speed = pace * observation[fields.TOP_SPEED]
        vx, vy = speed * math.cos(angle), speed * math.sin(angle)
        if assigned - WORTH_PER_WATT * watts[1] * speed < most:
            break  # nothing that costs this much can do better
        drift_x = reaction * (observation[fields.FORWARD_SPEED] - vx)
        drift_y = reaction * (observation[fields.LEFT_SPEED] - vy)
        for turning in (False, True):
            worth, yaw_rate = 0.0, 0.0
            for step, (faces, bodies, _) in enumerate((soon, later)):
                x, y = drift_x + HORIZONS[step] * vx, drift_y + HORIZONS[step] * vy
                most_turn = observation[fields.TOP_TURN] * (HORIZONS[step] - 0.3)
                yaw = (
                    clamp(_best_turn(faces, bodies, assigned, x, y, observation), -most_turn, most_turn)
                    if turning
                    else 0.0
                )
                worth += _worth(faces, bodies, assigned, x, y, yaw, observation) / 2
                yaw_rate = yaw_rate if step else yaw / (HORIZONS[0] - 0.3)
            worth -= WORTH_PER_WATT * (power(watts, speed, yaw_rate, 0.0) - watts[0]) + LEAST_GAIN * (
                turning or move >= 0
            )
            if worth > most:
                most, action[2] = worth, yaw_rate / observation[fields.TOP_TURN]
                action[0], action[1] = pace * math.cos(angle), pace * math.sin(angle)
    return action
