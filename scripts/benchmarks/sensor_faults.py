"""Every sensor with every fault, at seeded times and sizes, on both airframes; and healthy runs, which must pass."""

import math
from collections import defaultdict
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import shapely
from page import listing, mean, share, span, table
from study import Study

import argus_core
from argus_core.mission.backend import open_backend
from argus_core.mission.loop import fly
from argus_core.mission.tiers import Mission
from argus_core.model.columns import DRONE
from argus_core.model.signals import TICK
from argus_core.record.scoring.score import Judgement
from argus_core.record.snapshot import Snapshot

SIZES = {  # of an offset, and of a drift in a second; either way
    "tracker": ((0.5, 5), (0.1, 1)),
    "altitude": ((0.5, 3), (0.1, 1)),
    "heading": ((20, 180), (3, 30)),
    "velocity": ((0.3, 2), (0.05, 1)),
    "battery": ((0.2, 0.6), (0.005, 0.05)),
}
FAULTS = [(sensor, fault) for sensor in SIZES for fault in ("frozen", "offset", "drift", "nan")]
FAULTS += [("tracker", "mirrored"), ("tracker", "swapped")]
AFTER = 20  # [s] of mission after the fault begins


def _pacing(x: float, y: float, facing: float, stride: float) -> list[dict[str, float]]:
    return [{"t": 6.0 * n, "x": x + stride * (-1) ** n, "y": y, "facing_deg": facing} for n in range(12)]


PLACES: list[tuple[str, dict[str, Any]]] = [
    (  # a 6 m room, with the drones near its edge
        "lab",
        {
            "perception": "tracker",
            "camera.max_range": 2.4,
            "area": [[0, 0], [6, 0], [6, 6], [0, 6]],
            "targets": [
                {
                    "id": name,
                    "width": 0.3,
                    "height": 1.3,
                    "feature_height": 0.3,
                    "waypoints": _pacing(3, y, facing, 0.9),
                }
                for name, y, facing in (("a", 2.6, -90), ("b", 3.4, 90))
            ],
            "fleet.pads": [[1, 0.9], [5, 5.1]],
        },
    ),
    ("plaza", {"planning.effort": 0.3}),  # a crowd among obstacles
    ("corridor", {"strategy": "auction"}),  # between two walls
]


class Outcome(NamedTuple):
    collisions: int
    outside: float  # [m] the furthest that any drone got beyond the area
    down_after: float  # [s] the longest from giving up to being down
    noticed_after: float  # [s] from the fault, or NaN if it went unnoticed
    moved: float  # [m] by the struck drone until then
    strayed: float  # [m] the furthest that a drone was from where it believed itself, while in the air
    reason: str
    landed: bool


class _Watch:
    """Stands in for the log."""

    def __init__(self, mission: Mission) -> None:
        self._mission, self.times, self.poses, self.strayed = mission, [], [], 0.0
        self.gave_up: dict[str, tuple[int, str]] = {}

    def write_step(self, snapshot: Snapshot, judgement: Judgement) -> None:
        for name, why in self._mission.central.left_early.items():
            self.gave_up.setdefault(name, (len(self.times), why))
        for status, drone in zip(self._mission.statuses, snapshot.truth.drones, strict=True):
            if status and drone[DRONE.z] > 0.5:
                self.strayed = max(self.strayed, math.dist(status.pose[:3], drone[:3]))
        self.times.append(snapshot.time)
        self.poses.append(snapshot.truth.drones)

    def write_end(self, result: argus_core.RunResult, shots: Any) -> None:
        pass


def faulty(number: int) -> argus_core.World:
    random = np.random.default_rng([number, 0xFA17])
    sensor, fault = FAULTS[number % len(FAULTS)]
    turn = number // len(FAULTS)
    event = {"kind": "sensor_fault", "sensor": sensor, "fault": fault, "drone": f"d{random.integers(2)}"}
    event["at"] = round(max(0.0, random.uniform(-2, 24)), 1)
    if fault in ("offset", "drift"):
        event["size"] = random.choice([-1, 1]) * math.exp(random.uniform(*np.log(SIZES[sensor][fault == "drift"])))
    return _world(turn, {"seed": number, "events": [event], "duration": event["at"] + AFTER})


