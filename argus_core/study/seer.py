"""What `predictive` would cover if it knew the future. It flies by physics, so this is the ceiling for any forecast.

No world can name it: it is a yardstick, and the only planner that is shown the truth.
"""

from collections.abc import Iterable
from contextlib import closing

from argus_core.central.situation import Situation
from argus_core.central.strategies.predictive.forecast import VELOCITY, Forecaster, Scene
from argus_core.central.strategies.predictive.strategy import Predictive
from argus_core.central.strategies.predictive.weights import BLUR_NOW, FACING_BLUR_NOW
from argus_core.coverage.chance import GUESS, guesses
from argus_core.flight.briefing import Briefing
from argus_core.flight.untold import with_a_tracker
from argus_core.mission.backend import open_backend
from argus_core.mission.loop import fly
from argus_core.mission.tiers import Mission
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.world import World
from argus_core.motion.timeline import Timeline
from argus_core.record.result import RunResult

STRIDE = 0.5  # [s] over which a velocity is taken


class _Seer(Forecaster):
    def __init__(self, briefing: Briefing, world: World) -> None:
        super().__init__(briefing)
        self._timeline = Timeline(world, world.duration + world.planning.horizon)
        self._lead_in = world.fleet.lead_in

    def those_here(self, situation: Situation, now: Floats) -> Iterable[Floats]:
        """Whoever will be there at each step, arrivals included, so that they hide one another."""
        places = {name: place for place, name in enumerate(situation.targets.ids)}
        for seconds, worth in zip(self.times.tolist(), self.step_worths, strict=True):
            people, before = self._at(situation.time + seconds), self._at(situation.time + seconds - STRIDE)
            traits, earlier = self.briefing.traits, dict(zip(before.ids, before.rows, strict=True))
            rows = guesses(people.rows, traits.table(people.ids), worth * traits.priorities(people.ids))
            for row, name in zip(rows, people.ids, strict=True):
                row[VELOCITY] = (row[:2] - earlier.get(name, row)[:2]) / STRIDE
                row[GUESS.who] = places.get(name, -1)
            rows[:, [GUESS.blur, GUESS.facing_blur, GUESS.seconds]] = BLUR_NOW, FACING_BLUR_NOW, seconds
            yield rows

    def those_to_come(self, situation: Situation) -> Iterable[Scene]:
        return ()

    def _at(self, flight_time: float) -> TargetPoses:
        return self._timeline.at(max(flight_time - self._lead_in, 0.0))


def fly_seer(world: World) -> RunResult:
    world = with_a_tracker(world)
    with closing(open_backend(world)) as backend:
        mission = Mission(world, backend, lambda briefing: Predictive(briefing, _Seer(briefing, world)))
        return fly(world, mission, backend, None, lambda _: None)
