"""Finds the figures with which the modelled flight is nearest the logged one."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.report.statistics import mean_and_margin
from argus_sim.fitting.evidence import COLUMNS, Evidence, Part, Winds
from argus_sim.fitting.findings import allowed_range
from argus_sim.fitting.regression import margins, softened

STEP = 0.002  # for slopes, as a share of a figure
KNEE = 2.0  # usual errors
USUAL_WIND = 3.0  # [m/s] a wind that the log says nothing of is held near none
# A part that is modelled more closely than this must not decide, by its last quirks, a delay that all parts share.
LEAST_ERRORS = {Part.LEVEL: 0.015, Part.TILT: 0.001, Part.CLIMB: 0.015, Part.TURN: 0.005}
LEAST_GAIN = 0.005  # of the squared error, under which two answers are as good as each other
MUCH_WORSE = 0.1  # of the same
MOST_STEPS = 25


class Figure(NamedTuple):
    """It is searched for as the logarithm of its value plus `offset`, which lets it reach 0."""

    key: str
    least: float
    most: float
    offset: float = 0.0

    @classmethod
    def of(cls, key: str, offset: float = 0.0) -> "Figure":
        """Over all that an airframe's file allows."""
        return cls(key, *allowed_range(key), offset)

    def coded(self, value: float) -> float:
        return math.log(min(max(value, self.least), self.most) + self.offset)

    def decoded(self, code: float) -> float:
        return max(math.exp(code) - self.offset, 0.0)


class Answer(NamedTuple):
    airframe: Airframe
    winds: Winds

    def with_figures(self, figures: Mapping[str, float | None]) -> "Answer":
        return Answer(self.airframe.with_figures(figures), self.winds)


class Search:
    """Over the blocks that are not held out. Each part of the motion is weighed by how well it can be modelled."""

    def __init__(self, evidence: Evidence, parts: Sequence[Part]) -> None:
        self._evidence = evidence
        self._rows = {part: evidence.is_known(part) & ~evidence.is_held_out for part in parts}
        self._logs = sorted({piece.flight.log for piece in evidence.pieces}) if Part.LEVEL in parts else []
        blocks = [np.repeat(evidence.blocks[rows], len(COLUMNS[part])) for part, rows in self._rows.items()]
        self._blocks = np.concatenate(blocks)  # of each error, as are the parts' numbers
        self._parts = np.repeat(np.arange(len(blocks)), [len(own) for own in blocks])

    def best(self, start: Answer, figures: Sequence[Figure], rounds: int = 2) -> Answer:
        """Each round takes its weights from the errors of the last."""
        bounds = [(figure.coded(figure.least), figure.coded(figure.most)) for figure in figures]
        bounds += [(-np.inf, np.inf)] * 2 * len(self._logs)
        answer = start
        for _ in range(rounds if bounds else 0):
            scales = self._scales(answer)
            found = least_squares(
                self._errors_of_codes,
                self._codes(answer, figures),
                self._slopes,
                np.transpose(bounds),
                ftol=1e-4,
                max_nfev=MOST_STEPS,
                args=(answer, figures, scales),
            )
            answer = self._answer(found.x, answer, figures)
        return answer

    def margins(self, answer: Answer, figures: Sequence[Figure]) -> dict[str, float]:
        codes, arguments = self._codes(answer, figures), (answer, figures, self._scales(answer))
        errors, slopes = self._errors_of_codes(codes, *arguments), self._slopes(codes, *arguments)
        # The pull of the winds toward none counts as one more block.
        blocks = np.append(self._blocks, np.full(2 * len(self._logs), -1))
        widths = margins(slopes, errors, blocks)
        return {figure.key: width * math.exp(code) for figure, width, code in zip(figures, widths, codes, strict=False)}

    def misfit(self, answer: Answer) -> float:
        """For choosing among answers: the less, the likelier."""
        return sum(len(COLUMNS[part]) * math.log(scale) for part, scale in self._scales(answer).items())

    def is_worse(self, answer: Answer, than: Answer) -> bool:
        """By more than the choice of blocks could explain, or by much in any one part."""
        own, other = self._squared_errors(answer, than)
        if self._worst_loss(own, other) > MUCH_WORSE:
            return True
        own_sums, other_sums = np.bincount(self._blocks, own), np.bincount(self._blocks, other)
        is_used = other_sums > 0
        loss, margin = mean_and_margin((own_sums - other_sums)[is_used])
        return bool(loss > max(margin, LEAST_GAIN * other_sums[is_used].mean()))

    def loss(self, answer: Answer, than: Answer) -> float:
        """The share by which the squared error is greater, in the part that suffers most."""
        return self._worst_loss(*self._squared_errors(answer, than))

    def _squared_errors(self, answer: Answer, than: Answer) -> tuple[Floats, Floats]:
        scales = self._scales(than)
        return self._errors(answer, scales) ** 2, self._errors(than, scales) ** 2

    def _worst_loss(self, own: Floats, other: Floats) -> float:
        own_sums, other_sums = np.bincount(self._parts, own), np.bincount(self._parts, other)
        return float(np.max(own_sums / np.maximum(other_sums, np.bincount(self._parts) / 2)) - 1)

    def _differences(self, answer: Answer) -> dict[Part, Floats]:
        gaps = self._evidence.modelled(*answer) - self._evidence.flown
        return {part: gaps[rows][:, COLUMNS[part]].ravel() for part, rows in self._rows.items()}

    def _scales(self, answer: Answer) -> dict[Part, float]:
        gaps = self._differences(answer)
        return {part: max(1.25 * float(np.abs(own).mean()), LEAST_ERRORS[part]) for part, own in gaps.items()}

    def _errors(self, answer: Answer, scales: dict[Part, float]) -> Floats:
        gaps = self._differences(answer)
        return softened(np.concatenate([own / scales[part] for part, own in gaps.items()]), KNEE)

    def _errors_of_codes(
        self, codes: Floats, start: Answer, figures: Sequence[Figure], scales: dict[Part, float]
    ) -> Floats:
        return np.append(self._errors(self._answer(codes, start, figures), scales), codes[len(figures) :])

    def _slopes(self, codes: Floats, start: Answer, figures: Sequence[Figure], scales: dict[Part, float]) -> Floats:
        here = self._errors_of_codes(codes, start, figures, scales)
        beside = [self._errors_of_codes(codes + step, start, figures, scales) for step in STEP * np.eye(len(codes))]
        return np.asarray((np.transpose(beside) - here[:, None]) / STEP)

    def _codes(self, answer: Answer, figures: Sequence[Figure]) -> Floats:
        winds = [speed / USUAL_WIND for log in self._logs for speed in answer.winds.get(log, (0, 0))]
        return np.array([*(figure.coded(answer.airframe.figure(figure.key)) for figure in figures), *winds])

    def _answer(self, codes: Floats, start: Answer, figures: Sequence[Figure]) -> Answer:
        values = {figure.key: figure.decoded(code) for figure, code in zip(figures, codes.tolist(), strict=False)}
        winds = (USUAL_WIND * codes[len(figures) :]).reshape(-1, 2).tolist()
        by_log = {log: (east, north) for log, (east, north) in zip(self._logs, winds, strict=True)}
        return Answer(start.airframe.with_figures(values), by_log)
