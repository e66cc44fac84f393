"""How a person gives a low drone room. Points are complex numbers."""

import cmath
import math
from collections.abc import Iterator

LOW = 1.5  # [m] over their heads, up to which people mind a drone
NOTICE = 2.0  # [m] beyond its room, from which they begin to go round
SPARE = 0.3  # [m] for the turn to take hold
STRIDE = 1.2  # [m] to the point that they aim at


def is_in_the_way(place: complex, aim: complex, drone: complex, room: float) -> bool:
    """Whether a person is inside its room, or would be on the way to `aim`."""
    to_drone, to_aim = drone - place, aim - place
    if abs(to_drone) > room + NOTICE:
        return False
    along = min(max((to_drone * to_aim.conjugate()).real / max(abs(to_aim) ** 2, 1e-9), 0.0), 1.0)
    return abs(to_drone - along * to_aim) < room + SPARE / 2


def detours(place: complex, aim: complex, drone: complex, room: float) -> Iterator[complex]:
    """Points to walk to instead: round the nearer side, and then round the other."""
    to_drone = drone - place
    gap, toward = abs(to_drone), cmath.phase(to_drone)
    # Along the tangent to its room; from inside, more and more straight away from it.
    turn = math.asin((room + SPARE) / gap) if gap > room + SPARE else math.pi / 2 * min(2, 1 + 2 * (room + SPARE - gap))
    side = math.copysign(1, ((aim - place) * to_drone.conjugate()).imag)
    for sign in (side, -side):
        yield place + cmath.rect(STRIDE, toward + sign * turn)
