"""A world: a scene, and how to fly it."""

import math
from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import Field, ValidationInfo, field_validator, model_validator

from argus_core.model.base import (
    FROM_AIRFRAME,
    AnyCase,
    KeyProblem,
    NonNegative,
    Positive,
    with_defaults,
)
from argus_core.model.conditions import Event, Link, OnBoardSensing, Tracker, Twin
from argus_core.model.errors import InputError
from argus_core.model.fleet import MAX_DRONES, Fleet, Safety, least_distances, usual_distances
from argus_core.model.hardware import Hardware, HardwareDrone
from argus_core.model.optics import Front, Lens, Overhead, lens_holding
from argus_core.model.planning import Options, Placement, Planning
from argus_core.model.plugin_names import builtin_or_plugin
from argus_core.model.scene import Scene
from argus_core.model.vocabulary import Rule

STRATEGIES = ("predictive", "periodic", "local", "auction", "learned", "tour", "exercise")
POLICIES = ("energy", "learned", "learned-v0")
MAX_DURATION = 86_400


class World(Scene):
    """A scene with a fleet, a strategy, and the conditions to fly in."""

    backend: Annotated[str, AnyCase] = "sim"
    duration: Annotated[Positive, Field(le=MAX_DURATION)] = 60
    score_from: NonNegative = 0
    safety: Safety = FROM_AIRFRAME
    perception: Annotated[Literal["tracker", "overhead", "onboard"], AnyCase] = "tracker"
    strategy: Annotated[str, builtin_or_plugin(*STRATEGIES, or_onnx=True)] = "predictive"
    planning: Planning = Planning()
    policy: Annotated[str, builtin_or_plugin(*POLICIES, or_onnx=True)] = "energy"
    policy_options: Options = Field(default_factory=dict)
    events: tuple[Event, ...] = ()
    tracker: Tracker = Tracker()
    onboard: OnBoardSensing = OnBoardSensing()
    link: Link = Link()
    twin: Twin = FROM_AIRFRAME
    overhead: Overhead = Overhead()
    front: Front = Front()
    detector: Annotated[str, builtin_or_plugin("faces")] = "faces"
    placement: Placement = Placement()
    hardware: Hardware = Hardware()

    @property
    def drone_markers(self) -> tuple[int, ...]:
        listed = self.hardware.markers
        return tuple(listed if len(listed) >= len(self.fleet.names) else range(MAX_DRONES))[: len(self.fleet.names)]

    @property
    def has_fleet_policy(self) -> bool:
        return self.strategy == "learned" or self.strategy.lower().endswith(".onnx")

    @property
    def assigns_people(self) -> bool:
        """Whether its strategy gives drones people to follow, and not a course of its own."""
        return not self.has_fleet_policy and self.strategy not in ("tour", "exercise")

    @property
    def has_policy_class(self) -> bool:
        return self.policy not in POLICIES and not self.policy.lower().endswith(".onnx")

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def on_the_flight_clock(self) -> Self:
        """With its times counted from the start of the lead-in, as backends and Clients count."""
        if not (lead_in := self.fleet.lead_in):
            return self
        events = tuple(event.model_copy(update={"at": event.at + lead_in}) for event in self.events)
        return self.model_copy(update={"duration": self.duration + lead_in, "events": events})

    def drone_addresses(self) -> tuple[HardwareDrone, ...]:
        """One for each drone of the fleet."""
        needed, listed = len(self.fleet.names), self.hardware.drones
        if len(listed) < needed:
            raise InputError(
                f"hardware.drones: the fleet has {needed}, and {len(listed)} are listed; no address has a default"
            )
        return listed[:needed]

    @property
    def steering_fault(self) -> str | None:
        """Why the drones at the fleet's addresses cannot be of its airframe, if they cannot."""
        for number, drone in enumerate(self.hardware.drones[: len(self.fleet.names)]):
            airframe = self.fleet.as_flown_by(number).airframe
            key = f"fleet.drones[{number}].airframe" if self.fleet.drones else "fleet.airframe"
            if bool(drone.mavlink) != (airframe.steering == "velocity"):
                kind, example = ("a MAVLink vehicle", "x500") if drone.mavlink else ("an AR.Drone", "ardrone2")
                return f"{key}: d{number} is {kind}, which {airframe.name} is not; name one such as {example}"
        return None

    @property
    def stand_off(self) -> float:
        return self.safety.stand_off

    @property
    def ceiling(self) -> float:
        flown = (z for own in self.fleet.outfits for z in (own.altitude, *own.heights(self.altitudes)))
        return self.safety.ceiling or max((*flown, *self.altitudes)) + 3

    @property
    def finds_people_itself(self) -> bool:
        return self.perception == "onboard"

    @property
    def has_signs(self) -> bool:
        """Whether its targets carry marks for an overhead camera."""
        return self.perception == "overhead" and self.overhead.targets != "people"

    @property
    def rule(self) -> Rule:
        """That which plans, handovers and gaps follow. The frame needs a pinhole, and altitudes always use it."""
        are_pinholes = all(camera.aov_deg < 180 for camera in (self.camera, *self.all_cameras))
        has_frame = self.altitudes or (self.planning.rule == "frame" and are_pinholes)
        return Rule.FRAME if has_frame else Rule.FLAT

    @property
    def plans_in_frame(self) -> bool:
        return self.rule == Rule.FRAME

    @property
    def front_lens(self) -> Lens:
        """A real camera has its own. The twin's must hold the world's frame, or the pixels would belie the score."""
        own = self.fleet.airframe.camera.lens
        return own if own and self.backend == "hardware" else lens_holding(self.camera, own, self.front.distortion)

    @property
    def lenses(self) -> tuple[Lens, ...]:
        """One for each of `camera_names`, zoomed out."""
        flown = (self.as_flown_by(number).front_lens for number in range(len(self.fleet.names)))
        return *flown, *(lens_holding(each.camera, None, False) for each in self.cameras)

    def aiming_fault(self, can_tilt: bool) -> str | None:
        """Why an airframe could not aim this world's plans, if it could not."""
        if can_tilt or not self.altitudes or self.camera.pitch_range_deg == (0, 0):
            return None
        return "the plan may tilt the camera, and this airframe's is fixed; set camera.pitch_range_deg: [0, 0]"

    @property
    def fix_noise(self) -> tuple[float, float]:
        """The errors to expect of the top tier, in metres and radians."""
        if self.perception == "overhead":
            return (0.05 if self.overhead.targets == "people" else 0.015), math.radians(2.5)
        return max(self.tracker.position_noise, 0.005), max(math.radians(self.tracker.angle_noise_deg), 0.01)

    @field_validator("safety", "twin", mode="before")
    @classmethod
    def _from_airframe(cls, given: Any, info: ValidationInfo) -> Any:
        fleet = info.data.get("fleet") or Fleet()
        build = {"mass": fleet.airframe.body.mass, "command_delay": fleet.airframe.response.command_delay}
        return with_defaults(
            {} if given is None else given, build if info.field_name == "twin" else usual_distances(fleet)
        )

    @model_validator(mode="after")
    def _check_against_airframe(self) -> Self:
        airframe = self.fleet.airframe
        whose = f"for the airframe {airframe.name}"
        largest = max(self.fleet.drones or (self.fleet,), key=lambda own: own.airframe.body.radius).airframe
        for key, least in least_distances(self.fleet).items():
            if (distance := getattr(self.safety, key)) < least:
                raise KeyProblem(
                    f"should be at least {least:g} for the airframe {largest.name}, not {distance:g}", "safety", key
                )
        least, most = (share * airframe.body.mass for share in (0.57, 0.805 * airframe.body.thrust_to_weight))
        if not least <= self.twin.mass <= most:
            raise KeyProblem(
                f"should be from {least:.3g} to {most:.3g} {whose}, not {self.twin.mass:g}", "twin", "mass"
            )
        return self

    @model_validator(mode="after")
    def _check_world(self) -> Self:
        if not (self.fleet.pads or self.cameras):
            raise KeyProblem("is missing: give an [x, y] for each drone", "fleet", "pads")
        if self.perception == "overhead" and not self.fleet.pads:
            raise KeyProblem("overhead is for a lab with drones; choose tracker or onboard", "perception")
        if self.altitudes and not 0.6 <= min(self.altitudes) <= max(self.altitudes) <= self.ceiling:
            raise KeyProblem(f"must lie from 0.6 m to safety.ceiling ({self.ceiling:g}) to be flown", "altitudes")
        for number, own in enumerate(self.fleet.outfits):
            path = ("fleet", "drones", number) if self.fleet.drones else ("fleet",)
            for key, z in (("altitude_range", max(own.altitude_range or [0])), ("altitude", own.altitude)):
                if z > self.ceiling:
                    raise KeyProblem(f"must not exceed safety.ceiling ({self.ceiling:g})", *path, key)
        for number, event in enumerate(self.events):
            if problem := self.event_fault(event):
                raise KeyProblem(problem[1], "events", number, problem[0])
        for number, pad in enumerate(self.fleet.used_pads):
            if fault := self._pad_fault(shapely.Point(pad)):
                raise KeyProblem(f"({pad[0]:g}, {pad[1]:g}) is {fault}", "fleet", "pads", number)
        return self

    def event_fault(self, event: Event) -> tuple[str, str] | None:
        """The key and the cause, if it cannot strike this fleet."""
        if event.drone is not None and event.drone not in self.fleet.names:
            return "drone", f"there is no drone '{event.drone}'; the fleet is {', '.join(self.fleet.names)}"
        if event.sensor == "tracker" and self.perception == "overhead":
            return "sensor", "there is none under perception: overhead; use a camera_fault"
        if event.fault == "swapped" and len(self.fleet.names) < 2:
            return "fault", "needs a second drone to swap with"
        return None

    def _pad_fault(self, pad: shapely.Point) -> str | None:
        if self.area and not shapely.Polygon(self.area).covers(pad):
            return "outside the area"
        for number, obstacle in enumerate(self.obstacles):
            if (gap := obstacle.shape.distance(pad)) < self.fleet.radius + 0.05:
                return f"inside obstacle {number}" if gap == 0 else f"only {gap:.2f} m from obstacle {number}"
        barred = [(f"no_fly zone {number}", zone.shape) for number, zone in enumerate(self.no_fly)]
        for name, shape in barred + [(camera.pole.name, camera.pole.shape) for camera in self.cameras]:
            if (gap := shape.distance(pad)) < self.fleet.radius + 0.05:
                return f"inside {name}" if gap == 0 else f"only {gap:.2f} m from {name}"
        for target in self.listed_targets:
            gap = shapely.LineString([target.ends[:2], target.ends[2:]]).distance(pad)
            if not target.waypoints and gap < self.fleet.radius + 0.19:
                return f"under target {target.id}"
        return None
