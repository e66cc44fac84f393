"""Step 4. What a path is worth, in target-seconds."""

from argus_core.central.strategies.predictive.state import START, STATION, Setting
from argus_core.central.strategies.predictive.weights import (
    DRONE_CROWDING,
    LOW_CROWDING,
    PERSON_CROWDING,
    STEPS,
    TRAVEL_COST,
    TURNING_TO,
)
from argus_core.coverage.chance import chance_on_turning, expected_worth, first_from, zoomed
from argus_core.flight.limits import HEAD_CLEARANCE, LOW_ROOM, room_share
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import length
from argus_core.geometry.space import body_axes
from argus_core.model.arrays import Floats


@leaf
def coverage_gain(setting: Setting, path: Floats, worths: Floats, work: Floats, cover: Floats) -> float:
    """The `worths` of the guesses, each by the chance of covering it. Unless `cover` is empty, it gets the chances."""
    forecast, gain, last_step = setting.forecast, 0.0, -1
    axes = body_axes(0.0, 0.0, 0.0)
    frustum, is_level = setting.drone.frustum, setting.drone.pitches[0] == setting.drone.pitches[1]
    is_fixed = setting.drone.pans[1] == 0
    cover[:] = 0.0
    for scene, step in enumerate(forecast.steps):
        station, first, last = path[step], forecast.starts[scene], forecast.starts[scene + 1]
        if station[STATION.trust] == 0:
            continue
        if step != last_step:
            axes, last_step = body_axes(station[STATION.roll], -station[STATION.pitch], station[STATION.yaw]), step
            frustum = zoomed(setting.drone.frustum, station[STATION.zoom])
        eye, chances = (station[STATION.x], station[STATION.y], station[STATION.z]), cover[first:last]
        rows, own_worths, walls = forecast.rows[first:last], worths[first:last], setting.ground.walls
        # There will be time to turn to those who come later, so the place counts for more than the aim.
        turning = TURNING_TO * (scene >= STEPS and step > 1 and not is_fixed)
        looking = (1 - turning) * station[STATION.trust]
        gain += looking * expected_worth(rows, own_worths, walls, eye, axes, frustum, work, chances)
        for row in range(len(chances)):
            chances[row] *= looking
        for row in range(len(rows) if turning else 0):
            chance = turning * station[STATION.trust] * chance_on_turning(rows[row], walls, eye, frustum, is_level)
            gain += chance * own_worths[row]
            if len(chances):
                chances[row] += chance
    return gain


@leaf
def travel_cost(start: Floats, path: Floats) -> float:
    end = path[STEPS]
    level = length(end[STATION.x] - start[START.x], end[STATION.y] - start[START.y])
    return TRAVEL_COST * length(level, end[STATION.z] - start[START.z])


@leaf
def crowding_cost(setting: Setting, path: Floats, paths: Floats, own: int) -> float:
    """For passing where the safety layer would push the drone off its path. Drones keep apart at every height."""
    forecast, cost = setting.forecast, 0.0
    for step in range(0 if setting.drone.stands else STEPS + 1):
        x, y = path[step, STATION.x], path[step, STATION.y]
        rate = 0.0
        for other in range(len(paths)):
            if other != own and paths[other, step, STATION.trust] > 0:
                gap = length(paths[other, step, STATION.x] - x, paths[other, step, STATION.y] - y)
                rate += DRONE_CROWDING * max(0.0, setting.drone_room - gap)
        if step < STEPS:
            people = forecast.rows[forecast.starts[step] : forecast.starts[step + 1]]
            room = setting.person_room * room_share(path[step, STATION.z] - setting.tallest, setting.stand_off)
            rate += PERSON_CROWDING * _intrusions(people, x, y, room)[0] / (1 + 0.3 * step)
        if (
            path[step, STATION.z] < setting.tallest + HEAD_CLEARANCE
            and setting.drone.heights[0] < setting.drone.heights[1]
        ):
            rate += LOW_CROWDING * _intrusions(forecast.trodden, x, y, LOW_ROOM)[1]
        near = min(step, STEPS // 2)  # far steps are long, and much will change before them
        cost += rate * (forecast.times[near] - (forecast.times[near - 1] if near else 0.0))
    return cost


@leaf
def _intrusions(places: Floats, x: float, y: float, room: float) -> tuple[float, float]:
    """How far a point is inside the room round each of these places: in all, and at most."""
    total = most = 0.0
    for row in range(first_from(places, x - room), len(places)):
        if places[row, 0] > x + room:
            break
        depth = max(0.0, room - length(places[row, 0] - x, places[row, 1] - y))
        total, most = total + depth, max(most, depth)
    return total, most
