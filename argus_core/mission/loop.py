"""The mission loop. It drives every backend alike, and never asks which it has."""

import time as wall_clock
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from argus_core.fleet.briefing import Briefing
from argus_core.fleet.strategies import make_strategy
from argus_core.mission.backend import Backend, Truth
from argus_core.mission.central import Central
from argus_core.mission.client import Client
from argus_core.mission.link import Link
from argus_core.mission.log import RunLog
from argus_core.mission.messages import Status
from argus_core.mission.result import RunResult
from argus_core.mission.score import Score
from argus_core.mission.snapshot import Snapshot
from argus_core.model.arrays import TargetPoses
from argus_core.model.signals import Command, Observation
from argus_core.model.world import World

LANDING_LIMIT = 240.0  # [s] after the duration, by when the fleet must be down
_WITHDRAWALS = {"failure": "failure", "battery low": "battery", "battery empty": "battery", "on its own": "link lost"}


class Mission:
    """Central, the Clients and their link. They are built from a briefing, and fed observations alone."""

    def __init__(self, world: World, backend: Backend) -> None:
        briefing = Briefing.of(world)
        self._events, self._names = world.events, world.fleet.names
        self._link = Link(world)
        self.central = Central(briefing, make_strategy(world.strategy, briefing), backend.background)
        self.clients = [Client(briefing, number) for number in range(len(self._names))]
        self.statuses: list[Status | None] = []

    def step(self, observation: Observation) -> list[Command]:
        time, link, observation = observation.time, self._link, self._with_faults(observation)
        self.statuses = [client.sense(time, own) for client, own in zip(self.clients, observation.drones, strict=True)]
        link.send_statuses(time, filter(None, self.statuses))
        link.send_orders(time, self.central.step(time, observation.reports, link.for_central(time)))
        return [client.act(time, *link.for_client(time, number)) for number, client in enumerate(self.clients)]

    @property
    def is_down(self) -> bool:
        return all(status is None or status.phase.is_down for status in self.statuses)

    def snapshot(self, time: float, truth: Truth | None) -> Snapshot:
        goals = [status.claim.pose if status and status.claim else None for status in self.statuses]
        for number, name in enumerate(self._names):
            if goals[number] is None and (goal := self.central.goals.get(name)):
                goals[number] = goal.x, goal.y, goal.yaw
        activities = [status.activity if status else "no navdata" for status in self.statuses]
        spent = self.central.spent
        withdrawn = [
            _WITHDRAWALS.get(doing, "battery" if name in spent else None)
            for name, doing in zip(self._names, activities, strict=True)
        ]
        batteries = [status.battery if status else 0.0 for status in self.statuses]
        return Snapshot(time, truth or self._estimated_truth(), batteries, activities, goals, withdrawn)

    def _estimated_truth(self) -> Truth:
        drones, targets = np.zeros((len(self._names), 8)), self.central.targets
        for status in filter(None, self.statuses):
            x, y, z, yaw = status.pose
            drones[status.drone] = x, y, z, 0, 0, yaw, z > 0 and not status.phase.is_down, 0
        return Truth(drones, TargetPoses(targets.ids, targets.poses))

    def _with_faults(self, observation: Observation) -> Observation:
        for event in self._events:
            if event.kind == "overhead_blackout" and event.is_active(observation.time):
                observation = Observation(observation.time, observation.drones)
            elif event.kind == "drone_failure" and event.is_active(observation.time):
                drones = [
                    replace(own, navdata=own.navdata._replace(fault=True))
                    if name == event.drone and own.navdata
                    else own
                    for name, own in zip(self._names, observation.drones, strict=True)
                ]
                observation = replace(observation, drones=tuple(drones))
        return observation


def fly(
    world: World, mission: Mission, backend: Backend, log: RunLog | None, watcher: Callable[[float], str | None]
) -> RunResult:
    """Fly until the duration is over and the fleet is down. `watcher` hears the time, and may give a reason to stop."""
    score = Score(world)
    began, aborted, truth = wall_clock.perf_counter(), None, None
    while aborted is None:
        observation, truth = backend.observe(), backend.truth()
        commands, time = mission.step(observation), observation.time
        snapshot = mission.snapshot(time, truth)
        judgement = score.add(snapshot)
        if log:
            log.write_step(snapshot, judgement)
        is_over = time >= world.duration or mission.central.has_given_up
        if (is_over and mission.is_down) or time > world.duration + LANDING_LIMIT:
            break
        backend.step(commands)
        aborted = watcher(time)
    return score.result(
        wall_seconds=wall_clock.perf_counter() - began,
        landed=mission.is_down,
        aborted=aborted or ("the planner stalled" if mission.central.has_given_up else None),
        poses="true" if truth else "estimated",
        policy_fallbacks=sum(client.tracking.fallbacks for client in mission.clients),
    )
