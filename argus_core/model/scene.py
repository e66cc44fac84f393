"""A scene: everything the solver needs to place cameras."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import shapely
from pydantic import Discriminator, Field, PrivateAttr, Tag, ValidationInfo, field_validator, model_validator

from argus_core.model.airframe import Mount
from argus_core.model.base import (
    FORMAT_VERSION,
    FROM_AIRFRAME,
    FormatVersion,
    KeyProblem,
    NonNegative,
    Point,
    Positive,
    Section,
    Seed,
    stated_keys,
    with_defaults,
)
from argus_core.model.camera import Camera
from argus_core.model.drone import Drone, pitches_of
from argus_core.model.fleet import Fleet, Performance, usual_distances
from argus_core.model.obstacles import Obstacle
from argus_core.model.solver_options import SolverOptions
from argus_core.model.sources import Mesh, Origin
from argus_core.model.targets import Crowd, Recording, Target, Traits

MAX_SLICES = 500
MAX_TARGETS = 200_000


def _target_form(given: Any) -> str:
    if isinstance(given, dict):
        return "<crowd>" if "crowd" in (str(key).lower() for key in given) else "<recording>"
    return "<crowd>" if isinstance(given, Crowd) else "<recording>" if isinstance(given, Recording) else "<list>"


Targets = Annotated[
    Annotated[tuple[Target, ...], Field(max_length=MAX_TARGETS), Tag("<list>")]
    | Annotated[Recording, Tag("<recording>")]
    | Annotated[Crowd, Tag("<crowd>")],
    Discriminator(_target_form),
]


def _check_outline(points: Sequence[Point], *path: str) -> None:
    outline = shapely.Polygon(points)
    if not outline.is_valid or outline.area == 0:
        raise KeyProblem("the outline crosses itself or encloses nothing; list its corners in order", *path)


class Scene(Section):
    """A camera, the targets to cover, and what stands in the way."""

    format_version: FormatVersion = FORMAT_VERSION
    fleet: Fleet = Field(default_factory=Fleet)
    camera: Camera = FROM_AIRFRAME
    targets: Targets = ()
    obstacles: tuple[Obstacle, ...] = ()
    area: Annotated[tuple[Point, ...], Field(min_length=3)] | None = None
    clearance: NonNegative = 0
    solver: SolverOptions = SolverOptions()
    seed: Seed = 0
    altitudes: Annotated[tuple[Positive, ...], Field(max_length=MAX_SLICES)] = ()
    preferred_altitude: Positive | None = None
    meshes: tuple[Mesh, ...] = ()
    dwell: NonNegative = 2  # [s] at each stop of a tour
    origin: Origin | None = None
    _assumed: tuple[str, ...] = PrivateAttr(())

    @property
    def assumed(self) -> tuple[str, ...]:
        """What had to be assumed to read the files that it names."""
        return self._assumed

    def assuming(self, sentences: Sequence[str]) -> Self:
        noted = self.model_copy()
        noted._assumed = tuple(sentences)
        return noted

    @property
    def drones(self) -> tuple[Drone, ...]:
        """A description of each. A file gives them all the same one, but for their pads."""
        shared = {key: getattr(self.fleet, key) for key in (*Performance.model_fields, "altitude")}
        return tuple(
            Drone.model_construct(number=number, pad=pad, camera=self.camera, mount=self.mount, **shared)
            for number, pad in enumerate(self.fleet.used_pads)
        )

    @property
    def stand_off(self) -> float:
        """That which its drones keep from people."""
        return usual_distances(self.fleet)["stand_off"]

    @property
    def mount(self) -> Mount:
        """`fleet.gimbal`, or else the airframe's. A scene with altitudes plans a pitch, so it gets at least that."""
        if self.fleet.gimbal is not None:
            return self.fleet.gimbal
        return self.fleet.airframe.gimbal.fitted or bool(self.altitudes)

    @property
    def pitches(self) -> tuple[float, float]:
        """[rad] the least and greatest upward pitch of a drone's camera."""
        return pitches_of(self.camera, self.mount)

    @property
    def heights(self) -> tuple[float, float]:
        """The least and greatest altitude at which planners may fly."""
        listed = self.fleet.altitude_range or self.altitudes or (self.fleet.altitude,)
        return float(min(listed)), float(max(listed))

    def obstacle_name(self, number: int) -> str:
        """Meshes are numbered on from the obstacles."""
        return f"obstacle {number}" if number < len(self.obstacles) else f"mesh {number - len(self.obstacles)}"

    def is_inspected(self, number: int) -> bool:
        return number >= len(self.obstacles) and self.meshes[number - len(self.obstacles)].inspect

    @property
    def listed_targets(self) -> tuple[Target, ...]:
        """The targets that the scene names one by one; none if they are recorded or generated."""
        return self.targets if isinstance(self.targets, tuple) else ()

    @field_validator("camera", mode="before")
    @classmethod
    def _complete_camera(cls, given: Any, info: ValidationInfo) -> Any:
        """Only an airframe that the scene names has a say: a scene for fixed cameras has none."""
        fleet = info.data.get("fleet")
        if fleet is None or "airframe" not in fleet.model_fields_set:
            if given is None:
                raise ValueError("is missing")
            return given
        given = {} if given is None else given
        stated = stated_keys(given) if isinstance(given, dict) else set()
        fitted = fleet.airframe.camera.model_dump(exclude={"lens"}, exclude_none=True)
        for key, replaces in (("aov_deg", "vertical_aov_deg"), ("pixels_per_metre", "max_range")):
            if key in stated:
                fitted.pop(replaces, None)
        return with_defaults(given, fitted | {"pitch_range_deg": fleet.airframe.gimbal.pitch.range_deg})

    @field_validator("targets", "obstacles", mode="before")
    @classmethod
    def _blank_means_none(cls, given: Any) -> Any:
        return () if given is None else given

    @field_validator("targets")
    @classmethod
    def _split_long_targets(cls, targets: Any, info: ValidationInfo) -> Any:
        if not isinstance(targets, tuple) or "camera" not in info.data:
            return targets
        return tuple(piece for target in targets for piece in target.pieces(info.data["camera"]))

    @model_validator(mode="after")
    def _check_scene(self) -> Self:
        if self.meshes and not self.altitudes:
            raise KeyProblem("is missing: a mesh is covered in 3D, so list the heights to fly at", "altitudes")
        if self.altitudes and self.camera.aov_deg >= 180:
            raise KeyProblem("must be under 180 with altitudes, since the 3D camera is a pinhole", "camera", "aov_deg")
        if self.area is not None:
            _check_outline(self.area, "area")
        if isinstance(self.targets, Crowd):
            _check_outline(self.targets.crowd.region, "targets", "crowd", "region")
        if not isinstance(self.targets, tuple):
            self._check_ranges(self.targets, "targets")
        seen: set[str] = set()
        for number, target in enumerate(self.listed_targets):
            if target.id in seen:
                raise KeyProblem(f"duplicate id '{target.id}'", "targets", number, "id")
            seen.add(target.id)
            self._check_ranges(target, "targets", number)
        return self

    def _check_ranges(self, traits: Traits, *path: str | int) -> None:
        near, far, _ = traits.limits(self.camera)
        if near >= far:
            raise KeyProblem(f"min_range ({near:g}) must be below max_range ({far:g})", *path)
