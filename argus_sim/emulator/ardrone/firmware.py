"""One drone's side of the protocol: its settings, state bits and watchdog. It knows no sockets."""

import contextlib
import math
import struct

from argus_core.model.signals import Command, Navdata, Phase
from argus_sim.emulator.ardrone.at_commands import AtCommand, as_float

WATCHDOG, LINK_LOST = 0.25, 2.0  # [s] of silence
FLYING, ACK, DEMO, BOOTSTRAP, LOST, LOW_BATTERY, WATCHDOG_BIT, EMERGENCY = (
    1 << bit for bit in (0, 6, 10, 11, 13, 15, 30, 31)
)
# Default, least and greatest. The twin runs at the greatest, and sticks are scaled down to the setting.
LIMITS = {
    "control:euler_angle_max": (0.209, 0, math.radians(30)),
    "control:control_vz_max": (700, 200, 2000),
    "control:control_yaw": (1.745, 0.7, math.radians(350)),
    "control:altitude_max": (3000, 500, 100_000),
}
SESSION_KEYS = ("video:video_codec", "video:video_channel", "video:bitrate", "video:codec_fps")
IDS, NO_ID = ("custom:session_id", "custom:profile_id", "custom:application_id"), "00000000"
GOING_TO_HOVER, BRAKING_SECONDS = 7, 0.4
_CONTROL_STATES = {Phase.LANDED: 2, Phase.TAKING_OFF: 6, Phase.FLYING: 3, Phase.LANDING: 8, Phase.MOTORS_CUT: 0}


class Firmware:
    def __init__(self, lands_on_link_loss: bool, shifts_states: bool = False) -> None:
        """With `shifts_states`, its transitions are numbered one above the SDK's, as owners' logs show."""
        self._shifts_states, self._steered_at = shifts_states, -math.inf
        self._ids = dict.fromkeys(IDS, NO_ID)
        self._named: tuple[str, ...] | None = None  # by the last command, if that was CONFIG_IDS
        self.session: dict[str, str] = {}
        self._lands_on_link_loss = lands_on_link_loss
        self._last_sequence, self._packets, self._heard_at = -1, 0, math.inf
        self._fly = self._emergency_bit = False
        self._sticks: tuple[float, ...] | None = None
        self.bits = BOOTSTRAP | ACK  # real drones have been seen to start with an acknowledgement left standing
        self.limits = {key: float(default) for key, (default, _, _) in LIMITS.items()}
        self.trims = self.bad_sticks = 0

    @property
    def has_cut_motors(self) -> bool:
        return bool(self.bits & EMERGENCY)

    @property
    def navdata_period(self) -> float:
        return 1 / 15 if self.bits & (DEMO | BOOTSTRAP) else 1 / 200

    def wake(self, now: float) -> None:
        self.bits, self._heard_at = self.bits & ~LOST, now

    def obey(self, command: AtCommand, now: float) -> None:
        if command.sequence <= self._last_sequence and command.sequence != 1:
            return
        self._last_sequence, self._heard_at = command.sequence, now
        named, self._named = self._named, None
        match command.name, command.arguments:
            case "REF", (int(bits),):
                self.bits ^= EMERGENCY * (bool(bits & 1 << 8) and not self._emergency_bit)
                self._fly = bool(bits & 1 << 9)
                self._emergency_bit = bool(bits & 1 << 8)
            case "PCMD" | "PCMD_MAG", (int(flag), int(roll), int(pitch), int(gaz), int(yaw), *_):
                sticks = tuple(map(as_float, (roll, pitch, gaz, yaw)))
                in_range = all(abs(stick) <= 1 for stick in sticks)
                self._sticks = sticks if flag & 1 and in_range else None
                self.bad_sticks = self.bad_sticks + (not in_range)
            case "CONFIG", (str(key), str(value)):
                self._configure(key, value, named)
            case "CONFIG_IDS", (str(session), str(profile), str(application)):
                self._named = session, profile, application
            case "CTRL", (5, *_):
                self.bits &= ~ACK
            case "COMWDG", _:
                self.bits &= ~WATCHDOG_BIT
            case "FTRIM", _:
                self.trims += 1

    def command(self, now: float, altitude: float) -> Command:
        """What the airframe is told. The last sticks persist until the link counts as lost."""
        if now - self._heard_at > WATCHDOG:
            self.bits |= WATCHDOG_BIT
        if now - self._heard_at > LINK_LOST:
            self.bits, self._last_sequence, self._sticks = self.bits | LOST, -1, None
            self._fly &= not self._lands_on_link_loss
        if self._sticks is None:
            return Command(self._fly)
        roll, pitch, gaz, yaw = self._sticks
        tilt, climb, turn, _ = (self.limits[key] / most for key, (_, _, most) in LIMITS.items())
        gaz = min(gaz, 0.0) if 1000 * altitude >= self.limits["control:altitude_max"] else gaz
        return Command(self._fly, False, -pitch * tilt, -roll * tilt, gaz * climb, -yaw * turn)

    def packet(self, navdata: Navdata) -> bytes | None:
        if self.bits & LOST:
            return None
        self._packets += 1
        bits = self.bits | FLYING * (not navdata.phase.is_down) | LOW_BATTERY * (navdata.battery < 0.2)
        body = struct.pack("<4I", 0x55667788, bits | EMERGENCY * (navdata.phase == Phase.MOTORS_CUT), self._packets, 1)
        if not self.bits & BOOTSTRAP:
            angles = (1000 * math.degrees(angle) for angle in (-navdata.pitch, navdata.roll, -navdata.heading))
            speeds = 1000 * navdata.forward_speed, -1000 * navdata.left_speed, 0.0
            body += struct.pack(
                "<2H2I3fi3f108x",
                0,
                148,
                self._control_state(navdata) << 16,
                _whole(100 * navdata.battery) % 2**32,
                *angles,
                _whole(1000 * navdata.altitude),
                *speeds,
            )
            body += struct.pack("<2H324x", 16, 328)  # tag detection, which has found nothing
        return body + struct.pack("<2HI", 0xFFFF, 8, sum(body))

    def _control_state(self, navdata: Navdata) -> int:
        state = _CONTROL_STATES[navdata.phase]
        if navdata.phase == Phase.FLYING and self._sticks is None:
            state = GOING_TO_HOVER if navdata.time - self._steered_at < BRAKING_SECONDS else 4
        elif not navdata.phase.is_down:
            self._steered_at = navdata.time
        return state + (self._shifts_states and state >= 6)

    def _configure(self, key: str, value: str, named: tuple[str, ...] | None) -> None:
        """A setting that is ignored is acknowledged all the same."""
        self.bits |= ACK
        if key in IDS and named:
            self._ids[key] = value
        elif key in SESSION_KEYS:
            if named == tuple(self._ids.values()) and NO_ID not in named:
                self.session[key] = value
        elif key == "general:navdata_demo":
            self.bits = self.bits & ~(BOOTSTRAP | DEMO) | DEMO * (value == "TRUE")
        elif key in LIMITS:
            _, least, most = LIMITS[key]
            with contextlib.suppress(ValueError):
                self.limits[key] = max(least, min(most, float(value)))


def _whole(value: float) -> int:
    """An integer cannot be NaN; a failed conversion gives the least one."""
    return round(value) if abs(value) < 2**31 - 1 else -(2**31)
