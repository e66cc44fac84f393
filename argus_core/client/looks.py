"""Places a drone's sightings in the world, for Central."""

import numpy as np

from argus_core.client.odometry import pose_at
from argus_core.link.messages import Status, believed_cameras
from argus_core.model.arrays import Floats
from argus_core.model.columns import SIGHTING
from argus_core.model.drone import Drone
from argus_core.model.signals import Look, Sightings


def look_of(sightings: Sightings, then: Status, drone: Drone, odometry: Floats) -> Look:
    """`then` is its own account of the step in which it looked. Fixes since have made its place then surer."""
    x, y, heading = pose_at(odometry, sightings.time)
    _, _, z, heading_then = then.pose
    roll, pitch, yaw = believed_cameras([then], [drone]).attitudes[0].tolist()
    rows = np.array(sightings.rows, float)
    rows[:, [SIGHTING.bearing, SIGHTING.facing]] += heading
    attitude = roll, pitch, yaw + heading - heading_then
    return Look(sightings.time, drone.number, (x, y, z), attitude, then.zoom, rows, then.doubt)
