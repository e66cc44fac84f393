"""How far healthy sources may disagree, and for how long. It follows from the airframe and what is seen at rest."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from argus_core.client.health.rest import SeenAtRest
from argus_core.client.health.window import Tolerance
from argus_core.model.airframe import Sensors
from argus_core.model.signals import Navigation

DEVIATIONS = 3.5  # of an error, before it is a disagreement
ESTIMATE_DEVIATIONS = (
    5.0  # an estimator's errors have longer tails, and are a reason for less weight rather than for alarm
)
CLEARLY_WORSE = 1.4  # times the stated noise; a few seconds at rest cannot show less
MOST_SHAKE = 10.0  # times the stated noise

SMOOTHING = 0.35  # of each new residual, against the tracker's noise
SETTLING_FIXES = 5  # before which one noisy fix would be what all later ones are held to
FIX_GAP = 0.5  # [s] within which one fix follows on from another
UNSEEN = 1.0  # [s] without a fix, after which the tracker has no say
REPEATS = 4  # of the very same reading, which no live sensor gives
FROZEN_FOR = 4.0  # [s] a tracker that rounds its figures may repeat itself for less
SUSPECT_FOR = 2.5  # [s] after its leap, a source takes the blame for a disagreement
STILL = 1e-3  # [m/s] only a noiseless twin holds a drone stiller than this

PLACE_SPANS = 0.5, 1.5, 4.0, 12.0, 20.0, 30.0  # [s]
PLACE_SLACK = 0.2  # [m]
PATH_SHARE, SCALE_ERROR = 0.02, 0.06  # of the path flown, and of the way made good
TURNED_BY_NOISE = 0.6  # [1/m] a noisier tracker also gives a worse yaw, and so a worse direction of travel
SPEED_LEAP = 0.25  # [m/s] between two readings, beyond noise and tilt
SWERVE = 0.5  # [1/s] of the speed, for a turn that the last reading did not foresee

YAW_SPANS = 0.5, 3.0, 10.0  # [s]
YAW_SLACK, TURN_SHARE = 0.12, 0.07  # [rad]; and of the turn made
HEADING_DRIFT = 0.004  # [rad/s] of a gyro
HEADING_LEAP, FATAL_HEADING_LEAP = 0.15, 0.27  # [rad] that is bridged; and that is a fault if it lasts

HEIGHT_SPANS = 0.5, 2.0, 6.0, 20.0  # [s]
HEIGHT_SLACK, CLIMB_SHARE = 0.3, 0.1  # [m]; and of the height gained
ALTITUDE_DRIFT = 0.005  # [m/s] of one that measures to the ground
WANDERING = 19.0  # [s] of its drift: on GPS, PX4's was off by up to 1.8 m
ALTITUDE_LEAP = 0.15  # [m] that is bridged; beyond the slack, it is a fault if it lasts
ESTIMATE_RESET = 0.85  # [m] by which a healthy estimator may reset its height
STICK_SHARE = 0.4  # of the commanded climb, by which the real one may differ
SUDDEN_PACE = 0.5  # of its full rate, which a drone may gain between two readings


class Leap(NamedTuple):
    least: float  # between two readings of a drone that holds still
    pace: float  # more for each second between them
    fatal: float
    timing_error: float  # [s]


@dataclass(frozen=True, slots=True)
class Errors:
    """Of each healthy source: standard deviations, in metres, radians and seconds."""

    fix: float
    fix_yaw: float
    speed_noise: float
    speed_drift: float
    altitude_noise: float
    climb_drift: float  # the pace at which the altitude wanders
    heading_drift: float
    compass: float
    dating: float  # not a deviation: the most by which navdata may be dated wrongly beside a fix
    deviations: float  # of the drifts, that are tolerated

    @classmethod
    def of(
        cls, sensors: Sensors, fix_noise: tuple[float, float], rest: SeenAtRest, navigates_by: Navigation, dating: float
    ) -> "Errors":
        """A drone whose attitude shakes more than its file says is taken to be as much worse in all its readings."""
        estimate, attitude_noise = sensors.estimate(navigates_by), math.radians(sensors.attitude_noise_deg)
        shake = min(_worse(attitude_noise, rest.attitude.size) / attitude_noise, MOST_SHAKE)
        return cls(
            _worse(fix_noise[0], rest.place.size),
            _worse(fix_noise[1], rest.yaw.size),
            _worse(shake * sensors.speed_noise, rest.speeds.size),
            max(shake * sensors.speed_drift, estimate.speed_drift),
            shake * sensors.altitude_noise,
            max(ALTITUDE_DRIFT, estimate.climb_drift),
            shake * HEADING_DRIFT,
            math.radians(estimate.heading_error_deg),
            dating,
            ESTIMATE_DEVIATIONS if navigates_by else DEVIATIONS,
        )

    @property
    def place(self) -> Tolerance:
        """Between the tracker, and the drone's speeds added up."""
        return Tolerance(
            PLACE_SLACK + DEVIATIONS * self.fix,
            self.deviations * self.speed_drift,
            of_travel=PATH_SHARE,
            of_displacement=SCALE_ERROR + TURNED_BY_NOISE * self.fix,
            timing_error=self.dating,
        )

    @property
    def speed_leap(self) -> float:
        return SPEED_LEAP + math.sqrt(2) * DEVIATIONS * self.speed_noise + self.speed_drift

    @property
    def yaw(self) -> Tolerance:
        """Between the tracker and the heading."""
        at_once = YAW_SLACK + 3 * self.fix_yaw + self.deviations * self.compass
        return Tolerance(at_once, self.heading_drift, of_displacement=TURN_SHARE, timing_error=self.dating)

    def heading_leap(self, yaw_rate: float) -> Leap:
        fatal = FATAL_HEADING_LEAP + self.deviations * self.compass
        return Leap(HEADING_LEAP, SUDDEN_PACE * yaw_rate, fatal, self.dating)

    @property
    def height(self) -> Tolerance:
        """Between the tracker and the altitude."""
        return Tolerance(
            self._height_slack + 2 * self.fix,
            self.deviations * self.climb_drift,
            of_displacement=CLIMB_SHARE,
            timing_error=self.dating,
        )

    @property
    def climb(self) -> Tolerance:
        """Between the altitude and the sticks. The displacement is that by which a sluggish drone would differ."""
        per_second = self.deviations * self.climb_drift
        return Tolerance(self._height_slack, per_second, of_travel=STICK_SHARE, of_displacement=1.0)

    def altitude_leap(self, climb_rate: float) -> Leap:
        least = ALTITUDE_LEAP + math.sqrt(2) * DEVIATIONS * self.altitude_noise
        fatal = max(self._height_slack, ESTIMATE_RESET * (self.climb_drift > ALTITUDE_DRIFT))
        return Leap(least, SUDDEN_PACE * climb_rate, fatal, self.dating)

    @property
    def untracked_height(self) -> float:
        """How far an estimator's altitude may have wandered."""
        return WANDERING * (self.climb_drift - ALTITUDE_DRIFT)

    @property
    def _height_slack(self) -> float:
        return HEIGHT_SLACK + DEVIATIONS * self.altitude_noise


def _worse(stated: float, seen: float) -> float:
    return seen if seen > CLEARLY_WORSE * stated else stated
