"""Fits the take-off and the landing."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import least_squares

from argus_core.model.airframe import Airframe
from argus_core.model.columns import DRONE
from argus_core.model.signals import TICK
from argus_sim.fitting.findings import FLY_MORE, Findings, Kept, held_within, of_samples
from argus_sim.fitting.flight import LONGEST_GAP, Flight
from argus_sim.fitting.model import STATE, Stretch, seconds_to_rise

SPIN_UP, TAKE_OFF_HEIGHT, LANDING_SPEED = "response.spin_up", "response.take_off_height", "response.landing_speed"
RISEN = 0.35  # [m] at which a take-off is timed: above where an altimeter begins to read
LONGEST_TAKE_OFF = 20.0  # [s]
LAST_METRES, TOUCHING = 2.0, 0.08  # [m] autopilots slow down for these; and it is as good as down
LEAST_DESCENT = 0.2  # [m]
MOST_USED = 12  # landings
HANDED_OVER_BELOW = 0.02  # [m] of its take-off height, as the twin does


def fit_ground(flights: Sequence[Flight], airframe: Airframe) -> Findings:
    """`airframe` has its fitted response, since the climb takes its part of the time."""
    findings = Findings()
    if heights := [height for flight in flights for height in _take_off_heights(flight)]:
        findings[TAKE_OFF_HEIGHT] = fitted = held_within(TAKE_OFF_HEIGHT, of_samples(heights, 0.05))
        airframe = airframe.with_figures({TAKE_OFF_HEIGHT: fitted.value})
    elif flights[0].navigates_by:
        findings[TAKE_OFF_HEIGHT] = Kept("Argus asks an autopilot for this height")
    else:
        findings[TAKE_OFF_HEIGHT] = Kept(f"the log has no take-off; {FLY_MORE}")
    beyond_spin_up = seconds_to_rise(airframe, RISEN) - airframe.response.spin_up
    if waits := [seconds - beyond_spin_up for flight in flights for seconds in _seconds_to_rise(flight)]:
        findings[SPIN_UP] = held_within(SPIN_UP, of_samples(waits, 0.1 * float(np.mean(waits))))
    else:
        findings[SPIN_UP] = Kept(f"the log has no automatic take-off straight after arming; {FLY_MORE}")
    landings = [(flight, time) for flight in flights for time in flight.landings][:MOST_USED]
    if speeds := [speed for flight, time in landings if (speed := _landing_speed(flight, time, airframe))]:
        findings[LANDING_SPEED] = held_within(LANDING_SPEED, of_samples(speeds, 0.12 * float(np.mean(speeds))))
    else:
        findings[LANDING_SPEED] = Kept(f"the log has no automatic landing; {FLY_MORE}")
    return findings


def _take_off_heights(flight: Flight) -> Iterator[float]:
    if flight.airframe and not flight.navigates_by:
        for height in np.interp(
            np.subtract(flight.hand_overs, TICK / 2), flight.times, flight.places[:, DRONE.z]
        ).tolist():
            yield height - flight.airframe.half_height + HANDED_OVER_BELOW


def _seconds_to_rise(flight: Flight) -> Iterator[float]:
    for launch in flight.launches:
        during = (flight.times >= launch) & (flight.times < launch + LONGEST_TAKE_OFF)
        times, heights = flight.times[during], flight.places[during, DRONE.z]
        if len(times) and times[0] - launch < LONGEST_GAP:
            rest = flight.airframe.half_height if flight.airframe else heights[0]  # a run gives its centre's height
            if up := int(np.argmax(heights > rest + RISEN)):
                yield float(np.interp(rest + RISEN, heights[up - 1 : up + 1], times[up - 1 : up + 1]) - launch)


def _landing_speed(flight: Flight, told_at: float, airframe: Airframe) -> float | None:
    """That with which the twin comes down as it did. A landing from low down is over before it has settled."""
    first = int(np.searchsorted(flight.times, told_at))
    if first >= len(flight.times) or not flight.is_aloft[first] or flight.is_aloft[first:].all():
        return None
    down = first + int(np.argmin(flight.is_aloft[first:]))
    heights = flight.places[first:down, DRONE.z]
    clearances = heights - heights.min()
    is_last_part = (clearances < LAST_METRES) & (np.cumsum(clearances < TOUCHING) == 0)
    times, clearances = flight.times[first:down][is_last_part], clearances[is_last_part]
    if len(times) < 3 or np.ptp(clearances) < LEAST_DESCENT:
        return None
    stretch = Stretch.of(flight, (times[0] - 2, times[-1]), given_for=1.7, lands_at=told_at)

    def errors(speed: list[float]) -> np.ndarray:
        heights = stretch.flown_by(airframe.with_figures({LANDING_SPEED: float(speed[0])})).at(times)[:, STATE.z]
        return np.asarray(heights - heights.mean() - clearances + clearances.mean())

    return float(least_squares(errors, [0.6], bounds=(0.05, 5), diff_step=0.01).x[0])
