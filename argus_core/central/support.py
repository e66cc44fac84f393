"""Does what a strategy leaves undone: it points the cameras on the ground, and sends idle drones to search."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from argus_core.central.situation import Situation
from argus_core.central.strategies.predictive.strategy import Predictive
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import depths_from
from argus_core.model.goal import Goal

HELD_BY_A_DRONE = 0.3  # of someone's worth, that is left: a camera that takes them over frees the drone


class Support:
    def __init__(self, briefing: Briefing, searches: bool) -> None:
        self._briefing = briefing
        self._steered = {camera.id for camera in briefing.cameras if camera.is_steered}
        self._pointing = Predictive(briefing) if self._steered else None
        self._searching = Predictive(briefing) if searches and briefing.finds_people_itself else None

    def completed(self, situation: Situation, goals: Mapping[str, Goal]) -> dict[str, Goal]:
        goals = dict(goals)
        if self._pointing and self._steered - goals.keys():
            flying = {drone.name: drone.view for drone in situation.drones if drone.airborne}
            is_held = (depths_from(self._briefing, flying, situation.targets) > 0).any(axis=0)
            worths = situation.worths * np.where(is_held, HELD_BY_A_DRONE, 1.0)
            goals = self._pointing.look_ahead(replace(situation, drones=(), worths=worths)) | goals
        if self._searching:
            busy = {name for name, goal in goals.items() if goal.targets}
            idle = tuple(drone for drone in situation.drones if drone.name not in busy and not drone.is_leaving)
            searches = self._searching.look_ahead(
                replace(situation, drones=idle, cameras=(), worths=0 * situation.worths)
            )
            goals |= {name: replace(goal, targets=()) for name, goal in searches.items()}
        return goals
