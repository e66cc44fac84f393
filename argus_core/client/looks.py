"""Places a camera's sightings in the world, for Central."""

import numpy as np

from argus_core.model.columns import SIGHTING
from argus_core.model.signals import Look
from argus_core.perception.pixel_sensor import Sighted


def look_of(sighted: Sighted, camera: int, pose: tuple[float, float, float], doubt: float = 0.0) -> Look:
    """`pose` is x, y and the heading that its angles count from, when it looked."""
    (sightings, stance, own_doubt), (x, y, heading) = sighted, pose
    roll, pitch, pan = stance.attitude
    rows = np.array(sightings.rows, float)
    rows[:, [SIGHTING.bearing, SIGHTING.facing]] += heading
    return Look(
        sightings.time,
        camera,
        (x, y, stance.height),
        (roll, pitch, heading + pan),
        stance.zoom,
        rows,
        doubt + own_doubt,
    )
