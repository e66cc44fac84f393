"""A run's log as tables with named columns. Data frames and CSV files are both made of these rows."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from argus_core.coverage.causes import CAUSE_OF
from argus_core.record.log import EVENT, STEP
from argus_core.record.replay import Json, StoredRun

Row = tuple[Any, ...]


class Table(NamedTuple):
    name: str  # of its CSV file
    topic: str
    columns: dict[str, type]
    rows: Callable[
        [Json, Sequence[str]], Iterator[Row]
    ]  # of one message, given the cameras' names, of which the drones' come first
    ends_with_duration: bool = False  # or else goes on until the fleet has landed


def _drones(step: Json, names: Sequence[str]) -> Iterator[Row]:
    for name, (x, y, z, _, _, yaw, flying, _) in zip(names, step["drones"], strict=False):
        yield _time(step), name, *_rounded(x, y, z, math.degrees(yaw)), bool(flying)


def _batteries(step: Json, names: Sequence[str]) -> Iterator[Row]:
    for name, charge in zip(names, _rounded(*step["batteries"]), strict=False):
        yield _time(step), name, charge


def _people(step: Json, _: Sequence[str]) -> Iterator[Row]:
    for name, (x, y, facing, width) in zip(step["ids"], step["targets"], strict=True):
        yield _time(step), name, *_rounded(x, y, math.degrees(facing), width)


def _coverage(step: Json, names: Sequence[str]) -> Iterator[Row]:
    for name, viewer, verdict in zip(step["ids"], step["viewers"], step["verdicts"], strict=True):
        if viewer >= 0:
            yield _time(step), name, True, names[viewer], None
        else:
            yield _time(step), name, False, None, str(CAUSE_OF[verdict])


def _tracks(step: Json, _: Sequence[str]) -> Iterator[Row]:
    believed = zip(step.get("track_ids", ()), step.get("tracks", ()), step.get("tracked", ()), strict=True)
    for name, (x, y, facing, deviation, chance), row in believed:
        yield (
            _time(step),
            name,
            *_rounded(x, y, math.degrees(facing), deviation, chance),
            step["ids"][row] if row >= 0 else None,
        )


def _handovers(event: Json, _: Sequence[str]) -> Iterator[Row]:
    if event["kind"] == "handover":
        yield _time(event), *(event[key] for key in _HANDOVER)


def _events(event: Json, _: Sequence[str]) -> Iterator[Row]:
    if event["kind"] != "handover":
        yield _time(event), *(event.get(key) for key in _EVENT)


def _time(message: Json) -> float:
    return round(float(message["t"]), 3)


def _rounded(*values: float) -> list[float]:
    return [round(value, 9) for value in values]


_WHEN_AND_WHO: dict[str, type] = {"t": float, "id": str}
_HANDOVER: dict[str, type] = dict.fromkeys(("target", "giver", "taker", "reason"), str) | {"gap_s": float}
_EVENT: dict[str, type] = {
    **dict.fromkeys(("kind", "drone", "activity", "with", "notice", "trouble", "cause", "sensor", "fault"), str),
    **dict.fromkeys(("duration", "size", "station"), float),
}
DRONES = Table(
    "drones", STEP, _WHEN_AND_WHO | dict.fromkeys(("x", "y", "z", "yaw_deg"), float) | {"flying": bool}, _drones
)
BATTERIES = Table("batteries", STEP, _WHEN_AND_WHO | {"charge": float}, _batteries)
PEOPLE = Table("targets", STEP, _WHEN_AND_WHO | dict.fromkeys(("x", "y", "facing_deg", "width"), float), _people, True)
COVERAGE = Table("coverage", STEP, _WHEN_AND_WHO | {"covered": bool, "camera": str, "cause": str}, _coverage, True)
HANDOVERS = Table("handovers", EVENT, {"t": float} | _HANDOVER, _handovers)
EVENTS = Table("events", EVENT, {"t": float} | _EVENT, _events)
_TRACK: dict[str, type] = dict.fromkeys(("x", "y", "facing_deg", "deviation", "chance"), float)
TRACKS = Table("tracks", STEP, _WHEN_AND_WHO | _TRACK | {"target": str}, _tracks, True)
TABLES = DRONES, PEOPLE, COVERAGE, HANDOVERS, EVENTS, BATTERIES


def rows_of(run: StoredRun, *tables: Table) -> Iterator[tuple[Table, Row]]:
    """In one pass over the log."""
    names, duration = run.camera_names, run.world["duration"]
    for topic, message in run.messages(*(table.topic for table in tables)):
        for table in tables:
            if table.topic == topic and not (table.ends_with_duration and _time(message) >= duration):
                yield from ((table, row) for row in table.rows(message, names))
