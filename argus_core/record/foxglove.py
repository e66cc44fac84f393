"""Messages in Foxglove's standard schemas, so that its viewer draws a run."""

import math
from collections.abc import Iterable, Sequence

from argus_core.model.optics import Lens
from argus_core.record.schemas import FLAG, INTEGER, NUMBER, TEXT, Json, array, record

WORLD = "world"  # the frame
LINE_LIST = 2
Colour = tuple[float, float, float, float]
Point = Sequence[float]

_TIME = record("time", sec=INTEGER, nsec=INTEGER)
_VECTOR = record("foxglove.Vector3", x=NUMBER, y=NUMBER, z=NUMBER)
_QUATERNION = record("foxglove.Quaternion", x=NUMBER, y=NUMBER, z=NUMBER, w=NUMBER)
_POSE = record("foxglove.Pose", position=_VECTOR, orientation=_QUATERNION)
_COLOUR = record("foxglove.Color", r=NUMBER, g=NUMBER, b=NUMBER, a=NUMBER)
_POINTS = {
    "pose": _POSE,
    "points": array(_VECTOR | {"title": "foxglove.Point3"}),
    "color": _COLOUR,
    "colors": array(_COLOUR),
    "indices": array(INTEGER),
}
_UNUSED = dict.fromkeys(("metadata", "arrows", "cubes", "spheres", "cylinders", "models"), array(record("unused")))
_ENTITY = record(
    "foxglove.SceneEntity",
    timestamp=_TIME,
    frame_id=TEXT,
    id=TEXT,
    lifetime=_TIME,
    frame_locked=FLAG,
    lines=array(record("foxglove.LinePrimitive", type=INTEGER, thickness=NUMBER, scale_invariant=FLAG, **_POINTS)),
    triangles=array(record("foxglove.TriangleListPrimitive", **_POINTS)),
    texts=array(
        record(
            "foxglove.TextPrimitive",
            pose=_POSE,
            billboard=FLAG,
            font_size=NUMBER,
            scale_invariant=FLAG,
            color=_COLOUR,
            text=TEXT,
        )
    ),
    **_UNUSED,
)
_TRANSFORM = record(
    "foxglove.FrameTransform",
    timestamp=_TIME,
    parent_frame_id=TEXT,
    child_frame_id=TEXT,
    translation=_VECTOR,
    rotation=_QUATERNION,
)
POSES = record("foxglove.PosesInFrame", timestamp=_TIME, frame_id=TEXT, poses=array(_POSE))
IMAGE = record(
    "foxglove.CompressedImage", timestamp=_TIME, frame_id=TEXT, data=TEXT | {"contentEncoding": "base64"}, format=TEXT
)
SCENE = record("foxglove.SceneUpdate", deletions=array(record("unused")), entities=array(_ENTITY))
TRANSFORMS = record("foxglove.FrameTransforms", transforms=array(_TRANSFORM))
CALIBRATION = record(
    "foxglove.CameraCalibration",
    timestamp=_TIME,
    frame_id=TEXT,
    width=INTEGER,
    height=INTEGER,
    distortion_model=TEXT,
    **dict.fromkeys("DKRP", array(NUMBER)),
)


def poses_of(rows: Iterable[Sequence[float]]) -> list[Json]:
    """From rows that begin with x, y, z, roll, pitch, yaw."""
    return [{"position": vector(row[:3]), "orientation": quaternion(*row[3:6])} for row in rows]


def poses_in_frame(time: float, poses: list[Json]) -> Json:
    return {"timestamp": _timestamp(time), "frame_id": WORLD, "poses": poses}


def compressed_image(time: float, frame: str, jpeg_base64: str) -> Json:
    return {"timestamp": _timestamp(time), "frame_id": frame, "data": jpeg_base64, "format": "jpeg"}


def transform(time: float, frame: str, position: Json, orientation: Json) -> Json:
    """Of a frame in the world."""
    names = {"parent_frame_id": WORLD, "child_frame_id": frame}
    return {"timestamp": _timestamp(time), **names, "translation": position, "rotation": orientation}


def calibration(time: float, frame: str, lens: Lens, width: int, height: int) -> Json:
    """For the lens's picture at that size."""
    across, down = width / lens.width, height / lens.height
    fx, fy, cx, cy = across * lens.fx, down * lens.fy, across * (lens.cx + 0.5) - 0.5, down * (lens.cy + 0.5) - 0.5
    return {
        "timestamp": _timestamp(time),
        "frame_id": frame,
        "width": width,
        "height": height,
        "distortion_model": "plumb_bob",
        "D": lens.distortion,
        "K": (fx, 0, cx, 0, fy, cy, 0, 0, 1),
        "R": (1, 0, 0, 0, 1, 0, 0, 0, 1),
        "P": (fx, 0, cx, 0, 0, fy, cy, 0, 0, 0, 1, 0),
    }


def scene_update(entities: Iterable[Json]) -> Json:
    return {"deletions": [], "entities": list(entities)}


def entity(
    name: str, frame: str, colour: Colour, lines: Iterable[Point] = (), triangles: Iterable[Point] = (), label: str = ""
) -> Json:
    """It moves with its frame, for the whole run. `lines` are points in pairs, and `triangles` in threes."""
    style = {"pose": poses_of([(0.0,) * 6])[0], "color": dict(zip("rgba", colour, strict=True))}
    ends, corners = ({"points": list(map(vector, each)), "colors": [], "indices": []} for each in (lines, triangles))
    return {name: [] for name in _UNUSED} | {
        "timestamp": _timestamp(0),
        "frame_id": frame,
        "id": name,
        "lifetime": _timestamp(0),
        "frame_locked": True,
        "lines": [style | ends | {"type": LINE_LIST, "thickness": 2, "scale_invariant": True}] * bool(ends["points"]),
        "triangles": [style | corners] * bool(corners["points"]),
        "texts": [style | {"billboard": True, "font_size": 12, "scale_invariant": True, "text": label}] * bool(label),
    }


def vector(point: Point) -> Json:
    x, y, z = point
    return {"x": x, "y": y, "z": z}


def quaternion(roll: float, pitch: float, yaw: float) -> Json:
    cr, sr, cp, sp = math.cos(roll / 2), math.sin(roll / 2), math.cos(pitch / 2), math.sin(pitch / 2)
    cy, sy = math.cos(yaw / 2), math.sin(yaw / 2)
    return {
        "x": sr * cp * cy - cr * sp * sy,
        "y": cr * sp * cy + sr * cp * sy,
        "z": cr * cp * sy - sr * sp * cy,
        "w": cr * cp * cy + sr * sp * sy,
    }


def optical_quaternion(roll: float, upward_pitch: float, yaw: float) -> Json:
    """Of a camera's frame as viewers want it: x to the right of the picture, y down it, and z ahead."""
    x, y, z, w = quaternion(roll, -upward_pitch, yaw).values()
    return {"x": (x - y - z - w) / 2, "y": (x + y - z + w) / 2, "z": (x + y + z - w) / 2, "w": (x - y + z + w) / 2}


def _timestamp(time: float) -> Json:
    seconds, nanoseconds = divmod(round(time * 1e9), 10**9)
    return {"sec": seconds, "nsec": nanoseconds}
