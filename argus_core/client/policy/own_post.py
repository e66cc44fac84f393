"""A post that walks with a drone's people while it is cut off.

The shipped policy learned to keep near a post that Central moves. Left with a still one, it lets a walker go.
"""

import math

import numpy as np

from argus_core.client.memory import ASSIGNED
from argus_core.client.safety import Leash
from argus_core.model.arrays import Floats
from argus_core.model.camera import Camera
from argus_core.model.columns import ESTIMATE
from argus_core.perception.filtering import expected_rows

TRAINED_LEASH = 3.0  # [m]
LEAD = 1.0  # [s] by which it is ahead of them
DEPTH = 0.6  # of the way from the camera's least range to its greatest
MOST_ASIDE = 0.5  # [rad] from straight before them


def round_own_post(leash: Leash, memory: Floats, time: float, place: tuple[float, float], camera: Camera) -> Leash:
    """The short leash to observe, which lies wholly within the real one."""
    anchor, slack = np.array(leash[:2]), leash[2] - TRAINED_LEASH
    people = expected_rows(memory[memory[:, ASSIGNED] > 0], time)
    if slack <= 0 or not len(people):
        return leash
    x, y = (people[:, :2] + LEAD * people[:, [ESTIMATE.vx, ESTIMATE.vy]]).mean(axis=0)
    facing = math.atan2(np.sin(people[:, ESTIMATE.facing]).sum(), np.cos(people[:, ESTIMATE.facing]).sum())
    aside = math.remainder(math.atan2(place[1] - y, place[0] - x) - facing, math.tau)
    bearing = facing + min(max(aside, -MOST_ASIDE), MOST_ASIDE)
    distance = camera.min_range + DEPTH * (camera.reach - camera.min_range)
    offset = np.array([x + distance * math.cos(bearing), y + distance * math.sin(bearing)]) - anchor
    post_x, post_y = (anchor + offset * slack / max(float(np.hypot(*offset)), slack)).tolist()
    return post_x, post_y, TRAINED_LEASH
