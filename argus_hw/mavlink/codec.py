"""Messages to bytes and back, signed if there is a key."""

import time

from argus_hw.mavlink.library import Message, mav

SIGNING_EPOCH = 1_420_070_400  # 1 January 2015; signatures count tens of microseconds from it


class Codec:
    def __init__(self, station_id: int, key: bytes | None) -> None:
        self._protocol = mav.MAVLink(None, station_id, mav.MAV_COMP_ID_MISSIONPLANNER)
        self._protocol.robust_parsing = True
        self._signing = self._protocol.signing
        self._signing.secret_key, self._signing.sign_outgoing = key, key is not None
        self._keep_time()

    @property
    def signing_trouble(self) -> str | None:
        """What the traffic so far says is wrong with the key."""
        signing = self._signing
        if signing.secret_key is None:
            return "the vehicle signs its messages; give hardware.signing_key" if signing.sig_count else None
        if signing.goodsig_count or not self._protocol.total_receive_errors:
            return None
        if signing.badsig_count:
            return "its signatures are not from hardware.signing_key, or its clock is over a minute behind"
        return "hardware.signing_key is given, and the vehicle does not sign; PX4 cannot until after 1.16"

    def pack(self, message: Message) -> bytes:
        self._keep_time()
        data = bytes(message.pack(self._protocol))
        self._protocol.seq = (self._protocol.seq + 1) % 256
        return data

    def unpack(self, data: bytes, is_whole: bool) -> list[Message]:
        """What is left of data that `is_whole` is dropped, or a cut datagram would spoil the next one too."""
        protocol, messages = self._protocol, []
        while True:
            # pymavlink notes a timestamp before it checks the signature, so one forgery could mute a vehicle.
            timestamps = dict(self._signing.stream_timestamps)
            message, data = protocol.parse_char(data), b""
            if message is None:
                break
            if isinstance(message, mav.MAVLink_bad_data | mav.MAVLink_unknown):
                self._signing.stream_timestamps = timestamps
            else:
                messages.append(message)
        if is_whole and protocol.buf_len():
            protocol.buf, protocol.buf_index, protocol.expected_length = bytearray(), 0, mav.HEADER_LEN_V1 + 2
        return messages

    def _keep_time(self) -> None:
        self._signing.timestamp = max(self._signing.timestamp, int((time.time() - SIGNING_EPOCH) * 1e5))
