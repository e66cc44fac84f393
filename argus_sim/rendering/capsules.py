"""Draws capsules, and their shadows on the ground, by casting rays. Each costs only the pixels round it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp
from argus_core.geometry.space import Axes, Vector, dot, minus, norm, plus, scaled
from argus_core.model.arrays import Floats, Image
from argus_core.model.columns import numbered


class _Capsule(NamedTuple):
    """All that is within a radius of the segment from a to b."""

    ax: int
    ay: int
    az: int
    bx: int
    by: int
    bz: int
    radius: int
    blue: int
    green: int
    red: int


CAPSULE = numbered(_Capsule)
NEAR = 0.05  # [m] within which a camera sees nothing
AMBIENT, SUNLIGHT, FILL = 0.5, 0.35, 0.3  # the last is from the camera's side, as the sky and ground give it
SHADE = 0.68  # of the light, on ground that is in a shadow
CASTS_A_SHADOW = 0.02  # [m] the least radius


class Pinhole(NamedTuple):
    """A camera, for kernels."""

    eye: Vector
    axes: Axes  # its right, down and forward, in the world
    fx: float
    fy: float
    cx: float
    cy: float


class Layers(NamedTuple):
    """A picture that is being drawn."""

    image: Image
    depth: Floats  # [m] along the axis; infinite on the ground and the sky
    labels: NDArray[np.int32]  # the number that each thing was added with; 0 for the ground and the sky


@leaf
def ray_through(camera: Pinhole, row: int, column: int) -> Vector:
    """In the world, and a metre long along the camera's axis."""
    right, down, forward = camera.axes
    aside = plus(
        scaled(right, (column - camera.cx) * (1 / camera.fx)), scaled(down, (row - camera.cy) * (1 / camera.fy))
    )
    return plus(forward, aside)


@leaf
def _ends(capsule: Floats, eye: Vector) -> tuple[Vector, Vector]:
    """From the camera."""
    a = capsule[CAPSULE.ax], capsule[CAPSULE.ay], capsule[CAPSULE.az]
    b = capsule[CAPSULE.bx], capsule[CAPSULE.by], capsule[CAPSULE.bz]
    return minus(a, eye), minus(b, eye)


@leaf
def _span(
    a: tuple[float, float], b: tuple[float, float], radius: float, focal: float, centre: float
) -> tuple[float, float]:
    """The least and greatest pixel along one side of the picture. Each end is given as aside and ahead."""
    least, most = math.inf, -math.inf
    for aside, ahead in (a, b):
        for depth in (max(ahead - radius, NEAR), max(ahead + radius, NEAR)):
            least, most = min(least, (aside - radius) / depth), max(most, (aside + radius) / depth)
    if min(a[1], b[1]) < radius + NEAR:  # it passes beside the lens
        least = -math.inf if min(a[0], b[0]) < radius else least
        most = math.inf if max(a[0], b[0]) > -radius else most
    return centre + focal * least, centre + focal * most


@leaf
def _window(camera: Pinhole, a: Vector, b: Vector, radius: float, shape: tuple[int, ...]) -> tuple[int, int, int, int]:
    """Left, top, right and bottom of the pixels that may show it."""
    right, down, forward = camera.axes
    a_ahead, b_ahead = dot(a, forward), dot(b, forward)
    if max(a_ahead, b_ahead) + radius < NEAR:
        return 0, 0, 0, 0
    first, last = _span((dot(a, right), a_ahead), (dot(b, right), b_ahead), radius, camera.fx, camera.cx)
    top, bottom = _span((dot(a, down), a_ahead), (dot(b, down), b_ahead), radius, camera.fy, camera.cy)
    tall, wide = float(shape[0]), float(shape[1])
    return (
        int(clamp(first, 0.0, wide)),
        int(clamp(top, 0.0, tall)),
        int(clamp(last + 1, 0.0, wide)),
        int(clamp(bottom + 1, 0.0, tall)),
    )


@leaf
def _first_within(direction: Vector, centre: Vector, radius: float) -> float:
    """How many times `direction` a ray from the origin goes, before it is that near a point."""
    along, square = dot(direction, centre), dot(direction, direction)
    spare = along * along - square * (dot(centre, centre) - radius * radius)
    return (along - math.sqrt(spare)) / square if spare > 0 else math.inf


@leaf
def _hit(ray: Vector, a: Vector, b: Vector, radius: float) -> float:
    """The depth at which a ray meets a capsule: on its side, or else on the ball at one end."""
    length = norm(minus(b, a))
    if length > 1e-6:
        axis = scaled(minus(b, a), 1 / length)
        ray_along, a_along = dot(ray, axis), dot(a, axis)
        depth = _first_within(minus(ray, scaled(axis, ray_along)), minus(a, scaled(axis, a_along)), radius)
        if depth == math.inf or 0 <= depth * ray_along - a_along <= length:
            return depth
    return min(_first_within(ray, a, radius), _first_within(ray, b, radius))


@leaf
def _from_axis(point: Vector, a: Vector, b: Vector) -> Vector:
    edge, offset = minus(b, a), minus(point, a)
    return minus(offset, scaled(edge, clamp(dot(offset, edge) / max(dot(edge, edge), 1e-12), 0.0, 1.0)))


@kernel
def draw_capsules(layers: Layers, camera: Pinhole, capsules: Floats, labels: Floats, toward_sun: Vector) -> None:
    """`labels` has one for each capsule."""
    sun = scaled(toward_sun, 1 / norm(toward_sun))
    for number, capsule in enumerate(capsules):
        a, b = _ends(capsule, camera.eye)
        radius = capsule[CAPSULE.radius]
        left, top, right, bottom = _window(camera, a, b, radius, layers.depth.shape)
        for row in range(top, bottom):
            for column in range(left, right):
                ray = ray_through(camera, row, column)
                depth = _hit(ray, a, b, radius)
                if not NEAR < depth < layers.depth[row, column]:
                    continue
                normal = scaled(_from_axis(scaled(ray, depth), a, b), 1 / radius)
                light = AMBIENT + SUNLIGHT * max(dot(normal, sun), 0.0) - FILL * dot(normal, ray) / norm(ray)
                for channel in range(3):
                    layers.image[row, column, channel] = min(light * capsule[CAPSULE.blue + channel], 255.0)
                layers.depth[row, column], layers.labels[row, column] = depth, labels[number]


@kernel
def cast_shadows(layers: Layers, camera: Pinhole, capsules: Floats, toward_sun: Vector) -> None:
    """On bare ground. A capsule's shadow is taken to be as wide as it is."""
    is_shaded = np.zeros(layers.depth.shape, np.bool_)
    height = camera.eye[2]
    for capsule in capsules:
        radius = capsule[CAPSULE.radius]
        if radius < CASTS_A_SHADOW:
            continue
        a, b = _ends(capsule, camera.eye)
        a = minus(a, scaled(toward_sun, (a[2] + height) / toward_sun[2]))
        b = minus(b, scaled(toward_sun, (b[2] + height) / toward_sun[2]))
        left, top, right, bottom = _window(camera, a, b, radius, layers.depth.shape)
        for row in range(top, bottom):
            for column in range(left, right):
                ray = ray_through(camera, row, column)
                if is_shaded[row, column] or layers.labels[row, column] or ray[2] >= 0:
                    continue
                if norm(_from_axis(scaled(ray, -height / ray[2]), a, b)) < radius:
                    is_shaded[row, column] = True
                    for channel in range(3):
                        layers.image[row, column, channel] = SHADE * layers.image[row, column, channel]
