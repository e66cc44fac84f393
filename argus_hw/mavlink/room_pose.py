"""Gives the room's poses to an autopilot that has no GPS."""

import math
from collections import deque
from collections.abc import Callable

from argus_core.model.sources import Origin
from argus_hw.mavlink.frames import turned
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.requests import Requests
from argus_hw.mavlink.vehicle import Vehicle

Pose = tuple[float, float, float, float, float]  # when it was measured; x, y, z and yaw in the world
PoseSource = Callable[[], Pose | None]
ANYWHERE = Origin(lat=47.4, lon=8.5)  # automatic modes need some place on Earth, and indoors any will do
STALE = 0.5  # [s]
RATE_SPAN = 2.0  # [s]


class RoomPose:
    def __init__(self, source: PoseSource, pad: tuple[float, float], origin: Origin | None) -> None:
        self._source, self._pad, self._origin = source, pad, origin or ANYWHERE
        self._last: Pose = (-math.inf, 0, 0, 0, 0)
        self._sent_at: deque[float] = deque(maxlen=200)
        self._origin_due = 0.0

    def rate(self, now: float) -> float:
        return sum(now - then < RATE_SPAN for then in tuple(self._sent_at)) / RATE_SPAN

    def tick(self, requests: Requests, vehicle: Vehicle) -> None:
        now, pose, attitude = requests.clock(), self._source(), vehicle.latest("ATTITUDE")
        if vehicle.place_on_earth is None and now >= self._origin_due:
            self._origin_due = now + 0.5
            lat, lon = round(1e7 * self._origin.lat), round(1e7 * self._origin.lon)
            requests.send(mav.MAVLink_set_gps_global_origin_message(requests.target[0], lat, lon, 0))
        # A frozen tracker's pose would tell the autopilot that it stands still, whatever it does.
        if not (pose and attitude) or pose[1:] == self._last[1:] or not self._last[0] < pose[0] > now - STALE:
            return
        self._last = measured, x, y, z, yaw = pose
        self._sent_at.append(now)
        # About the pad, since single precision cannot hold a map grid's coordinates.
        north, east = y - self._pad[1], x - self._pad[0]
        requests.send(
            mav.MAVLink_vision_position_estimate_message(
                round(1e6 * measured), north, east, -z, attitude.roll, attitude.pitch, turned(yaw), [math.nan] * 21
            )
        )
