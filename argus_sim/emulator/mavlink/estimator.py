"""Where an emulated autopilot believes that it is: by GPS, or by the poses that it is given."""

import math
import random
from collections import deque

from argus_core.model.airframe import Sensors
from argus_core.model.sources import Origin
from argus_sim.emulator.mavlink.state import Message, Motion, Velocity

EARTH_RADIUS = 6_371_000.0  # [m]
GROUND_AMSL = 488.0  # [m] so that a height above the sea cannot pass for one above home
POSE_TIMEOUT = 2.0  # [s]
POSE_GATE = 0.5  # [m] by which a pose may disagree with the motion at the time for which it is taken
# For how long each of its errors lasts on GPS, as in the logs of PX4's simulator.
SPEED_MEMORY, CLIMB_MEMORY, PLACE_MEMORY, HEIGHT_MEMORY = 3.0, 5.0, 2.0, 12.0  # [s]
SHUNNED_HEIGHT = 100.0  # [m] by which an origin at the wrong height puts its own off, once it flies
AT_REST = 0.4  # of the drift in flight


class GpsErrors:
    """The estimate less the truth. Each speed's error wanders, and adds up in the place until GPS pulls that back."""

    def __init__(self, sensors: Sensors, scale: float, chance: random.Random) -> None:
        self._speed_drift, self._climb_drift = scale * sensors.gps.speed_drift, scale * sensors.gps.climb_drift
        self._chance = chance
        self.level = self.place = 0j  # north and east
        self.climb = self.height = 0.0

    def step(self, dt: float, is_aloft: bool) -> None:
        gauss, share = self._chance.gauss, 1.0 if is_aloft else AT_REST
        kick = share * self._speed_drift * math.sqrt(2 * dt / SPEED_MEMORY)
        self.level += complex(gauss(0, kick), gauss(0, kick)) - self.level * dt / SPEED_MEMORY
        self.climb += gauss(0, share * self._climb_drift * math.sqrt(2 * dt / CLIMB_MEMORY))
        self.climb -= self.climb * dt / CLIMB_MEMORY
        self.place += dt * (self.level - self.place / PLACE_MEMORY)
        self.height += dt * (self.climb - self.height / HEIGHT_MEMORY)


class Estimator:
    def __init__(self, own_origin: tuple[float, float, float], world_origin: Origin, gps: GpsErrors | None) -> None:
        """`own_origin` is the north, east and height from which it counts."""
        self.has_gps, self._gps = gps is not None, gps
        self._own_origin = own_origin
        self._on_earth = (world_origin.lat, world_origin.lon) if gps else None  # of the world's origin
        self._poses_at: deque[float] = deque(maxlen=200)
        self._past: deque[tuple[float, Motion]] = deque(maxlen=120)
        self.is_located = self.has_gps
        self.is_origin_given = self.shuns_heights = False

    @property
    def is_on_earth(self) -> bool:
        return self.is_located and self._on_earth is not None

    @property
    def velocity_error(self) -> Velocity:
        return Velocity(self._gps.level.real, self._gps.level.imag, self._gps.climb) if self._gps else Velocity()

    def believed(self, motion: Motion) -> Motion:
        if (gps := self._gps) is None:
            return motion._replace(height=motion.height + SHUNNED_HEIGHT * (self.shuns_heights and motion.is_aloft))
        north, east = motion.north + gps.place.real, motion.east + gps.place.imag
        return motion._replace(north=north, east=east, height=motion.height + gps.height)

    def take_pose(self, pose: Message, taken_for: float, least_rate: int) -> None:
        if self.has_gps or not self._past:
            return
        now, (_, motion) = self._past[-1][0], min(self._past, key=lambda entry: abs(entry[0] - taken_for))
        implied = motion.north - pose.x, motion.east - pose.y, motion.height + pose.z
        if not math.isfinite(sum(implied)):
            return
        if not self.is_located:
            self._own_origin = implied
        if math.dist(implied, self._own_origin) < POSE_GATE:
            self._poses_at.append(now)
            self.is_located |= sum(now - then < 1 for then in self._poses_at) >= least_rate

    def take_origin(self, origin: Message, gives_a_place: bool) -> None:
        self.is_origin_given = True
        if gives_a_place:
            self._on_earth = self._on_earth or (origin.latitude / 1e7, origin.longitude / 1e7)

    def step(self, now: float, motion: Motion) -> None:
        if self._gps and self._past:
            self._gps.step(now - self._past[-1][0], motion.is_aloft)
        self._past.append((now, motion))
        if self._poses_at and now - self._poses_at[-1] > POSE_TIMEOUT:
            self.is_located = False

    def local(self, believed: Motion) -> tuple[float, float, float]:
        """North, east and down."""
        north, east, height = self._own_origin
        return believed.north - north, believed.east - east, height - believed.height

    def lat_lon(self, north: float, east: float) -> tuple[float, float]:
        lat, lon = self._on_earth or (0.0, 0.0)
        across = EARTH_RADIUS * max(math.cos(math.radians(lat)), 1e-6)
        lat, lon = lat + math.degrees(north / EARTH_RADIUS), lon + math.degrees(east / across)
        return math.remainder(lat, 180), math.remainder(lon, 360)

    def north_east(self, lat: float, lon: float) -> tuple[float, float]:
        own_lat, own_lon = self._on_earth or (0.0, 0.0)
        across = EARTH_RADIUS * math.cos(math.radians(own_lat))
        return EARTH_RADIUS * math.radians(lat - own_lat), across * math.radians(lon - own_lon)
