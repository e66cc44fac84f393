"""An articulated person, made of capsules. Their looks follow from the world's seed and their id."""

import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from argus_core.model.arrays import Floats
from argus_sim.rendering.capsules import CAPSULE
from argus_sim.rendering.gait import JOINT, LEFT, RIGHT, Gait
from argus_sim.rendering.looks import Colour

SHAPES = 0.15, 0.5  # the least and greatest width, for each metre of height, that a person has
STATURES = 0.91, 1.0  # of the target's height, so that no head is outside what the rule scores
BUILDS = 0.88, 1.18  # times the usual girth
SKINS = (185, 205, 240), (150, 180, 225), (115, 155, 205), (85, 120, 170), (60, 85, 130), (45, 60, 92)
HAIRS = (22, 20, 20), (28, 36, 52), (40, 62, 98), (95, 160, 195), (40, 72, 150), (170, 170, 172)
TROUSERS = (105, 68, 42), (40, 36, 34), (84, 82, 80), (120, 155, 175), (150, 112, 78), (52, 72, 60), (48, 60, 92)
SHOES = (28, 26, 26), (36, 52, 80), (225, 225, 225)
PUPILS, EYE_WHITES = (30, 26, 26), (215, 220, 225)
HEAD_RADIUS, HEAD_ABOVE_SHOULDERS = 0.05, 0.137  # as all lengths here, shares of the stature
ARM_RADIUS = 0.027
# From the middle of the head, for the left side.
NOSE, EYE, EAR = (0.052, 0, -0.012), (0.0405, 0.019, 0.003), (-0.002, 0.049, -0.005)

Piece = tuple[Floats, Floats, float, Floats]  # a capsule's ends, radius and colour


def is_person_shaped(width: float, height: float) -> bool:
    return SHAPES[0] <= width / height <= SHAPES[1]


