"""One MAVLink vehicle: messages in, messages out. It has no socket and no thread, and is told the time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from argus_core.model.airframe import Mount
from argus_core.model.fleet import Fleet
from argus_core.model.signals import Command, Fix, Navdata, Navigation, Phase
from argus_core.model.sources import Origin
from argus_hw.mavlink.arducopter import ArduCopter
from argus_hw.mavlink.autopilot import CUT_MOTORS, Autopilot, Needs
from argus_hw.mavlink.enquiries import Enquiries
from argus_hw.mavlink.frames import OwnOrigin, body_speeds, turned
from argus_hw.mavlink.gimbal import Gimbal
from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.parameters import Parameters, Rule
from argus_hw.mavlink.px4 import Px4
from argus_hw.mavlink.requests import Requests
from argus_hw.mavlink.room_pose import RoomPose
from argus_hw.mavlink.sortie import Sorties
from argus_hw.mavlink.timing import VehicleClock
from argus_hw.mavlink.vehicle import Clock, Vehicle
from argus_hw.runtime.realtime import STALE_COMMAND

HEARTBEAT_PERIOD, SETPOINT_PERIOD = 0.25, 0.05  # [s]
VELOCITY_AND_YAW_RATE = 1479  # a set bit ignores a field. Tilt with a yaw rate is not honoured by either autopilot
RISING = 0.15  # [m/s]
VERDICT_SECONDS = 1.3  # for it to run its checks again in a new mode, and to report them
ABANDON_AFTER = 2.0  # [s] of an unanswered "land", after which silence sets off the vehicle's own failsafe


@dataclass(frozen=True, slots=True)
class Settings:
    system_id: int
    station_id: int
    fleet: Fleet
    pad: tuple[float, float]
    mount: Mount
    ceiling: float
    land_after: float  # [s] without a command
    sends_pose: bool | None  # by default, if the autopilot is set up to take it
    origin: Origin | None = None  # the world's place on Earth


class Driver:
    def __init__(self, settings: Settings, room_pose: RoomPose | None, clock: Clock) -> None:
        self.settings, self.room_pose, self._clock = settings, room_pose, clock
        self._outbox: list[Message] = []
        self._requests = Requests(settings.system_id, settings.station_id, self._outbox.append, clock)
        self.vehicle = Vehicle(clock)
        self.parameters = Parameters(self._requests)
        self.gimbal = Gimbal(self._requests, self.vehicle) if settings.mount else None
        self.autopilot: Autopilot | None = None
        self._sorties: Sorties | None = None
        self.enquiries = Enquiries(self._requests, self.vehicle)
        self._vehicle_clock = VehicleClock(clock)
        self._origin = OwnOrigin(settings.pad)
        self._procedures: list[Iterator[None]] = []
        self._command = self._last_sent = Command(), clock()
        self._heartbeat_due = self._setpoint_due = 0.0
        self.has_begun = self._is_prepared = self._is_cutting = self._is_leaving = False
        self.navdata: Navdata | None = None
        self.own_fix: Fix | None = None
        self.grounded = False  # for good: no later command makes it fly

    @property
    def is_armed(self) -> bool:
        """Whether it is ready for the mission. Its motors are armed only for each take-off."""
        return self._is_prepared and self.parameters.are_read and (self.gimbal is None or self.gimbal.is_claimed)

    @property
    def is_at_rest(self) -> bool:
        """Whether no launch is under way that could yet start its motors."""
        return self._sorties is None or not (self._sorties.is_launching or self._sorties.is_coming_down)

    @property
    def withdrawal(self) -> str | None:
        return self._sorties.withdrawal if self._sorties else None

    @property
    def sends_pose(self) -> bool:
        return self._takes_poses if self.settings.sends_pose is None else self.settings.sends_pose

    @property
    def navigates_by(self) -> Navigation:
        """Whoever sends a room's poses; and anything else is taken to be no better than GPS."""
        return "room" if self._takes_poses or self.sends_pose else "gps"

    @property
    def _takes_poses(self) -> bool:
        return bool(self.autopilot and self.autopilot.wants_poses(self.parameters.values, self.vehicle.version))

    def rules(self, autopilot: Autopilot) -> list[Rule]:
        settings = self.settings
        return autopilot.rules(
            Needs(settings.fleet, settings.station_id, self.vehicle.has_transmitter, bool(self.gimbal))
        )

    def command(self, command: Command) -> None:
        self._command = command, self._clock()

    def arm(self) -> None:
        self.has_begun = True

    def cut_motors(self) -> None:
        self.grounded = self._is_cutting = True

    def leave(self) -> None:
        """Hand the gimbal back."""
        self.grounded = self._is_leaving = True

    def hear(self, message: Message) -> list[Message]:
        """Returns what must be answered at once."""
        kind, reboots = message.get_type(), self.vehicle.reboots
        self.vehicle.hear(message)
        if kind in ("ATTITUDE", "LOCAL_POSITION_NED"):
            self._vehicle_clock.note(message.time_boot_ms)
        if kind == "HEARTBEAT" and self.autopilot is None:
            # Any other is held to PX4's parameters, so it flies only if it has them.
            self._get_to_know(ArduCopter() if message.autopilot == mav.MAV_AUTOPILOT_ARDUPILOTMEGA else Px4())
        elif kind == "COMMAND_ACK":
            self._requests.hear(message)
        elif kind == "PARAM_VALUE" and self.autopilot:
            self.parameters.hear(message, self.autopilot.packs_integers)
        elif kind == "LOCAL_POSITION_NED" and self.vehicle.latest(kind) is message:
            self._note_position(message)
        if self._sorties and self.has_begun and self.vehicle.reboots > reboots:
            self._sorties.note_reboot()
        return self._vehicle_clock.hear(message) if kind == "TIMESYNC" else []

    def tick(self) -> list[Message]:
        """What to send now."""
        now, (command, given_at) = self._clock(), self._command
        self.grounded |= command.fly and now - given_at > self.settings.land_after
        for procedure in self._procedures:
            next(procedure, None)
        if self.autopilot:
            self._outbox += self._vehicle_clock.questions()
            if self.room_pose and self.sends_pose:
                delay = self.parameters.values.get(self.autopilot.delay_parameter, 0.0) / 1000
                self.room_pose.tick(self._requests, self.vehicle, self._vehicle_clock, delay)
        unconfirmed = now - self._sorties.unconfirmed_since if self._sorties else 0.0
        if now >= self._heartbeat_due and unconfirmed < ABANDON_AFTER:
            self._heartbeat_due = now + HEARTBEAT_PERIOD
            state = mav.MAV_STATE_ACTIVE
            self._outbox.append(
                mav.MAVLink_heartbeat_message(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, state, 3)
            )
        if self._is_prepared and (now >= self._setpoint_due or self._command is not self._last_sent):
            self._setpoint_due, self._last_sent = now + SETPOINT_PERIOD, self._command
            self._steer(command if now - given_at < STALE_COMMAND else Command(), unconfirmed)
            self._aim(command)
        messages = self._outbox.copy()
        self._outbox.clear()
        return messages

    def _get_to_know(self, autopilot: Autopilot) -> None:
        self._sorties = Sorties(autopilot, self._requests, self.vehicle, self.settings.fleet, self._height)
        self._procedures = [
            self.enquiries.keep_streams(lambda: autopilot.wants_clock_answers and self.sends_pose),
            self.enquiries.keep_asking(lambda: self.is_at_rest),
            self._prepare(autopilot),
            self._keep_parameters(autopilot),
            self._cut_when_told(),
            self._sorties.run(lambda: self._command[0].fly and self.is_armed and not self.grounded),
            *([self._keep_gimbal(self.gimbal, self._sorties)] if self.gimbal else []),
        ]
        self.autopilot = autopilot

    def _prepare(self, autopilot: Autopilot) -> Iterator[None]:
        """What a preflight must not do, and then its own word that it will arm."""
        yield from self._requests.wait(lambda: self.has_begun and self.parameters.are_read)
        if self.room_pose and self.sends_pose:
            yield from self.room_pose.give_origin(self._requests, self.vehicle, autopilot.origin_amsl)
        yield from self._requests.ask(autopilot.before_arming, 2.0)
        yield from self._requests.wait(seconds=VERDICT_SECONDS)
        yield from self._requests.wait(lambda: self.vehicle.may_arm and self.navdata)
        self._is_prepared = True

    def _keep_parameters(self, autopilot: Autopilot) -> Iterator[None]:
        names = [name for rule in (*self.rules(autopilot), *autopilot.pose_rules(0.0)) for name in rule.names]
        read_after = None
        while True:
            if read_after != (reboots := self.vehicle.reboots) and (yield from self.parameters.read(names)):
                read_after = reboots
            yield

    def _keep_gimbal(self, gimbal: Gimbal, sorties: Sorties) -> Iterator[None]:
        yield from gimbal.find()
        yield from self._requests.wait(lambda: self.has_begun)
        while not self._is_leaving:  # each of PX4's landings takes it away
            flights = sorties.flights
            yield from gimbal.claim()
            while not self._is_leaving and sorties.flights == flights:
                yield
        yield from gimbal.release()

    def _cut_when_told(self) -> Iterator[None]:
        """It is repeated until a heartbeat confirms it, since an answer could be to a gentler request."""
        yield from self._requests.wait(lambda: self._is_cutting)
        told_at = self._clock()
        while self.vehicle.is_armed or self.vehicle.heard_at("HEARTBEAT") < told_at:
            self._requests.send_once(CUT_MOTORS)
            yield from self._requests.wait(seconds=0.05)

    def _height(self) -> float:
        position = self.vehicle.latest("LOCAL_POSITION_NED")
        return self._origin.height(position) if position else 0.0

    @property
    def _is_spinning_up(self) -> bool:
        """Its word that it is on the ground comes late, so one that is plainly rising is not."""
        position = self.vehicle.latest("LOCAL_POSITION_NED")
        return self.vehicle.is_on_the_ground and position is not None and -position.vz < RISING

    def _note_position(self, position: Message) -> None:
        vehicle, sorties, attitude = self.vehicle, self._sorties, self.vehicle.latest("ATTITUDE", STALE_COMMAND)
        if sorties is None or attitude is None or vehicle.latest("SYS_STATUS") is None:
            return
        phase, airframe = sorties.phase, self.settings.fleet.airframe
        now = self._vehicle_clock.date(position.time_boot_ms)
        if (phase == Phase.LANDED and not vehicle.is_armed) or (phase == Phase.TAKING_OFF and self._is_spinning_up):
            self._origin.note_rest(position, is_on_its_pad=not sorties.has_launched)
        height = self._height()
        # Once it is up, a height that has drifted under the ground is still a reading.
        is_down = phase.is_down or (phase == Phase.TAKING_OFF and height < airframe.sensors.altitude_floor)
        altitude = 0.0 if is_down else height + airframe.half_height
        speeds = body_speeds(position, attitude)
        attitudes = attitude.roll, -attitude.pitch, turned(attitude.yaw)
        self.own_fix = self._origin.fix(now, position, attitude)
        self.navdata = Navdata(now, phase, vehicle.battery, *attitudes, altitude, *speeds, vehicle.has_fault)

    def _steer(self, command: Command, unconfirmed: float) -> None:
        sorties, autopilot, fleet = self._sorties, self.autopilot, self.settings.fleet
        if sorties is None or autopilot is None or sorties.withdrawal:
            return
        if sorties.is_launching and not autopilot.streams_during_launch:
            return
        if sorties.phase == Phase.LANDING and not 0 <= unconfirmed < STALE_COMMAND:  # it brakes until it is heard
            return
        sticks = command.forward, command.left, command.up, command.turn
        is_steered = sorties.phase == Phase.FLYING and not command.hover and math.isfinite(sum(sticks))
        forward, left, up, turn = (min(max(stick, -1.0), 1.0) if is_steered else 0.0 for stick in sticks)
        speed = fleet.max_speed / max(1.0, math.hypot(forward, left))
        headroom = self.settings.ceiling - self._height() - fleet.airframe.half_height
        climb = max(min(up * fleet.max_climb_rate, headroom), -fleet.max_climb_rate)
        setpoint = (
            0,
            0,
            0,
            speed * forward,
            -speed * left,
            -climb,
            0,
            0,
            0,
            0,
            -turn * math.radians(fleet.max_yaw_rate_deg),
        )
        milliseconds = round(1000 * self._clock()) % 2**32
        self._outbox.append(
            mav.MAVLink_set_position_target_local_ned_message(
                milliseconds, *self._requests.target, mav.MAV_FRAME_BODY_NED, VELOCITY_AND_YAW_RATE, *setpoint
            )
        )

    def _aim(self, command: Command) -> None:
        if self.gimbal and self.gimbal.is_claimed and self.navdata and not self._is_leaving:
            nose_down = self.navdata.pitch if self.settings.mount is True else 0.0  # that mount counts from the body
            if math.isfinite(command.camera_pitch + command.camera_yaw + nose_down):
                self.gimbal.aim(command.camera_pitch - nose_down, command.camera_yaw)
