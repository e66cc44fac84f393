"""A strategy and policies that do their worst, for the safety layer to hold against."""

import numpy as np

from argus_core import Goal

SECONDS_A_WHIM = 5


class Reckless:
    """Sends drones into people, one another, walls, the ground, the sky and the distance."""

    def __init__(self, briefing):
        self._site = briefing.site

    def plan(self, situation):
        goals = {}
        for number, drone in enumerate(situation.drones):
            random = np.random.default_rng([self._site.seed, number, int(situation.time // SECONDS_A_WHIM)])
            victims = [
                situation.targets.after(0.5).poses[:, :2].tolist(),
                [(other.x, other.y) for other in situation.drones if other is not drone],
                [np.mean(obstacle.points[:2], axis=0).tolist() for obstacle in self._site.obstacles],
                [(drone.x + 30 * random.normal(), drone.y + 30 * random.normal())],
            ]
            places = victims[random.choice([0, 0, 1, 2, 3])] or victims[-1]
            x, y = places[int(random.random() * len(places))]
            z = float(random.choice([0.05, 1, 1.7, 2.2, 50]))
            goals[drone.name] = Goal(x, y, random.uniform(-3, 3), z=z, tracking=bool(random.integers(2)))
        return goals


def write_policy(path):
    """By its name: `ram` dives at whoever is first in its view, `thrash` throws the sticks about; `fleet-` or not."""
    from argus_core.client.policy.action import ACTION
    from argus_core.client.policy.contract import FLEET_V1, LOCAL_V1
    from argus_core.client.policy.picture import OWN_SIZE, SEEN
    from argus_sim.learning.export import Graph

    contract, graph = FLEET_V1 if "fleet-" in path.name else LOCAL_V1, Graph()
    weights, biases = np.zeros((contract.actions, contract.observations)), np.zeros(contract.actions)
    if "ram" in path.name:
        weights[ACTION.forward, OWN_SIZE + SEEN.forward] = 20
        weights[[ACTION.left, ACTION.turn], OWN_SIZE + SEEN.left] = 20
        biases[[ACTION.forward, ACTION.climb]] = 1, -1
        graph.add("Gemm", "observation", weights, biases, transB=1, name="action")
    else:
        phases = graph.add(
            "Gemm", "observation", np.random.default_rng(0).normal(0, 0.5, weights.shape), biases, transB=1
        )
        graph.add("Sign", graph.add("Sin", phases), name="action")
    graph.save(path, contract, {"argus_period": "1" if "ram" in path.name else "8"})
    return path
