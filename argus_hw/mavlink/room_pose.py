"""Gives the room's poses to an autopilot that has no GPS."""

import math
from collections import deque
from collections.abc import Iterator
from statistics import median

from argus_core.model.sources import Origin
from argus_hw.mavlink.frames import turned
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.requests import Requests
from argus_hw.mavlink.timing import VehicleClock
from argus_hw.mavlink.vehicle import RATE_SPAN, Vehicle
from argus_hw.tracking.feeds import Pose, PoseSource

ANYWHERE = Origin(lat=47.4, lon=8.5)  # automatic modes need some place on Earth, and indoors any will do
STALE = 0.5  # [s]


class RoomPose:
    def __init__(self, source: PoseSource, pad: tuple[float, float], origin: Origin | None) -> None:
        self._source, self._pad, self._origin = source, pad, origin or ANYWHERE
        self._last: Pose = (-math.inf, 0, 0, 0, 0)
        self._sent_at: deque[float] = deque(maxlen=200)
        self._ages: deque[float] = deque(maxlen=50)

    def rate(self, now: float) -> float:
        return sum(now - then < RATE_SPAN for then in tuple(self._sent_at)) / RATE_SPAN

    @property
    def age(self) -> float:
        """[s] of a pose when it is sent, as far as the tracker tells."""
        return median(tuple(self._ages) or (0.0,))

    def give_origin(self, requests: Requests, vehicle: Vehicle, amsl: float) -> Iterator[None]:
        """It keeps one until it reboots, so this waits for a mission."""
        place = round(1e7 * self._origin.lat), round(1e7 * self._origin.lon), round(1000 * amsl)
        while vehicle.place_on_earth is None:
            requests.send(mav.MAVLink_set_gps_global_origin_message(requests.target[0], *place))
            yield from requests.wait(lambda: vehicle.place_on_earth, 1.0)

    def tick(self, requests: Requests, vehicle: Vehicle, clock: VehicleClock, delay: float) -> None:
        """The autopilot takes `delay` off each stamp by itself."""
        now, pose, attitude = requests.clock(), self._source(), vehicle.latest("ATTITUDE")
        # A frozen tracker's pose would tell the autopilot that it stands still, whatever it does.
        if not (pose and attitude) or pose[1:] == self._last[1:] or not self._last[0] < pose[0] > now - STALE:
            return
        self._last = measured, x, y, z, yaw = pose
        self._sent_at.append(now)
        self._ages.append(now - measured)
        stamp = clock.stamp(min(measured + delay, now))
        # About the pad, since single precision cannot hold a map grid's coordinates.
        north, east = y - self._pad[1], x - self._pad[0]
        requests.send(
            mav.MAVLink_vision_position_estimate_message(
                stamp, north, east, -z, attitude.roll, attitude.pitch, turned(yaw), [math.nan] * 21
            )
        )
