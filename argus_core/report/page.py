"""Builds `report.html`: one offline file, from a run's log alone."""

import json
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from argus_core.formats.writing import write_text
from argus_core.link.messages import SILENCE
from argus_core.model.signals import TICK
from argus_core.model.vocabulary import Cause
from argus_core.record.log import EVENT, SHOT, STEP, SUMMARY, SURFACE, UNSEEN
from argus_core.record.replay import Json, StoredRun
from argus_core.report.inspection_data import Inspection
from argus_core.report.map_data import map_frame, map_of_unseen, map_setting

MAX_FRAMES = 2400  # longer or busier runs are thinned, to keep the page small
MAX_TARGET_POSES = 400_000
MAX_EVENTS = 5000
MAX_MAPS = 300
_MAP_SCRIPTS = [f"report/{name}.js" for name in ("occlusion", "belief", "labels", "tours", "replay", "pointer")]
_SCRIPTS = [
    f"report/{name}.js" for name in ("raster", "stage", "charts", "events", "timeline", "picking", "summary", "page")
]
# Stored logs may give these as a handover's reason.
_FORMER_CAUSES = {
    "seen from behind": Cause.FACING,
    "seen too obliquely": Cause.FACING,
    "outside the frame": Cause.BESIDE_THE_FRAME,
}


def write_report(source: Path, name: str | None = None) -> Path:
    """The page is named after the run's folder, by default."""
    run = StoredRun(source)
    # Escaped so that no id or name can end the script element that holds it.
    data = json.dumps(
        {"name": name or run.path.resolve().parent.name} | _page_data(run), separators=(",", ":")
    ).replace("<", "\\u003c")
    path = run.path.with_name("report.html")
    write_text(path, map_page("report/page.html", _SCRIPTS).replace("/*DATA*/", data))
    return path


def map_page(template: str, scripts: Sequence[str], styles: Sequence[str] = ()) -> str:
    """A page with the map's scripts and style written into it, and then its own. Paths are within this package."""

    def joined(*names: str) -> str:
        return "\n".join(files("argus_core").joinpath(name).read_text("utf-8") for name in names)

    styled = joined(template).replace("/*STYLE*/", joined("report/page.css", *styles))
    return styled.replace("/*SCRIPT*/", joined(*_MAP_SCRIPTS, *scripts))


def _page_data(run: StoredRun) -> Json:
    numbers: dict[str, int] = {}
    activities: dict[str, int] = {}
    frames: list[object] = []
    events: list[Json] = []
    maps: list[Json] = []
    setting, map_period = map_setting(run.header, run.drone_names), run.world["duration"] / MAX_MAPS
    shots, summary, stride, steps, poses = {}, None, 1, 0, 0
    inspection, has_ends = Inspection(run.world["strategy"] == "tour"), False
    window = run.world["score_from"], run.world["duration"]
    scored_to = 0.0
    for topic, message in run.messages(STEP, EVENT, SUMMARY, SHOT, UNSEEN, SURFACE):
        if topic == STEP:
            if steps % stride == 0:
                frames.append(map_frame(message, setting, numbers, activities))
                poses += len(message["ids"]) + len(message.get("tracks", ()))
            if len(frames) > MAX_FRAMES or poses > MAX_TARGET_POSES:
                frames, stride, poses = frames[::2], 2 * stride, poses // 2
            steps += 1
            inspection.add_step(message)
            if message.get("scored", window[0] <= message["t"] + 1e-6 < window[1]):
                scored_to = message["t"] + TICK
            has_ends = "scored" in message
        elif topic == EVENT and (len(events) < MAX_EVENTS or message["kind"] != "handover"):
            if message.get("reason") in _FORMER_CAUSES:
                message["reason"] = _FORMER_CAUSES[message["reason"]]
            events.append(message)
        elif topic == UNSEEN and message["t"] >= len(maps) * map_period:
            maps.append(map_of_unseen(message))
        elif topic == SURFACE:
            inspection.add_surface(message)
        elif topic == SUMMARY:
            summary = message
        elif topic == SHOT:
            shots[message["frame_id"]] = message["data"]
    return setting | {
        "ids": list(numbers),
        "activities": list(activities),
        "step": stride * TICK,
        "frames": frames,
        "unseen": maps,
        "events": _with_whole_outages(events, has_ends),
        "scored": [min(window[0], scored_to), round(scored_to, 2)],
        **inspection.for_the_page(run.world.get("meshes", [])),
        "shots": list(shots.items()),
        "summary": summary,
    }


def _with_whole_outages(events: list[Json], has_ends: bool) -> list[Json]:
    """Each from the first order that was missed, with its length; None if it never ended. Earlier logs have no ends."""
    whole, begun = [], {}
    for event in events:
        if event["kind"] == "outage" and has_ends:
            event = begun[event["drone"]] = event | {"t": max(0.0, event["t"] - SILENCE), "duration": None}
        if event["kind"] != "outage_over":
            whole.append(event)
        elif outage := begun.pop(event["drone"], None):
            outage |= {"t": max(0.0, event["t"] - event["duration"]), "duration": event["duration"]}
    return sorted(whole, key=lambda event: event["t"])
