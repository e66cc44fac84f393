"""The front camera: PaVE packets on TCP, holding H.264."""

import socket
import struct
from functools import partial
from typing import NamedTuple

import av

from argus_core.model.hardware import HardwareDrone
from argus_hw.tracking.camera_stream import PictureSource, to_image

SIGNATURE = b"PaVE"
KEY_FRAMES = 1, 2  # IDR and I, as the SDK has it
MAX_PAYLOAD = 1 << 20
_HEADER = struct.Struct("<4sBBHI4HIIBBB")


class PavePacket(NamedTuple):
    header_size: int
    number: int
    is_keyframe: bool
    payload: bytes


class PaveParser:
    """Splits a byte stream into packets, and finds the next one after any damage."""

    def __init__(self) -> None:
        self.buffer = bytearray()

    def feed(self, data: bytes) -> list[PavePacket]:
        self.buffer += data
        packets: list[PavePacket] = []
        while (start := self.buffer.find(SIGNATURE)) >= 0:
            del self.buffer[:start]
            if len(self.buffer) < _HEADER.size:
                return packets
            _, _, codec, header_size, size, *_, number, _, _, _, kind = _HEADER.unpack_from(self.buffer)
            # A packet that was cut short, or claims too much, has the next one's start inside it.
            next_start = self.buffer.find(self.buffer[:8], 8, header_size + size)
            if codec != 4 or not 48 <= header_size <= 256 or size > MAX_PAYLOAD or next_start > 0:
                del self.buffer[: len(SIGNATURE)]
            elif len(self.buffer) < header_size + size:
                return packets
            else:
                packets.append(
                    PavePacket(
                        header_size, number, kind in KEY_FRAMES, bytes(self.buffer[header_size : header_size + size])
                    )
                )
                del self.buffer[: header_size + size]
        del self.buffer[: -len(SIGNATURE) + 1]
        return packets


class VideoDecoder:
    """After a gap it waits for a keyframe, since a smeared picture is worse than none."""

    def __init__(self) -> None:
        self._codec = av.CodecContext.create("h264", "r")
        self._codec.thread_count = 1
        self._expected: int | None = None

    def decode(self, packet: PavePacket) -> list[av.VideoFrame]:
        follows_on, self._expected = packet.number == self._expected, None
        if not packet.payload or not (packet.is_keyframe or follows_on):
            return []
        try:
            frames = self._codec.decode(av.Packet(packet.payload))
        except av.FFmpegError:
            return []
        self._expected = packet.number + 1
        return list(frames)


class FrontVideo(PictureSource):
    def __init__(self, address: HardwareDrone) -> None:
        super().__init__(f"video-{address.host}")
        self._address = address.host, address.video_port
        self.start()

    def _read(self) -> None:
        parser, decoder = PaveParser(), VideoDecoder()
        with socket.create_connection(self._address, timeout=1.5) as stream:
            while self._running and (data := stream.recv(1 << 16)):
                for packet in parser.feed(data):
                    for frame in decoder.decode(packet):
                        self._publish(partial(to_image, frame))
