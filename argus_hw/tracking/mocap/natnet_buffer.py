"""What the natnet library's readers read from.

The library's own buffer gives empty strings for ever beyond a packet's end, so a count that is junk keeps it busy for
hours. Here every read uses up bytes, or fails.
"""

import struct
from typing import Any


class Buffer:
    """Raises ValueError at the end of its bytes. The methods' names are those that the library calls."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._place = 0

    def read_bytes(self, count: int) -> bytes:
        start, end = self._place, self._place + count
        if end > len(self._data):
            raise ValueError("it ends too soon")
        self._place = end
        return self._data[start:end]

    def read(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.read_bytes(struct.calcsize(f"<{layout}")))

    def read_string(self, max_length: int = 0, static_length: bool = False) -> str:
        end = self._data.find(b"\0", self._place)
        if end < 0:
            raise ValueError("a name has no end")
        text = self.read_bytes(max_length if static_length else end + 1 - self._place)
        return text.partition(b"\0")[0].decode(errors="replace")  # one odd name must not cost the others

    def read_uint16(self) -> int:
        return int(self.read("H")[0])

    def read_uint32(self) -> int:
        return int(self.read("I")[0])

    def read_uint64(self) -> int:
        return int(self.read("Q")[0])

    def read_float32(self) -> float:
        return float(self.read("f")[0])

    def read_float64(self) -> float:
        return float(self.read("d")[0])

    def read_float32_array(self, count: int) -> tuple[float, ...]:
        return self.read(f"{count}f")
