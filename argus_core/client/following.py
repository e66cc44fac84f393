"""Carries out a goal: flies to it, and hands over to the local policy when that is due."""

from dataclasses import replace

from argus_core.client import memory
from argus_core.client.awareness import Awareness
from argus_core.client.escort import Escort
from argus_core.client.pilot import Pilot
from argus_core.client.policy.tracking import LocalTracking
from argus_core.flight.briefing import Briefing
from argus_core.link.messages import PLAN_PERIOD, Claim, Order
from argus_core.model.goal import Goal
from argus_core.model.signals import TICK, Command
from argus_core.model.vocabulary import Activity


class Following:
    def __init__(self, briefing: Briefing, knows: Awareness, pilot: Pilot, tracking: LocalTracking) -> None:
        self._knows, self._pilot, self._tracking = knows, pilot, tracking
        self._leash, self._cued_at = briefing.safety.leash, 0.0
        self._escort = Escort(briefing, knows) if briefing.planning.following == "policy" else None

    def is_due_a_cue(self, time: float) -> bool:
        """A real drone sees little for itself, so a policy that follows needs word of its people even at one post."""
        return self._escort is not None and time - self._cued_at > PLAN_PERIOD + TICK / 2

    def cue(self, time: float, goal: Goal, order: Order, claim: Claim | None) -> None:
        """Make a goal's people the drone's own."""
        self._cued_at = time
        names = self._escort.people_for(goal, order.targets) if self._escort else goal.targets
        self._tracking.follower.framer.expect(names)
        own = order.targets.rows[[name in names for name in order.targets.ids]]
        memory.assign(self._knows.memory, time, claim.bids if order.bidding and claim else own)

    def step(self, time: float, goal: Goal, order: Order, last: Activity, pitch: float) -> tuple[Activity, Command]:
        """`last` is what the drone did at the last step, and `pitch` its gimbal's."""
        if self._escort is None:
            return self._track_once_there(time, goal, order)
        is_following, (x, y, _, yaw) = last == Activity.TRACKING, self._knows.pose
        is_up = not self._pilot.climbing_out(goal.z or self._knows.drone.altitude)
        if not (is_up and self._escort.has_its_people(time, goal, pitch, is_following)):
            return self._travel(time, goal, order, self._pilot.has_reached(goal))
        if not is_following:
            self._tracking.anchor_at(replace(goal, x=x, y=y, yaw=yaw))
        self._tracking.anchor = goal
        return Activity.TRACKING, self._tracking.step(time, self._leash, is_paid_out=True)

    def _track_once_there(self, time: float, goal: Goal, order: Order) -> tuple[Activity, Command]:
        anchor = self._tracking.anchor
        if (
            anchor
            and goal.tracking
            and (anchor.x, anchor.y, anchor.yaw, anchor.z) == (goal.x, goal.y, goal.yaw, goal.z)
        ):
            return Activity.TRACKING, self._tracking.step(time, self._leash)
        is_there = self._pilot.has_reached(goal)
        self._tracking.anchor_at(goal if is_there and goal.tracking else None)
        return self._travel(time, goal, order, is_there)

    def _travel(self, time: float, goal: Goal, order: Order, is_there: bool) -> tuple[Activity, Command]:
        command = self._pilot.fly_to(goal, tilt=goal.max_tilt or self._tracking.steady_tilt(time, goal))
        from_central = order.command if self._knows.order_at == time else None
        return Activity.ON_STATION if is_there else Activity.IN_TRANSIT, from_central or command
