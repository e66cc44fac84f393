"""Cameras hold their places, and targets pass to whichever view they walk into (paper §9.4)."""

import math
from dataclasses import replace

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.central.strategies.fleet_solving import FleetSolver
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import depths_from
from argus_core.model.arrays import Bools, Floats
from argus_core.model.goal import Goal

FORESIGHT = 1.0  # [s] a target passes on when its holder is about to lose it, not after
ARRIVAL = 4.0  # [s] a new post is chosen for where the targets will be when the drone gets there
FREE_AFTER = 1.5  # [s] without a target before a drone may be sent elsewhere
REGAIN_WITHIN = 2.0  # [s] for a holder's own policy to win back a target that it has only just lost
OUTWEIGHS = 2.0  # times the worth of all that a drone holds, for which it leaves them
LAND_AFTER = 20.0
RETRY_AFTER = 10.0  # [s] before solving again for the very same still targets


class Local:
    """The drones' own policies make the small corrections; the solver is called only for the unheld."""

    leaves_searching = True

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._solver = FleetSolver(briefing)
        self._posts: dict[str, Goal] = {}
        self._arrived: set[str] = set()
        self._busy_at: dict[str, float] = {}
        self._holders: dict[str, str] = {}
        self._seen_at: dict[str, float] = {}
        self._solved_at, self._solved_for = -math.inf, set[str]()

    def plan(self, situation: Situation) -> dict[str, Goal]:
        time, targets = situation.time, situation.targets
        posted = [d for d in situation.drones if d.name in self._posts and time - self._busy_at[d.name] < LAND_AFTER]
        self._posts = {drone.name: self._posts[drone.name] for drone in posted}
        views = {drone.name: self._viewpoint(drone) for drone in posted}
        now = depths_from(self._briefing, views, targets)
        soon = now if targets.still.all() else depths_from(self._briefing, views, targets.after(FORESIGHT))
        self._hand_over(situation, posted, now, soon)
        unheld = np.array([name not in self._holders for name in targets.ids], bool) & (targets.ages >= 0.9)
        unheld &= ~situation.on_camera
        if unheld.any() and time - self._solved_at >= self._briefing.planning.period - 1e-6:
            self._send_free_drones(situation, unheld)
        return self._posts

    def _viewpoint(self, drone: DroneEstimate) -> Goal:
        """Where it looks from: its post while it is on the way, or holds it exactly."""
        post = self._posts[drone.name]
        there = post.x, post.y, post.z or self._briefing.drone(drone.name).altitude
        if drone.airborne and math.dist((drone.x, drone.y, drone.z), there) < 1:
            self._arrived.add(drone.name)
        return drone.view if drone.name in self._arrived and post.tracking else post

    def _hand_over(self, situation: Situation, posted: list[DroneEstimate], now: Floats, soon: Floats) -> None:
        names = [drone.name for drone in posted]
        targets = situation.targets
        holders = {}
        lasting = np.minimum(now, soon)
        slack = -0.04 * self._briefing.camera.reach
        for column, target in enumerate(targets.ids if posted else ()):
            row = names.index(self._holders[target]) if self._holders.get(target) in names else -1
            best = int(lasting[:, column].argmax())
            if (row < 0 or lasting[row, column] < 0) and lasting[best, column] > 0:
                row = best
            if target not in self._seen_at or now[row, column] > 0:
                self._seen_at[target] = situation.time
            is_hopeful = not targets.still[column] and situation.time - self._seen_at[target] < REGAIN_WITHIN
            if row >= 0 and now[row, column] > slack * is_hopeful and not situation.on_camera[column]:
                holders[target] = names[row]
        self._holders, self._seen_at = holders, {target: self._seen_at[target] for target in holders}
        moving = {name for name, still in zip(targets.ids, targets.still.tolist(), strict=True) if not still}
        for name in names:
            own = tuple(target for target, holder in holders.items() if holder == name)
            post = self._posts[name]
            self._busy_at[name] = situation.time if own else self._busy_at[name]
            tracking = post.tracking or (name in self._arrived and not moving.isdisjoint(own))
            if (own, tracking) != (post.targets, post.tracking):
                self._posts[name] = replace(post, targets=own, tracking=tracking)

    def _is_free(self, name: str, time: float, worths: dict[str, float], most_wanted: float) -> bool:
        """Whether it has had nobody for a while, or someone unheld is worth much more than all that it has."""
        if name not in self._posts or time - self._busy_at[name] >= FREE_AFTER:
            return True
        own = self._posts[name].targets
        return bool(own) and name in self._arrived and most_wanted > OUTWEIGHS * sum(worths[each] for each in own)

    def _send_free_drones(self, situation: Situation, unheld: Bools) -> None:
        time, targets = situation.time, situation.targets
        worths = dict(zip(targets.ids, situation.worths.tolist(), strict=True))
        wanted = situation.worths * unheld
        free = [drone for drone in situation.drones if self._is_free(drone.name, time, worths, wanted.max())]
        question = {name for name, is_unheld in zip(targets.ids, unheld, strict=True) if is_unheld} | {
            d.name for d in free
        }
        if not free or (question == self._solved_for and targets.still.all() and time - self._solved_at < RETRY_AFTER):
            return
        self._solved_at, self._solved_for = time, question
        taken = [post for name, post in self._posts.items() if name not in question]
        for name, view in self._solver.views(targets.after(ARRIVAL), free, wanted, taken).items():
            self._posts[name], self._busy_at[name] = view, time + ARRIVAL - FREE_AFTER
            self._arrived.discard(name)
