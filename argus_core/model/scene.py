"""A scene: everything the solver needs to place cameras."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, Self

import shapely
from pydantic import Discriminator, Field, PrivateAttr, Tag, ValidationInfo, field_validator, model_validator

from argus_core.model.airframe import DEFAULT_AIRFRAME, Airframe, Mount, by_name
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
    restated,
    stated,
)
from argus_core.model.camera import Camera, camera_over
from argus_core.model.drone import Drone, pitches_of
from argus_core.model.fleet import Fleet, Performance, usual_distances
from argus_core.model.ground_camera import MAX_CAMERAS, GroundCamera
from argus_core.model.obstacles import NamedObstacle, Obstacle, Zone, check_outline, without_zones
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


def _as_fitted(given: Any, airframe: Airframe) -> Any:
    """A camera's keys as they were given, and the airframe's for those left out."""
    fitted = airframe.camera.model_dump(exclude={"lens"}) | {"pitch_range_deg": airframe.gimbal.pitch.range_deg}
    return camera_over(given, fitted)


def _with_own_camera(entry: Any, world_camera: Any, fleet: dict[str, Any] | None = None) -> Any:
    """One of `cameras`, or of the `fleet`'s drones. Nothing is validated yet, and faults are left for what will be."""
    entry = {} if entry is None else entry
    if not isinstance(entry, dict):
        return entry
    camera = camera_over(stated(entry, "camera"), world_camera)
    if fleet is not None:
        airframe = stated(entry, "airframe") or stated(fleet, "airframe")
        with suppress(ValueError):
            if airframe or world_camera is None:
                camera = _as_fitted(camera, Airframe.model_validate(by_name(airframe or DEFAULT_AIRFRAME)))
    return restated(entry, "camera", camera)


