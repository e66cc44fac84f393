"""Drones bid for targets with the energy that covering them would cost (paper §9.4).

The auction has no auctioneer. Each Client announces the view that it will take and its bid for each
target in it, and leaves a target to any lower bid that it hears. So it goes on when Central is silent.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from argus_core.client.aim import Aim
from argus_core.client.awareness import Awareness
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture, View, cheapest_view, keep_outs, travel
from argus_core.link.messages import PLAN_PERIOD, Claim, Order
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import ESTIMATE
from argus_core.model.goal import Goal
from argus_core.model.signals import TICK, Phase
from argus_core.model.vocabulary import Activity

LOOK_AHEAD = 2.0  # [s] views are chosen for where the targets will be
SAME_TARGET = 0.6  # [m] bids name targets by place, since a drone's own sightings have no ids
# In seconds of hovering:
INCUMBENCY = 1.3  # off the bid of a drone that already has the target, against flapping
TARGET_WORTH = 8.2  # of one more covered target
LAUNCH_SECONDS = 10.0  # charged to a drone that must take off to bid
IDLE_SECONDS = 15.0
TRIES = 5  # targets that a drone prices in one round


class _Lots(NamedTuple):
    """Who is up for auction."""

    people: Floats  # rows of estimates
    ids: tuple[str, ...]  # only if they come from Central
    worths: Floats


class Bidder:
    """One Client's side of the auction."""

    def __init__(self, briefing: Briefing, knows: Awareness) -> None:
        self._briefing, self._knows, self._drone = briefing, knows, knows.drone
        self._traits = briefing.drone_traits[self._drone.number]
        hover, moving, turning, _ = self._drone.power.coefficients
        self._joules = hover / self._drone.max_speed + moving, turning  # a metre, and a radian
        self._incumbency, self._worth = INCUMBENCY * hover, TARGET_WORTH * hover
        self._launch_joules = (self._drone.take_off_seconds + LAUNCH_SECONDS) * self._drone.power.hover_w
        self._busy_at = -math.inf
        self._next_bid = self._drone.number % round(PLAN_PERIOD / TICK) * TICK  # bidders take turns
        self._won: Goal | None = None
        self.claim: Claim | None = None

    def goal(self, time: float, order: Order, aim: Aim, activity: Activity) -> Goal | None:
        """The view that it holds, after a new round if it is its turn."""
        knows = self._knows
        if time >= self._next_bid - 1e-6 and knows.navdata:
            self._next_bid += PLAN_PERIOD * (1 + max(time - self._next_bid, 0.0) // PLAN_PERIOD)
            x, y, z, yaw = knows.pose
            view = View(x, y, z, yaw + aim.pan, aim.pitch)
            ids = () if knows.is_cut_off(time) else order.targets.ids
            claims = [peer.claim for peer in knows.peers.values() if peer.claim]
            people = knows.around.people
            worths = order.worths if ids and order.worths is not None else np.ones(len(people))
            self._won = self._bid(time, view, knows.navdata.phase, _Lots(people, ids, worths), claims)
        return self._won

    def _bid(self, time: float, pose: View, phase: Phase, lots: _Lots, heard: Iterable[Claim]) -> Goal | None:
        """One round."""
        people, ids, worths = lots
        rivals = [claim for claim in heard if claim.drone != self._drone.number and time - claim.time < 2]
        ahead = people[:, :4].copy()
        ahead[:, :2] += LOOK_AHEAD * people[:, 4:6]
        traits = self._traits.table(ids) if ids else np.repeat(self._traits.usual_row, len(people), axis=0)
        picture = Picture.of(self._briefing, ahead, traits, drone=self._drone)
        prices = np.min([np.full(len(people), np.inf), *(_bids_on(people, claim, time) for claim in rivals)], axis=0)
        discounts = (
            self._incumbency * np.isfinite(_bids_on(people, self.claim, time)) if self.claim else np.zeros(len(people))
        )
        launch = self._launch_joules if phase.is_down else 0.0
        best, won, most = pose, np.zeros(len(people), bool), 0.0
        for view, bonus in self._options(picture, pose, prices, discounts, worths, rivals):
            cost = launch + self._cost(pose, view)
            wins: Bools = (picture.depths([view.goal()])[0] > 0) & (cost - discounts < prices)
            # Taking a target from a rival covers nobody new; it only saves the rival's energy.
            joules = self._worth * worths
            gain = np.where(discounts > 0, joules, np.minimum(prices - cost, joules))[wins].sum()
            if wins.any() and (score := 1e6 + gain + bonus - cost) > most:
                best, won, most = view, wins, score
        if won.any():
            bids = launch + self._cost(pose, best) - discounts[won] + 1e-3 * self._drone.number
            self.claim = Claim(time, self._drone.number, best.goal(), np.column_stack([people[won, :6], bids]))
            self._busy_at = time
        elif self.claim and phase == Phase.FLYING and time - self._busy_at < IDLE_SECONDS:
            self.claim = Claim(time, self._drone.number, self.claim.view, np.zeros((0, 7)))
        else:
            self.claim = None
        return replace(self.claim.view, tracking=not people[won, ESTIMATE.still].all()) if self.claim else None

    def _options(
        self, picture: Picture, pose: View, prices: Floats, discounts: Floats, worths: Floats, rivals: list[Claim]
    ) -> list[tuple[View, float]]:
        """Views to price, each with a bonus [J]: the one it has, and the cheapest of a few open targets."""
        options = [(View.of(self.claim.view, picture.altitude), self._incumbency)] if self.claim else []
        worth = np.where(discounts > 0, worths, np.clip(prices / self._worth - 0.3, 0, worths))
        others = keep_outs([claim.view for claim in rivals], self._briefing.safety.separation)
        costs = self._joules[0] / self._worth, self._joules[1] / self._worth
        head_starts = (worths - 1) / costs[0]  # [m] that a target's worth beyond the usual would pay for
        shortfalls = np.where(
            worth > 0.2 * np.minimum(worths, 1), -picture.depths([pose.goal()])[0] - head_starts, np.inf
        )
        for target in np.argsort(shortfalls)[: min(TRIES, np.isfinite(shortfalls).sum())]:
            score, view = cheapest_view(picture, worth, target, pose, others, costs)
            if math.isfinite(score):
                options.append((view, 0.0))
        return options

    def _cost(self, start: View, end: View) -> float:
        return self._joules[0] * travel(start, end) + self._joules[1] * abs(
            math.remainder(end.yaw - start.yaw, math.tau)
        )


def _bids_on(people: Floats, claim: Claim, time: float) -> Floats:
    """A claim's bid on each person; infinite where it makes none."""
    places = claim.bids[:, :2] + (time - claim.time) * claim.bids[:, 4:6]
    gaps = np.linalg.norm(people[:, None, :2] - places, axis=2)
    bids = np.full(len(people), np.inf)
    if gaps.size:
        matched = gaps.min(axis=0) < SAME_TARGET
        bids[gaps.argmin(axis=0)[matched]] = claim.bids[matched, 6]
    return bids
