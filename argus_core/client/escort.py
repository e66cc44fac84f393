"""Under `planning.following: policy`, decides whether a drone's policy has its people yet."""

import math
from itertools import compress

import numpy as np

from argus_core.client import memory as slots
from argus_core.client.awareness import Awareness
from argus_core.flight.briefing import Briefing
from argus_core.flight.views import Picture, depths_from
from argus_core.model.columns import ESTIMATE
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates
from argus_core.perception.filtering import expected_rows

NEARLY_COVERED = 0.1  # of the range, by which a policy may miss its people and still be left to win them back
AT_POST = 1.0  # [m]


class Escort:
    """Central says whom to follow and where the post is. A drone flies there until it has them in view."""

    def __init__(self, briefing: Briefing, knows: Awareness) -> None:
        self._briefing, self._knows = briefing, knows
        self._are_named = False

    def people_for(self, post: Goal, everyone: Estimates) -> tuple[str, ...]:
        """If the strategy never names any, they are those whom the post covers."""
        self._are_named |= bool(post.targets)
        if self._are_named or not everyone.ids:
            return post.targets
        (depths,) = depths_from(self._briefing, {self._knows.drone.name: post}, everyone)
        return tuple(compress(everyone.ids, (depths > 0).tolist()))

    def has_its_people(self, time: float, post: Goal, pitch: float, is_following: bool) -> bool:
        """Or else it is to fly to its post. `pitch` is the gimbal's."""
        briefing, knows, drone = self._briefing, self._knows, self._knows.drone
        tracks = knows.memory[knows.memory[:, slots.IN_USE] > 0]
        is_assigned = tracks[:, slots.ASSIGNED] > 0
        if not is_assigned.any():
            return False
        x, y, z, yaw = knows.pose
        if math.dist((x, y), (post.x, post.y)) < max(briefing.safety.leash * is_following, AT_POST):
            return True
        poses = expected_rows(tracks[is_assigned], time)[:, : ESTIMATE.width + 1]
        traits = np.repeat(briefing.drone_traits[drone.number].usual_row, len(poses), axis=0)
        (depths,) = Picture.of(briefing, poses, traits, drone).depths([Goal(x, y, yaw + knows.pan, z=z, pitch=pitch)])
        return bool(depths.max() > -NEARLY_COVERED * drone.camera.reach if is_following else depths.min() > 0)
