"""The latest that one autopilot has said of itself."""

import math
from collections import deque
from collections.abc import Callable

from argus_hw.mavlink.library import Message, mav

Clock = Callable[[], float]
SILENCE = 3.0  # [s] after which a vehicle counts as unheard
REORDERING = 1000  # [ms] a clock that steps back further has been restarted
RATE_SPAN = 2.0  # [s]
COMPLAINT_LASTS = 4.0  # [s] it is asked again sooner
_COMPLAINTS = ("PreArm:", "Arm:", "Preflight Fail:", "Arming denied:")
_TIMED = ("ATTITUDE", "LOCAL_POSITION_NED", "GLOBAL_POSITION_INT")
_INERTIAL = mav.MAV_SYS_STATUS_SENSOR_3D_GYRO | mav.MAV_SYS_STATUS_SENSOR_3D_ACCEL
_LOW_CHARGE = (
    mav.MAV_BATTERY_CHARGE_STATE_LOW,
    mav.MAV_BATTERY_CHARGE_STATE_CRITICAL,
    mav.MAV_BATTERY_CHARGE_STATE_EMERGENCY,
)


class Vehicle:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._latest: dict[str, tuple[float, Message]] = {}
        self._heard_at = -math.inf
        self._positions_at: deque[float] = deque(maxlen=200)
        self._complaints: dict[str, float] = {}
        self._text = ""
        self.reboots = 0
        self.is_armed = False
        self.mode = -1

    def hear(self, message: Message) -> None:
        kind, self._heard_at = message.get_type(), self._clock()
        if kind in _TIMED and (before := self.latest(kind)) and message.time_boot_ms < before.time_boot_ms:
            if before.time_boot_ms - message.time_boot_ms < REORDERING:
                return
            self.reboots += 1
            self._latest = {name: heard for name, heard in self._latest.items() if name not in _TIMED}
        if kind == "HEARTBEAT":
            self.is_armed, self.mode = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED), message.custom_mode
        elif kind == "LOCAL_POSITION_NED":
            self._positions_at.append(self._heard_at)
        elif kind == "STATUSTEXT":
            self._note_text(message)
        is_chatter = kind == "STATUSTEXT" and message.severity > mav.MAV_SEVERITY_WARNING
        if not is_chatter and not (kind == "BATTERY_STATUS" and message.id):
            self._latest[kind] = self._heard_at, message

    def latest(self, kind: str, within: float = math.inf) -> Message | None:
        heard_at, message = self._latest.get(kind, (0.0, None))
        return message if self._clock() - heard_at < within else None

    def heard_at(self, kind: str) -> float:
        return self._latest.get(kind, (-math.inf, None))[0]

    @property
    def is_heard(self) -> bool:
        return "HEARTBEAT" in self._latest and self._clock() - self._heard_at < SILENCE

    @property
    def version(self) -> tuple[int, int] | None:
        stated = self.latest("AUTOPILOT_VERSION")
        number = stated.flight_sw_version if stated else 0
        return (number >> 24, number >> 16 & 255) if number >> 16 else None

    @property
    def position_rate(self) -> float:
        return sum(self._clock() - then < RATE_SPAN for then in tuple(self._positions_at)) / RATE_SPAN

    @property
    def may_arm(self) -> bool:
        """In its present mode, by its own word. ArduPilot gives none while its checks are switched off."""
        status, heartbeat, bit = (
            self.latest("SYS_STATUS", SILENCE),
            self.latest("HEARTBEAT"),
            mav.MAV_SYS_STATUS_PREARM_CHECK,
        )
        if status is None or heartbeat is None:
            return False
        has_checks = heartbeat.autopilot == mav.MAV_AUTOPILOT_PX4 or status.onboard_control_sensors_enabled & bit
        return bool(status.onboard_control_sensors_health & bit or not has_checks)

    @property
    def complaints(self) -> list[str]:
        """The reasons not to arm that it has lately given."""
        return [words for words, then in self._complaints.items() if self._clock() - then < COMPLAINT_LASTS]

    @property
    def is_on_the_ground(self) -> bool:
        state = self.latest("EXTENDED_SYS_STATE", SILENCE)
        return state is not None and bool(state.landed_state == mav.MAV_LANDED_STATE_ON_GROUND)

    @property
    def place_on_earth(self) -> Message | None:
        """ArduPilot reports 0, 0 until it has an origin."""
        place = self.latest("GLOBAL_POSITION_INT", SILENCE)
        return place if place and (place.lat or place.lon) else None

    @property
    def battery(self) -> float:
        status = self.latest("SYS_STATUS")
        return status.battery_remaining / 100 if status and status.battery_remaining >= 0 else math.nan

    @property
    def is_battery_low(self) -> bool:
        battery = self.latest("BATTERY_STATUS")
        return battery is not None and battery.charge_state in _LOW_CHARGE

    @property
    def has_fault(self) -> bool:
        status, heartbeat = self.latest("SYS_STATUS"), self.latest("HEARTBEAT")
        unhealthy = status.onboard_control_sensors_enabled & ~status.onboard_control_sensors_health if status else 0
        state = heartbeat.system_status if heartbeat else None
        return bool(unhealthy & _INERTIAL) or state in (mav.MAV_STATE_EMERGENCY, mav.MAV_STATE_FLIGHT_TERMINATION)

    @property
    def has_transmitter(self) -> bool:
        status = self.latest("SYS_STATUS")
        working = status.onboard_control_sensors_present & status.onboard_control_sensors_health if status else 0
        return bool(working & mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER)

    def explained(self, what: str) -> str:
        """With the autopilot's own warning, if it has just given one."""
        words = self._text.strip() if self.latest("STATUSTEXT", 5.0) else ""
        return f"{what} ({words})" if words else what

    def _note_text(self, message: Message) -> None:
        """A long one comes in pieces."""
        if message.severity <= mav.MAV_SEVERITY_WARNING:
            begun = self._text if message.chunk_seq else ""
            self._text = begun + "".join(filter(str.isprintable, message.text))
            if self._text.startswith(_COMPLAINTS):
                recent = {words: self._complaints[words] for words in self.complaints if words != begun.strip()}
                self._complaints = recent | {self._text.strip(): self._heard_at}  # whole, since a thread reads it