class Human:
    def __init__(self, seed: int, name: str, width: float, height: float) -> None:
        random = np.random.default_rng([seed, zlib.crc32(name.encode())])
        self.stature = height * random.uniform(*STATURES)
        self._girth = random.uniform(*BUILDS)
        widest = width / 2 / self.stature - ARM_RADIUS * self._girth - 0.018  # with the elbows inside the width
        self._half_shoulders = min(0.096 * math.sqrt(self._girth), max(widest, 0.07))
        self._skin, self._hair, self._trousers, self._shoes = (
            _one_of(palette, random) for palette in (SKINS, HAIRS, TROUSERS, SHOES)
        )
        self._shirt = random.uniform(0.15, 1) * (random.uniform(40, 245, 3) - 30) + 30
        self._forearms = self._shirt if random.random() < 0.5 else self._skin
        self._shins = self._trousers if random.random() < 0.85 else self._skin
        self._hair_length = 0.09 * (random.random() < 0.35) + 0.012
        self._gait = Gait(self.stature, random.uniform(0, math.tau))
        self.place: tuple[float, float] | None = None
        self._facing = 0.0
        self._head = self._head_capsules()
        self._capsules: Floats | None = None

    def walk_to(self, time: float, x: float, y: float, facing: float) -> bool:
        """Returns whether it looks any different."""
        before = self.place, self._facing, self._gait.speed
        self._gait.walk_to(time, x, y)
        self.place, self._facing = (x, y), facing
        has_changed = before != (self.place, facing, self._gait.speed)
        if has_changed:
            self._capsules = None
        return has_changed

    def capsules(self) -> Floats:
        """Rows of `CAPSULE`, in the world."""
        if self._capsules is None:
            joints = self._gait.joints(self._half_shoulders)
            head = self._head.copy()
            head[:, : CAPSULE.radius] += np.tile(_head_of(joints), 2)
            rows = np.vstack(
                [_rows([*self._trunk(joints), *self._limbs(joints[LEFT]), *self._limbs(joints[RIGHT])]), head]
            )
            rows[:, : CAPSULE.radius] = self._in_world(rows[:, : CAPSULE.radius].reshape(-1, 3)).reshape(len(rows), -1)
            rows[:, CAPSULE.radius] *= self.stature
            self._capsules = rows
        return self._capsules

    def keypoints(self) -> Floats:
        """(17, 3) in the world, in the order of COCO's."""
        joints = self._gait.joints(self._half_shoulders)
        face = np.array([NOSE, EYE, EYE, EAR, EAR]) * [(1, side, 1) for side in (1, 1, -1, 1, -1)]
        body = joints[:, : JOINT.toe].swapaxes(0, 1).reshape(-1, 3)
        return self._in_world(np.vstack([_head_of(joints) + face, body]))

    def _in_world(self, points: Floats) -> Floats:
        x, y = self.place or (0.0, 0.0)
        cos, sin = math.cos(self._facing), math.sin(self._facing)
        return np.asarray(self.stature * points @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) + (x, y, 0))

    def _trunk(self, joints: Floats) -> list[Piece]:
        shoulders, hips, girth = joints[:, JOINT.shoulder], joints[:, JOINT.hip], self._girth
        neck, waist, down = shoulders.mean(axis=0), hips.mean(axis=0), np.array([0, 0, -1.0])
        flanks = (np.array([0, side * 0.42 * self._half_shoulders, 0]) for side in (-1, 0, 1))
        return [
            *(
                (neck + 0.035 * down + each, waist - 0.06 * down + 0.8 * each, 0.058 * girth, self._shirt)
                for each in flanks
            ),
            (shoulders[LEFT], shoulders[RIGHT], 0.032 * girth, self._shirt),
            (waist + 0.7 * (hips[LEFT] - waist), waist + 0.7 * (hips[RIGHT] - waist), 0.055 * girth, self._trousers),
            (neck, _head_of(joints), 0.027, self._skin * 0.9),
        ]

    def _limbs(self, side: Floats) -> list[Piece]:
        shoulder, elbow, wrist, hip, knee, ankle, toe = side
        girth = self._girth
        return [
            (shoulder, elbow, ARM_RADIUS * girth, self._shirt * 0.93),
            (elbow, wrist, 0.021 * girth, self._forearms),
            (wrist, wrist + 0.28 * (wrist - elbow), 0.0205, self._skin),
            (hip, knee, 0.043 * girth, self._trousers),
            (knee, ankle + 0.1 * (knee - ankle), 0.032 * girth, self._shins),
            (ankle, toe, 0.028, self._shoes),
        ]

    def _head_capsules(self) -> Floats:
        """About the middle of the head. Hair is a larger ball, set back so that the face comes through."""
        skin, hair, lips = self._skin, self._hair, self._skin * (0.6, 0.55, 0.8)
        middle: list[Any] = [
            ((0, 0, 0.004), (0.004, 0, -0.02), HEAD_RADIUS - 0.002, skin),
            ((-0.006, 0, 0.012), (-0.01, 0, 0.008), HEAD_RADIUS + 0.001, hair),
            ((-0.02, 0, 0), (-0.028, 0, -self._hair_length), 0.044, hair),
            ((0.044, 0, 0), NOSE, 0.006, skin),
            ((0.0455, -0.01, -0.033), (0.0455, 0.01, -0.033), 0.005, lips),
        ]
        left: list[Any] = [
            ((0.0395, 0.015, 0.003), (0.036, 0.023, 0.003), 0.0068, EYE_WHITES),
            (EYE, EYE, 0.0056, PUPILS),
            ((0.0445, 0.01, 0.014), (0.038, 0.028, 0.014), 0.003, hair),
            (EAR, EAR, 0.009, skin),
        ]
        rows = [(*a, *b, radius, *colour) for a, b, radius, colour in middle + left + left]
        capsules = np.array(rows, float)
        capsules[-len(left) :, [CAPSULE.ay, CAPSULE.by]] *= -1
        return capsules


def _head_of(joints: Floats) -> Floats:
    return np.asarray(joints[:, JOINT.shoulder].mean(axis=0) + np.array([0.006, 0, HEAD_ABOVE_SHOULDERS - 0.004]))


def _rows(pieces: Sequence[Piece]) -> Floats:
    return np.column_stack([np.array(column) for column in zip(*pieces, strict=True)])


def _one_of(palette: Sequence[Colour], random: np.random.Generator) -> Floats:
    return np.asarray(random.choice(np.array(palette)) * random.uniform(0.9, 1.05))
