"""One emulated drone's ports: commands, navdata, and H.264 in PaVE."""

import socket
import struct
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from argus_core.model.columns import DRONE
from argus_core.model.hardware import HardwareDrone
from argus_core.model.signals import Command, Frame, Navdata
from argus_sim.emulator.ardrone.at_commands import parse_datagram
from argus_sim.emulator.ardrone.firmware import Firmware
from argus_sim.emulator.h264 import Encoder
from argus_sim.emulator.network import Radio, VideoServer, Viewer, bound, datagrams
from argus_sim.twin import Twin
from argus_sim.vehicle.autopilot import LANDED, MOTORS_CUT, PHASE

HEADER_SIZES = (64, 68, 76)  # all three are in use; each drone of a fleet gets another
CODED, SHOWN = (640, 368), (640, 360)  # [px]
H264, P_FRAME = 4, 3  # as PaVE numbers them


class PaveServer(VideoServer):
    """It streams to whoever connects."""

    def __init__(self, address: HardwareDrone, number: int, radio: Radio) -> None:
        super().__init__(str(address.host), address.video_port)
        self._radio, self._encoder = radio, Encoder(*SHOWN)
        self._header_size, self._key_kind = HEADER_SIZES[number % 3], 1 + number % 2  # an IDR or an I frame

    def _attend(self, viewer: Viewer) -> None:
        self._encoder.has_newcomer |= not viewer.is_watching
        viewer.is_watching = True

    def _encoded(self, frame: Frame) -> bytes:
        return b"".join(self._packet(frame, *each) for each in self._encoder.encode(frame.image))

    def _packet(self, frame: Frame, payload: bytes, is_key: bool) -> bytes:
        form = 3 if self._header_size == 76 else 2, H264, self._header_size, len(payload), *CODED, *SHOWN
        place = self._encoder.frames, round(1000 * frame.time) % 2**32, 1, 0, self._key_kind if is_key else P_FRAME
        header = struct.pack("<4s2BHI4H2I3B", b"PaVE", *form, *place)
        return self._radio.damaged(header.ljust(self._header_size, b"\0") + payload)


class EmulatedDrone:
    is_ready = True

    def __init__(
        self, address: HardwareDrone, number: int, twin: Twin, radio: Radio, lands_on_link_loss: bool, opened: ExitStack
    ) -> None:
        self.firmware = Firmware(lands_on_link_loss, shifts_states=number % 2 == 0)
        self._number, self._twin, self._radio = number, twin, radio
        host = str(address.host)
        self._commands = opened.enter_context(bound(host, address.command_port, socket.SOCK_DGRAM))
        self._navdata = opened.enter_context(bound(host, address.navdata_port, socket.SOCK_DGRAM))
        self.video = opened.enter_context(closing(PaveServer(address, number, radio)))
        self._listener: tuple[str, int] | None = None
        self._now = self.navdata_due = 0.0

    @property
    def missions(self) -> int:
        return self.firmware.trims

    def poll(self, now: float) -> None:
        self._now = now
        for data, _ in datagrams(self._commands):
            self._radio.carry(now, data, self._obey)
        for data, sender in datagrams(self._navdata):
            if data.startswith(b"\x01"):
                self._radio.carry(now, data, partial(self._wake, sender))
        self.video.poll()

    def command(self) -> Command:
        twin, has_cut_motors = self._twin, self.firmware.has_cut_motors
        board, pose = twin.physics.boards[self._number], twin.poses[self._number]
        if has_cut_motors or (board[PHASE] == MOTORS_CUT and not pose[DRONE.flying]):
            board[PHASE] = MOTORS_CUT if has_cut_motors else LANDED
        return self.firmware.command(twin.time, pose[DRONE.z])

    def truth(self) -> dict[str, Any]:
        own = self.firmware
        kept = {key: getattr(own, key) for key in ("limits", "session", "trims", "bad_sticks")}
        return kept | {"motors_cut": own.has_cut_motors}

    def send_navdata(self, now: float, navdata: Navdata) -> None:
        self.navdata_due = max(self.navdata_due + self.firmware.navdata_period, now)
        if (listener := self._listener) and (packet := self.firmware.packet(navdata)):
            self._radio.carry(now, self._radio.damaged(packet), lambda data: self._navdata.sendto(data, listener))

    def _obey(self, data: bytes) -> None:
        for command in parse_datagram(data):
            self.firmware.obey(command, self._now)

    def _wake(self, sender: tuple[str, int], _: bytes) -> None:
        self._listener = sender
        self.firmware.wake(self._now)
