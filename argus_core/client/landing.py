"""Where to come down."""

import math

from argus_core.client.company import WALKING
from argus_core.client.safety import PERSON
from argus_core.client.traffic import room_from_people
from argus_core.geometry.airspace import Layer, is_free
from argus_core.geometry.compiled import kernel
from argus_core.geometry.routes import room_among
from argus_core.geometry.scatter import GOLDEN_ANGLE
from argus_core.geometry.segments import crosses_any, length
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC

LOOK_AHEAD = 6.0  # [s] for which a spot must stay clear
ELBOW_ROOM = 1.0  # [m] beyond someone's own, within which a descent is given up if they stir
SPOTS = 400
BEHIND_A_WALL, NO_GROUND = 100.0, 1000.0  # costs; from over a roof, all ground is behind a wall


@kernel
def landing_spot(
    near: tuple[float, float],
    within: float,
    chosen: tuple[float, float],
    ground: Layer,
    discs: Floats,
    trodden: Floats,
    hull: float,
    doubt: float,
) -> tuple[float, float]:
    """The best spot `within` reach of `near`: clear of people now and soon, and off their recent paths.

    The spot `chosen` before is kept unless another is clearly better. Walls keep a drone further off by its `doubt`.
    """
    best, least = chosen, math.inf
    for spot in range(-1, SPOTS):
        radius = within * (max(spot, 0) / SPOTS) ** 0.7
        x, y = near[0] + radius * math.cos(spot * GOLDEN_ANGLE), near[1] + radius * math.sin(spot * GOLDEN_ANGLE)
        x, y = chosen if spot < 0 else (x, y)
        cost = length(x - near[0], y - near[1]) - (2.5 if spot < 0 else 0.0)
        if cost >= least:
            continue
        cost += 20 * max(0.0, 0.5 - room_from_people(discs, x, y, LOOK_AHEAD, hull))
        for disc in discs:
            room = length(disc[DISC.x] - x, disc[DISC.y] - y) - disc[DISC.radius]
            if disc[DISC.kind] != PERSON:
                cost += 30 * (room < 0.2)
            elif length(disc[DISC.vx], disc[DISC.vy]) < WALKING:
                cost += 2 * max(0.0, ELBOW_ROOM - room)
        nearest = math.inf
        for place in trodden:
            nearest = min(nearest, length(place[0] - x, place[1] - y))
        cost += 4 * max(0.0, 3 - nearest)
        if cost < least and not is_free(ground, x, y, 0.0):
            cost += NO_GROUND
        elif cost < least and crosses_any(ground.limits, near[0], near[1], x, y):
            cost += BEHIND_A_WALL
        if cost < least and doubt:
            cost += 10 * max(0.0, doubt - room_among(ground.limits, x, y))
        if cost < least:
            best, least = (x, y), cost
    return best
