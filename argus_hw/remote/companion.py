"""`argus client`: one drone's Client on a machine of its own, as on the paper's on-board computer."""

import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Literal

from argus_core.flight.briefing import Briefing
from argus_core.link.messages import Order, Status
from argus_core.mission.clients import make_client
from argus_core.mission.rehearsal import rehearse
from argus_core.model.errors import InputError
from argus_core.model.garbage import without_long_pauses
from argus_core.model.hardware import split_address
from argus_core.model.signals import TICK, Exchange
from argus_core.model.world import World
from argus_hw.hangar import Hangar, refuse_unfit_airframes
from argus_hw.remote.wire import Channel
from argus_hw.runtime.aircraft import Aircraft
from argus_hw.runtime.realtime import in_background, wait_for_landing
from argus_hw.runtime.worker import listening_socket


def serve_client(world: World, number: int, on_ready: Callable[[], None], should_stop: Callable[[], bool]) -> bool:
    """Fly one mission under Central's orders. Returns whether the drone is known to be down."""
    drones = world.hardware.drones
    if number >= len(drones) or not (address := drones[number].client):
        raise InputError(
            f"hardware.drones[{number}].client: is missing; give the HOST:PORT at which this Client listens"
        )
    refuse_unfit_airframes(world)
    rehearse(world)
    with ExitStack() as opened:
        opened.enter_context(without_long_pauses())
        channel = opened.enter_context(
            closing(Channel(listening_socket(split_address(address), "Central"), world.hardware.link_key or ""))
        )
        aircraft = Hangar(world, opened).bring_out(number)
        on_ready()
        try:
            _Companion(world, number, channel, aircraft).run(should_stop)
        finally:
            is_down = wait_for_landing([aircraft], world.ceiling, lambda: channel.send("landing"))
        for _ in range(5 * is_down):
            channel.send("down")
    return is_down


class _Companion:
    def __init__(self, world: World, number: int, channel: Channel, aircraft: Aircraft) -> None:
        self._world, self._channel, self._aircraft = world, channel, aircraft
        self._client = make_client(world, Briefing.of(world), number, in_background)
        self._epochs: deque[float] = deque(maxlen=100)  # the least is that of the message that was least delayed
        self._orders: list[Order] = []
        self._gossip: list[Status] = []
        self._is_arming = self._is_over = False
        self._order_at = -math.inf
        self._operator: Literal["hold", "land"] | None = None

    def run(self, should_stop: Callable[[], bool]) -> None:
        due = time.monotonic()
        while not (self._is_over or should_stop()):
            self._listen()
            if self._epochs and (self._orders or time.monotonic() >= due):
                due = time.monotonic() + (1.5 if self._orders else 1) * TICK  # in step with Central while it speaks
                self._step(min(self._epochs))
            time.sleep(0.004)

    def _listen(self) -> None:
        driver, is_waiting = self._aircraft.driver, not self._epochs
        for kind, *content in self._channel.receive():
            if kind == "step":
                self._epochs.append(time.monotonic() - content[0])
                self._orders += content[1]
                self._gossip += content[2]
            elif kind == "arm" and not self._is_arming:
                self._is_arming = True
                driver.arm()
            elif kind == "operator":
                self._operator = content[0]
            elif kind == "cut":
                driver.cut_motors()
            self._is_over |= kind in ("land", "cut")
        if is_waiting:
            self._channel.send("checks", self._aircraft.checks(), self._is_arming and driver.is_armed)
            time.sleep(0.03)

    def _step(self, epoch: float) -> None:
        now = time.monotonic() - epoch
        on_board = replace(self._aircraft.sense(epoch), operator=self._operator)
        status = self._client.sense(now, on_board)
        command = self._client.act(now, self._orders, self._gossip)
        self._aircraft.driver.command(command)
        self._order_at = now if self._orders else self._order_at
        self._orders, self._gossip = [], []
        if status:
            status = status._replace(exchange=Exchange(now, command, on_board.navdata, on_board.navigates_by))
            self._channel.send("status", status, self._client.policy_fallbacks)
            self._is_over |= status.phase.is_down and now - self._order_at > self._world.safety.link_timeout
