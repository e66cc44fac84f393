"""What Argus keeps asking of a vehicle. None of it changes anything that the vehicle keeps, or how it flies."""

import math
from collections.abc import Callable, Iterator

from argus_hw.mavlink.library import mav
from argus_hw.mavlink.requests import Request, Requests
from argus_hw.mavlink.vehicle import SILENCE, Vehicle

STREAMS = {  # [Hz]
    "ATTITUDE": 30,
    "LOCAL_POSITION_NED": 30,
    "EXTENDED_SYS_STATE": 5,
    "GLOBAL_POSITION_INT": 4,
    "HEARTBEAT": 4,
    "SYS_STATUS": 4,
    "BATTERY_STATUS": 1,
}
CLOCK_STREAM = {"TIMESYNC": 20}  # PX4 wants 500 answers
CHECKS_PERIOD = 1.5  # [s]
_VERSION = Request("give its version", mav.MAV_CMD_REQUEST_MESSAGE, (mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION,))
_RUN_CHECKS = Request("run its checks", mav.MAV_CMD_RUN_PREARM_CHECKS)


class Enquiries:
    def __init__(self, requests: Requests, vehicle: Vehicle) -> None:
        self._requests, self._vehicle = requests, vehicle
        self._first_checked_at = math.inf

    @property
    def has_had_its_say(self) -> bool:
        """On why it would not arm."""
        return self._requests.clock() - self._first_checked_at > CHECKS_PERIOD

    def keep_streams(self, wants_clock: Callable[[], bool]) -> Iterator[None]:
        """ArduPilot sends only what it is asked for, and either forgets on a reboot."""
        vehicle = self._vehicle
        asked: dict[str, int] = {}
        while True:
            for kind, rate in (STREAMS | (CLOCK_STREAM if wants_clock() else {})).items():
                if asked.get(kind) != vehicle.reboots or vehicle.latest(kind, SILENCE) is None:
                    asked[kind], number = vehicle.reboots, getattr(mav, f"MAVLINK_MSG_ID_{kind}")
                    request = Request("stream", mav.MAV_CMD_SET_MESSAGE_INTERVAL, (number, 1e6 / rate))
                    yield from self._requests.ask(request, 1.0)
            yield from self._requests.wait(seconds=0.5)

    def keep_asking(self, is_at_rest: Callable[[], bool]) -> Iterator[None]:
        """For its version; and, whenever it would not arm, for its reasons, which it otherwise seldom repeats."""
        requests, vehicle = self._requests, self._vehicle
        while True:
            if vehicle.latest("AUTOPILOT_VERSION") is None and not vehicle.is_armed:
                requests.send_once(_VERSION)
            is_refusing = not (vehicle.may_arm or vehicle.is_armed) and is_at_rest()
            if is_refusing and (yield from requests.ask(_RUN_CHECKS, 1.0)):
                self._first_checked_at = min(self._first_checked_at, requests.clock())
            yield from requests.wait(seconds=CHECKS_PERIOD)
