"""Writes `run.mcap` as the run goes, so that a run cut short still leaves what it had."""

import base64
import json
import math
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from mcap.writer import Writer
from pydantic_core import to_json

from argus_core.geometry.radio import SignalMap
from argus_core.geometry.silhouette import footprints, slabs
from argus_core.model.arrays import Bools
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.columns import TARGET
from argus_core.model.conditions import Event as Fault
from argus_core.model.conditions import Radio
from argus_core.model.scene import Scene
from argus_core.model.signals import Exchange
from argus_core.model.vocabulary import FOLLOWING, Activity
from argus_core.perception.estimates import Estimates
from argus_core.perception.faces import to_jpeg
from argus_core.perception.fusion.unseen import UnseenMap
from argus_core.record import foxglove, schemas
from argus_core.record.result import RunResult
from argus_core.record.scoring.score import Judgement
from argus_core.record.scoring.surface import Inspected
from argus_core.record.snapshot import Event, Snapshot
from argus_core.record.viewer_topics import Optics, Posting, ViewerTopics

RUN, STEP, EVENT, SUMMARY = "/argus/run", "/argus/step", "/argus/event", "/argus/summary"
SHOT, VEHICLES, UNSEEN, SURFACE = "/argus/shot", "/argus/vehicles", "/argus/unseen", "/argus/surface"
_SCHEMAS = {
    RUN: schemas.RUN,
    STEP: schemas.STEP,
    EVENT: schemas.EVENT,
    SUMMARY: schemas.SUMMARY,
    VEHICLES: schemas.VEHICLES,
    UNSEEN: schemas.UNSEEN,
    SURFACE: schemas.SURFACE,
}
SLABS = 8  # that stand for a mesh in the report
FLUSH_SECONDS = 2.0
IMAGE_PERIOD = 0.99  # [s] between the frames kept of each camera, and between the maps of the unseen
_PACKAGES = ("argus-twin", "numpy", "numba", "scipy", "pybullet", "opencv-python-headless")


def run_message(scene: Scene, radio: Radio | None) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "world": scene.model_dump(mode="json", exclude_none=True),
        "footprints": [outline.points for outline in footprints(scene.meshes)],
        "grounds": [outline.points for outline in footprints(scene.meshes, with_ground=True)],
        "slabs": [slab for mesh in scene.meshes for slab in slabs(mesh.triangles, SLABS)],
        "signal": _signal(SignalMap(radio, scene), scene.heights[0]) if radio else None,
        "versions": {"python": platform.python_version()} | {name: _version(name) for name in _PACKAGES},
    }


def _signal(signal: SignalMap, altitude: float) -> dict[str, Any]:
    """The decibels to spare, on a grid."""
    corner, cell, levels = signal.grid(altitude)
    margins = np.floor(levels - signal.radio.sensitivity_dbm).astype(int)
    return {"stations": signal.radio.stations, "corner": corner.tolist(), "cell": cell, "margins": margins.tolist()}


def step_message(snapshot: Snapshot, judgement: Judgement) -> dict[str, Any]:
    truth = snapshot.truth
    return {
        "t": snapshot.time,
        "drones": truth.drones.tolist(),
        "cameras": truth.attitudes.tolist(),
        "zooms": [1.0] * len(truth.drones) if truth.zooms is None else truth.zooms.tolist(),
        "pointings": [list(pointing) for pointing in truth.pointings],
        "batteries": snapshot.batteries,
        "activities": snapshot.activities,
        "goals": snapshot.goals,
        "goal_heights": snapshot.goal_heights,
        "ids": truth.targets.ids,
        "targets": truth.targets.rows.tolist(),
        "viewers": judgement.viewers,
        "verdicts": judgement.verdicts,
        "closest": judgement.closest,
        "scored": judgement.is_scored,
        "surface": judgement.surface,
    } | (_belief_fields(snapshot.belief.people, judgement.tracked) if snapshot.belief else {})


def _belief_fields(people: Estimates, tracked: Sequence[int]) -> dict[str, Any]:
    rows = np.column_stack([people.rows[:, : TARGET.facing + 1], people.deviations, people.chances])
    return {"track_ids": people.ids, "tracks": rows.round(4).tolist(), "tracked": list(tracked) or [-1] * len(rows)}


def unseen_message(time: float, unseen: UnseenMap) -> dict[str, Any]:
    grids = {"expected": unseen.expected.round(5).tolist(), "staleness": unseen.staleness.round(2).tolist()}
    return {"t": time, "corner": list(unseen.corner), "cell": unseen.cell} | grids


def _exchange_message(exchange: Exchange, lead_in: float) -> dict[str, Any]:
    """With its times on the log's clock, which starts after the lead-in."""
    time, command, navdata, navigates_by = exchange
    report = navdata and navdata._asdict() | {"time": navdata.time - lead_in, "phase": navdata.phase.name.lower()}
    return {
        "command": {"time": time - lead_in, **command._asdict(), "camera_yaw": command.camera_yaw},
        "navdata": report,
        "navigates_by": navigates_by,
    }


