"""What each drone's search is told of the drone, the site and the forecast."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.central.situation import DroneEstimate
from argus_core.central.strategies.predictive.state import DroneModel, Forecast, Setting
from argus_core.central.strategies.predictive.weights import DRONE_ROOM, PERSON_ROOM
from argus_core.coverage.chance import GUESS, Frustum
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import WALKING_BUFFER, Limits
from argus_core.model.drone import Drone

BODY_DELAY, GIMBAL_DELAY = 0.15, 0.02  # [s] before a camera begins to turn
GIMBAL_BRISKNESS = 1.6  # times the body's gain


def settings_for(briefing: Briefing, forecast: Forecast, drones: Sequence[DroneEstimate]) -> list[Setting]:
    rows, usual = forecast.rows, briefing.traits.usual
    reach = float((rows[:, GUESS.far] + 2 * rows[:, GUESS.blur]).max(initial=0)) or briefing.camera.reach
    places = np.vstack([rows[:, :2], *((drone.x, drone.y) for drone in drones)])
    ground = briefing.territory.near(places, 2 * reach)
    return [
        Setting(
            forecast,
            ground,
            _model(briefing, briefing.drone(drone.name), reach),
            person_room=briefing.safety.stand_off + WALKING_BUFFER + PERSON_ROOM,
            drone_room=briefing.safety.separation + DRONE_ROOM,
            aim_height=usual.height - (usual.feature_height or usual.height) / 2,
            tallest=briefing.traits.tallest,
            stand_off=float(briefing.safety.stand_off),
        )
        for drone in drones
    ]


def _model(briefing: Briefing, drone: Drone, reach: float) -> DroneModel:
    limits, frames_anyone = Limits.of(drone), bool(briefing.drone_traits[drone.number].framed)
    return DroneModel(
        limits,
        Frustum(drone.camera.aov, math.tan(drone.camera.vertical_aov / 2), reach),
        briefing.heights,
        drone.pitches if frames_anyone else (0.0, 0.0),
        slew_rate=math.radians(drone.airframe.gimbal.yaw.rate_deg) if drone.is_stabilised else limits.yaw_rate,
        slew_gain=limits.yaw_gain * (GIMBAL_BRISKNESS if drone.is_stabilised else 1),
        slew_delay=GIMBAL_DELAY if drone.is_stabilised else BODY_DELAY,
        pitches_with_body=frames_anyone and not drone.mount,
        rolls_with_body=frames_anyone and not drone.is_stabilised,
    )
