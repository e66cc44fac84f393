"""Judging and finding single camera poses, for strategies."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from argus_core.coverage.depth import firmness, frame_depth
from argus_core.coverage.layout import faces_and_occluders
from argus_core.coverage.rule import MAX_RANGE, MIN_RANGE, VIEW_COS, VIEW_SIN, from_face_frame
from argus_core.coverage.traits import TraitBook
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import HEAD_CLEARANCE
from argus_core.geometry.airspace import ROUTE_SLACK
from argus_core.geometry.compiled import kernel, leaf
from argus_core.geometry.routes import room_among
from argus_core.geometry.scatter import in_unit_square
from argus_core.geometry.segments import clamp, length, wrap
from argus_core.geometry.space import body_axes
from argus_core.geometry.territory import Ground, is_open
from argus_core.model.arrays import Floats
from argus_core.model.columns import TRAIT
from argus_core.model.drone import Drone
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates

SAMPLES = 200


class View(NamedTuple):
    """A steady camera."""

    x: float
    y: float
    z: float
    yaw: float
    pitch: float  # upward

    @classmethod
    def of(cls, goal: Goal, altitude: float) -> "View":
        yaw = goal.yaw if goal.camera_yaw is None else goal.camera_yaw
        return cls(*map(float, (goal.x, goal.y, goal.z or altitude, yaw, goal.pitch)))

    def goal(self, targets: tuple[str, ...] = (), tracking: bool = True) -> Goal:
        return Goal(self.x, self.y, self.yaw, targets, z=self.z, pitch=self.pitch, tracking=tracking)


class Picture(NamedTuple):
    """Believed targets as the rule's arrays, and where a camera may be among them."""

    faces: Floats
    traits: Floats
    occluders: Floats  # segments, each with its height
    ground: Ground
    aovs: tuple[float, float]
    heights: tuple[float, float]
    pitches: tuple[float, float]
    altitude: float  # of a goal that states none
    stand_off: float

    @classmethod
    def of(cls, briefing: Briefing, poses: Floats, traits: Floats, drone: Drone | None = None) -> "Picture":
        """For that drone's camera, or else the site's own."""
        briefing = briefing.for_kind_of(drone.name) if drone else briefing
        ground = briefing.territory.near(poses, 2 * traits[:, TRAIT.max_range].max(initial=0) + 2)
        faces, bodies = faces_and_occluders(np.ascontiguousarray(poses), traits, np.zeros((0, 4)))
        occluders = np.vstack([np.column_stack([bodies, traits[:, TRAIT.height]]), ground.walls])
        pitches = briefing.site.pitches if briefing.traits.framed else (0.0, 0.0)
        return cls(
            faces,
            traits,
            occluders,
            ground,
            briefing.aovs,
            briefing.heights,
            pitches,
            float(briefing.fleet.altitude),
            briefing.safety.stand_off + 2 * ROUTE_SLACK,
        )

    def depths(self, goals: Sequence[Goal]) -> Floats:
        """(goals, targets): metres to spare, negative where a target is not covered."""
        views = np.array([View.of(goal, self.altitude) for goal in goals], float).reshape(-1, len(View._fields))
        return _depths(self.faces, self.traits, self.occluders, views, self.aovs)


def depths_from(briefing: Briefing, views: Mapping[str, Goal], targets: Estimates) -> Floats:
    """As `Picture.depths`, with each view taken by the camera of the drone that it is listed under."""
    depths, pictures = np.empty((len(views), len(targets.ids))), dict[TraitBook, Picture]()
    for row, (name, view) in enumerate(views.items()):
        drone = briefing.drone(name)
        if (book := briefing.drone_traits[drone.number]) not in pictures:  # drones with like cameras share theirs
            pictures[book] = Picture.of(briefing, targets.poses, book.table(targets.ids), drone)
        depths[row] = pictures[book].depths([view])
    return depths


@kernel
def _depths(faces: Floats, traits: Floats, occluders: Floats, views: Floats, aovs: tuple[float, float]) -> Floats:
    depths = np.empty((len(views), len(faces)))
    for row in range(len(views)):
        x, y, z, yaw, pitch = views[row]
        axes = body_axes(0.0, -pitch, yaw)
        for face in range(len(faces)):
            depths[row, face] = frame_depth(faces, face, traits[face], occluders, (x, y, z), axes, aovs)
    return depths


