"""Fits the noise and the drift of what a drone reports."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.special import chdtri

from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.signals import TICK
from argus_sim.fitting.evidence import COLUMNS, Evidence, Part
from argus_sim.fitting.findings import FLY_MORE, LOOSE, Findings, Fitted, Kept, held_within
from argus_sim.fitting.flight import Flight, Series, turned
from argus_sim.fitting.model import STATE
from argus_sim.fitting.search import Answer

ORDER = 3  # of the differences, in which smooth motion vanishes and noise does not
LEAST_SAMPLES = 100
CLIPPED = 4.0  # deviations, beyond which a difference is a bump
DRIFT_SPAN, DRIFT_LASTS = 2.0, 20.0  # [s] over which an error is averaged; and for which a drift is much the same
NOISES = "sensors.attitude_noise_deg", "sensors.altitude_noise", "sensors.speed_noise"
OWN_DRIFT = "sensors.speed_drift"
_Readings = tuple[Floats, Floats, Floats]  # for each of `NOISES`; less the modelled motion, where there is one


def fit_sensors(flights: Sequence[Flight], evidence: Evidence, answer: Answer) -> Findings:
    readings = list(_unexplained(evidence, answer)) or [own for flight in flights for own in _calm(flight)]
    findings = Findings()
    for number, key in enumerate(NOISES):
        differences = np.concatenate([[], *(np.diff(own[number], ORDER, axis=0).ravel() for own in readings)])
        if len(differences) < LEAST_SAMPLES:
            findings[key] = Kept(f"the log has too little calm flight at five or more readings a second; {FLY_MORE}")
        else:
            findings[key] = held_within(key, _noise(differences))
    for navigates_by in dict.fromkeys(flight.navigates_by for flight in flights):
        own = [flight for flight in flights if flight.navigates_by == navigates_by]
        findings |= _drifts(own, answer.airframe)
    return findings


def _is_frequent(times: Floats) -> bool:
    return bool(np.median(np.diff(times)) < 2.1 * TICK)


def _unexplained(evidence: Evidence, answer: Answer) -> Iterator[_Readings]:
    for piece in evidence.pieces:
        if _is_frequent(piece.times):
            states = piece.states(*answer)
            flown = piece.flown()
            gaps = (flown - piece.modelled(states, answer.airframe))[settled := np.isfinite(flown[:, 0])]
            heights = piece.flight.heights[piece.reports] - states.at(piece.times)[:, STATE.z]
            yield (np.degrees(gaps[:, COLUMNS[Part.TILT]]), heights[settled], gaps[:, COLUMNS[Part.LEVEL]])


def _calm(flight: Flight) -> Iterator[_Readings]:
    """Without commands, nothing tells quick motion from noise, but a hover has little of it."""
    for spell in flight.spells(flight.is_clear_of_ground & (np.hypot(*flight.speeds.T) < 0.5), 2.0):
        if _is_frequent(flight.times[spell]):
            yield (np.degrees(flight.tilts[spell]), flight.heights[spell], flight.speeds[spell])


def _noise(differences: Floats) -> Fitted:
    scaled = differences / math.sqrt(math.comb(2 * ORDER, ORDER))
    usual = 1.4826 * float(np.median(np.abs(scaled)))
    size = float(np.sqrt(np.mean(scaled[np.abs(scaled) <= CLIPPED * usual] ** 2)))
    # Neighbouring differences overlap, so they count for less; and quick motion may pass for noise.
    return Fitted(size, size * math.hypot(2.2 / math.sqrt(len(scaled)), 0.03))


def _drifts(flights: list[Flight], airframe: Airframe) -> Findings:
    navigates_by = flights[0].navigates_by
    keys = [f"sensors.{navigates_by}.{name}_drift" for name in ("speed", "climb")] if navigates_by else [OWN_DRIFT]
    errors = np.vstack([np.zeros((0, 3)), *(own for flight in flights for own in _speed_errors(flight, airframe))])
    if len(errors) * DRIFT_SPAN < DRIFT_LASTS:
        return dict.fromkeys(keys, Kept(f"it shows only beside a tracker, in 20 s of a run's own log; {FLY_MORE}"))
    findings = Findings()
    for key, own in zip(keys, (errors[:, :2], errors[:, 2:]), strict=False):
        size, was = float(np.sqrt(np.mean(own**2))), airframe.figure(key)
        freedom = own.shape[1] + own.size * DRIFT_SPAN / DRIFT_LASTS
        least, most = size * np.sqrt(freedom / chdtri(freedom, [0.025, 0.975]))
        margin = float(most - size)
        if navigates_by and size < was:
            findings[key] = Kept(f"this flight shows {size:.2g}, but the health checks must allow for worse days")
        elif margin > LOOSE * size and least <= was <= most:
            findings[key] = Kept(f"the log shows {size:.2g} ± {margin:.2g}; fly for some minutes more")
        else:
            findings[key] = held_within(key, Fitted(size, margin))
    return findings


def _speed_errors(flight: Flight, airframe: Airframe) -> Iterator[Floats]:
    """Rows of forward, left and up: its mean speed over a span, less what its places show."""
    for spell in flight.spells(flight.is_clear_of_ground & flight.has_reference, 2 * DRIFT_SPAN):
        times = flight.times[spell]
        edges = np.arange(times[0] + TICK, times[-1] - TICK, DRIFT_SPAN)
        lag = airframe.sensors.speed_lag
        yaws = np.interp(times - lag, times, flight.yaws[spell])
        reckoned = cumulative_trapezoid(turned(flight.speeds[spell], yaws), times, axis=0, initial=0)
        reported = np.column_stack(
            [Series(times - lag, reckoned).at(edges), np.interp(edges, times, flight.heights[spell])]
        )
        yield np.diff(reported - Series(times, flight.places[spell]).at(edges), axis=0) / DRIFT_SPAN