class RunLog:
    def __init__(
        self,
        path: Path,
        scene: Scene,
        faults: Iterable[Fault],
        radio: Radio | None = None,
        optics: Optics | None = None,
    ) -> None:
        """The header keeps every key of `scene`, so give it the whole scene."""
        self._file = path.open("wb")
        self._writer = Writer(self._file)
        self._writer.start(library="argus")
        self._channels: dict[str, int] = {}
        self._names = scene.fleet.names
        self._lead_in = scene.fleet.lead_in
        self._faults = sorted(faults, key=lambda event: event.at)
        self._activities = [Activity.LANDED] * len(self._names)
        self._images_due: dict[str, float] = {}
        self._viewers = ViewerTopics(scene, optics)
        self._troubles: tuple[str, ...] = ()
        self._was_seen: Bools | None = None
        self._time = self._flushed_at = self._map_due = 0.0
        self._write(RUN, run_message(scene, radio))
        self._post(self._viewers.at_start())
        self._flush()

    def add_fault(self, fault: Fault) -> None:
        self._faults = sorted([*self._faults, fault], key=lambda event: event.at)

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        self._time = snapshot.time
        step = step_message(snapshot, judgement)
        self._write(STEP, step)
        exchanges = [_exchange_message(exchange, self._lead_in) for exchange in snapshot.exchanges]
        self._write(VEHICLES, {"t": snapshot.time, "drones": exchanges})
        self._post(self._viewers.at_step(step))
        if snapshot.belief and snapshot.time >= self._map_due:
            self._map_due = snapshot.time + IMAGE_PERIOD
            self._write(UNSEEN, unseen_message(snapshot.time, snapshot.belief.unseen))
        if judgement.inspected:
            self._write_surface(judgement.inspected)
        for event in judgement.events + self._changes(snapshot):
            self._write(EVENT, event)
        for camera, image in snapshot.images.items():
            if snapshot.time >= self._images_due.get(camera, 0.0):
                self._images_due[camera] = snapshot.time + IMAGE_PERIOD
                self._post(self._viewers.for_picture(snapshot.time, camera, image.shape[1], image.shape[0]))
                self._write_image(f"/camera/{camera}", camera, to_jpeg(image, quality=60))
        if snapshot.time - self._flushed_at >= FLUSH_SECONDS:
            self._flush()

    def write_shot(self, target: str, jpeg: bytes) -> None:
        self._write_image(SHOT, target, jpeg)

    def write_summary(self, result: RunResult) -> None:
        self._write(SUMMARY, result.model_dump())

    def close(self) -> None:
        with self._file:
            self._writer.finish()

    def _write_surface(self, inspected: Inspected) -> None:
        """The patches once, and then only which are newly covered."""
        before, self._was_seen = self._was_seen, inspected.is_seen
        newly = np.flatnonzero(inspected.is_seen if before is None else inspected.is_seen & ~before).tolist()
        if newly or before is None:
            patches = inspected.patches.round(3).reshape(-1, 9).tolist() if before is None else []
            self._write(SURFACE, {"t": self._time, "patches": patches, "covered": newly})

    def _post(self, postings: Iterable[Posting]) -> None:
        for posting in postings:
            self._write(*posting)

    def _write_image(self, topic: str, frame: str, jpeg: bytes) -> None:
        self._write(
            topic, foxglove.compressed_image(self._time, frame, base64.b64encode(jpeg).decode()), foxglove.IMAGE
        )

    def _changes(self, snapshot: Snapshot) -> list[Event]:
        events: list[Event] = [{"t": snapshot.time, **event} for event in snapshot.news]
        while self._faults and self._faults[0].at <= snapshot.time + 1e-6:
            events.append({"t": snapshot.time, **self._faults.pop(0).model_dump(exclude={"at"})})
        for name, before, now in zip(self._names, self._activities, snapshot.activities, strict=True):
            if now != before and not {now, before} <= FOLLOWING:
                events.append({"t": snapshot.time, "kind": "activity", "drone": name, "activity": now})
        events += [
            {"t": snapshot.time, "kind": "perception", "trouble": new}
            for new in snapshot.troubles
            if new not in self._troubles
        ]
        self._activities, self._troubles = snapshot.activities, snapshot.troubles
        return events

    def _write(self, topic: str, message: dict[str, Any], schema: dict[str, Any] | None = None) -> None:
        if topic not in self._channels:
            schema = schema or _SCHEMAS[topic]
            schema_id = self._writer.register_schema(schema["title"], "jsonschema", json.dumps(schema).encode())
            self._channels[topic] = self._writer.register_channel(topic, "json", schema_id)
        data = to_json(message, inf_nan_mode="null" if topic == VEHICLES else "constants")  # a sensor may read NaN
        nanoseconds = math.floor(self._time * 1e9 + 0.5)
        self._writer.add_message(self._channels[topic], nanoseconds, data, nanoseconds)

    def _flush(self) -> None:
        self._writer.flush()
        self._flushed_at = self._time


def _version(package: str) -> str:
    try:
        return version(package)
    except ModuleNotFoundError:  # PyBullet goes by another name on some platforms
        return "unknown"
