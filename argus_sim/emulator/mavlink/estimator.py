"""Where an emulated autopilot believes that it is: by GPS, or by the poses that it is given."""

import math
from collections import deque

from argus_core.model.sources import Origin
from argus_sim.emulator.mavlink.state import Message, Motion

EARTH_RADIUS = 6_371_000.0  # [m]
GROUND_AMSL = 488.0  # [m] so that a height above the sea cannot pass for one above home
POSE_TIMEOUT = 2.0  # [s]
POSE_GATE = 1.5  # [m] by which a pose may disagree with the motion so far


class Estimator:
    def __init__(self, own_origin: tuple[float, float, float], world_origin: Origin, has_gps: bool) -> None:
        """`own_origin` is the north, east and height from which it counts."""
        self.has_gps = has_gps
        self._own_origin = own_origin
        self._on_earth = (world_origin.lat, world_origin.lon) if has_gps else None  # of the world's origin
        self._poses_at: deque[float] = deque(maxlen=200)
        self.is_located = has_gps

    @property
    def is_on_earth(self) -> bool:
        return self.is_located and self._on_earth is not None

    def take_pose(self, pose: Message, motion: Motion, now: float, least_rate: int) -> None:
        implied = motion.north - pose.x, motion.east - pose.y, motion.height + pose.z
        if self.has_gps or not math.isfinite(sum(implied)):
            return
        if not self.is_located:
            self._own_origin = implied
        if math.dist(implied, self._own_origin) < POSE_GATE:
            self._poses_at.append(now)
            self.is_located |= sum(now - then < 1 for then in self._poses_at) >= least_rate

    def take_origin(self, origin: Message) -> None:
        self._on_earth = self._on_earth or (origin.latitude / 1e7, origin.longitude / 1e7)

    def step(self, now: float) -> None:
        if self._poses_at and now - self._poses_at[-1] > POSE_TIMEOUT:
            self.is_located = False

    def local(self, motion: Motion) -> tuple[float, float, float]:
        """North, east and down."""
        north, east, height = self._own_origin
        return motion.north - north, motion.east - east, height - motion.height

    def lat_lon(self, north: float, east: float) -> tuple[float, float]:
        lat, lon = self._on_earth or (0.0, 0.0)
        across = EARTH_RADIUS * max(math.cos(math.radians(lat)), 1e-6)
        return _wrapped(lat + math.degrees(north / EARTH_RADIUS), 90), _wrapped(lon + math.degrees(east / across), 180)

    def north_east(self, lat: float, lon: float) -> tuple[float, float]:
        own_lat, own_lon = self._on_earth or (0.0, 0.0)
        across = EARTH_RADIUS * math.cos(math.radians(own_lat))
        return EARTH_RADIUS * math.radians(lat - own_lat), across * math.radians(lon - own_lon)


def _wrapped(degrees: float, limit: float) -> float:
    return math.remainder(degrees, 2 * limit)
