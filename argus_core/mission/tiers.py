"""Central, the Clients and their link, wired together. They are built from a briefing, and fed observations alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from argus_core.central.central import Central
from argus_core.central.situation import Strategy
from argus_core.central.strategies import make_strategy
from argus_core.flight.briefing import Briefing
from argus_core.link.airwaves import Airwaves
from argus_core.link.messages import SILENCE, Order, Status, believed_cameras
from argus_core.link.network import Network
from argus_core.link.outages import Outages
from argus_core.mission.backend import Backend, PointsCameras
from argus_core.mission.clients import face_watch, make_client
from argus_core.mission.eyes import GroundEyes
from argus_core.mission.lab import lab_setup
from argus_core.mission.multihomed import CentralHome
from argus_core.mission.operator import Operator
from argus_core.mission.policy_use import PolicyUse
from argus_core.model.arrays import TargetPoses
from argus_core.model.conditions import Event as Fault
from argus_core.model.errors import InputError
from argus_core.model.signals import Command, Exchange, Observation, Report
from argus_core.model.vocabulary import WITHDRAWAL_OF, Activity, Withdrawal
from argus_core.model.world import World
from argus_core.perception.overhead import OverheadTracker
from argus_core.record.snapshot import Belief, Event, Snapshot
from argus_core.record.truth import THE_GROUND, Truth


class Mission:
    def __init__(
        self,
        world: World,
        backend: Backend,
        planner: Callable[[Briefing], Strategy] | None = None,
        policy: object = None,
    ) -> None:
        """`planner` makes a strategy to fly in place of the world's, and `policy` is as in `run`."""
        if policy is not None and backend.remote_clients:
            raise InputError("policy: an object cannot reach a Client on another machine; name its class in the world")
        self._pointer = backend if isinstance(backend, PointsCameras) else None
        if not self._pointer and (steered := [camera.id for camera in world.cameras if camera.is_steered]):
            raise InputError(f"cameras: backend {world.backend} cannot turn or zoom {steered[0]}; give it a fixed aim")
        world = world.on_the_flight_clock()
        briefing = Briefing.of(world)
        background = backend.background
        numbers = range(len(world.fleet.names))
        self._drones = briefing.drones
        self._events, self._latency = world.events, world.link.latency
        self._names, self._camera_names = world.fleet.names, world.camera_names
        pads = np.pad(np.reshape(np.array(world.fleet.used_pads, float), (-1, 2)), ((0, 0), (0, 1)))
        self._airwaves = Airwaves(briefing.signal, pads, world.seed) if briefing.signal else None
        self._link = Network(world.link, self._names, world.events, world.seed, self._airwaves)
        self._outages, self._roams = Outages(len(self._names), world.link.latency), 0
        self._news: list[Event] = []
        self._goal_faults: dict[str, str] = {}
        self._notices: dict[str, str] = {}
        self._policy_use = PolicyUse(world)
        self._crashed: set[int] = set()
        self.localiser = OverheadTracker(lab_setup(world)) if world.perception == "overhead" else None
        # Under a fleet policy, as in an auction, Central only says who may fly.
        planner = planner or partial(make_strategy, "auction" if world.has_fleet_policy else world.strategy)
        self.central = Central(briefing, planner(briefing), background)
        self.clients = [
            backend.remote_clients.get(n) or make_client(world, briefing, n, background, policy) for n in numbers
        ]
        self._homes = [
            CentralHome(
                briefing,
                drone,
                world.placement.navigator == "central",
                face_watch(world.as_flown_by(drone.number), "central", background),
            )
            for drone in briefing.drones
            if "central" in (world.placement.navigator, world.placement.detector)
        ]
        self._ground_eyes = GroundEyes(world, briefing, background)
        self.operator = Operator(self._names)
        self.statuses: list[Status | None] = []
        self._exchanges: list[Exchange] = []
        self._localised: tuple[Report, ...] = ()
        self._lost: tuple[str, ...] = ()
        self._left_before_stop: dict[str, str] | None = None

    def step(self, observation: Observation) -> list[Command]:
        time = observation.time
        link = self._link
        observation = self.operator.told(self._with_faults(observation))
        self.statuses = [client.sense(time, own) for client, own in zip(self.clients, observation.drones, strict=True)]
        self._policy_use.note(self.statuses)
        link.send_statuses(time, (status for status in self.statuses if status and time - status.time < 0.3))
        link.send_orders(time, self._central_step(observation, link.for_central(time)))
        if self._pointer:
            self._pointer.point_cameras(self.central.cameras.wanted)
        commands = []
        for number, (client, status) in enumerate(zip(self.clients, self.statuses, strict=True)):
            orders, gossip = link.for_client(time, number)
            commands.append(client.act(time, orders, gossip))
            name, is_flying = self._names[number], status is not None and not status.phase.is_down
            if change := self._outages.note(time, number, bool(orders), is_flying):
                self._news.append(change | {"drone": name})
            if status and status.notice and len(status.notice) > len(self._notices.get(name, "")):  # it has more to say
                self._notices[name] = status.notice
                self._news.append({"kind": "notice", "drone": name, "notice": status.notice})
        self._exchanges = [
            (status and status.exchange) or Exchange(time, command, own.navdata, own.navigates_by)
            for status, command, own in zip(self.statuses, commands, observation.drones, strict=True)
        ]
        return commands

    def add_event(self, event: Fault) -> None:
        """On the flight's clock."""
        self._events += (event,)
        self._link.add_event(event)

    def stop(self) -> None:
        """Land every drone on the nearest clear ground, as an operator would."""
        self._left_before_stop = dict(self.central.left_early)
        self.operator.tell("land", self._names)

    def carry_radios(self, snapshot: Snapshot) -> None:
        """A signal depends on where drones really are. Only the link learns that, and nobody who plans."""
        if airwaves := self._airwaves:
            for number in airwaves.move(snapshot.time, snapshot.truth.drones[:, :3]):
                self._roams += 1
                self._news.append({"kind": "roam", "drone": self._names[number], "station": airwaves.stations[number]})

    def figures(self) -> dict[str, Any]:
        """For the summary."""
        fallbacks = sum(client.policy_fallbacks for client in self.clients)
        return {
            "left_early": self.central.left_early if self._left_before_stop is None else self._left_before_stop,
            "never_flew": self.central.ground_watch.reasons(),
            "unassured": {
                name: list(status.risks)
                for name, status in zip(self._names, self.statuses, strict=True)
                if status and status.risks
            },
            "notices": self._notices,
            "policy_fallbacks": fallbacks,
            "policy_share": self._policy_use.share,
            "policy_warning": self._policy_use.warning(fallbacks),
            "outages": self._outages.count,
            "outage_seconds": round(self._outages.seconds, 3),
            "roams": self._roams,
            "bad_goals": dict(self.central.vetting.counts),
        }

    @property
    def is_done(self) -> bool:
        """Whether each drone is down, or past its last deadline."""
        return all(status is None or status.phase.is_down or status.is_overdue for status in self.statuses)

    def not_known_to_be_down(self, last: Observation) -> list[str]:
        """By the last word of each, or else of the Client that flies it from another machine."""
        words = (
            own.navdata or (status and status.navdata) for own, status in zip(last.drones, self.statuses, strict=True)
        )
        return [name for name, navdata in zip(self._names, words, strict=True) if navdata and not navdata.phase.is_down]

    def snapshot(self, observation: Observation, truth: Truth | None) -> Snapshot:
        statuses, spent = self.statuses, self.central.spent
        activities = [status.activity if status else Activity.NO_NAVDATA for status in statuses]
        frames = {name: own.frame for name, own in zip(self._names, observation.drones, strict=True) if own.frame}
        standing = zip(self._camera_names[len(self._names) :], observation.cameras, strict=False)
        frames |= {name: reading.frame for name, reading in standing if reading.frame}
        frames |= {"overhead": observation.overhead[-1]} if observation.overhead else {}
        trouble = self.localiser.trouble if self.localiser else None
        troubles = [f"overhead {trouble}"] if trouble else [f"{name} is lost from view" for name in self._lost]
        return Snapshot(
            observation.time,
            truth or self._estimated_truth(),
            [status.battery if status else 0.0 for status in statuses],
            activities,
            [
                (status.goal.x, status.goal.y, status.goal.yaw) if status and status.goal else None
                for status in statuses
            ],
            [
                WITHDRAWAL_OF.get(doing, Withdrawal.BATTERY if name in spent else None)
                for name, doing in zip(self._names, activities, strict=True)
            ],
            self._localised,
            [portrait for status in statuses if status for portrait in status.portraits],
            {name: frame.image for name, frame in frames.items()},
            (*troubles, *(f"{name}: {why}" for name, why in self.central.left_early.items())),
            tuple(self._link_trouble(observation.time, number) for number in range(len(statuses))),
            self._take_news(),
            {name: observation.time - frame.time for name, frame in frames.items()},
            self._exchanges,
            Belief(self.central.targets, self.central.unseen) if self.central.unseen else None,
            {name: frame.original for name, frame in frames.items() if frame.original is not None},
            [status.goal.z if status and status.goal else None for status in statuses],
        )

    def _take_news(self) -> list[Event]:
        news, self._news, before, self._goal_faults = self._news, [], self._goal_faults, self.central.vetting.faults
        changed = ((name, fault) for name, fault in self._goal_faults.items() if fault != before.get(name))
        return news + [{"kind": "bad_goal", "drone": name, "cause": fault} for name, fault in changed]

    def _link_trouble(self, time: float, number: int) -> str | None:
        status, heard = self.statuses[number], self.central.statuses[number]
        if status is None or status.navdata is None:
            return "nothing heard"
        if (silence := time - status.navdata.time) > SILENCE:
            return f"silent for {silence:.0f} s"
        silence = time - (heard.time if heard else 0.0) - self._latency
        return f"cut off from Central for {silence:.0f} s" if silence > SILENCE else None

    def _central_step(self, observation: Observation, heard: tuple[Status, ...]) -> list[Order]:
        central = self.central
        central.hear(observation.time, heard, self._ground_eyes.read(observation.time, observation.cameras))
        if self.localiser:
            found = (self.localiser.process(frame, central.altitudes_at(frame.time)) for frame in observation.overhead)
            self._localised = tuple(filter(None, found))
            self._lost = self._localised[-1].lost if self._localised else self._lost
        orders = central.step(observation.time, observation.reports + self._localised)
        latest = {s.drone: s for s in heard}
        return [home.serve(orders[number], latest.get(number)) for number, home in enumerate(self._homes)] or orders

    def _estimated_truth(self) -> Truth:
        drones, cameras, zooms = believed_cameras(self.statuses, self._drones)
        targets = self.central.targets
        crashed = {status.drone for status in self.statuses if status and status.has_crashed} - self._crashed
        self._crashed |= crashed
        contacts = tuple((drone, THE_GROUND) for drone in sorted(crashed))
        return Truth(
            drones,
            TargetPoses(targets.ids, targets.poses),
            contacts,
            cameras,
            zooms,
            tuple(self.central.cameras.pointings),
        )

    def _with_faults(self, observation: Observation) -> Observation:
        for event in self._events:
            if event.kind == "overhead_blackout" and event.is_active(observation.time):
                observation = replace(observation, reports=(), overhead=())
            elif event.kind == "navdata_loss" and event.is_active(observation.time):
                pairs = zip(self._names, observation.drones, strict=True)
                silenced = tuple(
                    replace(own, navdata=None) if event.drone in (None, name) else own for name, own in pairs
                )
                observation = replace(observation, drones=silenced)
            elif event.kind == "drone_failure" and event.is_active(observation.time):
                drones = [
                    replace(own, navdata=own.navdata._replace(fault=True))
                    if name == event.drone and own.navdata
                    else own
                    for name, own in zip(self._names, observation.drones, strict=True)
                ]
                observation = replace(observation, drones=tuple(drones))
        return observation
