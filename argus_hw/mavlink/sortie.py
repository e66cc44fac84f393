"""Takes one vehicle up and down as it is wished, and notices when it leaves Argus's control."""

import math
from collections.abc import Callable, Iterator

from argus_core.model.fleet import Fleet
from argus_core.model.signals import HIT_THE_GROUND, Phase
from argus_hw.mavlink.autopilot import ARM, DISARM, Autopilot
from argus_hw.mavlink.requests import Procedure, Request, Requests
from argus_hw.mavlink.vehicle import Vehicle

PATIENCE = 3.5  # [s] for each step of a launch
SETTLING = 0.4  # [s] after a change, for which a heartbeat may still tell of before it
NEARLY_UP = 0.85  # of the take-off height, which an autopilot creeps up to
ALOFT = 0.5  # [m] above which stopped motors mean a fall


class Sorties:
    def __init__(
        self,
        autopilot: Autopilot,
        requests: Requests,
        vehicle: Vehicle,
        fleet: Fleet,
        height: Callable[[], float],
    ) -> None:
        self._autopilot, self._requests, self._vehicle = autopilot, requests, vehicle
        self._take_off_height, self._height = fleet.airframe.response.take_off_height, height
        self._aim = max(self._take_off_height, min(self._take_off_height + autopilot.aims_beyond, fleet.altitude))
        self._own_modes: frozenset[int] = frozenset()
        self._changed_at = self._armed_at = math.inf
        self._has_left_the_ground = False
        self.flights = 0  # that have got as far as being steered
        self.phase = Phase.LANDED
        self.is_launching = self.is_coming_down = self.has_launched = False
        self.unconfirmed_since = math.inf  # when it was told to land, while it has not said that it does
        self.withdrawal: str | None = None  # why it flies no more

    def run(self, should_fly: Callable[[], bool]) -> Iterator[None]:
        while self.withdrawal is None:
            yield from self._requests.wait(lambda: should_fly() or self.withdrawal)
            self.is_launching, self._changed_at, self._armed_at = True, math.inf, math.inf
            flight = self._fly()
            while should_fly() and not self._is_withdrawn():
                next(flight, None)
                yield
            self.is_coming_down, self.is_launching = True, False
            yield from self._come_down()
            self.is_coming_down = False

    def note_reboot(self) -> None:
        self.withdrawal = "it rebooted"
        if self.phase != Phase.LANDED:
            self.phase = Phase.MOTORS_CUT

    def _fly(self) -> Iterator[None]:
        autopilot, vehicle, requests = self._autopilot, self._vehicle, self._requests
        first = autopilot.before_arming
        if not (yield from self._ask(first, lambda: autopilot.arms_in_other_modes and requests.was_refused(first))):
            return
        kept = {vehicle.mode} if requests.was_refused(first) else set()
        self._own_modes, self._changed_at = autopilot.launch_modes | {autopilot.steered_mode} | kept, requests.clock()
        self.has_launched = True
        if not (yield from self._ask(ARM, lambda: vehicle.is_armed)):
            return
        self.phase, self._armed_at, vehicle.is_armed = Phase.TAKING_OFF, requests.clock(), True
        if (place := vehicle.place_on_earth) is None:
            self.withdrawal = "it does not know where it is"
            return
        take_off = autopilot.take_off(place.alt / 1000, self._aim)
        if not (yield from self._ask(take_off, lambda: self._height() > 0.3)):
            return
        yield from requests.wait(lambda: self._height() > NEARLY_UP * self._take_off_height)
        if autopilot.steer and not (yield from self._ask(autopilot.steer, self._is_steered)):
            return
        self._own_modes, self._changed_at = frozenset({autopilot.steered_mode}), requests.clock()
        self.phase, self.is_launching = Phase.FLYING, False
        self._has_left_the_ground = False
        self.flights += 1

    def _ask(self, request: Request, is_done: Callable[[], bool] = lambda: False) -> Procedure:
        if not (is_accepted := (yield from self._requests.ask(request, PATIENCE, is_done))):
            self.withdrawal = self._vehicle.explained(self._requests.failure_of(request))
        return is_accepted

    def _is_steered(self) -> bool:
        return self._vehicle.mode == self._autopilot.steered_mode

    def _has_spoken_since(self, time: float) -> bool:
        return self._vehicle.heard_at("HEARTBEAT") > time + SETTLING

    def _is_withdrawn(self) -> bool:
        vehicle = self._vehicle
        if self.withdrawal is None and self.phase == Phase.FLYING and self._is_steered():
            self._has_left_the_ground |= not vehicle.is_on_the_ground
            is_touching = self._has_left_the_ground and vehicle.is_on_the_ground
            self.withdrawal = HIT_THE_GROUND if is_touching else None
        if self.withdrawal is None and self._has_spoken_since(self._armed_at) and not vehicle.is_armed:
            is_crash = self.phase == Phase.FLYING and self._height() < ALOFT
            self.withdrawal = HIT_THE_GROUND if is_crash else vehicle.explained("it disarmed by itself")
            self.phase = Phase.MOTORS_CUT if self._height() > ALOFT else self.phase
        if self.withdrawal is None and self._has_spoken_since(self._changed_at) and vehicle.mode not in self._own_modes:
            what = "it landed by itself" if vehicle.mode == self._autopilot.landing_mode else "its mode was changed"
            self.withdrawal = vehicle.explained(what)
        return self.withdrawal is not None

    def _come_down(self) -> Iterator[None]:
        autopilot, vehicle, requests = self._autopilot, self._vehicle, self._requests
        began = requests.clock()
        self.phase = Phase.LANDING if self.phase in (Phase.TAKING_OFF, Phase.FLYING) else self.phase
        # A pilot who has taken over is never overruled.
        ours = self._own_modes | autopilot.waiting_modes
        while self.has_launched and (vehicle.is_armed or not self._has_spoken_since(began)):
            is_known = self._has_spoken_since(self._changed_at)
            is_piloted = is_known and vehicle.mode not in ours | {autopilot.landing_mode}
            if is_piloted or (is_known and vehicle.mode == autopilot.landing_mode and not vehicle.is_on_the_ground):
                self.unconfirmed_since = math.inf
                yield
            elif vehicle.is_on_the_ground or not vehicle.is_armed:
                if (yield from requests.ask(DISARM, 0.5)):
                    vehicle.is_armed = False
                    break
            else:
                self.unconfirmed_since = min(self.unconfirmed_since, requests.clock())
                if (yield from requests.ask(autopilot.land, 0.5)):
                    self.unconfirmed_since = math.inf
                    yield from requests.wait(lambda: vehicle.is_on_the_ground, 1.0)
        self.unconfirmed_since = math.inf
        self.phase = Phase.LANDED if self.phase == Phase.LANDING else self.phase
