"""How a scene is lit."""

import math
from typing import NamedTuple

import numpy as np

from argus_core.geometry.space import Vector

SUN_ELEVATIONS_DEG = 25, 85
BRIGHTNESS = 0.6, 1.25  # times the usual
WARMTH = 0.12  # the share by which red may gain on blue, or lose


class Light(NamedTuple):
    toward_sun: Vector = (0.3, 0.2, 1.0)  # in the world, of any length
    gains: Vector = (1.0, 1.0, 1.0)  # of blue, green and red

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Light":
        azimuth = random.uniform(-math.pi, math.pi)
        elevation = math.radians(random.uniform(*SUN_ELEVATIONS_DEG))
        brightness = random.uniform(*BRIGHTNESS)
        warmth = random.uniform(-WARMTH, WARMTH)
        return cls(
            (math.cos(azimuth), math.sin(azimuth), math.tan(elevation)),
            (brightness * (1 - warmth), brightness, brightness * (1 + warmth)),
        )
