"""Central (paper §7): the top tier's reports in, a strategy's goals out."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from itertools import compress

import numpy as np

from argus_core.central.dispatch import Dispatcher
from argus_core.central.ground_cameras import GroundCameras
from argus_core.central.ground_watch import GroundWatch
from argus_core.central.lookout import Lookout
from argus_core.central.situation import DroneEstimate, Situation, Strategy
from argus_core.central.support import Support
from argus_core.central.vetting import Vetting
from argus_core.central.worths import Worths
from argus_core.flight.briefing import Briefing
from argus_core.link.messages import PLAN_PERIOD, SILENCE, Order, Status
from argus_core.link.roster import anchor_of, note_status, roster_on_pads
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.background import Background
from argus_core.model.columns import PEER
from argus_core.model.errors import not_exiting
from argus_core.model.goal import Goal
from argus_core.model.signals import CameraReading, Fix, Phase, Report
from argus_core.model.vocabulary import GROUNDING
from argus_core.perception.estimates import TargetFilter
from argus_core.perception.fusion.unseen import UnseenMap

Goals = Mapping[str, Goal]
STALL_SECONDS = 3.0  # a plan this late makes the fleet hold; `lost_timeout` later, it goes home


class Central:
    def __init__(self, briefing: Briefing, strategy: Strategy, background: Background) -> None:
        self._briefing = briefing
        self._strategy = strategy
        self._period = getattr(strategy, "plan_period", PLAN_PERIOD)
        self._invites_bids = getattr(strategy, "invites_bids", False)
        self._background = background
        self._names = briefing.fleet.names
        self._dispatcher = Dispatcher(
            briefing, getattr(strategy, "steers_leavers", False), getattr(strategy, "staggers", True)
        )
        self._worths = Worths(briefing)
        self.vetting = Vetting(briefing, are_flown=not self._invites_bids)
        self._filter = TargetFilter(briefing.fix_noise[0])
        self._lookout = Lookout(briefing) if briefing.finds_people_itself else None
        self._support = Support(briefing, getattr(strategy, "leaves_searching", False))
        self.cameras = GroundCameras(briefing)
        self.unseen: UnseenMap | None = None
        self._roster = roster_on_pads(briefing.fleet)
        self._heard_at = [-math.inf] * len(self._names)
        self._tracks: list[deque[Fix]] = [deque(maxlen=5) for _ in self._names]
        self._altitudes = [deque([(-1.0, 0.0)], maxlen=12) for _ in self._names]
        self._planning: Future[Goals] | None = None
        self._planned_at = self._goals_at = -math.inf
        self._offered: set[str] = set()
        self.statuses: list[Status | None] = [None] * len(self._names)
        self.targets = self._filter.at(0.0)
        self.goals: Goals = {}
        self.has_given_up = False
        self.failure: Exception | None = None  # of the strategy or the objective
        self.ground_watch = GroundWatch(self._names)
        self.left_early: dict[str, str] = {}  # why each drone that is out of the mission is

    @property
    def spent(self) -> set[str]:
        """Drones withdrawn for their batteries."""
        return self._dispatcher.spent

    @property
    def verdict(self) -> str | None:
        """Why the mission could not be flown to its end, if it could not."""
        if self.failure:
            return f"the planner failed: {self.failure}"
        if self.has_given_up:
            return "the planner stalled"
        if not self._names:
            return None
        if not any(self.statuses) and self._planned_at > 1:
            return "; ".join(f"{name}: no navdata" for name in self._names)
        is_everyone_out = len(self.left_early) == len(self._names) or self.has_nothing_to_fly
        return "; ".join(map(": ".join, sorted(self.left_early.items()))) if is_everyone_out else None

    @property
    def has_nothing_to_fly(self) -> bool:
        """Whether a drone has been grounded, and no other is fit to go on."""
        heard = list(filter(None, self.statuses))
        return any(status.activity in GROUNDING for status in heard) and all(status.trouble for status in heard)

    def hear(self, time: float, statuses: Sequence[Status], readings: Sequence[CameraReading] = ()) -> None:
        self.cameras.hear(readings)
        if self._lookout:
            self._lookout.see(
                look for look in [each.look for each in statuses] + [each.look for each in readings] if look
            )
        for status in statuses:
            self.statuses[status.drone], self._heard_at[status.drone] = status, time
            self._altitudes[status.drone].append(
                (status.navdata.time if status.navdata else status.time, status.pose[2])
            )
            note_status(self._roster, status)
            name = self._names[status.drone]
            if status.trouble and (time < self._briefing.duration or status.activity in GROUNDING):
                self.left_early[name] = status.trouble
            elif status.fit:
                self.left_early.pop(name, None)

    def altitudes_at(self, time: float) -> list[float]:
        """What the drones said of their altitudes, for the moment that a frame was taken."""
        return [float(np.interp(time, *np.transpose(history))) for history in self._altitudes]

    def step(self, time: float, reports: Sequence[Report]) -> list[Order]:
        reports = [_finite(report) for report in reports]
        for report in reports:
            if not self._lookout:
                self._filter.update(report.time, report.targets)
            for drone, fix in report.drones.items():
                self._tracks[drone].append(fix)
        for drone, heard_at in enumerate(self._heard_at):
            if time - heard_at > 0.25:
                self._watch_from_above(drone, listening=time - heard_at < SILENCE)
        self.targets, self.unseen = self._lookout.at(time) if self._lookout else (self._filter.at(time), None)
        stalled_for, worths = self._plan_or_give_up(time)
        self.ground_watch.note(self.statuses, self._heard_at, time, self._offered, self.goals.keys(), self.targets)
        roster = self._roster.copy()
        return [
            Order(
                time,
                self.goals[name].after(time - self._goals_at) if name in self.goals else None,
                tuple(report.drones[drone] for report in reports if drone in report.drones),
                self.targets,
                roster,
                hold=stalled_for > 0 and name in self.goals,
                bidding=self._invites_bids and name in self._offered,
                heights=tuple(report.heights.get(drone, math.nan) for report in reports if drone in report.drones),
                worths=worths,
            )
            for drone, name in enumerate(self._names)
        ]

    def _watch_from_above(self, drone: int, listening: bool) -> None:
        """A drone that has gone quiet is still seen by the top tier."""
        row, track = self._roster[drone], self._tracks[drone]
        row[PEER.listening] *= listening
        if self._names[drone] not in self.left_early and track and track[-1].time > row[PEER.known_at]:
            first, last = track[0], track[-1]
            row[[PEER.x, PEER.y, PEER.known_at, PEER.doubt]] = last.x, last.y, last.time, 0
            row[[PEER.vx, PEER.vy]] = np.array([last.x - first.x, last.y - first.y]) / max(last.time - first.time, 0.1)
            if last.time - row[PEER.heard_at] < SILENCE:  # it has yet to choose where to stop
                row[[PEER.anchor_x, PEER.anchor_y]] = anchor_of(*row[[PEER.x, PEER.y, PEER.vx, PEER.vy]])

    def _plan_or_give_up(self, time: float) -> tuple[float, Floats | None]:
        """How long the plan has stalled, and the targets' worths for those who bid."""
        try:
            self._worths.note(self.statuses, self.cameras.pointings, self.targets)
            stalled_for = self._plan(time)
            if not self._invites_bids:
                return stalled_for, None
            return stalled_for, self._worths.of(self.targets.ids) * ~self.cameras.covering(self.targets)
        except Exception as error:  # the fleet is in the air, and must first come home
            self.failure, self.has_given_up, self.goals = self.failure or error, True, {}
            return 0.0, None

    def _ask_strategy(self, situation: Situation) -> Goals:
        with not_exiting("the strategy"):
            goals = self._strategy.plan(situation)
        return self._support.completed(situation, self.vetting.sensible(goals))

    def _plan(self, time: float) -> float:
        """Start a plan when one is due, and take it when it is ready. Returns how long it has stalled."""
        if time >= self._briefing.duration or self.has_given_up:
            self.goals = {}
            return 0.0
        if self._planning is None and time - self._planned_at >= self._period - 0.05:
            fit = self._fit_drones(time)
            names = {drone.name for drone in fit}
            others = sum(
                s is not None and not s.phase.is_down and self._names[s.drone] not in names for s in self.statuses
            )
            situation = Situation(
                time,
                self.targets,
                self._dispatcher.offer(time, fit, others),
                self._worths.of(self.targets.ids),
                self.cameras.states,
                self.cameras.covering(self.targets),
                self.unseen,
            )
            self._planned_at = time
            self._offered = {drone.name for drone in situation.drones}
            self._planning = self._background(lambda: self._ask_strategy(situation))
        if self._planning is not None and self._planning.done():
            goals = self.vetting.passed(self.cameras.take_goals(self._planning.result()), self._offered)
            self._planning, self._goals_at = None, self._planned_at
            self.goals = self._dispatcher.complete(time, goals, self._fit_drones(time), self.targets)
        stalled_for = 0.0 if self._planning is None else time - self._planned_at - STALL_SECONDS
        self.has_given_up = stalled_for > self._briefing.safety.lost_timeout
        return stalled_for

    def _fit_drones(self, time: float) -> list[DroneEstimate]:
        return [
            DroneEstimate(
                name,
                *status.pose,
                *status.velocity,
                airborne=status.phase in (Phase.TAKING_OFF, Phase.FLYING),
                battery=status.battery,
                pitch=status.aim[0],
                pan=status.aim[1],
                zoom=status.zoom,
            )
            for name, status, heard_at in zip(self._names, self.statuses, self._heard_at, strict=True)
            if status and status.fit and status.phase != Phase.LANDING and time - heard_at < 2 * SILENCE
        ]


def _finite(report: Report) -> Report:
    """Some trackers give a body that they have lost as NaN."""
    targets, is_seen = report.targets, np.isfinite(report.targets.rows).all(axis=1)
    if is_seen.all() and math.isfinite(sum(map(sum, report.drones.values()))):
        return report
    fixes = {drone: fix for drone, fix in report.drones.items() if math.isfinite(sum(fix))}
    return replace(
        report,
        targets=TargetPoses(tuple(compress(targets.ids, np.ravel(is_seen))), targets.rows[is_seen]),
        drones=fixes,
    )
