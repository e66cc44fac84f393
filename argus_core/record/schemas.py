"""JSON schemas for the log's channels, in the subset that Foxglove and Lichtblick parse."""

from typing import Any

from argus_core.model.columns import ATTITUDE, DRONE, TARGET
from argus_core.model.ground_camera import Pointing
from argus_core.model.signals import Command, Navdata
from argus_core.record.result import RunResult

Json = dict[str, Any]
NUMBER, INTEGER, TEXT, FLAG = ({"type": name} for name in ("number", "integer", "string", "boolean"))


def record(title: str, **fields: Json) -> Json:
    """A viewer drops a whole channel for one field that it cannot type, so those go under patterns, which it skips."""
    typed = {name: field for name, field in fields.items() if _can_be_typed(field)}
    others = {f"^{name}$": field for name, field in fields.items() if name not in typed}
    return {"title": title, "type": "object", "properties": typed} | ({"patternProperties": others} if others else {})


def array(items: Json, description: str = "") -> Json:
    return {"type": "array", "items": items} | ({"description": description} if description else {})


def _can_be_typed(field: Json) -> bool:
    kind = field.get("type")
    if kind == "array":
        return field["items"].get("type") != "array" and _can_be_typed(field["items"])
    return "properties" in field if kind == "object" else isinstance(kind, str)


def _or_null(field: Json) -> Json:
    return field | {"type": [field["type"], "null"]}


def _rows(columns: tuple[str, ...]) -> Json:
    return array(array(NUMBER), f"Rows of {', '.join(columns)}, in metres and radians")


def _summary_field(field: Json) -> Json:
    """Without pydantic's references, which would point nowhere."""
    if "anyOf" in field:
        return _or_null(_summary_field(field["anyOf"][0]))
    return (
        {"type": "object"} if "$ref" in field else {key: field[key] for key in field if key not in ("default", "title")}
    )


RUN = record(
    "argus.Run",
    format_version=INTEGER,
    world={"type": "object", "description": "With every default in it"},
    footprints=array(array(array(NUMBER)), "The outlines of what stands up in the meshes"),
    grounds=array(array(array(NUMBER)), "The outlines of the whole meshes"),
    slabs=array({"type": "array"}, "The meshes as rows of bottom, top and outline"),
    signal=_or_null({"type": "object", "description": "The radio's decibels to spare, on a grid"}),
    versions={"type": "object", "additionalProperties": TEXT},
)
STEP = record(
    "argus.Step",
    t=NUMBER,
    drones=_rows(DRONE._fields),
    cameras=_rows(ATTITUDE._fields),
    zooms=array(NUMBER, "By drone: times its camera's shortest focal length"),
    pointings=_rows(Pointing._fields),
    batteries=array(NUMBER, "By drone, from 0 to 1"),
    activities=array(TEXT, "By drone"),
    goals=array(_or_null(array(NUMBER)), "By drone: x, y and yaw"),
    goal_heights=array(_or_null(NUMBER), "By drone, where its goal states one"),
    ids=array(TEXT, "Of the targets that are there"),
    targets=_rows(TARGET._fields),
    viewers=array(INTEGER, "By target, a camera that covers it, or -1. Drones are numbered first"),
    verdicts=array(INTEGER, "By target, that of the camera that comes closest to covering it"),
    closest=array(INTEGER, "By target, that camera, or -1 if none is at work"),
    scored=FLAG,
    surface=_or_null(NUMBER),
    track_ids=array(TEXT, "Under perception: onboard, of those whom Central believes to be there"),
    tracks=_rows(("x", "y", "facing", "deviation", "chance")),
    tracked=array(INTEGER, "By track, the target that it is of, or -1"),
)
UNSEEN = record(
    "argus.Unseen",
    t=NUMBER,
    corner=array(NUMBER, "The least x and y of the first square"),
    cell=NUMBER,
    expected=array(array(NUMBER), "People whom no camera has found, by x and then by y"),
    staleness=array(array(NUMBER), "From 0 where a camera has just looked, to 1"),
)
SURFACE = record(
    "argus.Surface",
    t=NUMBER,
    patches=array(array(NUMBER), "In the first message: each one's three corners, as x, y and z"),
    covered=array(INTEGER, "The patches that have just been covered for the first time"),
)
EVENT = record(
    "argus.Event",
    t=NUMBER,
    **dict.fromkeys(
        ("kind", "target", "giver", "taker", "reason", "activity", "with", "notice", "trouble", "cause"), TEXT
    ),
    gap_s=NUMBER,
    station=INTEGER,
    **dict.fromkeys(("drone", "sensor", "fault"), _or_null(TEXT)),
    **dict.fromkeys(("duration", "size"), _or_null(NUMBER)),
)
_COMMAND = record(
    "argus.Command",
    time=NUMBER,
    **{name: FLAG if isinstance(value, bool) else NUMBER for name, value in Command()._asdict().items()},
    camera_yaw=_or_null(NUMBER),
)
_NAVDATA = record("argus.Navdata", **dict.fromkeys(Navdata._fields, _or_null(NUMBER)) | {"phase": TEXT, "fault": FLAG})
VEHICLES = record(
    "argus.Vehicles",
    t=NUMBER,
    drones=array(record("argus.Exchange", command=_COMMAND, navdata=_or_null(_NAVDATA), navigates_by=_or_null(TEXT))),
)
SUMMARY = record(
    "argus.Summary",
    **{name: _summary_field(field) for name, field in RunResult.model_json_schema()["properties"].items()},
)
