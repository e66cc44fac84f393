"""Messages in Foxglove's standard schemas, so that its viewer draws a run's poses and images."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

Json = dict[str, Any]


def _record(title: str, **properties: Json) -> Json:
    return {"title": title, "type": "object", "properties": properties}


_NUMBER, _INTEGER, _TEXT = {"type": "number"}, {"type": "integer"}, {"type": "string"}
_TIME = _record("time", sec=_INTEGER, nsec=_INTEGER)
_POSE = _record(
    "foxglove.Pose",
    position=_record("foxglove.Vector3", x=_NUMBER, y=_NUMBER, z=_NUMBER),
    orientation=_record("foxglove.Quaternion", x=_NUMBER, y=_NUMBER, z=_NUMBER, w=_NUMBER),
)
POSES = _record("foxglove.PosesInFrame", timestamp=_TIME, frame_id=_TEXT, poses={"type": "array", "items": _POSE})
IMAGE = _record(
    "foxglove.CompressedImage",
    timestamp=_TIME,
    frame_id=_TEXT,
    data=_TEXT | {"contentEncoding": "base64"},
    format=_TEXT,
)


def poses_of(rows: Iterable[Sequence[float]]) -> list[Json]:
    """From rows that begin with x, y, z, roll, pitch, yaw."""
    return [_pose(*row[:6]) for row in rows]


def poses_in_frame(time: float, poses: list[Json]) -> Json:
    return {"timestamp": _timestamp(time), "frame_id": "world", "poses": poses}


def compressed_image(time: float, frame: str, jpeg_base64: str) -> Json:
    return {"timestamp": _timestamp(time), "frame_id": frame, "data": jpeg_base64, "format": "jpeg"}


def _timestamp(time: float) -> Json:
    seconds, nanoseconds = divmod(round(time * 1e9), 10**9)
    return {"sec": seconds, "nsec": nanoseconds}


def _pose(x: float, y: float, z: float, roll: float, pitch: float, yaw: float) -> Json:
    cr, sr, cp, sp = math.cos(roll / 2), math.sin(roll / 2), math.cos(pitch / 2), math.sin(pitch / 2)
    cy, sy = math.cos(yaw / 2), math.sin(yaw / 2)
    orientation = {
        "x": sr * cp * cy - cr * sp * sy,
        "y": cr * sp * cy + sr * cp * sy,
        "z": cr * cp * sy - sr * sp * cy,
        "w": cr * cp * cy + sr * sp * sy,
    }
    return {"position": {"x": x, "y": y, "z": z}, "orientation": orientation}
