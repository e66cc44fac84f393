"""`backend: hardware`."""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from argus_core.mission.lab import lab_setup
from argus_core.mission.rehearsal import rehearse
from argus_core.model.arrays import TargetPoses
from argus_core.model.errors import FlightError, InputError
from argus_core.model.garbage import without_long_pauses
from argus_core.model.signals import TICK, Command, Fix, Observation, OnBoard, Report
from argus_core.model.vocabulary import Rule
from argus_core.model.world import World
from argus_hw.hangar import Hangar, refuse_unfit_airframes
from argus_hw.remote.stand_in import RemoteClient
from argus_hw.runtime.aircraft import Aircraft
from argus_hw.runtime.checks import Check, checklist
from argus_hw.runtime.keyboard import Keyboard
from argus_hw.runtime.realtime import in_background, wait_for_landing
from argus_hw.tracking.top_tier import TopTier

PREFLIGHT_SECONDS = 12.0  # for links to come up
ARMING_SECONDS = 40.0  # for an estimator to settle on the origin that it is given


class HardwareBackend:
    background = staticmethod(in_background)

    def __init__(self, world: World, gui: bool = False) -> None:
        _refuse_the_impossible(world, gui)
        self._world = world
        addresses = world.drone_addresses()
        self._epoch, self._tick, self._has_started = 0.0, 0, False
        self._stop: str | None = None
        self._aircraft: dict[int, Aircraft] = {}
        self.remote_clients: dict[int, RemoteClient] = {}
        self._top_tier: TopTier | None = None
        with ExitStack() as opened:
            if not world.finds_people_itself or any(drone.located_by == "tracker" for drone in addresses):
                lab = lab_setup(world) if world.perception == "overhead" else None
                tier = TopTier(world.hardware, world.fleet, world.overhead, lab, world.targets)
                self._top_tier = opened.enter_context(closing(tier))
            hangar = Hangar(world, opened)
            for number, address in enumerate(addresses):
                if address.client:
                    self.remote_clients[number] = opened.enter_context(closing(RemoteClient(number, world.hardware)))
                else:
                    poses = self._top_tier.poses_of(number) if self._top_tier else None
                    self._aircraft[number] = hangar.bring_out(number, poses)
            self._opened = opened.pop_all()

    def preflight(self) -> list[Check]:
        """The checklist, once it passes or has had its time."""
        deadline = time.monotonic() + PREFLIGHT_SECONDS
        world = self._world
        for number in range(len(world.fleet.names)):
            if fault := _camera_fault(world.as_flown_by(number)):
                return [Check(f"d{number} camera" if world.fleet.drones else "camera", False, fault)]
        while True:
            checks = [check for drone in self._fleet for check in drone.checks()]
            checks += self._top_tier.checks() if self._top_tier else []
            if all(check.passed for check in checks) or time.monotonic() > deadline:
                return [
                    *checks,
                    Check(
                        "area",
                        world.area is not None,
                        "holds every pad" if world.area else "is missing; real flights need a fence",
                    ),
                ]
            time.sleep(0.2)

    def start(self, consent: Callable[[str], bool]) -> None:
        rehearse(self._world)
        if not consent(self._passed_checklist()):
            raise FlightError("the motors were not started")
        self._opened.enter_context(without_long_pauses())  # an estimator resets if its poses stop for that long
        self._passed_checklist()  # the question may have waited long for its answer
        self._arm()
        self._opened.callback(Keyboard(self._land_at_key, self._cut_at_key).close)
        if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
            # By default SIGTERM ends Python on the spot, with the drones in the air.
            self._opened.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, lambda *_: sys.exit(1)))
        if self._top_tier:
            self._top_tier.arrived(0.0)
        self._epoch, self._has_started = time.monotonic(), True

    def observe(self) -> Observation:
        names = range(len(self._world.fleet.names))
        drones = tuple(self._aircraft[n].sense(self._epoch) if n in self._aircraft else OnBoard(None) for n in names)
        if any(aircraft.driver.grounded for aircraft in self._aircraft.values()):
            self._stop = self._stop or "the mission loop stalled"
        reports, frames = self._top_tier.arrived(self._epoch) if self._top_tier else ((), ())
        # Where a tracker finds the people, these go only with its word: a drone that cannot place them must not fly on.
        if own := {n: fix for n, aircraft in self._aircraft.items() if (fix := aircraft.own_fix(self._epoch))}:
            if self._world.finds_people_itself and not reports:
                reports = (Report(max(fix.time for fix in own.values()), TargetPoses.none(), {}),)
            reports = tuple(_with_own_fixes(report, own) for report in reports)
        return Observation(round(self._tick * TICK, 6), drones, reports, frames, self._stop)

    def truth(self) -> None:
        return None

    def step(self, commands: Sequence[Command]) -> None:
        for number, aircraft in self._aircraft.items():
            aircraft.driver.command(commands[number])
        self._tick = max(self._tick + 1, math.floor((time.monotonic() - self._epoch) / TICK))
        time.sleep(max(0.0, self._epoch + self._tick * TICK - time.monotonic()))

    def land(self) -> bool:
        is_down = wait_for_landing(self._fleet, self._world.ceiling)
        self._has_started = False
        return is_down

    def close(self) -> None:
        with self._opened:
            if self._has_started and not self.land():
                print("argus: a drone did not confirm its landing; look at it now", file=sys.stderr)

    @property
    def _fleet(self) -> list[Aircraft | RemoteClient]:
        return [*self._aircraft.values(), *self.remote_clients.values()]

    def _passed_checklist(self) -> str:
        checks = self.preflight()
        if not all(check.passed for check in checks):
            raise FlightError(f"the preflight failed:\n{checklist(checks)}")
        return checklist(checks)

    def _arm(self) -> None:
        deadline = time.monotonic() + ARMING_SECONDS
        drivers = [aircraft.driver for aircraft in self._aircraft.values()]
        for driver in drivers:
            driver.arm()
        while not all(driver.is_armed for driver in drivers) or not all(
            c.is_armed for c in self.remote_clients.values()
        ):
            if time.monotonic() > deadline:
                self._passed_checklist()  # which has an autopilot's own reasons
                raise FlightError("a drone would not leave its emergency state, or hand over its gimbal; restart it")
            for client in self.remote_clients.values():
                client.arm()
            time.sleep(0.05)
        time.sleep(0.2)  # for the flat trim to take

    def _land_at_key(self) -> None:
        self._stop = self._stop or "the operator landed the fleet"
        for drone in self._fleet:
            drone.ground()

    def _cut_at_key(self) -> None:
        self._stop = "the operator cut the motors"
        for drone in self._fleet:
            drone.cut_motors()


