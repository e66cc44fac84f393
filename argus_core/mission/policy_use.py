"""How much a world's policy steered, and what to set if it hardly did."""

from collections.abc import Iterator, Sequence

from argus_core.link.messages import Status
from argus_core.model.world import World

HARDLY = 0.2  # of flying time
HAND_OVER = "Set planning.following: policy, for Central to only assign people and posts."


class PolicyUse:
    def __init__(self, world: World) -> None:
        self._world = world
        self._flying_steps = self._steered_steps = 0

    def note(self, statuses: Sequence[Status | None]) -> None:
        flying = [status for status in statuses if status and not status.phase.is_down]
        self._flying_steps += len(flying)
        self._steered_steps += sum(status.is_policy_steering for status in flying)

    @property
    def share(self) -> float:
        return self._steered_steps / max(self._flying_steps, 1)

    def warning(self, fallbacks: int) -> str | None:
        world = self._world
        if world.policy == "energy" or not self._flying_steps or self.share >= HARDLY:
            return None
        if not world.assigns_people:
            advice = "This strategy leaves nobody to a local policy; name another."
        elif fallbacks > self._steered_steps:
            advice = f"On {fallbacks:,} steps it gave no action in time, and the energy rule stood in."
        elif world.planning.following == "policy":
            advice = "It steers only a drone that has people, in view or at its post; see duration and the strategy."
        else:
            advice = HAND_OVER
        return f"The policy steered for only {self.share:.0%} of flying time, so the figures say little of it. {advice}"


def doubts_about_policy(world: World) -> Iterator[str]:
    """Before the flight."""
    is_idle = world.strategy == "predictive" and world.planning.following == "central"
    may_be_cut_off = world.link.radio or any(event.kind in ("link_loss", "overhead_blackout") for event in world.events)
    if world.policy != "energy" and is_idle and not may_be_cut_off:
        yield f"policy: under strategy predictive it will hardly steer. {HAND_OVER}"
