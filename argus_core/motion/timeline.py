"""A scene's targets over time, whether they are listed, recorded or generated."""

import math
from collections.abc import Callable

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.recordings import read_tracks
from argus_core.geometry.cordons import cordons_of
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.scene import Scene
from argus_core.model.targets import Crowd, Recording, Target
from argus_core.model.tracks import Tracks
from argus_core.motion.crowd import generate_crowd
from argus_core.motion.entrances import Entrances
from argus_core.motion.playback import held_facings, poses_on_tracks


class Timeline:
    """Listed targets are there throughout; the others from their first sample to their last."""

    def __init__(self, scene: Scene, until: float) -> None:
        source = scene.targets
        if isinstance(source, tuple):
            self.tracks = Tracks.of([target.id for target in source], [_samples(target) for target in source])
            self.lifetimes = np.tile([-np.inf, np.inf], (len(source), 1))
            self.widths = np.array([target.pose[3] for target in source], float)
        else:
            if isinstance(source, Recording):
                self.tracks = source.tracks or read_tracks(source, Reading(scene.origin))
            elif source.crowd.model == "jupedsim":
                from argus_core.motion.pedestrians import undisturbed_tracks

                self.tracks = undisturbed_tracks(source, scene.obstacles, cordons_of(scene), scene.seed, until)
            else:
                self.tracks = generate_crowd(source.crowd, scene.obstacles, cordons_of(scene), scene.seed, until)
            self.lifetimes = self.tracks.lifetimes + np.array([-1e-6, 1e-6])
            self.widths = np.full(len(self.tracks.ids), float(source.width))
        self.held = held_facings(self.tracks.starts, self.tracks.samples)

    def at(self, time: float) -> TargetPoses:
        tracks = self.tracks
        present = np.flatnonzero((self.lifetimes[:, 0] <= time) & (time <= self.lifetimes[:, 1]))
        rows = poses_on_tracks(tracks.starts, tracks.samples, self.held, self.widths, present, float(time))
        return TargetPoses(tuple(tracks.ids[number] for number in present.tolist()), rows)


def live_targets(scene: Scene, until: float) -> Callable[[], Callable[[float, Floats], TargetPoses]]:
    """Each call begins anew, and gives the targets for a rising time and the places of the flying drones."""
    source = scene.targets
    if isinstance(source, Crowd) and source.crowd.model == "jupedsim":
        from argus_core.motion.pedestrians import Pedestrians

        return lambda: Pedestrians(source, scene.obstacles, scene.seed, cordons_of(scene)).at
    timeline = Timeline(scene, until)
    if isinstance(source, Crowd):
        return lambda: Entrances(timeline.at, source.height).at
    still = None if has_motion(scene) else timeline.at(0.0)
    return lambda: lambda time, drones: timeline.at(time) if still is None else still


def joined_by(
    targets_at: Callable[[float, Floats], TargetPoses], others: Scene
) -> Callable[[float, Floats], TargetPoses]:
    """With the listed targets of another scene too. They keep their ids from anyone who comes later."""
    timeline = Timeline(others, math.inf)

    def at(time: float, drones: Floats) -> TargetPoses:
        first, second = targets_at(time, drones), timeline.at(time)
        renamed = tuple(f"{name}'" if name in second.ids else name for name in first.ids)
        return TargetPoses(renamed + second.ids, np.concatenate([first.rows, second.rows]))

    return at


def has_motion(scene: Scene) -> bool:
    return not isinstance(scene.targets, tuple) or any(target.waypoints for target in scene.targets)


def scene_at(scene: Scene, time: float) -> Scene:
    """The scene with every target standing where it is at that time."""
    if not has_motion(scene):
        return scene
    poses = Timeline(scene, time + 1).at(time)
    listed = {target.id: target for target in scene.listed_targets}
    targets = []
    for name, row in zip(poses.ids, poses.rows, strict=True):
        own = listed[name] if isinstance(scene.targets, tuple) else scene.targets.traits_of(name)
        targets.append(own if isinstance(own, Target) and not own.waypoints else Target.standing(name, row, own))
    return scene.model_copy(update={"targets": tuple(targets)})


def _samples(target: Target) -> Floats:
    rows = [
        (point.t, point.x, point.y, math.nan if point.facing_deg is None else math.radians(point.facing_deg))
        for point in target.waypoints
    ]
    return np.array(rows or [(0, *target.pose[:3])], float)
