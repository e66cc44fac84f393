"""How fast a drone may move, how briskly it can be steered, and how soon it can stop."""

import math
from typing import NamedTuple

from argus_core.geometry.compiled import formula
from argus_core.model.fleet import GRAVITY, Performance

POSITION_GAIN = 1.3  # [1/s]
LEAST_ASKED = 1.3  # times the wanted change of velocity, of an autopilot that closes that loop itself
MOST_TURN_FEEDBACK = 0.5  # of the turn that it measures. With more, an autopilot that turns promptly swings to and fro
WALKING_BUFFER, STANDING_BUFFER = 0.5, 0.2  # [m] added to the stand-off, against delay and surprise
USUAL_PACE = 1.5  # [m/s] at which anyone may set off, where people walk
OVERHEAD_BUFFER = 0.2  # [m] and to the stand-off above a head
UNDER_CEILING = 0.1  # [m]
HEAD_CLEARANCE = 0.3  # [m] over a target's top, under which a drone could be walked into
LOW_ROOM = 2.0  # [m] that such a drone keeps from where anyone has walked, since someone may step out there


class Limits(NamedTuple):
    """What a full stick gives, and the gains that the airframe's lags allow. In metres, radians and seconds."""

    speed: float
    tilt: float
    yaw_rate: float
    climb_rate: float
    braking: float
    drag: float
    reaction: float  # from wanting a new velocity to being well on the way to it
    lead: float  # how far ahead the control loops look
    speed_gain: float
    yaw_gain: float
    yaw_lead: float
    height_gain: float
    velocity_lag: float  # of an autopilot that is steered by velocity; 0 if it is steered by tilt
    acceleration: float
    climb_braking: float  # the deceleration to plan on, up or down; 0 if its autopilot sets no limit
    unattended_reaction: float  # as `reaction`, if Argus dies and the autopilot must notice by itself

    @classmethod
    def of(cls, drone: Performance) -> "Limits":
        response = drone.airframe.response
        delay = response.command_delay
        tilt_lag = drone.tilt_lag + delay
        # A loop stays well damped while its gain times its lag is under these products.
        speed_gain = min(3.0, round(0.65 / tilt_lag, 1))
        reaction = round(1 / speed_gain + tilt_lag, 2)
        if response.velocity_lag:  # asked for less than the wanted change, it would drift with whatever pushes it
            speed_gain = max(speed_gain, round(LEAST_ASKED / response.velocity_lag, 1))
        lead, yaw_gain = round(0.73 * tilt_lag, 2), min(3.0, 1.05 / (response.yaw_lag + delay))
        return cls(
            float(drone.max_speed),
            math.radians(drone.max_tilt_deg),
            math.radians(drone.max_yaw_rate_deg),
            float(drone.max_climb_rate),
            drone.braking,
            drone.airframe.level_drag,
            reaction,
            lead,
            speed_gain,
            yaw_gain,
            min(lead, MOST_TURN_FEEDBACK / yaw_gain),
            min(1.6, 0.5 / (response.climb_lag + delay)),
            float(response.velocity_lag or 0),
            drone.acceleration,
            0.7 * (response.max_climb_acceleration or 0.0),
            max(reaction, drone.airframe.coast_seconds + tilt_lag),
        )


@formula
def escape_height(tallest: float, stand_off: float) -> float:
    """From which a drone passes over anyone."""
    return tallest + stand_off + OVERHEAD_BUFFER + 0.15


@formula
def approach_speed(gap: float, braking: float, reaction: float) -> float:
    """The speed from which a drone still stops within the gap; negative, to back out, where there is none."""
    lag = braking * reaction
    return POSITION_GAIN * gap if gap < 0 else min(POSITION_GAIN * gap, math.sqrt(lag * lag + 2 * braking * gap) - lag)


@formula
def gentle_braking(limits: Limits, tilt: float) -> float:
    """The deceleration to plan on when leaning no more than that."""
    return min(limits.braking, 0.8 * GRAVITY * math.tan(tilt))


@formula
def room_share(above_head: float, stand_off: float) -> float:
    """The room that a person is given is a column with a dome on top. This is the share of its radius at a height."""
    rise = max(above_head, 0.0) / (stand_off + OVERHEAD_BUFFER)
    return math.sqrt(max(1 - rise * rise, 0.0))
