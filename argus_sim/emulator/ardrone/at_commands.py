"""Reads AT commands as the drone does: whatever is malformed is ignored."""

import re
import struct
from typing import NamedTuple

MAX_DATAGRAM = 1024
_COMMAND = re.compile(rb'AT\*([A-Z_]+)=(\d{1,10})((?:,(?:-?\d{1,10}|"[^"]*"))*),?')
_ARGUMENT = re.compile(rb',(?:(-?\d+)|"([^"]*)")')


class AtCommand(NamedTuple):
    name: str
    sequence: int
    arguments: tuple[int | str, ...]


def parse_datagram(data: bytes) -> list[AtCommand]:
    lines = data.split(b"\r")[:-1] if len(data) <= MAX_DATAGRAM else []
    return [
        AtCommand(
            name.decode(),
            int(sequence),
            tuple(int(n) if n else text.decode("latin-1") for n, text in _ARGUMENT.findall(rest)),
        )
        for name, sequence, rest in (found.groups() for found in map(_COMMAND.fullmatch, lines) if found)
    ]


def as_float(bits: int) -> float:
    """Floats travel as the integer with the same 32 bits."""
    return float(struct.unpack("<f", struct.pack("<I", bits & 0xFFFFFFFF))[0])
