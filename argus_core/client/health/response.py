"""Whether the drone answers its sticks as its airframe file says. If not, the file is wrong, and the drone is not.

One that is slower than its file is from then on expected, and flown, as the slower drone that it is.
"""

from argus_core.client.health.expectation import Expectation
from argus_core.model.fleet import Performance
from argus_core.model.signals import Phase

RIVALS = {"more slowly": 2.0, "faster": 0.5}  # how many times as long each takes as the file says
EVIDENCE = 0.3  # [s] of a full stick's difference between a rival and the file, before either is preferred
LEANING = 0.55  # of the way from the file to a rival
LONGEST = 60.0  # [s] of flight that are weighed


class ResponseCheck:
    """It regresses what the file leaves unexplained on what a rival would add, which a sensor's noise does not bias."""

    def __init__(self, drone: Performance, filed: Expectation) -> None:
        self._filed, self._seconds = filed, 0.0
        self._rivals = {words: filed.slowed(slowness) for words, slowness in RIVALS.items()}
        self._evidence, self._explained = dict.fromkeys(RIVALS, 0.0), dict.fromkeys(RIVALS, 0.0)
        self._full_sticks = drone.max_climb_rate, filed.full_level
        self.notice: str | None = None

    def weigh(self, time: float, dt: float, level: complex, climb: float, is_sound: bool) -> None:
        """`level` and `climb` are as measured; the climb is the mean since the last call."""
        self._seconds += dt
        if self.notice or self._seconds > LONGEST:
            return
        filed, (full_climb, full_level) = self._filed, self._full_sticks
        for words, rival in self._rivals.items():
            rival.advance(time, dt, Phase.FLYING)
            if not (is_sound and filed.now.is_steered):
                continue
            for measured, by_file, by_rival, full in (
                (climb, filed.now.mean_climb, rival.now.mean_climb, full_climb),
                (level, filed.now.level, rival.now.level, full_level),
            ):
                unexplained, added = (measured - by_file) / full, (by_rival - by_file) / full
                self._explained[words] += dt * (unexplained * added.conjugate()).real
                self._evidence[words] += dt * abs(added) ** 2
            if self._explained[words] > LEANING * max(self._evidence[words], EVIDENCE):
                self.notice = f"it responds {words} than its airframe file says"
                if RIVALS[words] > 1:  # a brisker drone is safe as it is flown
                    filed.adopt(rival.drone)