def _with_own_fixes(report: Report, own: dict[int, Fix]) -> Report:
    heights = {number: z for number, z in report.heights.items() if number not in own}
    return replace(report, drones=report.drones | own, heights=heights)


def _camera_fault(world: World) -> str | None:
    if world.fleet.airframe.steering == "tilt":
        return world.aiming_fault(can_tilt=False) or _missing_gimbal(world)
    return world.aiming_fault(can_tilt=bool(world.mount))


def _missing_gimbal(world: World) -> str | None:
    """Plans that count on a gimbal would cut people off, and the estimated score would not show it."""
    is_planned = world.mount == "stabilised" or (world.rule == Rule.FRAME and world.pitches != (0, 0))
    return "the plan uses a gimbal, and an AR.Drone has none; set fleet.gimbal: false" if is_planned else None


def _refuse_the_impossible(world: World, gui: bool) -> None:
    if gui:
        raise InputError("--gui shows the twin, so it needs backend: sim")
    if not world.fleet.pads:
        raise InputError("fleet.pads: backend: hardware flies drones, and this world has none")
    if steered := [camera.id for camera in world.cameras if camera.is_steered]:
        raise InputError(f"cameras: Argus cannot turn or zoom a real camera; give {steered[0]} a fixed aim")
    if world.placement.detector == "central" and any(drone.client for drone in world.hardware.drones):
        raise InputError("placement.detector: frames do not cross the link between machines; place it on the client")
    if world.perception == "overhead" and any(drone.located_by == "autopilot" for drone in world.hardware.drones):
        raise InputError("hardware.drones: located_by: autopilot needs perception: tracker or onboard")
    refuse_unfit_airframes(world)
