"""Holds the score against the picture: of those whom the rule counts as covered, how many really show whole."""

from collections.abc import Callable, Sequence
from itertools import compress

from argus_core.model.arrays import Bools

PERIOD = 5  # steps between those that are rendered
ShownWhole = Callable[[int, Sequence[str]], Sequence[bool]]  # for a camera and some targets, at this step


class RenderedScore:
    def __init__(self, shown_whole: ShownWhole) -> None:
        self._shown_whole = shown_whole
        self._steps = self._covered = self._whole = 0

    def add(self, ids: Sequence[str], covers: Bools) -> None:
        """A scored step. `covers` is (cameras, targets), and any camera that covers someone may show them."""
        self._steps += 1
        if (self._steps - 1) % PERIOD:
            return
        whole: set[str] = set()
        for camera, row in enumerate(covers.tolist()):
            if open_cases := [name for name in compress(ids, row) if name not in whole]:
                whole.update(compress(open_cases, self._shown_whole(camera, open_cases)))
        self._covered += int(covers.any(axis=0).sum())
        self._whole += len(whole)

    @property
    def share_of_covered(self) -> float:
        return self._whole / self._covered if self._covered else 0.0
