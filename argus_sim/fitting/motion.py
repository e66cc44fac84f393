"""Fits how a drone answers its commands: the delay, the lags, the limits, and its drag."""

from collections.abc import Sequence

import numpy as np

from argus_core.model.airframe import Airframe
from argus_sim.fitting.evidence import BRISK, COLUMNS, Evidence, Part
from argus_sim.fitting.findings import FLY_MORE, LOOSE, Findings, Fitted, Kept
from argus_sim.fitting.flight import Flight, rates
from argus_sim.fitting.regression import root_mean_square
from argus_sim.fitting.search import LEAST_GAIN, Answer, Figure, Search

LEAST_BRISK_SECONDS = {Part.LEVEL: 8.0, Part.CLIMB: 4.0, Part.TURN: 4.0}  # before a kind of motion is fitted
UNEXPLAINED = 0.65  # of the motion: with more error than this, something other than the commands moved the drone
WORSE = 1.15  # times the error before, on what was held out
FINEST = 0.01  # of a figure: the model's own steps and samples allow no better

DELAY, SPEED_LAG = Figure.of("response.command_delay", offset=0.1), Figure.of("sensors.speed_lag", offset=0.05)
ACCELERATION, JERK = Figure.of("response.max_acceleration"), Figure.of("response.max_jerk")
VELOCITY_LAG, TRIM_LAG = Figure.of("response.velocity_lag"), Figure.of("response.trim_lag")
CLIMB_LAG, THRUST_LAG = Figure.of("response.climb_lag"), Figure.of("response.thrust_lag", offset=0.1)
CLIMB_ACCELERATION = Figure.of("response.max_climb_acceleration")
TURN_TORQUE, TURN_INERTIA = "body.max_torque.2", "body.inertia.2"
FASTEST_TURN = Figure("limits.max_yaw_rate_deg.most", 10, 1000)
LIMITS = ACCELERATION.key, JERK.key, CLIMB_ACCELERATION.key, TURN_TORQUE, FASTEST_TURN.key
# [s] Delays are known to half a step. The commands answer the altimeter's noise, which makes a climb seem prompter.
LEAST_MARGINS = {DELAY: 0.005, SPEED_LAG: 0.005, CLIMB_LAG: 0.02}
_MOTIONS = {Part.LEVEL: "level steps of 1 m/s or more", Part.CLIMB: "climbs and descents", Part.TURN: "turns"}


def fit_motion(flights: Sequence[Flight], evidence: Evidence, base: Airframe) -> tuple[Findings, Answer]:
    reasons = {part: reason for part in BRISK if (reason := _why_not(part, flights, evidence))}
    while parts := [part for part in BRISK if part not in reasons]:
        figures = [DELAY, *(figure for part in parts for figure in _figures(base)[part])]
        search = Search(evidence, parts + [Part.TILT] * (Part.LEVEL in parts))
        answers = (search.best(Answer(start, {}), figures) for start in _starts(base, evidence, figures))
        answer, findings = _judged(search, min(answers, key=search.misfit), figures, base)
        if not (failures := {part: why for part in parts if (why := _failure(part, evidence, base, answer))}):
            return findings | _kept(base, reasons), answer
        reasons |= failures
    return {DELAY.key: Kept(reasons[Part.LEVEL])} | _kept(base, reasons), Answer(base, {})


def error_of(evidence: Evidence, answer: Answer, part: Part, held_out_only: bool = True) -> float:
    rows = evidence.is_known(part) & (evidence.is_held_out | (not held_out_only))
    return root_mean_square((evidence.modelled(*answer) - evidence.flown)[rows][:, COLUMNS[part]])


def _figures(base: Airframe) -> dict[Part, list[Figure]]:
    level = [Figure.of("response.tilt_frequency"), SPEED_LAG]
    level += [Figure.of(f"body.drag.{axis}", offset=0.1) for axis in range(2)]
    level += [VELOCITY_LAG, TRIM_LAG, ACCELERATION, JERK] * (base.steering == "velocity")
    inertia = base.figure(TURN_INERTIA)
    return {
        Part.LEVEL: level,
        Part.CLIMB: [CLIMB_LAG, THRUST_LAG, CLIMB_ACCELERATION],
        Part.TURN: [
            Figure.of("response.yaw_lag"),
            Figure(TURN_TORQUE, 3.03 * inertia, 100 * inertia),
            FASTEST_TURN,
        ],
    }


def _kept(base: Airframe, reasons: dict[Part, str]) -> Findings:
    return {figure.key: Kept(reason) for part, reason in reasons.items() for figure in _figures(base)[part]}


def _why_not(part: Part, flights: Sequence[Flight], evidence: Evidence) -> str | None:
    if not evidence.pieces:
        return f"{flights[0].lacks['commands']}; {FLY_MORE}"
    if not evidence.is_known(part).any():
        return flights[0].lacks.get(part, f"the log has no commanded {part}; {FLY_MORE}")
    can_be_checked = (evidence.is_held_out & evidence.is_known(part)).any()
    if evidence.brisk_seconds(part) < LEAST_BRISK_SECONDS[part] or not can_be_checked:
        return f"the log has too few {_MOTIONS[part]}; {FLY_MORE}"
    return None


