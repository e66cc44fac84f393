"""An emulated vehicle behind its ports."""

import time
from typing import Any

from argus_core.model.hardware import Hardware
from argus_core.model.signals import Command, Navdata
from argus_sim.emulator.mavlink.ports import Ports
from argus_sim.emulator.mavlink.state import mav
from argus_sim.emulator.mavlink.vehicle import Vehicle

TELEMETRY_PERIOD = 1 / 30  # [s] no stream is faster


class MavlinkDrone:
    is_ready = True

    def __init__(self, hardware: Hardware, number: int, vehicle: Vehicle, ports: Ports) -> None:
        self._vehicle, self._ports, self.video = vehicle, ports, ports.video
        self._protocol = mav.MAVLink(None, hardware.drones[number].system_id)
        self._protocol.robust_parsing = True
        key, signing = hardware.signing_secret if vehicle.can_sign else None, self._protocol.signing
        signing.secret_key, signing.sign_outgoing = key, key is not None
        signing.timestamp = int(1e5 * (time.time() - 1_420_070_400))
        signing.allow_unsigned_callback = self._needs_no_signature
        self.navdata_due = self._now = 0.0

    @property
    def missions(self) -> int:
        return self._ports.missions

    def poll(self, now: float) -> None:
        self._now = now
        self._ports.poll(now, self._receive)
        self._flush(now)

    def command(self) -> Command:
        return self._vehicle.command()

    def send_navdata(self, now: float, navdata: Navdata) -> None:
        self.navdata_due = max(self.navdata_due + TELEMETRY_PERIOD, now)
        if self._vehicle.board:
            self._vehicle.board.report(navdata)
        self._flush(now)

    def truth(self) -> dict[str, Any]:
        return self._vehicle.truth()

    def _needs_no_signature(self, _: object, message_id: int) -> bool:
        board = self._vehicle.board
        is_px4 = board is not None and board.firmware.kind == mav.MAV_AUTOPILOT_PX4
        return is_px4 and bool(message_id == mav.MAVLINK_MSG_ID_HEARTBEAT)

    def _receive(self, data: bytes) -> None:
        for message in self._protocol.parse_buffer(data) or ():
            if message.get_msgId() >= 0 and (board := self._vehicle.board):
                board.hear(message)
                is_order = message.get_type() == "SET_POSITION_TARGET_LOCAL_NED" or board.firmware.is_armed
                self._ports.note_message(self._now, is_order)
        self._protocol.buf, self._protocol.buf_index = bytearray(), 0

    def _flush(self, now: float) -> None:
        protocol, outbox = self._protocol, self._vehicle.board.outbox if self._vehicle.board else []
        while outbox:
            protocol.srcComponent, message = outbox.pop(0)
            protocol.seq = (protocol.seq + 1) % 256
            self._ports.send(now, bytes(message.pack(protocol)))