class Scene(Section):
    """A camera, the targets to cover, and what stands in the way."""

    format_version: FormatVersion = FORMAT_VERSION
    fleet: Fleet = Field(default_factory=Fleet)
    camera: Camera = FROM_AIRFRAME
    targets: Targets = ()
    obstacles: tuple[Obstacle, ...] = ()
    area: Annotated[tuple[Point, ...], Field(min_length=3)] | None = None
    no_fly: tuple[Zone, ...] = ()
    cameras: Annotated[tuple[GroundCamera, ...], Field(max_length=MAX_CAMERAS)] = ()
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
        """A description of each."""
        drones = []
        for number, pad in enumerate(self.fleet.used_pads):
            own = self.as_flown_by(number)
            keys = {key: getattr(own.fleet, key) for key in (*Performance.model_fields, "altitude", "zoom")}
            keys |= {"camera": own.camera, "mount": own.mount, "heights": own.heights}
            drones.append(Drone.model_construct(number=number, pad=pad, **keys))
        return tuple(drones)

    def as_flown_by(self, number: int) -> Self:
        """With one drone's own keys in place of the fleet's, and its camera in place of the scene's."""
        if not self.fleet.drones:
            return self
        own = {"fleet": self.fleet.as_flown_by(number), "camera": self.fleet.drones[number].camera}
        return self.model_copy(update=own)

    @property
    def camera_names(self) -> tuple[str, ...]:
        """The drones', and then those on the ground: the order of every array that has a row for each camera."""
        return *self.fleet.names, *(camera.id for camera in self.cameras)

    @property
    def all_cameras(self) -> tuple[Camera, ...]:
        """One for each of `camera_names`."""
        flying = [own.camera for own in self.fleet.drones] or [self.camera] * len(self.fleet.pads)
        return *flying[: len(self.fleet.used_pads)], *(each.camera for each in self.cameras)

    @property
    def flyable_ground(self) -> shapely.Geometry | None:
        """The area without the no-fly zones; None if there is neither."""
        return without_zones(self.area, self.no_fly) if self.area or self.no_fly else None

    @property
    def solids(self) -> tuple[Obstacle, ...]:
        """All that a drone could hit, but for meshes: the obstacles, and the cameras' poles."""
        return *self.obstacles, *(camera.pole for camera in self.cameras)

    @property
    def stand_off(self) -> float:
        """That which its drones keep from people."""
        return usual_distances(self.fleet)["stand_off"]

    @property
    def mount(self) -> Mount:
        return self.fleet.mount(bool(self.altitudes))

    @property
    def pitches(self) -> tuple[float, float]:
        """[rad] the least and greatest upward pitch of a drone's camera."""
        return pitches_of(self.camera, self.mount)

    @property
    def heights(self) -> tuple[float, float]:
        """The least and greatest altitude at which planners may fly."""
        return self.fleet.heights(self.altitudes)

    def obstacle_name(self, number: int) -> str:
        """Meshes are numbered on from the obstacles."""
        if number >= len(self.obstacles):
            return f"mesh {number - len(self.obstacles)}"
        obstacle = self.obstacles[number]
        return obstacle.name if isinstance(obstacle, NamedObstacle) else f"obstacle {number}"

    def is_inspected(self, number: int) -> bool:
        return number >= len(self.obstacles) and self.meshes[number - len(self.obstacles)].inspect

    @property
    def listed_targets(self) -> tuple[Target, ...]:
        """The targets that the scene names one by one; none if they are recorded or generated."""
        return self.targets if isinstance(self.targets, tuple) else ()

    @model_validator(mode="before")
    @classmethod
    def _hand_down_the_camera(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        camera, fleet, standing = (stated(given, key) for key in ("camera", "fleet", "cameras"))
        if isinstance(fleet, dict) and isinstance(drones := stated(fleet, "drones"), list | tuple):
            members = [_with_own_camera(entry, camera, fleet) for entry in drones]
            given = restated(given, "fleet", restated(fleet, "drones", members))
        if isinstance(standing, list | tuple) and standing:
            usual = stated(_with_own_camera({}, camera, fleet), "camera") if isinstance(fleet, dict) else camera
            standing = [_with_own_camera(entry, usual) for entry in standing]
            given = restated(given, "cameras", standing)
            if camera is None and fleet is None and isinstance(standing[0], dict):  # nothing else would use it
                given = restated(given, "camera", standing[0]["camera"])
        return given

    @field_validator("camera", mode="before")
    @classmethod
    def _complete_camera(cls, given: Any, info: ValidationInfo) -> Any:
        """Only an airframe that the scene names has a say: a scene for fixed cameras has none."""
        fleet = info.data.get("fleet")
        if fleet is not None and ("airframe" in fleet.model_fields_set or (fleet.drones and given is None)):
            return _as_fitted(given, fleet.airframe)
        if given is None:
            raise ValueError("is missing")
        return given

    @field_validator("targets", "obstacles", "no_fly", "cameras", mode="before")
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
            check_outline(self.area, "area")
        if isinstance(self.targets, Crowd):
            check_outline(self.targets.crowd.region, "targets", "crowd", "region")
        if not isinstance(self.targets, tuple):
            self._check_ranges(self.targets, "targets")
        seen: set[str] = set()
        for number, target in enumerate(self.listed_targets):
            if target.id in seen:
                raise KeyProblem(f"duplicate id '{target.id}'", "targets", number, "id")
            seen.add(target.id)
            self._check_ranges(target, "targets", number)
        return self

    @model_validator(mode="after")
    def _check_cameras(self) -> Self:
        if (ground := self.flyable_ground) is not None and not ground.area:
            raise KeyProblem("covers the whole area, so that no drone could be anywhere", "no_fly")
        for number, outfit in enumerate(self.fleet.drones or (self.fleet,)):
            path = ("fleet", "drones", number) if self.fleet.drones else ("fleet",)
            aov_deg = self.as_flown_by(number).camera.aov_deg
            if outfit.zoom > 1 and (aov_deg >= 180 or not outfit.mount(bool(self.altitudes))):
                raise KeyProblem("needs a gimbal, and a camera.aov_deg under 180", *path, "zoom")
            if self.altitudes and aov_deg >= 180:
                raise KeyProblem("must be under 180 with altitudes", *path, "camera", "aov_deg")
        for number, camera in enumerate(self.cameras):
            if camera.id in (other.id for other in self.cameras[:number]):
                raise KeyProblem(f"duplicate id '{camera.id}'", "cameras", number, "id")
            place = shapely.Point(camera.x, camera.y)
            for order, solid in enumerate(self.obstacles):
                if solid.closed and camera.z < solid.top and solid.shape.contains(place):
                    cause = f"is inside obstacle {order}; put it on or outside the wall, or above the roof"
                    raise KeyProblem(cause, "cameras", number)
        return self

    def _check_ranges(self, traits: Traits, *path: str | int) -> None:
        near, far, _ = traits.limits(self.camera)
        if near >= far:
            raise KeyProblem(f"min_range ({near:g}) must be below max_range ({far:g})", *path)
