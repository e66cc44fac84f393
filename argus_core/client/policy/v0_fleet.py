"""How a version 0 fleet policy takes part in a mission: it can only track from a post, so its drone bids for one."""

from dataclasses import replace

import numpy as np

from argus_core.client import memory
from argus_core.client.aim import Aim
from argus_core.client.bidder import Bidder
from argus_core.client.policy.observation import with_teammates
from argus_core.link.messages import Order
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal
from argus_core.model.vocabulary import Activity


class PostKeeper(Bidder):
    def with_teammates(self, observation: Floats) -> Floats:
        """What such a policy observes, from what a lone drone's does."""
        poses = [peer.pose for peer in self._knows.teammates()]
        planar = np.array([(x, y, yaw) for x, y, _, yaw in poses], float).reshape(-1, 3)
        return with_teammates(observation, self._knows.odometry, planar)

    def goal(self, time: float, order: Order, aim: Aim, activity: Activity) -> Goal | None:
        """While it sees anyone from its post it keeps the post, and claims them for nothing."""
        knows = self._knows
        if self.claim and activity == Activity.TRACKING and memory.adopt_fresh(knows.memory, time):
            people = knows.own_sightings(time)
            self.claim = self.claim._replace(time=time, bids=np.column_stack([people[:, :6], np.zeros(len(people))]))
            self._busy_at = time
        elif (won := super().goal(time, order, aim, activity)) and not won.tracking:
            self._won = replace(won, tracking=True)
        return self._won
