"""Step 3. Flies a flight in the mind, much as the pilot would, and notes where the camera points on the way."""

import math

from argus_core.central.strategies.predictive.state import AIMS, FLIGHT, START, STATION, Setting
from argus_core.central.strategies.predictive.weights import PATIENCE, STEPS
from argus_core.flight.limits import approach_speed, gentle_braking
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten, wrap
from argus_core.geometry.space import Vector
from argus_core.geometry.territory import needs_detour
from argus_core.model.arrays import Floats
from argus_core.model.camera import ZOOM_RATE
from argus_core.model.fleet import GRAVITY

SUBSTEPS = 3
STEPS_PER_AIM = 3  # but for the first, which is flown for one step less
RESPONSE = 2.8  # [1/s] of the velocity, lags included
DETOUR_PACE = 0.6  # a way round obstacles is not rolled out: it is taken to be this slow, and to show nothing
STOPPING = 0.5  # [s] short of an obstacle, at which a moving place stops


@leaf
def aim_column(step: int) -> int:
    """Of the x of the aim that is flown at a step, or after the last."""
    return FLIGHT.aim_x + 2 * min((step + 1) // STEPS_PER_AIM, AIMS - 1)


@leaf
def aimed(setting: Setting, flight: Floats, step: int, time: float, place: Vector) -> tuple[float, float, float]:
    """The yaw, the gimbal's pitch and the zoom that turn the camera to its aim, at that time and from that place."""
    x, y, z = place
    dx = flight[aim_column(step)] + time * flight[FLIGHT.aim_vx] - x
    dy = flight[aim_column(step) + 1] + time * flight[FLIGHT.aim_vy] - y
    low, high = setting.drone.pitches
    pitch = clamp(math.atan2(setting.aim_height - z, length(dx, dy)), low, high) if low < high else low
    yaw, (middle, swing) = math.atan2(dy, dx), setting.drone.pans
    yaw = yaw if math.isinf(swing) else middle + clamp(wrap(yaw - middle), -swing, swing)
    return yaw, pitch, clamp(length(dx, dy) / setting.drone.zoom_from, 1.0, setting.drone.zoom)


@leaf
def _turn_to(pans: tuple[float, float], yaw: float, wanted: float) -> float:
    """The long way round, where stops lie in the short one."""
    middle, swing = pans
    return wrap(wanted - yaw) if math.isinf(swing) else wrap(wanted - middle) - wrap(yaw - middle)


@leaf
def _seconds_moving(setting: Setting, flight: Floats) -> float:
    """For how long its place can move on before something is in the way."""
    x, y, z, vx, vy = flight[FLIGHT.x], flight[FLIGHT.y], flight[FLIGHT.z], flight[FLIGHT.vx], flight[FLIGHT.vy]
    seconds = setting.forecast.times[-1] + 2 * STOPPING
    while (
        (vx or vy)
        and seconds > STOPPING
        and needs_detour(setting.ground, (x, y, z), (x + seconds * vx, y + seconds * vy, z))
    ):
        seconds *= 0.6
    return float(seconds - STOPPING)


@leaf
def roll_out(setting: Setting, start: Floats, flight: Floats, path: Floats) -> None:
    drone, limits, time = setting.drone, setting.drone.limits, 0.0
    x, y, z = start[START.x], start[START.y], max(start[START.z], drone.heights[0])
    vx, vy = start[START.vx], start[START.vy]
    yaw = start[START.yaw] + drone.slew_delay * start[START.yaw_rate]
    to_x, to_y, to_z = flight[FLIGHT.x], flight[FLIGHT.y], flight[FLIGHT.z]
    zoom = start[START.zoom]
    moves_for = _seconds_moving(setting, flight)
    detour = not drone.stands and needs_detour(setting.ground, (x, y, z), (to_x, to_y, to_z))
    speed = flight[FLIGHT.speed] * (DETOUR_PACE if detour else 1.0)
    braking = gentle_braking(limits, flight[FLIGHT.tilt])
    most_push = min(GRAVITY * math.tan(flight[FLIGHT.tilt]), 1.2 * limits.braking)
    for step in range(STEPS):
        span = setting.forecast.times[step] - time
        dt = span / SUBSTEPS
        wanted_yaw, pitch, wanted_zoom = aimed(setting, flight, step, time + span, (x + span * vx, y + span * vy, z))
        zoom = (
            clamp(wanted_zoom, zoom * math.exp(-ZOOM_RATE * span), zoom * math.exp(ZOOM_RATE * span))
            if drone.zoom > 1
            else 1.0
        )
        lean_x = lean_y = 0.0  # the tangent of the tilt, averaged over the step
        for _ in range(SUBSTEPS):
            time += dt
            is_moving = time < moves_for
            drift_x, drift_y = is_moving * flight[FLIGHT.vx], is_moving * flight[FLIGHT.vy]
            gap_x, gap_y = to_x - x, to_y - y
            to_x, to_y = to_x + dt * drift_x, to_y + dt * drift_y
            if time - dt < start[START.ready_in]:
                continue
            gap = length(gap_x, gap_y) + 1e-9
            pace = min(speed, approach_speed(gap, braking, limits.reaction)) / gap
            wish_x, wish_y = shorten(drift_x + pace * gap_x, drift_y + pace * gap_y, limits.speed)
            response = min(RESPONSE, 1 / dt)
            ax, ay = shorten(response * (wish_x - vx), response * (wish_y - vy), most_push)
            x, y = x + dt * (vx + dt * ax / 2), y + dt * (vy + dt * ay / 2)
            vx, vy = vx + dt * ax, vy + dt * ay
            lean_x += (ax + limits.drag * vx) / (GRAVITY * SUBSTEPS)
            lean_y += (ay + limits.drag * vy) / (GRAVITY * SUBSTEPS)
            z += dt * clamp(limits.height_gain * (to_z - z), -limits.climb_rate, limits.climb_rate)
            turn = _turn_to(drone.pans, yaw, wanted_yaw) * drone.slew_gain * dt / (1 + drone.slew_gain * dt / 2)
            yaw += clamp(turn, -drone.slew_rate * dt, drone.slew_rate * dt) * clamp(
                (time - drone.slew_delay) / dt, 0.0, 1.0
            )
        forward, left = rotate(lean_x, lean_y, -yaw) if drone.rolls_with_body else (0.0, 0.0)
        is_blind = time < start[START.ready_in] or (detour and length(to_x - x, to_y - y) > 2)
        _write(
            path[step],
            (x, y, z),
            (-left, pitch - forward * drone.pitches_with_body, yaw),
            0.0 if is_blind else 1.0,
            zoom,
        )
    late = length(to_x - x, to_y - y) / speed + max(0.0, start[START.ready_in] - time)
    yaw, pitch, zoom = aimed(setting, flight, STEPS, time, (to_x, to_y, to_z))
    _write(path[STEPS], (to_x, to_y, to_z), (0.0, pitch, yaw), math.exp(-late / PATIENCE), zoom)


@leaf
def _write(station: Floats, place: Vector, attitude: Vector, trust: float, zoom: float) -> None:
    station[STATION.x], station[STATION.y], station[STATION.z] = place
    station[STATION.roll], station[STATION.pitch], station[STATION.yaw] = attitude
    station[STATION.trust], station[STATION.zoom] = trust, zoom
