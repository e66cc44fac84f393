"""What the twin changes in a simulator's telemetry: its own battery, and the world's lying sensors."""

import cmath
import math
from collections.abc import Iterator

from argus_core.model.signals import Navdata, Phase
from argus_sim.emulator.mavlink.state import Message, mav
from argus_sim.emulator.mavlink.telemetry import charge_state, percent_of
from argus_sim.twin import Twin

_CHANGED = {
    mav.MAVLINK_MSG_ID_ATTITUDE,
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
    mav.MAVLINK_MSG_ID_SYS_STATUS,
    mav.MAVLINK_MSG_ID_BATTERY_STATUS,
}
_READER = mav.MAVLink(None)


def packets_in(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each with its message's id. Reading them all would take much of a core."""
    while len(data) >= mav.HEADER_LEN_V1 + 2:
        if data[0] == mav.PROTOCOL_MARKER_V1:
            length, number = mav.HEADER_LEN_V1 + data[1] + 2, data[5]
        else:
            length = mav.HEADER_LEN_V2 + data[1] + 2 + mav.MAVLINK_SIGNATURE_BLOCK_LEN * (data[2] & 1)
            number = int.from_bytes(data[7:10], "little")
        yield number, data[:length]
        data = data[length:]


def decoded(packet: bytes) -> Message | None:
    try:
        return _READER.decode(bytearray(packet))
    except mav.MAVError:
        return None


class Relay:
    def __init__(self, twin: Twin, number: int) -> None:
        self._twin, self._number = twin, number
        self._said = Navdata(0.0, Phase.LANDED, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._writer = mav.MAVLink(None)

    def passed(self, data: bytes) -> bytes:
        return b"".join(self._changed(packet) if number in _CHANGED else packet for number, packet in packets_in(data))

    def _changed(self, packet: bytes) -> bytes:
        if (message := decoded(packet)) is None:
            return packet
        match message.get_type():
            case "ATTITUDE":
                self._said = self._said._replace(heading=-message.yaw)
                yaw = -self._spoiled().heading
                message.yaw = math.remainder(yaw, math.tau) if math.isfinite(yaw) else yaw
            case "LOCAL_POSITION_NED":  # north and west stand for x and y
                speeds = complex(message.vx, -message.vy) * cmath.rect(1, -self._said.heading)
                self._said = self._said._replace(altitude=-message.z, forward_speed=speeds.real, left_speed=speeds.imag)
                read = self._spoiled()
                heading = read.heading if math.isfinite(read.heading) else self._said.heading
                velocity = complex(read.forward_speed, read.left_speed) * cmath.rect(1, heading)
                message.z, message.vx, message.vy = -read.altitude, velocity.real, -velocity.imag
            case kind:
                battery = self._spoiled().battery
                message.battery_remaining = percent_of(battery)
                if kind == "BATTERY_STATUS":
                    message.charge_state = charge_state(battery)
        writer = self._writer
        writer.srcSystem, writer.srcComponent = message.get_srcSystem(), message.get_srcComponent()
        writer.seq = message.get_seq()
        return bytes(message.pack(writer))

    def _spoiled(self) -> Navdata:
        return self._twin.as_read(self._number, self._said)
