"""A gimbal camera's video: H.264 in RTP (RFC 6184), inside the RTSP connection."""

import re
import struct
from collections.abc import Iterator
from urllib.parse import urlsplit

from argus_core.model.errors import InputError
from argus_core.model.optics import Lens
from argus_core.model.signals import Frame
from argus_sim.emulator.h264 import Encoder
from argus_sim.emulator.network import VideoServer, Viewer

PAYLOAD_TYPE, FRAGMENT, LARGEST = 96, 28, 1400
_DESCRIPTION = (
    "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=Argus\r\nt=0 0\r\n"
    f"m=video 0 RTP/AVP {PAYLOAD_TYPE}\r\na=rtpmap:{PAYLOAD_TYPE} H264/90000\r\n"
    f"a=fmtp:{PAYLOAD_TYPE} packetization-mode=1\r\na=control:video\r\n"
)


class RtspServer(VideoServer):
    def __init__(self, address: str, lens: Lens) -> None:
        url = urlsplit(address)
        if url.scheme != "rtsp":
            raise InputError("hardware.drones: the emulator serves video only at rtsp:// addresses")
        super().__init__(url.hostname or "", url.port or 554)
        self._encoder = Encoder(lens.width, lens.height)
        self._sequence = 0

    def _attend(self, viewer: Viewer) -> None:
        request = viewer.request
        if request[:1] == b"$":  # a receiver's report
            if len(request) >= (size := 4 + int.from_bytes(request[2:4])):
                del request[:size]
        elif (end := request.find(b"\r\n\r\n")) >= 0:
            self._answer(viewer, request[:end].decode("latin-1"))
            del request[: end + 4]

    def _encoded(self, frame: Frame) -> bytes:
        payloads = [payload for packet, _ in self._encoder.encode(frame.image) for payload in _payloads(packet)]
        data = b""
        for number, payload in enumerate(payloads, 1):
            self._sequence = (self._sequence + 1) % 2**16
            kind, stamp = PAYLOAD_TYPE | (number == len(payloads)) << 7, round(90_000 * frame.time) % 2**32
            data += struct.pack(">cBHBBHII", b"$", 0, 12 + len(payload), 0x80, kind, self._sequence, stamp, 1) + payload
        return data

    def _answer(self, viewer: Viewer, request: str) -> None:
        method, counter = request.partition(" ")[0], re.search(r"(?im)^cseq:\s*(\d+)", request)
        status, headers, body = "200 OK", [f"CSeq: {counter[1] if counter else 0}", "Session: 1"], ""
        if method == "OPTIONS":
            headers.append("Public: OPTIONS, DESCRIBE, SETUP, PLAY, TEARDOWN")
        elif method == "DESCRIBE":
            headers, body = [*headers, "Content-Type: application/sdp"], _DESCRIPTION
        elif method == "SETUP" and "RTP/AVP/TCP" in request:
            headers.append("Transport: RTP/AVP/TCP;unicast;interleaved=0-1")
        elif method == "SETUP":
            status = "461 Unsupported Transport"
        elif method == "PLAY":
            viewer.is_watching = self._encoder.has_newcomer = True
        elif method == "TEARDOWN":
            viewer.is_watching, viewer.is_done = False, True
        viewer.queue("\r\n".join([f"RTSP/1.0 {status}", *headers, f"Content-Length: {len(body)}", "", body]).encode())


def _payloads(packet: bytes) -> Iterator[bytes]:
    for unit in filter(None, re.split(b"\x00{2,3}\x01", packet)):
        if len(unit) <= LARGEST:
            yield unit
            continue
        for start in range(1, len(unit), LARGEST):
            ends = (start == 1) << 7 | (start + LARGEST >= len(unit)) << 6
            yield bytes([unit[0] & 0xE0 | FRAGMENT, ends | unit[0] & 0x1F]) + unit[start : start + LARGEST]
