"""The stand-off in three dimensions: people are passed at the side, and where that fails, above."""

from argus_core.client.odometry import VX, VY, X, Y
from argus_core.client.safety import KIND, PERSON, RADIUS
from argus_core.flight.limits import OVERHEAD_BUFFER, room_share
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats

FORESIGHT = 0.7  # [s] for which a drone and a walker are taken to hold their courses
SLIP = 0.25  # [m] beyond the stand-off, within which a walker has not been kept off at the side
ESCAPE_SECONDS = 0.6  # for which it stays over people's heads after the last reason to


@kernel
def in_the_way(discs: Floats, above_heads: float, stand_off: float) -> Floats:
    """The discs as they are at that height."""
    kept = discs.copy()
    return kept[: keep_in_the_way(kept, above_heads, stand_off)]


@leaf
def keep_in_the_way(discs: Floats, above_heads: float, stand_off: float) -> int:
    """The same in place. Returns how many are left."""
    share, count = room_share(above_heads, stand_off), 0
    for row in range(len(discs)):
        for column in range(discs.shape[1]):
            discs[count, column] = discs[row, column]
        discs[count, RADIUS] *= share if discs[count, KIND] == PERSON else 1.0
        count += discs[count, RADIUS] > 0
    return count


@leaf
def escape_height(tallest: float, stand_off: float) -> float:
    return tallest + stand_off + OVERHEAD_BUFFER + 0.15


@leaf
def is_closed_on(odometry: Floats, discs: Floats, stand_off: float) -> bool:
    """Whether someone is, or is about to be, too near for any height but the one over their head."""
    for disc in discs:
        if disc[KIND] == PERSON:
            dx, dy = disc[0] - odometry[X], disc[1] - odometry[Y]
            vx, vy = disc[2] - odometry[VX], disc[3] - odometry[VY]
            pace = clamp(length(disc[2], disc[3]) / 0.4, 0.0, 1.0)
            when = clamp(-(dx * vx + dy * vy) / (vx * vx + vy * vy + 1e-9), 0.0, pace * FORESIGHT)
            if length(dx + when * vx, dy + when * vy) < stand_off + pace * SLIP:
                return True
    return False
