"""Gives each sighting to the track that it fits best, and keeps the odds that each track is anyone at all."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.columns import SIGHTING
from argus_core.model.signals import Look
from argus_core.model.view_errors import IDEAL, SightingErrors, ViewErrors
from argus_core.perception.estimates import Estimates
from argus_core.perception.filtering import BORN_AT, SEEN_AT
from argus_core.perception.fusion.tracks import COLUMNS, NUMBER, ODDS, SIGHTINGS, SPOT, absorb, foresee, misfits

Visibility = Callable[[Floats, Floats], Floats]  # from rows of estimates and their errors, the chance that each shows

IDEAL_ERRORS = SightingErrors(0.05, 0.016, True, 0.016)
STRANGER = 9.0  # the misfit beyond which a sighting is more likely of someone new
SIGHTED, MOST_ODDS = 12.0, 100.0  # times the odds, for each sighting after the first; and at most
GLANCING = 0.25  # a chance of showing, below which a miss says nothing: the next look would miss for the same reason
RIVALRY = 4.0  # of misfit, within which a sighting may as well be of another track, and so proves nothing
STAY = 30.0  # [s] over which the chance that someone unseen is still on the site falls by e
TOLD_ODDS, TOLD_ERROR = 0.4, 2.5  # at least, and [m] at most
KEPT_ODDS, KEPT_ERROR = 0.01, 4.0  # likewise, for it to get its name back if it is seen again


class Caution(NamedTuple):
    new_odds: float  # that a first sighting is of anyone
    noticing: float  # of those who should show, in one look. Misses come in runs, so it is less than their rate says
    lost_error: float  # [m] beyond which one sighting is not enough to find a track again
    sure_sightings: int  # before a track is told to anyone
    sure_chance: float  # likewise
    trial: float  # [s] within which a track that is not yet told must be seen again
    sweeping: float  # of the unseen in a frame, the share that one look rules out


PATIENT = Caution(0.2, 0.45, 0.6, 3, 0.9, 0.6, 0.4)
EAGER = Caution(1.0, 0.7, 1.2, 1, 0.45, 1.1, 0.8)  # a detector looks seldom, and a drone may turn away before the next


class Fuser:
    def __init__(self, errors: ViewErrors = IDEAL) -> None:
        self._errors = errors.expected(IDEAL_ERRORS)
        self.caution = PATIENT if errors == IDEAL else EAGER
        self._tracks = np.zeros((0, COLUMNS))
        self._named, self._aged_at = 0, 0.0
        self._told: set[int] = set()
        self.found: list[Floats] = []  # x and y of each who was newly named, until these are taken
        self.lost: list[Floats] = []  # and of each whose track faded, with the chance that they are about

    def see(self, look: Look, visibility: Visibility) -> None:
        tracks, spots, time = self._tracks, _spots(look, self._errors), float(look.time)
        costs = np.minimum(misfits(tracks, spots, time), STRANGER)
        rows, numbers = linear_sum_assignment(costs)
        is_fit = costs[rows, numbers] < STRANGER
        owners = np.full(len(spots), -1)
        rows, numbers = rows[is_fit], numbers[is_fit]
        owners[rows] = numbers
        estimates, errors = foresee(tracks, time)
        in_view = (visibility(estimates, errors) - GLANCING) / (1 - GLANCING)
        evidence = 1 - self.caution.noticing * in_view.clip(0)
        is_lost = errors[numbers] > self.caution.lost_error
        evidence[numbers] = np.where(is_lost | _are_contested(tracks, costs, rows, numbers), 1.0, SIGHTED)
        tracks[:, ODDS] = np.minimum(tracks[:, ODDS] * evidence, MOST_ODDS)
        # One false alarm must not carry a lost track off, so a copy takes the sighting, and has to prove itself.
        copies = tracks[numbers[is_lost]]
        copies[:, SIGHTINGS], copies[:, NUMBER] = 1, -np.abs(copies[:, NUMBER])
        is_stranger = owners < 0
        on_trial = np.vstack([copies, np.zeros((is_stranger.sum(), COLUMNS))])
        # A camera that holds someone will look this way again, so it can wait, and no false alarm lures it off.
        is_holding = (tracks[numbers[~is_lost], SIGHTINGS] >= PATIENT.sure_sightings).any()
        on_trial[:, ODDS] = (PATIENT if is_holding else self.caution).new_odds
        owners[np.concatenate([rows[is_lost], np.flatnonzero(is_stranger)])] = len(tracks) + np.arange(len(on_trial))
        self._tracks = np.vstack([tracks, on_trial])
        absorb(self._tracks, owners, spots, time)

    def at(self, time: float) -> Estimates:
        """Those who are believed to be there. Time must not run backward."""
        tracks, (rows, errors) = self._tracks, foresee(self._tracks, float(time))
        chances = tracks[:, ODDS] / (1 + tracks[:, ODDS]) * math.exp((self._aged_at - time) / STAY)
        tracks[:, ODDS], self._aged_at = chances / (1 - chances), time
        is_sure = (tracks[:, SIGHTINGS] >= self.caution.sure_sightings) & (chances > self.caution.sure_chance)
        for row in np.flatnonzero(is_sure & (tracks[:, NUMBER] <= 0)).tolist():
            self._name(row, rows[row, :2])
        numbers = tracks[:, NUMBER].astype(int)
        is_told = (numbers > 0) & (tracks[:, ODDS] > TOLD_ODDS) & (errors < TOLD_ERROR)
        faded = [row for row in np.flatnonzero(~is_told).tolist() if numbers[row] in self._told]
        self.lost += [np.append(rows[row, :2], chances[row]) for row in faded]
        self._told = set(numbers[is_told].tolist())
        is_on_trial = tracks[:, SEEN_AT].max(initial=0) - tracks[:, SEEN_AT] < self.caution.trial
        self._tracks = tracks[((numbers > 0) | is_on_trial) & (tracks[:, ODDS] > KEPT_ODDS) & (errors < KEPT_ERROR)]
        names = tuple(f"#{number}" for number in numbers[is_told].tolist())
        return Estimates(names, rows[is_told], errors[is_told], chances[is_told])

    def _name(self, row: int, place: Floats) -> None:
        """A copy takes the name of the track that it was made of, which ends."""
        tracks, number = self._tracks, -self._tracks[row, NUMBER]
        if number:
            tracks[tracks[:, NUMBER] == -number, NUMBER] = 0
            tracks[tracks[:, NUMBER] == number, ODDS : NUMBER + 1] = 0
        else:
            number = self._named = self._named + 1
            self.found.append(place)
        tracks[row, NUMBER] = number


def _are_contested(tracks: Floats, costs: Floats, rows: Ints, numbers: Ints) -> Bools:
    """Whether an older track that got no sighting fits each about as well. Else two could live on one person's."""
    is_rival = tracks[:, BORN_AT] < tracks[numbers, BORN_AT, None]
    is_rival[:, numbers] = False
    bound = np.minimum(costs[rows, numbers] + RIVALRY, STRANGER)
    return np.asarray((is_rival & (costs[rows] < bound[:, None])).any(axis=1))


def _spots(look: Look, errors: SightingErrors) -> Floats:
    rows = look.rows[np.isfinite(np.delete(look.rows, SIGHTING.facing, axis=1)).all(axis=1)]
    ranges, bearings, spots = rows[:, SIGHTING.range], rows[:, SIGHTING.bearing], np.empty((len(rows), len(SPOT)))
    spots[:, SPOT.x] = look.eye[0] + ranges * np.cos(bearings)
    spots[:, SPOT.y] = look.eye[1] + ranges * np.sin(bearings)
    spots[:, SPOT.facing], spots[:, SPOT.width] = rows[:, SIGHTING.facing], rows[:, SIGHTING.width]
    spots[:, SPOT.error] = np.hypot(errors.least + look.doubt, errors.across * ranges)
    is_ranged = errors.by_range > errors.across
    spots[:, SPOT.range_error] = is_ranged * np.hypot(errors.least + look.doubt, errors.by_range * ranges)
    spots[:, SPOT.bearing] = bearings
    spots[:, SPOT.has_facing] = errors.has_facing & np.isfinite(rows[:, SIGHTING.facing])
    return spots
