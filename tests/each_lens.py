"""Scores a run's log with each camera's own lens and zoom. It shares no code with Argus."""

import math

import numpy as np
from check_plan import read_walls
from check_plan_3d import SKY, blocks, upright
from scipy.spatial.transform import Rotation
from score_run_3d import camera_axes, near_line, panel, stage, steps

UNHIDDEN, HEIGHT = 6, 1.75  # the stage at which only occlusion is left; [m] of everyone


def lens(world, own, zoom):
    keys = {"min_range": 0, "max_view_angle_deg": 60} | world["camera"] | own.get("camera", {})
    half_wide = math.tan(math.radians(keys["aov_deg"]) / 2) / zoom
    angles = {"aov_deg": half_wide, "vertical_aov_deg": half_wide * 9 / 16}
    zoomed = {key: 2 * math.degrees(math.atan(tangent)) for key, tangent in angles.items()}
    return keys | zoomed | {"max_range": keys["max_range"] * zoom}


def cameras_in(world, step):
    """The eye, axes and lens of each that is in use."""
    for number, drone in enumerate(step["drones"]):
        if drone[6]:
            own = world["fleet"]["drones"][number] if "drones" in world["fleet"] else {}
            yield np.array(drone[:3]), camera_axes(step)[number], lens(world, own, step["zooms"][number])
    for own, (yaw, pitch, zoom) in zip(world.get("cameras", []), step["pointings"], strict=True):
        axes = Rotation.from_euler("ZY", [yaw, -pitch]).as_matrix()
        yield np.array([own["x"], own["y"], own["z"]], float), axes, lens(world, own, zoom)


def coverage_3d(world, run):
    walls = [
        upright(*wall, 0, obstacle.get("height", SKY))
        for obstacle in world.get("obstacles", [])
        for wall in read_walls({"obstacles": [obstacle]})
    ]
    verdicts = []
    for step in steps(run):
        if world.get("score_from", 0) - 1e-6 <= step["t"] < world["duration"] - 1e-6:
            people, cameras = np.reshape(step["targets"], (-1, 4)), list(cameras_in(world, step))
            verdicts += [any(covers(each, people, row, walls) for each in cameras) for row in range(len(people))]
    return float(np.mean(verdicts))


def covers(camera, people, row, walls):
    (eye, axes, keys), face = camera, panel(people[row], people[row, 3], 0, HEIGHT)
    if stage(eye, axes, face, keys) < UNHIDDEN:
        return False
    between = near_line(people[:, :2], eye[:2], people[row, :2], people[:, 3].max() + 0.01)
    bodies = [panel(people[other], people[other, 3], 0, HEIGHT) for other in between if other != row]
    return not any(blocks(screen, eye, face) for screen in bodies + walls)
