"""Makes the right kind of aircraft for each of a world's addresses."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Protocol

from argus_core.model.errors import InputError
from argus_core.model.signals import Command, Fix, OnBoard
from argus_core.model.world import World
from argus_hw.ardrone.aircraft import Aircraft as ArDrone
from argus_hw.runtime.checks import Check
from argus_hw.runtime.realtime import Landable

if TYPE_CHECKING:
    from argus_hw.mavlink.link import Link

PoseSource = Callable[[], tuple[float, float, float, float, float] | None]


class Driver(Protocol):
    grounded: bool  # for good: no later command makes it fly

    @property
    def is_armed(self) -> bool: ...

    def arm(self) -> None:
        """Make ready for the mission."""

    def command(self, command: Command) -> None: ...

    def cut_motors(self) -> None: ...


class Aircraft(Landable, Protocol):
    """`epoch` is the monotonic time at which the mission's clock reads 0."""

    @property
    def driver(self) -> Driver: ...

    def sense(self, epoch: float) -> OnBoard: ...

    def own_fix(self, epoch: float) -> Fix | None:
        """Where it says that it is, if it stands in for the tracker."""

    def checks(self) -> list[Check]: ...

    def cut_motors(self) -> None: ...


class Hangar:
    def __init__(self, world: World, opened: ExitStack) -> None:
        """`opened` closes all that it brings out."""
        self._world, self._opened = world, opened
        self._links: dict[str, Link] = {}

    def bring_out(self, number: int, poses: PoseSource | None = None) -> Aircraft:
        world = self._world
        if address := world.hardware.drones[number].mavlink:
            return self._vehicle(number, address, poses)
        drone = ArDrone(number, world.fleet, world.safety, world.front, world.ceiling, world.hardware)
        return self._opened.enter_context(closing(drone))

    def _vehicle(self, number: int, address: str, poses: PoseSource | None) -> Aircraft:
        # These need the mavlink extra.
        from argus_hw.mavlink import aircraft, driver, link, room_pose

        world, hardware = self._world, self._world.hardware
        own, pad = hardware.drones[number], world.fleet.pads[number]
        if address not in self._links:
            self._links[address] = self._opened.enter_context(closing(link.Link(address, hardware)))
        settings = driver.Settings(
            own.system_id,
            hardware.station_id,
            world.fleet,
            pad,
            world.mount,
            world.ceiling,
            world.safety.lost_timeout,
            own.send_pose,
        )
        room = room_pose.RoomPose(poses, pad, world.origin) if poses else None
        vehicle = aircraft.Aircraft(
            world.fleet.names[number],
            own,
            self._links[address],
            driver.Driver(settings, room, time.monotonic),
            world.front,
            world.front_lens,
            world.origin,
        )
        return self._opened.enter_context(closing(vehicle))


def refuse_unfit_airframes(world: World) -> None:
    if fault := world.steering_fault:
        raise InputError(fault)
    if world.fleet.max_yaw_rate_deg < 40 and world.fleet.airframe.steering == "tilt":
        raise InputError("fleet.max_yaw_rate_deg: an AR.Drone accepts no limit under 40")
