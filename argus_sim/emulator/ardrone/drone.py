"""One emulated drone's ports: commands, navdata, and H.264 in PaVE."""

import socket
import struct
from contextlib import ExitStack, closing
from fractions import Fraction
from functools import partial

import av
from av.video.frame import PictureType

from argus_core.model.hardware import HardwareDrone
from argus_core.model.signals import Frame, Navdata
from argus_sim.emulator.ardrone.at_commands import parse_datagram
from argus_sim.emulator.ardrone.firmware import Firmware
from argus_sim.emulator.network import Radio, StreamServer, bound, datagrams

KEYFRAME_INTERVAL = 15
HEADER_SIZES = (64, 68, 76)  # all three are in use; each drone of a fleet gets another


class EmulatedDrone:
    def __init__(
        self, address: HardwareDrone, number: int, radio: Radio, lands_on_link_loss: bool, opened: ExitStack
    ) -> None:
        self.firmware = Firmware(lands_on_link_loss, shifts_states=number % 2 == 0)
        self._radio = radio
        self._header_size, self._key_kind = HEADER_SIZES[number % 3], 1 + number % 2  # an IDR or an I frame
        self._commands = opened.enter_context(bound(address.host, address.command_port, socket.SOCK_DGRAM))
        self._navdata = opened.enter_context(bound(address.host, address.navdata_port, socket.SOCK_DGRAM))
        self.video = opened.enter_context(closing(StreamServer(address.host, address.video_port)))
        self._listener: tuple[str, int] | None = None
        self._now = self.navdata_due = 0.0
        self._encoder = av.CodecContext.create("libx264", "w")
        self._encoder.width = 640
        self._encoder.height = 360
        self._encoder.pix_fmt = "yuv420p"
        self._encoder.time_base = Fraction(1, 30)
        self._encoder.gop_size = KEYFRAME_INTERVAL
        self._encoder.thread_count = 1
        self._encoder.options = {
            "preset": "ultrafast",
            "tune": "zerolatency",
            "profile": "baseline",
            "crf": "25",
            "forced-idr": "1",
        }
        self._frames = 0

    def poll(self, now: float) -> None:
        self._now = now
        for data, _ in datagrams(self._commands):
            self._radio.carry(now, data, self._obey)
        for data, sender in datagrams(self._navdata):
            if data.startswith(b"\x01"):
                self._radio.carry(now, data, partial(self._wake, sender))
        self.video.poll()

    def send_navdata(self, now: float, navdata: Navdata) -> None:
        self.navdata_due = max(self.navdata_due + self.firmware.navdata_period, now)
        if (listener := self._listener) and (packet := self.firmware.packet(navdata)):
            self._radio.carry(now, self._radio.damaged(packet), lambda data: self._navdata.sendto(data, listener))

    def send_frame(self, frame: Frame) -> None:
        if not self.video.viewers:
            return
        picture = av.VideoFrame.from_ndarray(frame.image, format="bgr24")
        self._frames += 1
        picture.pts = self._frames
        if not all(viewer.is_watching for viewer in self.video.viewers):  # at the twin's low rates, the next is far off
            picture.pict_type = PictureType.I
        for packet in self._encoder.encode(picture):
            payload = bytes(packet)
            version = 3 if self._header_size == 76 else 2
            kind = self._key_kind if packet.is_keyframe else 3
            fields = (
                version,
                4,
                self._header_size,
                len(payload),
                640,
                368,
                640,
                360,
                self._frames,
                round(1000 * frame.time) % 2**32,
                1,
                0,
                kind,
            )
            data = self._radio.damaged(
                struct.pack("<4s2BHI4H2I3B", b"PaVE", *fields).ljust(self._header_size, b"\0") + payload
            )
            for viewer in self.video.viewers:
                viewer.is_watching = True
                viewer.queue(data)

    def _obey(self, data: bytes) -> None:
        for command in parse_datagram(data):
            self.firmware.obey(command, self._now)

    def _wake(self, sender: tuple[str, int], _: bytes) -> None:
        self._listener = sender
        self.firmware.wake(self._now)
