"""Obstacles above and below a drone, which the safety layer's horizontal limits do not see."""

from argus_core.client.wayfinder import Spot
from argus_core.geometry.airspace import Airspace, Layer, is_free
from argus_core.geometry.routes import room_among

WELL_WITHIN = -0.3  # [m] beyond an obstacle's distance, from where the drone is over it and not beside it
NEARING = 0.2  # [m] of a way to stop, under which it is only drifting
LOOK = 0.6  # [m] up or down
ROOF_STEP = 0.9  # [m] from a roof to the first layer that is clear of it


class Roofs:
    """As they are at one place and altitude, on the way down to `sinking_to`."""

    def __init__(self, airspace: Airspace, place: Spot, altitude: float, sinking_to: float) -> None:
        self._airspace, self._place, self._altitude = airspace, place, altitude
        self._level = airspace.at(altitude)
        below = airspace.between(altitude, sinking_to)
        self.is_over_one = self._bars(below, self._level)
        self.walls = self._level if self.is_over_one else below  # sinking, it minds those that it will be beside

    def nearest_free_height(self, z: float) -> float:
        """To one that it makes for."""
        climb = z - self._altitude
        if abs(climb) <= 0.1:
            return z
        ahead = self._airspace.at(self._altitude + max(-LOOK, min(LOOK, climb)))
        return self._altitude if (self.is_over_one and climb < 0) or self._bars(ahead, self.walls) else z

    def would_sink_into_a_wall(self, stop: Spot) -> bool:
        """Whether the place where it can `stop` is too near one that it is still above."""
        if self.walls is self._level:
            return False
        room_here, room_there = (room_among(self.walls.limits, *spot) for spot in (self._place, stop))
        return room_there < min(room_here - NEARING, 0.0)

    def least_height(self, hull: float) -> float:
        """A step up, if it has sagged until its hull is over an obstacle with less than the headroom left."""
        above, touching = self._airspace.at(self._altitude + ROOF_STEP), hull - self._airspace.wall_distance
        has_sagged = self._bars(self._level, above, touching) and is_free(above, *self._place, touching)
        return self._altitude + ROOF_STEP / 2 if has_sagged else 0.0

    def _bars(self, layer: Layer, unlike: Layer, slack: float = WELL_WITHIN) -> bool:
        return layer is not unlike and not is_free(layer, *self._place, slack)
