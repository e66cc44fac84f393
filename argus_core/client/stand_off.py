"""The stand-off in three dimensions: people are passed at the side, and where that fails, above."""

from argus_core.client.odometry import VX, VY, X, Y
from argus_core.client.safety import PERSON
from argus_core.flight.limits import OVERHEAD_BUFFER
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC

FORESIGHT = 0.7  # [s] for which a drone and a walker are taken to hold their courses
SLIP = 0.25  # [m] beyond the stand-off, within which a walker has not been kept off at the side
WALKER_REACH = 1.5  # [m] beyond their room, within which a walker may be what hems a drone in
ESCAPE_SECONDS = 0.6  # for which it stays over people's heads after the last reason to


@leaf
def has_walkers_near(odometry: Floats, discs: Floats) -> bool:
    """Someone who stands still closes in on nobody, however tight the place."""
    is_near = False
    for disc in discs:
        if disc[DISC.kind] == PERSON and (disc[DISC.vx] or disc[DISC.vy]):
            is_near |= length(disc[DISC.x] - odometry[X], disc[DISC.y] - odometry[Y]) < disc[DISC.radius] + WALKER_REACH
    return is_near


@leaf
def escape_height(tallest: float, stand_off: float) -> float:
    return tallest + stand_off + OVERHEAD_BUFFER + 0.15


@leaf
def is_closed_on(odometry: Floats, discs: Floats, stand_off: float) -> bool:
    """Whether someone is, or is about to be, too near for any height but the one over their head."""
    for disc in discs:
        if disc[DISC.kind] == PERSON:
            dx, dy = disc[DISC.x] - odometry[X], disc[DISC.y] - odometry[Y]
            vx, vy = disc[DISC.vx] - odometry[VX], disc[DISC.vy] - odometry[VY]
            pace = clamp(length(disc[DISC.vx], disc[DISC.vy]) / 0.4, 0.0, 1.0)
            when = clamp(-(dx * vx + dy * vy) / (vx * vx + vy * vy + 1e-9), 0.0, pace * FORESIGHT)
            if length(dx + when * vx, dy + when * vy) < stand_off + pace * SLIP:
                return True
    return False
