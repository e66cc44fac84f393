"""Textures for the ground, the sky and walls. Painting them from each pixel's ray is cheaper than rendering."""

import math
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.space import Vector, plus, scaled
from argus_core.model.arrays import Bools
from argus_sim.rendering.capsules import Layers, Pinhole, ray_through

SIDE, LEVELS, TEXEL = 512, 9, 0.03  # texels of the finest level, each level being half the last; and [m] of one
GROUNDS = (  # two colours that share each kind of ground, and the side of its slabs in texels
    ((72, 128, 98), (92, 142, 138), 0),  # grass
    ((112, 112, 114), (134, 136, 138), 0),  # asphalt
    ((138, 150, 160), (152, 160, 164), 32),  # paving
)
HORIZON, ZENITH = (228.0, 218.0, 208.0), (222.0, 178.0, 138.0)
HAZE = 400.0  # [m] at which the ground is half hidden by it
BRICK, COURSE, MORTAR = 0.6, 0.25, 0.025  # [m]
BRICK_TINT, MORTAR_SHADE = (0.8, 0.92, 1.15), 0.78

# (LEVELS, SIDE, SIDE), with each level in the top left corner of its square. Blue, green and red take a byte each.
Texture = NDArray[np.int32]


@lru_cache(maxsize=2)
def ground_texture(seed: int) -> Texture:
    """It repeats without a seam."""
    random = np.random.default_rng([seed, 0x6A0D])
    first, second, slab = GROUNDS[random.integers(len(GROUNDS))]
    patches = (0.5 + 0.3 * _noise(random, 1.5)).clip(0, 1)[..., None]
    picture = (first + patches * np.subtract(second, first)) * (1 + 0.055 * _noise(random, 0.6))[..., None]
    if slab:
        picture *= np.kron(random.normal(1, 0.03, (SIDE // slab,) * 2), np.ones((slab, slab)))[..., None]
        picture[::slab] *= MORTAR_SHADE
        picture[:, ::slab] *= MORTAR_SHADE
    levels = np.zeros((LEVELS, SIDE, SIDE), np.int32)
    for level in range(LEVELS):
        side = SIDE >> level
        shrunk = np.asarray(cv2.resize(picture, (side, side), interpolation=cv2.INTER_AREA))
        levels[level, :side, :side] = shrunk.round().clip(0, 255) @ (1, 1 << 8, 1 << 16)
    return levels


def _noise(random: np.random.Generator, smoothness: float) -> NDArray[np.float64]:
    """Of unit deviation, with amplitudes that fall as that power of the frequency."""
    frequencies = np.hypot(np.fft.fftfreq(SIDE)[:, None], np.fft.rfftfreq(SIDE)).clip(4 / SIDE)
    noise = np.fft.irfft2(np.fft.rfft2(random.standard_normal((SIDE, SIDE))) / frequencies**smoothness)
    return np.asarray((noise - noise.mean()) / noise.std())


@leaf
def _texel(texture: Texture, level: int, row: int, column: int) -> Vector:
    last = (SIDE >> level) - 1
    packed = texture[level, row & last, column & last]
    return float(packed & 255), float(packed >> 8 & 255), float(packed >> 16)


@leaf
def _sample(texture: Texture, x: float, y: float, footprint: float) -> Vector:
    """From the level whose texels are as large as the pixel's footprint [m], so that far ground does not glitter."""
    level, per_metre = 0, 1 / TEXEL
    while footprint * per_metre > 1 and level < LEVELS - 1:
        level, per_metre = level + 1, 0.5 * per_metre
    if footprint * per_metre > 0.5:
        return _texel(texture, level, math.floor(x * per_metre), math.floor(y * per_metre))
    u, v = x * per_metre - 0.5, y * per_metre - 0.5  # near by, where texels would show as squares
    row, column = math.floor(u), math.floor(v)
    upper = _blend(_texel(texture, 0, row, column), _texel(texture, 0, row, column + 1), v - column)
    lower = _blend(_texel(texture, 0, row + 1, column), _texel(texture, 0, row + 1, column + 1), v - column)
    return _blend(upper, lower, u - row)


@leaf
def _blend(first: Vector, second: Vector, share: float) -> Vector:
    return plus(scaled(first, 1 - share), scaled(second, share))


@leaf
def _masonry(point: Vector, footprint: float) -> float:
    """How bright a wall is there. Its pattern fades before it is too fine for the pixels."""
    course = math.floor(point[2] / COURSE)
    along = (point[0] + 0.6 * point[1]) / BRICK + course / 2
    brick = math.floor(along)
    is_mortar = point[2] - course * COURSE < MORTAR or (along - brick) * BRICK < MORTAR
    mottling = 0.07 * math.sin(12.9 * brick * brick + 7.3 * course * brick + course)
    if is_mortar and footprint < 1.5 * MORTAR:
        return MORTAR_SHADE
    return 1 + mottling * min(COURSE / footprint / 2, 1.0)


@kernel
def paint_surfaces(layers: Layers, camera: Pinhole, texture: Texture, is_wall: Bools) -> None:
    """Whatever has no label becomes ground or sky."""
    image, height = layers.image, max(camera.eye[2], 1e-3)
    for row in range(image.shape[0]):
        for column in range(image.shape[1]):
            ray = ray_through(camera, row, column)
            if is_wall[row, column]:
                depth = layers.depth[row, column]
                shade = _masonry(plus(camera.eye, scaled(ray, depth)), depth / camera.fx)
                for channel in range(3):
                    image[row, column, channel] = min(shade * BRICK_TINT[channel] * image[row, column, channel], 255.0)
            elif not layers.labels[row, column]:
                if ray[2] < -1e-4:
                    depth = -height / ray[2]
                    x, y, _ = plus(camera.eye, scaled(ray, depth))
                    footprint = depth * (1 / camera.fx) * (0.8 + 0.2 * depth * (1 / height))
                    colour = _blend(_sample(texture, x, y, footprint), HORIZON, depth / (depth + HAZE))
                else:
                    colour = _blend(HORIZON, ZENITH, min(2 * max(ray[2], 0.0), 1.0))
                image[row, column, 0], image[row, column, 1], image[row, column, 2] = colour
