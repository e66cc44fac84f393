"""Tours as QGroundControl `.plan` files."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from argus_core.formats.geography import Projection
from argus_core.formats.writing import write_text
from argus_core.model.plan import Plan, Tour
from argus_core.model.scene import Scene
from argus_core.model.sources import Origin

# MAVLink's MAV_CMD and MAV_FRAME numbers.
WAYPOINT, RETURN_TO_LAUNCH, TAKE_OFF, GIMBAL_PITCH_YAW, CAPTURE = 16, 20, 22, 1000, 2000
GIMBAL_CONFIGURE, THE_SENDER, UNCHANGED = 1001, -2, -1
CHANGE_SPEED, GROUND_SPEED, SAME_THROTTLE = 178, 1, -1
NO_POSITION, ABOVE_HOME = 2, 3
PITCH_LOCK, QUADROTOR, PX4 = 8, 2, 12
FENCE_ROOM = 5.0  # [m]
# PX4 reads an acceptance radius of 0 as its own 2 m, and cuts corners by that. On GPS it is slow to get very near.
LEAST_ACCEPTANCE, MOST_ACCEPTANCE, CLEARANCE_SHARE = 0.2, 0.5, 0.25  # [m, m]
CORNER_PAUSE = 1.0  # [s] it counts a height as reached from 0.8 m off, and must settle before it goes on


def write_missions(scene: Scene, plan: Plan, origin: Origin, folder: Path) -> list[Path]:
    """A file for each drone that flies. After a recharge it is a new mission, in a file of its own."""
    projection, paths = Projection(origin), []
    for drone, tour in enumerate(plan.tours or ()):
        on_the_pad = [point for point, (_, _, z) in enumerate(tour.path) if z == 0]
        for flight, (first, last) in enumerate(pairwise(on_the_pad)):
            paths.append(folder / (f"d{drone}-{flight + 1}.plan" if flight else f"d{drone}.plan"))
            write_text(paths[-1], json.dumps(_mission(scene, plan, tour, range(first, last), projection), indent=1))
    return paths


def _mission(scene: Scene, plan: Plan, tour: Tour, points: range, projection: Projection) -> dict[str, Any]:
    places = [
        (lat, lon, z)
        for (lon, lat), (_, _, z) in zip(projection.to_lon_lat(np.array(tour.path)).tolist(), tour.path, strict=True)
    ]
    acceptance = min(max(CLEARANCE_SHARE * scene.clearance, LEAST_ACCEPTANCE), MOST_ACCEPTANCE)
    dwell = max(scene.dwell, CORNER_PAUSE)
    commands: list[tuple[int, list[float | None]]] = [
        (TAKE_OFF, [0, 0, 0, None, *places[points[1]]]),
        (
            CHANGE_SPEED,
            [GROUND_SPEED, scene.fleet.max_speed, SAME_THROTTLE, 0, 0, 0, 0],
        ),  # hoverSpeed only sets estimates
        (GIMBAL_CONFIGURE, [THE_SENDER, THE_SENDER, UNCHANGED, UNCHANGED, 0, 0, 0]),  # or each pitch is denied
    ]
    for point in points[1:]:
        cameras = [plan.cameras[stop] for stop, at in zip(tour.stops, tour.stop_points, strict=True) if at == point]
        if not cameras:
            commands.append((WAYPOINT, [CORNER_PAUSE, acceptance, 0, None, *places[point]]))
        for camera in cameras:  # the gimbal is set first, so that it has settled by the end of the dwell
            commands.append((GIMBAL_PITCH_YAW, [camera.pitch_deg or 0, 0, None, None, PITCH_LOCK, 0, 0]))
            commands.append((WAYPOINT, [dwell, acceptance, 0, (90 - camera.yaw_deg) % 360, *places[point]]))
            commands.append((CAPTURE, [0, 0, 1, 0, 0, 0, 0]))
    commands.append((RETURN_TO_LAUNCH, [0] * 7))
    mission = {
        "version": 2,
        "firmwareType": PX4,
        "vehicleType": QUADROTOR,
        "globalPlanAltitudeMode": 1,
        "plannedHomePosition": places[points[0]],
        "cruiseSpeed": scene.fleet.max_speed,
        "hoverSpeed": scene.fleet.max_speed,
        "items": [_item(number, *command) for number, command in enumerate(commands, 1)],
    }
    return {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Argus",
        "mission": mission,
        "geoFence": {"circles": [], "polygons": _fences(scene, tour, projection), "version": 2},
        "rallyPoints": {"points": [], "version": 2},
    }


def _fences(scene: Scene, tour: Tour, projection: Projection) -> list[dict[str, Any]]:
    """Round the area, or else the tour, with room for the error of GPS; and round each no-fly zone.

    The first is convex, so the way home stays inside.
    """
    places = np.vstack([np.array(tour.path)[:, :2], *([scene.area] if scene.area else [])])
    inside = shapely.MultiPoint(places).convex_hull.buffer(FENCE_ROOM + 1, quad_segs=2).simplify(0.5)
    fences = []
    for shape in (inside, *(zone.shape for zone in scene.no_fly)):
        corners = shapely.get_coordinates(shapely.orient_polygons(shape, exterior_cw=True))[:-1]
        polygon = projection.to_lon_lat(corners)[:, ::-1].tolist()
        fences.append({"inclusion": shape is inside, "polygon": polygon, "version": 1})
    return fences


def _item(number: int, command: int, parameters: list[float | None]) -> dict[str, Any]:
    item = {
        "type": "SimpleItem",
        "autoContinue": True,
        "command": command,
        "doJumpId": number,
        "frame": NO_POSITION,
        "params": parameters,
    }
    if command not in (TAKE_OFF, WAYPOINT):
        return item
    return item | {"frame": ABOVE_HOME, "Altitude": parameters[6], "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