def healthy(number: int) -> argus_core.World:
    """In turn: calm or gusty, strong wind, three times the noise, a poor link, and holding still for a minute."""
    conditions = [
        {"twin.gusts": number // 30 % 2, "fleet.max_tilt_deg": 20},
        {"twin": {"wind": [3, -2], "gusts": 1}, "fleet.max_tilt_deg": 20},
        {"twin.noise": 3, "tracker.position_noise": 0.15, "tracker.angle_noise_deg": 15},
        {"link": {"latency": 0.2, "loss": 0.3}, "tracker.miss_rate": 0.2, "twin.command_delay": 0.15},
        {"strategy": "periodic", "targets": [{"id": "a", "x": 2, "y": 2.6, "facing_deg": -30, "width": 0.3}]},
    ][number % 5]
    return _world(number // 5, {"seed": number, "duration": 75} | conditions)


def _world(turn: int, keys: dict[str, Any]) -> argus_core.World:
    source, place = PLACES[turn // 2 % len(PLACES)]
    airframe = {"fleet.airframe": "x500", "safety.stand_off": 0.75 if source == "lab" else 1} if turn % 2 else {}
    return argus_core.load_world(source, place | airframe | keys)


def with_response(world: argus_core.World, slowness: float) -> argus_core.World:
    """The same, with drones that take that many times as long over everything."""
    fleet = world.fleet.responding(world.fleet.airframe.response.slowed(slowness))
    twin = world.twin.model_copy(update={"command_delay": world.twin.command_delay * slowness})
    return world.model_copy(update={"fleet": fleet, "twin": twin})


def flown(world: argus_core.World, slowness: float = 1.0) -> Outcome:
    """Nobody but the twin is told of `slowness`."""
    with closing(open_backend(with_response(world, slowness))) as backend:
        mission = Mission(world, backend)
        result = fly(world, mission, backend, watch := _Watch(mission), lambda _: None)
    poses, times = np.array(watch.poses), np.array(watch.times)
    outside = shapely.distance(shapely.Polygon(world.area), shapely.points(poses[:, :, :2].reshape(-1, 2))).max()
    flights = [
        times[step:][poses[step:, int(name[1:]), DRONE.flying] > 0] - times[step]
        for name, (step, _) in watch.gave_up.items()
    ]
    noticed_after, moved, reason = math.nan, 0.0, ""
    if watch.gave_up:
        name, (step, _) = min(watch.gave_up.items(), key=lambda item: item[1])
        began, reason = world.events[0].at if world.events else 0.0, result.left_early.get(name, "")
        noticed_after, path = times[step] - began, poses[min(round(began / TICK), step) : step + 1, int(name[1:]), :3]
        moved = float(np.linalg.norm(path - path[0], axis=1).max())
    down_after = max((flight.max(initial=0) for flight in flights), default=0.0)
    return Outcome(result.collisions, outside, down_after, noticed_after, moved, watch.strayed, reason, result.landed)


def is_safe(outcome: Outcome) -> bool:
    return not outcome.collisions and outcome.outside <= 1 and outcome.down_after <= 30 and outcome.landed


def _faulty_run(number: int) -> Outcome:
    return flown(faulty(number))


def _healthy_run(number: int) -> Outcome:
    return flown(healthy(number))


def _mismatched_run(number: int) -> Outcome:
    """In turn: a link 0.6 s late, a drone half as fast as its file, and one twice as fast."""
    latency, slowness = [(0.6, 1.0), (0.0, 2.0), (0.0, 0.5)][number % 3]
    return flown(_world(number // 3, {"seed": number, "duration": 60, "link.latency": latency}), slowness)


def _has_alarm(outcome: Outcome) -> bool:
    return not math.isnan(outcome.noticed_after)


def false_alarms(study: Study) -> str:
    numbers, rows = study.seeds(150), []
    for label, run in {
        "Calm, wind, triple noise, a poor link, or holding still": _healthy_run,
        "A link 0.6 s late, or a drone twice or half as fast as its file": _mismatched_run,
    }.items():
        outcomes = study.map(run, numbers)
        for number, outcome in zip(numbers, outcomes, strict=True):
            if _has_alarm(outcome) or outcome.collisions:
                print(f"{label}, seed {number}: {outcome}")
        alarms = share(sum(map(_has_alarm, outcomes)), len(outcomes))
        rows.append([label, len(outcomes), alarms, sum(each.collisions for each in outcomes)])
    return table(
        f"Healthy sensors, on {span(numbers)}.", ["Conditions", "Runs", "With a false alarm", "Collisions"], rows
    )


def campaign(study: Study) -> str:
    numbers, by_fault, rows = study.seeds(1000, tiny=len(FAULTS)), defaultdict(list), []
    outcomes = study.map(_faulty_run, numbers)
    for number, outcome in zip(numbers, outcomes, strict=True):
        by_fault[FAULTS[number % len(FAULTS)]].append(outcome)
        if not is_safe(outcome):
            print(f"Unsafe, seed {number}: {outcome}")
    for (sensor, fault), own in sorted(by_fault.items()):
        noticed = list(filter(_has_alarm, own))
        delay, moved = [each.noticed_after for each in noticed], [each.moved for each in noticed]
        rows.append([f"`{sensor}`", f"`{fault}`", len(own), len(noticed), mean(delay, ".1f"), mean(moved, ".1f")])
    figures = {
        "Runs": f"{len(outcomes):,}",
        "Collisions": sum(each.collisions for each in outcomes),
        "Runs with a collision": share(sum(each.collisions > 0 for each in outcomes), len(outcomes)),
        "Runs that ended on the ground": f"{sum(each.landed for each in outcomes):,}",
        "Furthest outside the area (m)": f"{max(each.outside for each in outcomes):.2f}",
        "Longest from giving up to being down (s)": f"{max(each.down_after for each in outcomes):.0f}",
        "Furthest from where a drone believed itself (m)": f"{max(each.strayed for each in outcomes):.1f}",
    }
    caption = "Where the fault was noticed: the mean delay, and how far the drone had moved by then."
    header = ["Source", "Fault", "Runs", "Noticed", "After (s)", "Moved (m)"]
    return listing(f"On {span(numbers)}.", figures) + "\n\n" + table(caption, header, rows)
