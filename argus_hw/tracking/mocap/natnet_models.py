"""The rigid bodies' names, from among all the models that Motive describes.

The natnet library's own loop is not used: it misreads a force plate, and gives up every name at a kind that it does
not know.
"""

from importlib import import_module
from typing import Any

from argus_hw.tracking.mocap.natnet_buffer import Buffer

MARKER_SET, RIGID_BODY, SKELETON, FORCE_PLATE, DEVICE, CAMERA = range(6)
SIZED_FROM = (4, 1)  # the version from which each description states its size
PLATE_NUMBERS = 2 + 3 + 12 * 12 + 4 * 3 + 2  # of 4 bytes: its size, origin, calibration, four corners, and two types
_READERS = {
    MARKER_SET: "MarkerSetDescription",
    RIGID_BODY: "RigidBodyDescription",
    SKELETON: "SkeletonDescription",
    DEVICE: "DeviceDescription",
    CAMERA: "CameraDescription",
}


def read_names(buffer: Buffer, version: Any) -> tuple[dict[int, str], str | None]:
    """As many names as can be read, by number; and why some may be missing.

    `buffer` starts at the count of descriptions, and `version` is the library's.
    """
    names: dict[int, str] = {}
    read_next = _read_sized if (version.major, version.minor) >= SIZED_FROM else _read_unsized
    count = buffer.read_uint32()
    for place in range(count):
        try:
            if body := read_next(buffer, version):
                number, name = body
                names[number] = name or str(number)
        except ValueError as error:
            return names, f"Motive's descriptions cannot be read from number {place + 1} of {count} ({error})"
    return names, None


def _read_sized(buffer: Buffer, version: Any) -> tuple[int, str] | None:
    """A rigid body's number and name come first, so whatever a later version adds does no harm."""
    kind, size = buffer.read("II")
    description = Buffer(buffer.read_bytes(size))
    if kind != RIGID_BODY:
        return None
    name = description.read_string()
    return description.read_uint32(), name


def _read_unsized(buffer: Buffer, version: Any) -> tuple[int, str] | None:
    """Only reading a description finds where the next one starts."""
    kind = buffer.read_uint32()
    if kind == FORCE_PLATE:
        _skip_force_plate(buffer)
        return None
    if kind not in _READERS:
        raise ValueError(f"its kind, {kind}, is unknown, and only NatNet 4.1 or later lets it be skipped")
    model = getattr(import_module("natnet.data_descriptions"), _READERS[kind]).read_from_buffer(buffer, version)
    return (model.id_num, model.name) if kind == RIGID_BODY else None


def _skip_force_plate(buffer: Buffer) -> None:
    buffer.read_uint32()  # its number
    buffer.read_string()  # its serial number
    buffer.read_bytes(4 * PLATE_NUMBERS)
    for _ in range(buffer.read_uint32()):
        buffer.read_string()  # a channel's name
