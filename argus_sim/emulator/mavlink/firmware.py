"""What both emulated autopilots do: arm, take off, follow setpoints, land and disarm."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from argus_core.model.airframe import Airframe, Response
from argus_core.model.fleet import Fleet
from argus_sim.emulator.mavlink.estimator import Estimator
from argus_sim.emulator.mavlink.guidance import toward, wanted_by
from argus_sim.emulator.mavlink.state import Message, Motion, Velocity, mav

FORCE = 21196
IDLE_LIMIT = 10.0  # [s] armed without a take-off
Values = dict[str, float]  # an int is an integer parameter
Version = tuple[int, int]
NEVER: Version = 99, 0


class Firmware(ABC):
    kind: ClassVar[int]  # as heartbeats name it
    versions: ClassVar[tuple[Version, ...]]
    usual_version: ClassVar[Version]
    signs_from: ClassVar[Version] = 0, 0
    origin_from: ClassVar[Version] = 0, 0  # an origin that is set by hand gives it a place on Earth
    takes_gimbal_from: ClassVar[Version] = NEVER  # each landing levels the gimbal, and releases it to nobody
    for_its_own_height: ClassVar[Mapping[str, float]] = {}  # what the manual adds where no tracker gives one
    keeps_first_partner: ClassVar[bool] = False
    complaint: ClassVar[str]  # how it begins its reasons not to arm
    packs_integers: ClassVar[bool]
    streams_unasked: ClassVar[bool]
    least_pose_rate: ClassVar[int]  # [Hz] before it trusts poses
    delay_parameter: ClassVar[str]  # the milliseconds by which it takes a pose to be older than its date
    first_mode: ClassVar[int]
    steered_mode: ClassVar[int]
    landing_mode: ClassVar[int]
    landed_limit: ClassVar[float]  # [s] from touching down to disarming

    def __init__(self, version: Version, parameters: Values, estimator: Estimator, now: float, motion: Motion) -> None:
        self.version, self.parameters, self.estimator = version, parameters, estimator
        self.now, self.motion, self.home = now, motion, motion
        self.mode = self.first_mode
        self.is_armed = self.is_lifting = self.refuses_to_arm = False
        self.failsafe: str | None = None  # the latest to act
        self.warnings: list[str] = []
        self.setpoint: Message | None = None
        self.setpoint_at, self.station_at = -math.inf, math.inf
        self._climb_to: tuple[float, float, float] | None = None
        self._disarm_at = math.inf

    @classmethod
    @abstractmethod
    def shipped(cls, version: Version) -> Values: ...

    @classmethod
    @abstractmethod
    def prepared(cls, fleet: Fleet, station_id: int, pose_delay: float | None) -> Values:
        """The parameters that the manual has its owner set. Only one without GPS has a `pose_delay`, in seconds."""

    @abstractmethod
    def minds_origin(self, amsl: float) -> bool:
        """Whether an origin at that height spoils its own."""

    @classmethod
    def response(cls, airframe: Airframe) -> Response:
        """How it flies an airframe."""
        return airframe.response

    @property
    def link_rate(self) -> float:
        """[B/s] to which its streams are slowed."""
        return math.inf

    @property
    @abstractmethod
    def takes_poses(self) -> bool: ...

    @property
    @abstractmethod
    def has_gimbal_output(self) -> bool: ...

    @abstractmethod
    def answers_for_gimbal(self, is_fitted: bool) -> bool: ...

    @abstractmethod
    def change_mode(self, main: int, sub: int) -> int:
        """Like every command, it returns a MAV_RESULT."""

    @abstractmethod
    def take_off(self, parameters: Sequence[float]) -> int: ...

    @abstractmethod
    def take_setpoint(self, setpoint: Message) -> None: ...

    @abstractmethod
    def take_heartbeat(self, heartbeat: Message) -> None: ...

    @abstractmethod
    def _why_not_arm(self) -> str | None:
        """In its present mode."""

    @abstractmethod
    def _watch_links(self) -> None:
        """Its failsafes, while it is armed."""

    def _has_climbed(self) -> None:
        self._climb_to = None

    @property
    def landed_state(self) -> int:
        if not self.motion.is_aloft:
            return int(mav.MAV_LANDED_STATE_ON_GROUND)
        if self.mode == self.landing_mode:
            return int(mav.MAV_LANDED_STATE_LANDING)
        return int(mav.MAV_LANDED_STATE_TAKEOFF if self._climb_to else mav.MAV_LANDED_STATE_IN_AIR)

    def arm_or_disarm(self, arm: bool, magic: float) -> int:
        if arm and not self.is_armed:
            if why := self.arming_fault:
                return self._refuse(f"Arming denied: {why}")
            self.is_armed, self._disarm_at = True, self.now + IDLE_LIMIT
            self.home = self.estimator.believed(self.motion)
        elif not arm and self.is_armed:
            if self.motion.is_aloft and magic != FORCE:
                return self._refuse("Disarming denied: not landed")
            self._disarm()
        return int(mav.MAV_RESULT_ACCEPTED)

    @property
    def arming_fault(self) -> str | None:
        return "a preflight check fails" if self.refuses_to_arm else self._why_not_arm()

    def run_checks(self) -> int:
        if why := self.arming_fault:
            self.warnings.append(f"{self.complaint}: {why}")
        return int(mav.MAV_RESULT_ACCEPTED)

    def note_crash(self) -> None:
        self.warnings.append("Crash: disarming")
        self._disarm()

    def land(self, failsafe: str | None = None) -> int:
        if failsafe and self.mode != self.landing_mode:
            self._note_failsafe(failsafe)
        self._enter(self.landing_mode)
        return int(mav.MAV_RESULT_ACCEPTED)

    def step(self, now: float, motion: Motion) -> Velocity | None:
        """The velocity to fly, or None to come or stay down."""
        has_touched_down = self.motion.is_aloft and not motion.is_aloft
        self.now, self.motion = now, motion
        self.estimator.step(now, motion)
        if not self.is_armed:
            return None
        if has_touched_down and self.mode != self.steered_mode:  # in which it flies on into the ground
            self.is_lifting, self._climb_to = False, None
        if not self.estimator.is_located:
            self.land("position lost")
        self._watch_links()
        if motion.is_aloft or self.is_lifting:
            self._disarm_at = now + self.landed_limit
        elif now > self._disarm_at:
            self._disarm()
        return self._guide() if self.is_armed else None

    def _guide(self) -> Velocity | None:
        motion, velocity = self.estimator.believed(self.motion), Velocity()
        if self.mode == self.landing_mode:
            self.is_lifting = False
        elif goal := self._climb_to:
            self.is_lifting = True
            velocity = toward(*map(operator.sub, goal, motion))
            if math.dist(goal, (motion.north, motion.east, motion.height)) < 0.1:
                self._has_climbed()
        elif self.mode == self.steered_mode and self.setpoint:
            velocity = wanted_by(self.setpoint, motion, self.estimator.local(motion))
            self.is_lifting |= velocity.up > 0.1
        # It flies its estimate of the velocity, so the true one is off the other way.
        return Velocity(*map(operator.sub, velocity, self.estimator.velocity_error)) if self.is_lifting else None

    def _enter(self, mode: int) -> None:
        if mode != self.mode:
            self.mode, self._climb_to = mode, None
            self.is_lifting = self.is_armed and self.motion.is_aloft

    def _disarm(self) -> None:
        self.is_armed = self.is_lifting = False
        self._climb_to = None

    def _note_failsafe(self, cause: str) -> None:
        self.failsafe = cause
        self.warnings.append(f"Failsafe: {cause}")

    def _refuse(self, why: str) -> int:
        self.warnings.append(why)
        return int(mav.MAV_RESULT_FAILED)
