"""The MAVLink driver and the emulator's vehicles on one simulated clock, with real bytes and no sockets."""

import math
import random
from collections import deque

from helpers import box, person

import argus_core
from argus_core.model.signals import Command, Phase
from argus_hw.mavlink import preflight
from argus_hw.mavlink.codec import Codec
from argus_hw.mavlink.driver import Driver, Settings
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.room_pose import RoomPose
from argus_sim.emulator.mavlink.set_up import SetUp
from argus_sim.emulator.mavlink.vehicle import Vehicle
from argus_sim.emulator.server import unlimited_twin

PAD = (6, -1)


class WiredVehicle:
    """One vehicle. While `is_driven` is false, the test is its ground station. Its sensors are exact by default."""

    def __init__(
        self, autopilot, *, is_driven=True, loss=0, indoors=False, factory=False, parameters=(), version=None, **keys
    ):
        address = {"mavlink": "udpin://127.0.0.1:1", "send_pose": indoors or None}
        world = argus_core.World.model_validate(
            {
                "targets": [person("a", -40, 0, 0)],
                "area": box(-50, -50, 50, 50)["points"],
                "fleet": {"airframe": "x500", "pads": [PAD], "headings_deg": [130], "max_speed": 2},
                "hardware": {"drones": [address]},
                "twin": {"noise": 0},
                "tracker": {"latency": 0},
                **keys,
            }
        )
        set_up = SetUp(autopilot, factory, dict(parameters), version)
        self.twin = unlimited_twin(world, set_up.kind.response)
        self.vehicle = Vehicle(world, 0, set_up, self.twin)
        self.delay_poses(world.tracker.latency)
        settings = Settings(1, 255, world.fleet, PAD, world.mount, world.ceiling, 2, None)
        self.driver = Driver(settings, RoomPose(self._room_pose, PAD, None), lambda: self.twin.time)
        self.is_driven, self.has_room, self.loss = is_driven, True, loss
        self.sent, self.heard, self.collisions = [], [], []
        self._random, self._codec = random.Random(1), Codec(255, None)
        self._far_end = mav.MAVLink(None, 1, 1)

    firmware = property(lambda self: self.vehicle.board.firmware)
    height = property(lambda self: self.twin.poses[0, 2] - 0.11)
    place = property(lambda self: self.twin.poses[0, :2].tolist())
    speed = property(lambda self: math.hypot(*self.twin.physics.bodies[0, 7:9]))

    def run(self, seconds, command=None, until=lambda: False, each=lambda: None):
        """Returns whether `until` came true. Without a command, the mission is silent."""
        for step in range(round(60 * seconds)):
            if step % 6 == 0:
                each()
                if command:
                    self.driver.command(command)
            for message in self.driver.tick() if self.is_driven else ():
                self.send(message)
            self.twin.advance([self.vehicle.command()], 2)
            self.collisions += self.twin.truth().contacts
            if board := self.vehicle.board:
                if step % 2:
                    board.report(self.twin.navdata()[0])
                self._listen(board.outbox)
            if until():
                return True
        return False

    def send(self, message, station=255):
        self.sent.append(message)
        codec = self._codec if station == 255 else Codec(station, None)
        if self._random.random() >= self.loss and self.vehicle.board:
            self.vehicle.board.hear(self._far_end.parse_char(codec.pack(message)))

    def ask(self, command, *parameters):
        """The result of one command."""
        self.send(mav.MAVLink_command_long_message(1, 1, command, 0, *[*parameters, *[0] * 7][:7]))
        self.run(0.05)
        return [m.result for m in self.heard if m.get_type() == "COMMAND_ACK" and m.command == command][-1]

    def steer(self, *velocity, yaw_rate=0, frame=mav.MAV_FRAME_LOCAL_NED, mask=1479, place=(0, 0, 0)):
        fields = *place, *velocity, 0, 0, 0, 0, yaw_rate
        self.send(mav.MAVLink_set_position_target_local_ned_message(0, 1, 1, frame, mask, *fields))

    def beat(self, station=255):
        self.send(mav.MAVLink_heartbeat_message(mav.MAV_TYPE_GCS, 8, 0, 0, 4, 3), station)

    def delay_poses(self, seconds):
        self._poses = deque(maxlen=1 + round(60 * seconds))

    def last(self, kind):
        return next(message for message in reversed(self.heard) if message.get_type() == kind)

    def commands_sent(self, command):
        return [m for m in self.sent if m.get_type() == "COMMAND_LONG" and m.command == command]

    def failures(self):
        self.run(8 if self.loss else 4)
        checks = preflight.set_up_checks(self.driver, self.driver.autopilot, self.twin.time)
        return [check.detail for check in checks if not check.passed]

    def make_ready(self):
        assert self.failures() == []
        self.driver.arm()
        assert self.run(15, until=lambda: self.driver.is_armed)
        return self

    def launch(self):
        self.make_ready()
        assert self.run(12, Command(fly=True), until=lambda: self.driver.navdata.phase == Phase.FLYING)
        return self

    def comes_to_rest(self, seconds, command=None):
        """Down and disarmed, gently."""
        is_at_rest = self.run(seconds, command, until=lambda: self.height < 0.03 and not self.firmware.is_armed)
        return is_at_rest and not self.collisions

    def _listen(self, outbox):
        while outbox:
            component, message = outbox.pop(0)
            if component == 1 and self._random.random() >= self.loss:
                self.heard += self._codec.unpack(message.pack(self._far_end), True)
                for answer in self.driver.hear(self.heard[-1]):
                    self.send(answer)

    def _room_pose(self):
        x, y, z, _, _, yaw = self.twin.poses[0, :6].tolist()
        self._poses.append((self.twin.time, x + self._random.gauss(0, 0.001), y, z, yaw))
        return self._poses[0] if self.has_room else None
