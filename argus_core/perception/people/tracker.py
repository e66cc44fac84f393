"""Follows people from frame to frame on the ground, with Stone Soup's Kalman filter and global nearest neighbour."""

import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from stonesoup.dataassociator.neighbour import GNNWith2DAssignment
from stonesoup.hypothesiser.base import Hypothesiser
from stonesoup.models.measurement.linear import LinearGaussian
from stonesoup.models.transition.linear import CombinedLinearGaussianTransitionModel, ConstantVelocity
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.types.detection import Detection, MissedDetection
from stonesoup.types.hypothesis import SingleDistanceHypothesis
from stonesoup.types.multihypothesis import MultipleHypothesis
from stonesoup.types.state import GaussianState
from stonesoup.updater.kalman import KalmanUpdater

from argus_core.model.arrays import Floats
from argus_core.perception.people.finders import Person

WANDER = 0.3  # [m²/s³] how freely people change their velocity
GATE = 16.0  # the cost above which a sighting is not of that person
COLOUR_ERROR = 0.9  # between two sightings of one person
CONFIRMING, CONFIRMING_SIGHTINGS = 0.25, 3  # [s], and how often in that time, before somebody is believed
COASTING = 1.2  # [s] for which a believed person may go unseen
_EPOCH, _PLACE = datetime(2000, 1, 1), [0, 2]


@dataclass(eq=False)
class Followed:
    state: Any  # x, its speed, y, its speed
    colours: Floats
    born_at: float
    seen_at: float
    name: str = ""  # once it is believed
    sightings: list[tuple[float, Person]] = field(default_factory=list)

    @property
    def place(self) -> complex:
        return complex(*np.ravel(self.state.state_vector)[_PLACE])

    @property
    def velocity(self) -> complex:
        return complex(*np.ravel(self.state.state_vector)[1::2])


def colour_cost(first: Floats, second: Floats) -> float:
    return float(np.mean(np.nan_to_num(first - second) ** 2)) / COLOUR_ERROR**2


class _ByPlaceAndColour(Hypothesiser):  # type: ignore[misc]
    def hypothesise(self, track: Followed, detections: list[Any], timestamp: datetime) -> Any:
        state = track.state
        hypotheses = [SingleDistanceHypothesis(state, MissedDetection(timestamp=timestamp), GATE)]
        expected, spread = np.ravel(state.state_vector)[_PLACE], np.asarray(state.covar)[::2, ::2]
        for detection in detections:
            person = detection.metadata["person"]
            (dx, dy), ((a, b), (_, d)) = (person.place - expected).tolist(), (spread + person.doubt).tolist()
            if (cost := (d * dx * dx - 2 * b * dx * dy + a * dy * dy) / (a * d - b * b)) < GATE:
                # Whoever is surer of their place has the first claim, and a newcomer has the last.
                cost += math.log((a * d - b * b) / np.linalg.det(person.doubt)) + 2 * (not track.name)
                cost += min(colour_cost(person.colours, track.colours), 7) * (1 if person.is_clear else 0.3)
                hypotheses += [SingleDistanceHypothesis(state, detection, cost)] * (cost < GATE)
        return MultipleHypothesis(sorted(hypotheses, reverse=True))


class PeopleTracker:
    def __init__(self, keeps_history: bool = False) -> None:
        self._predictor = KalmanPredictor(CombinedLinearGaussianTransitionModel([ConstantVelocity(WANDER)] * 2))
        self._updater, self._associator = KalmanUpdater(None), GNNWith2DAssignment(_ByPlaceAndColour())
        self._keeps_history, self._names = keeps_history, 0
        self._followed: list[Followed] = []
        self.history: list[Followed] = []  # everyone who was ever believed, if it is kept

    def step(self, time: float, people: list[Person]) -> list[Followed]:
        """Those who are believed to be there now."""
        now = _EPOCH + timedelta(seconds=time)
        for track in self._followed:
            track.state = self._predictor.predict(_plain(track.state), timestamp=now)
        detections = [
            Detection(person.place, now, LinearGaussian(4, _PLACE, person.doubt), metadata={"person": person})
            for person in people
        ]
        chosen = self._associator.associate(self._followed, detections, now) if self._followed else {}
        for track, hypothesis in chosen.items():
            if hypothesis:
                track.state = self._updater.update(hypothesis)
                self._note(track, time, hypothesis.measurement.metadata["person"])
                detections.remove(hypothesis.measurement)
        self._followed = [t for t in self._followed if time - t.seen_at <= (COASTING if t.name else 0)]
        for person in (detection.metadata["person"] for detection in detections):
            if person.is_clear:
                spread = np.diag([0.0, 1.0, 0.0, 1.0])
                spread[::2, ::2] = person.doubt
                state = GaussianState([person.place[0], 0, person.place[1], 0], spread, now)
                self._followed.append(Followed(state, person.colours, time, time, sightings=[(time, person)]))
        return [track for track in self._followed if track.name]

    def _note(self, track: Followed, time: float, person: Person) -> None:
        if person.is_clear and np.isfinite(person.colours).all():
            share = min(1.0, max(time - track.seen_at, 1 / (len(track.sightings) + 1)))
            track.colours = person.colours + (1 - share) * np.nan_to_num(track.colours - person.colours)
        track.seen_at = time
        track.sightings.append((time, person))
        if not self._keeps_history:
            del track.sightings[:-20]
        if not track.name and time - track.born_at >= CONFIRMING and len(track.sightings) >= CONFIRMING_SIGHTINGS:
            self._names += 1
            track.name = str(self._names)
            self.history += [track] * self._keeps_history


def _plain(state: Any) -> Any:
    """Without its past, which each of Stone Soup's states holds on to."""
    return GaussianState(state.state_vector, state.covar, state.timestamp)