@leaf
def _worth(picture: Picture, worth: Floats, of: int, others: Floats, view: View) -> float:
    """Minus infinity unless the view is free, and covers target `of`."""
    total, faces, eye, axes = 0.0, picture.faces, (view.x, view.y, view.z), body_axes(0.0, -view.pitch, view.yaw)
    for turn in range(len(faces)):
        face = (of + turn) % len(faces)
        middle_x, middle_y = from_face_frame(faces, face, 0.0, 0.0)
        distance = length(middle_x - view.x, middle_y - view.y)
        is_low = (
            picture.heights[0] < picture.heights[1] and view.z < picture.traits[face, TRAIT.height] + HEAD_CLEARANCE
        )
        if distance < picture.stand_off * (2 if is_low else 1):
            return -math.inf
        if turn == 0 or (worth[face] > 0 and distance < faces[face, MAX_RANGE]):
            depth = frame_depth(faces, face, picture.traits[face], picture.occluders, eye, axes, picture.aovs)
            if turn == 0 and depth <= 0:
                return -math.inf
            total += worth[face] * firmness(depth, faces[face, MAX_RANGE]) * (depth > 0)
    is_apart = room_among(others, view.x, view.y) > 0
    return total if is_apart and is_open(picture.ground, view.x, view.y, view.z) else -math.inf


@kernel
def cheapest_view(
    picture: Picture, worth: Floats, of: int, start: View, others: Floats, costs: tuple[float, float]
) -> tuple[float, View]:
    """The view of target `of` with the most worth, less `costs` a metre and a radian from `start`.

    It keeps out of the capsules `others`. The score is minus infinity if no view covers the target.
    """
    faces, best, most, (low, high) = picture.faces, start, -math.inf, picture.heights
    middle_x, middle_y = from_face_frame(faces, of, 0.0, 0.0)
    middle_z = picture.traits[of, TRAIT.height] - picture.traits[of, TRAIT.feature_height] / 2
    view_angle = math.atan2(faces[of, VIEW_SIN], faces[of, VIEW_COS])
    for sample in range(SAMPLES):
        (first, second), third = in_unit_square(sample), sample * math.sqrt(2) % 1
        if sample == 0:
            x, y, z = start.x, start.y, start.z
        elif sample < SAMPLES * 2 // 3:
            distance = faces[of, MIN_RANGE] + math.sqrt(first) * (faces[of, MAX_RANGE] - faces[of, MIN_RANGE])
            angle = (2 * second - 1) * view_angle
            x, y = from_face_frame(faces, of, distance * math.cos(angle), distance * math.sin(angle))
            z = low + third * (high - low) if sample % 2 else start.z
        else:
            step = 0.25 * faces[of, MAX_RANGE]
            x, y, z = best.x + step * (first - 0.5), best.y + step * (second - 0.5), best.z + third - 0.5
        z = clamp(z, low, high)
        pitch = clamp(math.atan2(middle_z - z, length(middle_x - x, middle_y - y)), *picture.pitches)
        for offset in (0.0, -0.3, 0.3):
            view = View(
                x, y, z, wrap(math.atan2(middle_y - y, middle_x - x) + offset * min(picture.aovs[0], math.pi)), pitch
            )
            cost = costs[0] * travel(start, view) + costs[1] * abs(wrap(view.yaw - start.yaw))
            score = _worth(picture, worth, of, others, view) - cost
            if score > most:
                best, most = view, score
    return most, best


@leaf
def travel(start: View, end: View) -> float:
    """[m] A drone that is down has to climb to any view, so that is not counted."""
    return length(length(end.x - start.x, end.y - start.y), (end.z - start.z) * (start.z > 0))


def keep_outs(goals: Iterable[Goal], separation: float) -> Floats:
    """Capsules round other drones' places, at every height, since none may hover in another's downwash."""
    return np.array([(at.x, at.y, at.x, at.y, separation + 2 * ROUTE_SLACK) for at in goals], float).reshape(-1, 5)
