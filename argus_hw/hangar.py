"""Makes the right kind of aircraft for each of a world's addresses."""

import time
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_hw.ardrone.aircraft import ArDrone
from argus_hw.runtime.aircraft import Aircraft
from argus_hw.tracking.feeds import PoseSource

if TYPE_CHECKING:
    from argus_hw.mavlink.link import Link


class Hangar:
    def __init__(self, world: World, opened: ExitStack) -> None:
        """`opened` closes all that it brings out."""
        self._world, self._opened = world, opened
        self._links: dict[str, Link] = {}

    def bring_out(self, number: int, poses: PoseSource | None = None) -> Aircraft:
        world = self._world.as_flown_by(number)
        if address := world.hardware.drones[number].mavlink:
            return self._vehicle(number, address, poses)
        drone = ArDrone(number, world.fleet, world.safety, world.front, world.ceiling, world.hardware)
        return self._opened.enter_context(closing(drone))

    def _vehicle(self, number: int, address: str, poses: PoseSource | None) -> Aircraft:
        # These need the mavlink extra.
        from argus_hw.mavlink import aircraft, driver, link, room_pose

        world, hardware = self._world.as_flown_by(number), self._world.hardware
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
            world.origin,
        )
        room = room_pose.RoomPose(poses, pad, world.origin) if poses else None
        vehicle = aircraft.MavlinkAircraft(
            world.fleet.names[number],
            own,
            self._links[address],
            driver.Driver(settings, room, time.monotonic),
            world.front,
            world.front_lens,
        )
        return self._opened.enter_context(closing(vehicle))


def refuse_unfit_airframes(world: World) -> None:
    if fault := world.steering_fault:
        raise InputError(fault)
    if any(drone.max_yaw_rate_deg < 40 and drone.airframe.steering == "tilt" for drone in world.drones):
        raise InputError("fleet.max_yaw_rate_deg: an AR.Drone accepts no limit under 40")
    if any(drone.zoom > 1 for drone in world.drones):
        raise InputError("fleet.zoom: Argus cannot zoom a real camera, and plans would count on it; set it to 1")
    if world.finds_people_itself and world.front.sensor != "pixels":
        raise InputError("perception: onboard needs front.sensor: pixels and a front.detector, to find real people")
    for number, drone in enumerate(world.hardware.drones[: len(world.fleet.names)]):
        if world.front.sensor == "pixels" and drone.mavlink and not drone.video:
            raise InputError(f"hardware.drones[{number}].video: is missing, and front.sensor: pixels needs it")
