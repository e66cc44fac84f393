"""What a stored run did, as arrays."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np

from argus_core.model.arrays import Floats
from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError
from argus_core.model.tracks import PLACE, SAMPLE
from argus_core.record.log import STEP, SUMMARY, VEHICLES
from argus_core.record.replay import Json, StoredRun
from argus_sim.fitting.flight import Series


@dataclass(frozen=True, eq=False)
class Course:
    times: Floats
    drones: Floats  # (steps, drones, fields)
    summary: Json  # empty if it was cut off

    def gaps_from(self, other: "Course") -> Floats:
        """(steps, drones) between each drone and its namesake."""
        count = min(self.drones.shape[1], other.drones.shape[1])
        places = Series(other.times, other.drones[:, :count, : DRONE.z + 1].reshape(len(other.times), -1)).at(
            self.times
        )
        return np.asarray(np.linalg.norm(self.drones[:, :count, : DRONE.z + 1] - places.reshape(-1, count, 3), axis=2))


@dataclass(frozen=True, eq=False)
class StoredCourse(Course):
    run: StoredRun
    covered: Floats  # the share of targets, at each step
    people: dict[str, Floats]  # rows of a `SAMPLE`, and then the width
    exchanges: list[list[Json]]  # each drone's command and navdata, at each step

    @classmethod
    def of(cls, run: StoredRun) -> Self:
        times, drones, covered, exchanges, summary = [], [], [], [], {}
        people = defaultdict(list)
        for topic, message in run.messages(STEP, VEHICLES, SUMMARY):
            if topic == SUMMARY:
                summary = message
            elif topic == VEHICLES:
                exchanges.append(message["drones"])
            else:
                times.append(message["t"])
                drones.append(np.array(message["drones"]))
                covered.append(np.mean(np.array(message["viewers"]) >= 0) if message["ids"] else np.nan)
                for name, row in zip(message["ids"], message["targets"], strict=True):
                    people[name].append((message["t"], *row))
        if not times:
            raise InputError(f"{run.path}: holds no step")
        paths = {name: np.array(rows) for name, rows in people.items()}
        return cls(np.array(times), np.array(drones), summary, run, np.array(covered), paths, exchanges)

    def people_at(self, time: float) -> Floats:
        """Rows of x and y."""
        present = [rows for rows in self.people.values() if rows[0, SAMPLE.t] <= time <= rows[-1, SAMPLE.t]]
        return np.reshape([Series(rows[:, SAMPLE.t], rows[:, PLACE]).at(np.array([time])) for rows in present], (-1, 2))

    @property
    def name(self) -> str:
        path = self.run.path.resolve()
        return path.parent.name if path.name == "run.mcap" else path.name

    @property
    def is_simulated(self) -> bool:
        return bool(self.run.world["backend"] == "sim")

    @property
    def has_true_poses(self) -> bool:
        return bool(self.summary["poses"] == "true") if self.summary else self.is_simulated

    @property
    def is_whole(self) -> bool:
        return bool(self.summary) and not self.summary["aborted"]
