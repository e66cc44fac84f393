"""What each camera's search is told of the camera, the site and the forecast."""

import math
from collections.abc import Sequence

import numpy as np

from argus_core.central.situation import Situation
from argus_core.central.strategies.predictive.state import DroneModel, Forecast, Setting
from argus_core.central.strategies.predictive.weights import DRONE_ROOM, PERSON_ROOM, ZOOMING_FROM
from argus_core.coverage.chance import FINDING, GUESS, Frustum
from argus_core.coverage.traits import TraitBook
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import WALKING_BUFFER, Limits
from argus_core.model.columns import TRAIT
from argus_core.model.drone import Drone
from argus_core.model.ground_camera import GroundCamera
from argus_core.model.signals import SIGHT_REACH

BODY_DELAY, GIMBAL_DELAY, WIRE_DELAY = 0.15, 0.02, 0.05  # [s] before a camera begins to turn
GIMBAL_BRISKNESS = 1.6  # times the body's gain
PAN_GAIN = 10.0  # [1/s] of a camera on the ground, which only its rate holds back
_LIMITS = [TRAIT.min_range, TRAIT.max_range, TRAIT.view_angle, TRAIT.rule]
_GUESSED_LIMITS = [GUESS.near, GUESS.far, GUESS.view_angle, GUESS.rule]


def settings_for(briefing: Briefing, forecast: Forecast, situation: Situation) -> list[Setting]:
    """For each of its drones, and then each of its cameras on the ground."""
    drones, usual = [briefing.drone(drone.name) for drone in situation.drones], briefing.traits.usual
    cameras = briefing.cameras if situation.cameras else ()
    books = [briefing.drone_traits[drone.number] for drone in drones] + list(briefing.ground_traits[: len(cameras)])
    forecasts = {book: _as_seen_by(book, briefing, forecast, situation.targets.ids) for book in dict.fromkeys(books)}
    reaches = {book: _reach(own, book) for book, own in forecasts.items()}
    models = [_flying(drone, book, reaches[book]) for drone, book in zip(drones, books, strict=False)]
    standing = zip(cameras, books[len(drones) :], strict=True)
    models += [_standing(camera, book, reaches[book], briefing) for camera, book in standing]
    eyes = [(drone.x, drone.y) for drone in situation.drones] + [(camera.x, camera.y) for camera in cameras]
    places, furthest = np.vstack([forecast.rows[:, :2], *eyes]), max(reaches.values())
    kinds = [briefing.for_kind_of(drone.name) for drone in drones] + [briefing] * len(cameras)
    territories = dict.fromkeys(kind.territory for kind in kinds)
    grounds = {territory: territory.near(places, 2 * furthest) for territory in territories}
    return [
        Setting(
            forecasts[book],
            grounds[kind.territory],
            model,
            person_room=briefing.safety.stand_off + WALKING_BUFFER + PERSON_ROOM,
            drone_room=briefing.safety.separation + DRONE_ROOM,
            aim_height=usual.height - (usual.feature_height or usual.height) / 2,
            tallest=briefing.traits.tallest,
            stand_off=float(briefing.safety.stand_off),
        )
        for book, kind, model in zip(books, kinds, models, strict=True)
    ]


def _as_seen_by(book: TraitBook, briefing: Briefing, forecast: Forecast, ids: Sequence[str]) -> Forecast:
    """With the ranges of one kind of camera in place of those of the site's."""
    if book is briefing.traits:
        return forecast
    rows = forecast.rows.copy()
    is_search = rows[:, GUESS.rule] == FINDING
    limits = np.vstack([book.table(tuple(ids)), book.usual_row])[:, _LIMITS]  # those yet to come are the last
    rows[np.ix_(~is_search, _GUESSED_LIMITS)] = limits[rows[~is_search, GUESS.who].astype(int)]
    rows[is_search, GUESS.far] = SIGHT_REACH * book.reach
    return forecast._replace(rows=rows)


def _reach(forecast: Forecast, book: TraitBook) -> float:
    return float((forecast.rows[:, GUESS.far] + 2 * forecast.rows[:, GUESS.blur]).max(initial=0)) or book.reach


def _frustum(book: TraitBook, reach: float) -> Frustum:
    return Frustum(book.aovs[0], math.tan(book.aovs[1] / 2), reach)


def _flying(drone: Drone, book: TraitBook, reach: float) -> DroneModel:
    limits, frames_anyone = Limits.of(drone), bool(book.framed)
    return DroneModel(
        limits,
        _frustum(book, reach),
        (float(drone.heights[0]), float(drone.heights[1])),
        drone.pitches if frames_anyone else (0.0, 0.0),
        slew_rate=math.radians(drone.airframe.gimbal.yaw.rate_deg) if drone.is_stabilised else limits.yaw_rate,
        slew_gain=limits.yaw_gain * (GIMBAL_BRISKNESS if drone.is_stabilised else 1),
        slew_delay=GIMBAL_DELAY if drone.is_stabilised else BODY_DELAY,
        pitches_with_body=frames_anyone and not drone.mount,
        rolls_with_body=frames_anyone and not drone.is_stabilised,
        zoom=float(drone.zoom),
        zoom_from=ZOOMING_FROM * book.reach,
    )


def _standing(camera: GroundCamera, book: TraitBook, reach: float, briefing: Briefing) -> DroneModel:
    return DroneModel(
        Limits.of(briefing.fleet),  # any will do, since it goes nowhere
        _frustum(book, reach),
        (float(camera.z), float(camera.z)),
        camera.pitches,
        slew_rate=math.radians(camera.rate_deg),
        slew_gain=PAN_GAIN,
        slew_delay=WIRE_DELAY,
        pitches_with_body=False,
        rolls_with_body=False,
        zoom=float(camera.zoom),
        zoom_from=ZOOMING_FROM * book.reach,
        stands=True,
        pans=camera.yaws,
    )
