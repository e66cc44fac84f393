"""Makes the emulated vehicles of a world, and their ports."""

from collections.abc import Iterator
from contextlib import ExitStack

from argus_core.model.world import World
from argus_sim.emulator.mavlink.drone import MavlinkDrone
from argus_sim.emulator.mavlink.firmware import Firmware
from argus_sim.emulator.mavlink.ports import Endpoint, Ports
from argus_sim.emulator.mavlink.set_up import SetUp
from argus_sim.emulator.mavlink.vehicle import Vehicle
from argus_sim.emulator.network import Radio
from argus_sim.twin import Twin


def ports_of(world: World, kind: type[Firmware], radio: Radio, opened: ExitStack) -> Iterator[Ports]:
    endpoints: dict[str, Endpoint] = {}
    for drone in world.drone_addresses():
        if (address := str(drone.mavlink)) not in endpoints:
            endpoints[address] = Endpoint(address, kind.keeps_first_partner, opened)
        yield Ports(drone, world.front_lens, endpoints[address], radio, opened)


def emulated_drones(set_up: SetUp, world: World, twin: Twin, radio: Radio, opened: ExitStack) -> list[MavlinkDrone]:
    return [
        MavlinkDrone(world.hardware, number, Vehicle(world, number, set_up, twin), ports)
        for number, ports in enumerate(ports_of(world, set_up.kind, radio, opened))
    ]