def _failure(part: Part, evidence: Evidence, base: Airframe, answer: Answer) -> str | None:
    motion = root_mean_square(evidence.flown[evidence.is_known(part)][:, COLUMNS[part]])
    if error_of(evidence, answer, part, held_out_only=False) > UNEXPLAINED * motion:
        return f"its commands explain too little of its {part} motion; {FLY_MORE} in calm air"
    if error_of(evidence, answer, part) > WORSE * error_of(evidence, Answer(base, answer.winds), part):
        return f"the fit of its {part} motion was worse where it was checked; {FLY_MORE} in calm air"
    return None


def _starts(base: Airframe, evidence: Evidence, figures: list[Figure]) -> list[Airframe]:
    """A limit that is not met has no slope, so each search begins with limits that bite: hard, or just."""
    peaks = _peak_accelerations(evidence)
    fastest_turn_deg = np.degrees(np.percentile(np.abs(np.nan_to_num(evidence.flown[:, COLUMNS[Part.TURN]])), 99.5))
    starts = []
    for bite, lags in (
        (0.7, {}),
        (1.1, {DELAY.key: 0.08, THRUST_LAG.key: 0.1, VELOCITY_LAG.key: 0.6, TRIM_LAG.key: 2.5}),
    ):
        guesses = lags | {
            ACCELERATION.key: bite * peaks[Part.LEVEL],
            JERK.key: 3 * bite**2 * peaks[Part.LEVEL],
            CLIMB_ACCELERATION.key: bite * peaks[Part.CLIMB],
            FASTEST_TURN.key: bite * fastest_turn_deg,
            TURN_TORQUE: bite * peaks[Part.TURN] * base.figure(TURN_INERTIA),
        }
        starts.append(base.with_figures({each.key: guesses[each.key] for each in figures if each.key in guesses}))
    return starts


def _peak_accelerations(evidence: Evidence) -> dict[Part, float]:
    changes: dict[Part, list[float]] = {part: [] for part in BRISK}
    for piece in evidence.pieces:
        flown = piece.flown()
        flown[:, COLUMNS[Part.LEVEL]] = piece.flight.velocities[piece.reports]
        for part in BRISK:
            paces = [rates(piece.times, flown[:, column], 1) for column in COLUMNS[part]]
            changes[part] += np.nan_to_num(np.linalg.norm(paces, axis=0)).tolist()
    return {part: float(np.percentile(own, 99.5)) for part, own in changes.items()}


def _judged(search: Search, best: Answer, figures: list[Figure], base: Airframe) -> tuple[Answer, Findings]:
    """A figure that the logs leave loose goes back to the base's, unless they show that to be wrong."""
    answer, free, findings = best, list(figures), Findings()
    margins = search.margins(best, figures)
    looseness = {each: margins[each.key] / (best.airframe.figure(each.key) + each.offset) for each in figures}
    for figure in sorted(figures, key=looseness.__getitem__, reverse=True):
        was = base.figure(figure.key)
        is_shown = _is_met(search, answer, figure) if figure.key in LIMITS else looseness[figure] < LOOSE
        if is_shown and was and looseness[figure] < LOOSE:
            continue
        others = [each for each in free if each is not figure]
        kept = search.best(answer.with_figures({figure.key: was}), others, rounds=1)
        if (was is None and not is_shown) or not search.is_worse(kept, best):
            answer, free = kept, others
            words = "it met no such limit" if figure.key in LIMITS else "the log shows no better figure"
            findings[figure.key] = Kept(f"{words}; {FLY_MORE}, with room for faster steps")
        elif figure.key in LIMITS and (looseness[figure] > 1 or not is_shown):
            answer, free = _lowered(search, answer, figure, was), others
            value = answer.airframe.figure(figure.key)
            findings[figure.key] = Fitted(value, value, "at least: it was never held back")
    # What was kept may still be wrong, so it widens the margins of the rest.
    margins = search.margins(answer, [each for each in figures if each in free or each.key not in LIMITS])
    for figure in free:
        value = answer.airframe.figure(figure.key)
        finest = LEAST_MARGINS.get(figure, FINEST * (value + figure.offset))
        margin = min(float(np.hypot(margins[figure.key], finest)), figure.most - figure.least)
        is_at_an_end = value > 0.99 * figure.most or 0 < value < 1.01 * figure.least
        is_loose = margin > LOOSE * (value + figure.offset)
        remark = "the end of what the twin allows" if is_at_an_end else "loose" * is_loose
        findings[figure.key] = Fitted(value, margin, remark)
    return answer, {figure.key: findings[figure.key] for figure in figures}


def _is_met(search: Search, answer: Answer, limit: Figure) -> bool:
    """One that barely bites has a steep slope, and so a narrow margin, though the logs do as well without it."""
    return search.is_worse(answer.with_figures({limit.key: limit.most}), answer)


def _lowered(search: Search, answer: Answer, limit: Figure, refuted: float | None) -> Answer:
    """To the least that still flies the logs as well, since planners will count on it."""
    value = refuted or limit.least
    while (value := 1.15 * value) < answer.airframe.figure(limit.key):
        if search.loss(lowered := answer.with_figures({limit.key: value}), answer) < LEAST_GAIN:
            return lowered
    return answer
