"""Why a drone has stayed on the ground."""

from collections import Counter
from collections.abc import Collection, Sequence

from argus_core.link.messages import SILENCE, Status
from argus_core.model.signals import TICK, Phase
from argus_core.model.vocabulary import HELD_DOWN, Activity, Wait
from argus_core.perception.estimates import Estimates

WHEN_WANTED = Wait.PEOPLE, Wait.DRONES
NOTICEABLE = 5.0  # [s] of being held down, under which a run was merely too short


class GroundWatch:
    def __init__(self, names: Sequence[str]) -> None:
        self._numbers = {name: number for number, name in enumerate(names)}
        self._waits = {name: Counter[str]() for name in names}  # steps by cause, of those that have yet to fly

    def note(
        self,
        statuses: Sequence[Status | None],
        heard_at: Sequence[float],
        time: float,
        offered: Collection[str],
        sent: Collection[str],
        targets: Estimates,
    ) -> None:
        """The strategy was `offered` some drones, and has `sent` some of those."""
        for name, waits in list(self._waits.items()):
            status = statuses[number := self._numbers[name]]
            if status is None or time - heard_at[number] > 2 * SILENCE:
                waits[Wait.UNHEARD] += 1
            elif status.phase == Phase.FLYING or (status.navdata and status.navdata.altitude > 0):
                del self._waits[name]
            elif status.trouble or status.activity == Activity.TOLD_TO_HOLD:
                waits[Wait.UNFIT] += 1
            elif name in sent:
                waits[status.waits_for or Wait.TIME] += 1
            elif name in offered:
                waits[Wait.NO_GOAL if targets.ids else Wait.NOBODY] += 1
            else:
                waits[Wait.SPARE if status.fit else Wait.UNFIT] += 1

    def reasons(self) -> dict[str, str]:
        """By drone. What held one down that was wanted up counts before the time in which it was not wanted."""
        reasons = {}
        for name, waits in self._waits.items():
            causes = [cause for cause, _ in waits.most_common()]
            held = [
                cause
                for cause in causes
                if cause in HELD_DOWN and TICK * waits[cause] > NOTICEABLE and cause in (*WHEN_WANTED, causes[0])
            ]
            unwanted = [cause for cause in causes if cause not in HELD_DOWN]
            reasons[name] = str(next(iter(held + unwanted), Wait.TIME))
        return reasons
