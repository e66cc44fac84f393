"""A strategy with one option: each drone takes the view that would cover most people, `lead` seconds from now."""

import math

from argus_core import Briefing, Goal, Situation, would_cover


class BestViews:
    def __init__(self, briefing: Briefing, lead: float = 2.0) -> None:
        self.briefing, self.lead = briefing, lead

    def plan(self, situation: Situation) -> dict[str, Goal]:
        targets, reach = situation.targets.after(self.lead), 0.8 * self.briefing.camera.reach
        views = [drone.view for drone in situation.drones if drone.airborne]
        for x, y, facing, _ in targets.poses:
            for angle in (facing - 0.6, facing, facing + 0.6):
                views.append(Goal(x + reach * math.cos(angle), y + reach * math.sin(angle), angle + math.pi))
        views = [view for view in views if not self.briefing.fault_of(view)]
        covers, goals = would_cover(self.briefing, views, targets), {}
        for drone in situation.drones if views else ():
            trips = [math.dist((view.x, view.y), (drone.x, drone.y)) for view in views]
            best = (covers.sum(axis=1) - [0.05 * trip for trip in trips]).argmax()
            if covers[best].any() or drone.airborne:
                goals[drone.name] = views[best] if covers[best].any() else drone.view
                covers = covers & ~covers[best]
        return goals
