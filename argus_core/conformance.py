"""The conformance suite: what every backend must do. Import it in a backend's own tests."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from argus_core.mission.backend import Backend
from argus_core.model.signals import TICK, Command, Fix, Navdata, Phase
from argus_core.model.world import World


def check_backend(make_backend: Callable[[World], Backend], world: World) -> None:
    """Raise AssertionError at the first thing that the backend does wrong.

    It flies the first drone about a metre each way, so give it a simulator, an emulator, or an empty room.

    Args:
        make_backend: Makes the backend for a world. The check starts it, and closes it.
        world: What it is made for. It must use `perception: tracker`.
    """
    backend = make_backend(world)
    try:
        backend.start(lambda checklist: True)
        probe = _Probe(backend, len(world.fleet.names))
        for check in (_rests_on_its_pad, _takes_off, _obeys_each_stick, _lands):
            check(probe, world)
        _require(backend.background(lambda: 7).result(timeout=5) == 7, "background work gives its result")
    finally:
        backend.close()
    backend.close()  # a second time does no harm


def _require(holds: object, promise: str) -> None:
    if not holds:
        raise AssertionError(f"the backend breaks this promise: {promise}")


@dataclass
class _Probe:
    backend: Backend
    drones: int
    time: float = -math.inf
    navdata: Navdata | None = None
    fix: Fix | None = None

    def hold(self, command: Command, seconds: float, until: Phase | None = None) -> tuple[Navdata, Fix]:
        for _ in range(round(seconds / TICK)):
            observation = self.backend.observe()
            _require(observation.time > self.time, "the clock advances with every step")
            _require(len(observation.drones) == self.drones, "an observation has an entry for each drone")
            self.time = observation.time
            self.navdata = observation.drones[0].navdata or self.navdata
            for report in observation.reports:
                _require(-1 < report.time - self.time < TICK, "reports are recent, and not from the future")
                self.fix = report.drones.get(0, self.fix)
            if self.navdata and self.navdata.phase == until:
                break
            self.backend.step([command] + [Command()] * (self.drones - 1))
        _require(self.navdata and self.fix, "navdata and tracker reports arrive")
        assert self.navdata and self.fix
        return self.navdata, self.fix


def _rests_on_its_pad(probe: _Probe, world: World) -> None:
    navdata, fix = probe.hold(Command(False, False, 1, 1, 1, 1), 1)
    _require(navdata.phase == Phase.LANDED, "sticks alone do not start a drone")
    _require(math.dist(fix[1:3], world.fleet.pads[0]) < 0.5, "positions are metres in the world's frame")
    _require(0 < navdata.battery <= 1, "the battery is a share from 0 to 1")


def _takes_off(probe: _Probe, world: World) -> None:
    navdata, _ = probe.hold(Command(fly=True), 7 + world.fleet.airframe.response.spin_up, until=Phase.FLYING)
    is_there = -0.38 < navdata.altitude - world.fleet.airframe.response.take_off_height < 0.72
    _require(navdata.phase == Phase.FLYING and is_there, "take-off ends in flight, near the airframe's take-off height")
    probe.backend.step([Command(fly=True)] + [Command()] * (probe.drones - 1))


def _obeys_each_stick(probe: _Probe, world: World) -> None:
    fleet = world.fleet
    push = min(1.0, 8 / fleet.max_tilt_deg if fleet.airframe.steering == "tilt" else 1.2 / fleet.max_speed)
    before, was = probe.hold(Command(fly=True), 0.5)
    after, _ = probe.hold(Command(True, False, up=0.5, turn=min(1.0, 50 / world.fleet.max_yaw_rate_deg)), 1.5)
    _require(after.altitude - before.altitude > 0.3 * world.fleet.max_climb_rate, "up climbs")
    _require(math.remainder(after.heading - before.heading, math.tau) > 0.15, "turn raises navdata's heading")
    _require(
        math.remainder(probe.hold(Command(fly=True), 1)[1].yaw - was.yaw, math.tau) > 0.15, "turn is anticlockwise"
    )
    for name, command, side in (
        ("forward", Command(True, False, push), 0),
        ("left", Command(True, False, 0, push), math.pi / 2),
    ):
        _, was = probe.hold(Command(fly=True), TICK)
        leaning, moving = probe.hold(command, 0.6)[0], probe.hold(command, 0.6)[0]
        speed, lean = (moving.left_speed, -leaning.roll) if side else (moving.forward_speed, leaning.pitch)
        _require(speed > 0.3 and lean > 0.03, f"navdata's speed and attitude have the signs of a move {name}")
        stopped, now = probe.hold(Command(fly=True), 2)
        _require(
            math.cos(math.atan2(now.y - was.y, now.x - was.x) - was.yaw - side) > 0.8, f"{name} moves the drone {name}"
        )
        _require(math.hypot(stopped.forward_speed, stopped.left_speed) < 0.3, "hover brakes")


def _lands(probe: _Probe, world: World) -> None:
    _require(
        probe.hold(Command(), 1)[0].phase in (Phase.LANDING, Phase.LANDED), "a command not to fly starts a landing"
    )
    _require(probe.backend.land(), "`land` returns once all are down")
