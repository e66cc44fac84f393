"""Reads any one file that Argus takes, and says what was found and assumed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.formats.catalogue import Kind, format_named, kind_of
from argus_core.formats.document import validated_options
from argus_core.formats.loading import load_scene, locate
from argus_core.formats.meshes import read_mesh
from argus_core.formats.overrides import with_overrides
from argus_core.formats.reading import Reading
from argus_core.formats.site_plans import read_site
from argus_core.formats.target_table import read_target_file
from argus_core.model.arrays import Floats
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.obstacles import Obstacle, Zone
from argus_core.model.scene import Scene
from argus_core.model.sources import Mesh, SiteFile
from argus_core.model.targets import Crowd, Recording, Target
from argus_core.model.tracks import SAMPLE, Tracks
from argus_core.model.world import World


@dataclass(frozen=True)
class Contents:
    kind: str  # tracks, site, mesh, scene or world
    assumed: list[str]
    tracks: Tracks | None = None
    targets: tuple[Target, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    meshes: tuple[Mesh, ...] = ()
    other_points: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    columns: dict[str, str] = field(default_factory=dict)
    no_fly: tuple[Zone, ...] = ()
    format: str = "argus"

    @classmethod
    def of(cls, scene: Scene) -> "Contents":
        crowd = scene.targets.crowd.region if isinstance(scene.targets, Crowd) else ()
        poles = [(camera.x, camera.y) for camera in scene.cameras]
        others = np.array([*(scene.area or ()), *crowd, *scene.fleet.pads, *poles], float).reshape(-1, 2)
        tracks = scene.targets.tracks if isinstance(scene.targets, Recording) else None
        kind = "world" if isinstance(scene, World) else "scene"
        things = scene.listed_targets, scene.obstacles, scene.meshes
        return cls(kind, list(scene.assumed), tracks, *things, others, no_fly=scene.no_fly)

    @property
    def points(self) -> Floats:
        return np.vstack(
            [
                self.other_points,
                *(np.reshape(target.ends, (2, 2)) for target in self.targets),
                *(obstacle.points for obstacle in self.obstacles),
                *(zone.points for zone in self.no_fly),
                *(mesh.triangles[:, :, :2].reshape(-1, 2) for mesh in self.meshes),
                *([self.tracks.places] if self.tracks else []),
            ]
        )

    def facts(self) -> dict[str, Any]:
        extent = np.ptp(self.points, axis=0).round(3).tolist() if len(self.points) else [0, 0]
        facts: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "format": self.format,
            "extent": extent,
        }
        if tracks := self.tracks:
            facts |= {
                "targets": len(tracks.ids),
                "seconds": round(float(tracks.lifetimes.max()), 3),
                "median_speed": round(tracks.median_speed, 3),
                "oriented": not np.isnan(tracks.samples[:, SAMPLE.facing]).all(),
            }
        listed = {"targets": self.targets, "obstacles": self.obstacles, "no_fly": self.no_fly}
        facts |= {key: len(items) for key, items in listed.items() if items}
        if self.meshes:
            triangles = np.concatenate([mesh.triangles for mesh in self.meshes])
            facts |= {"triangles": len(triangles), "height": round(float(np.ptp(triangles[:, :, 2])), 3)}
        facts |= {"columns": self.columns} if self.columns else {}
        return facts | {"assumed": list(dict.fromkeys(self.assumed))}


def inspect_file(source: str | Path, keys: Mapping[str, Any]) -> Contents:
    """`keys` are those that would stand beside `file` in a scene, or else overrides of a scene's own."""
    path = Path(source) if Path(source).exists() else locate(source)
    reading = Reading()
    beside_file = {re.sub(r"(?i)^(targets|obstacles)\.", "", key): value for key, value in keys.items()}
    if not format_named(keys) and kind_of(path) == "document":
        return Contents.of(load_scene(path, keys))
    named = with_overrides({}, beside_file) | {"file": path}
    contents = _read(named, kind_of(path, format_named(named)), reading)
    return replace(contents, format=reading.guesses.get(path.resolve(), {}).get("format", "folder"))


def _read(named: dict[str, Any], kind: Kind, reading: Reading) -> Contents:
    if kind == "mesh":
        return Contents("mesh", reading.assumed, meshes=(read_mesh(validated_options(Mesh, named), reading),))
    if kind == "site":
        site = read_site(validated_options(SiteFile, named), reading)
        obstacles, zones = tuple(site.obstacles), tuple(site.no_fly)
        return Contents("site", reading.assumed, obstacles=obstacles, other_points=site.corners, no_fly=zones)
    found = read_target_file(validated_options(Recording, named), reading)
    if isinstance(found, Recording):
        return Contents("tracks", reading.assumed, tracks=found.tracks, columns=reading.columns)
    return Contents("scene", reading.assumed, targets=tuple(found), columns=reading.columns)
