"""Navdata packets, checked before anything in them is believed."""

import ctypes
import struct
from typing import Any, NamedTuple

from argus_hw.ardrone.library import Demo, DroneState

MAGIC, DEMO_TAG, CHECKSUM_TAG = 0x55667788, 0, 0xFFFF
_HEADER, _OPTION = struct.Struct("<4I"), struct.Struct("<2H")


class Packet(NamedTuple):
    bits: int
    sequence: int
    tags: tuple[int, ...]
    demo: Any | None  # pyardrone's `Demo`; missing while the drone is in bootstrap
    checksum: int

    @property
    def state(self) -> Any:
        return DroneState(self.bits)


def parse_navdata(data: bytes) -> Packet | None:
    """None for anything damaged. Options that we do not use are skipped by their size."""
    if len(data) < _HEADER.size:
        return None
    magic, bits, sequence, _ = _HEADER.unpack_from(data)
    offset, tags, demo = _HEADER.size, list[int](), None
    while magic == MAGIC and offset + _OPTION.size <= len(data):
        tag, size = _OPTION.unpack_from(data, offset)
        if size < _OPTION.size or offset + size > len(data):
            return None
        if tag == CHECKSUM_TAG:
            checksum = int.from_bytes(data[offset + 4 : offset + size], "little")
            return Packet(bits, sequence, tuple(tags), demo, checksum) if checksum == sum(data[:offset]) else None
        if tag == DEMO_TAG and size >= ctypes.sizeof(Demo):
            demo = Demo.from_buffer_copy(data, offset)
        tags.append(tag)
        offset += size
    return None
