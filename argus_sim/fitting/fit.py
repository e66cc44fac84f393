"""From flights to an airframe that flies as they did."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from argus_core.model.airframe import Airframe, by_name
from argus_core.model.errors import InputError
from argus_sim.fitting.evidence import Evidence, Part
from argus_sim.fitting.findings import Findings, Fitted
from argus_sim.fitting.flight import Flight
from argus_sim.fitting.ground import fit_ground
from argus_sim.fitting.motion import FASTEST_TURN, error_of, fit_motion
from argus_sim.fitting.power import fit_power
from argus_sim.fitting.search import Answer
from argus_sim.fitting.sensors import fit_sensors

FOR_AUTOPILOTS = "x500"


@dataclass(frozen=True)
class Fit:
    flights: Sequence[Flight]
    evidence: Evidence
    before: Answer
    after: Answer  # its airframe is the one to write
    findings: Findings

    @cached_property
    def checked_errors(self) -> dict[Part, tuple[float, float]]:
        """Before and after, on what was held out."""
        parts = [part for part in Part if (self.evidence.is_known(part) & self.evidence.is_held_out).any()]
        return {
            part: (error_of(self.evidence, self.before, part), error_of(self.evidence, self.after, part))
            for part in parts
        }


def fit_airframe(flights: Sequence[Flight], base: Airframe | None = None) -> Fit:
    """By default, from the airframe that a run was flown as, or else from the x500."""
    base = base or next((flight.airframe for flight in flights if flight.airframe), None) or by_name(FOR_AUTOPILOTS)
    for flight in flights:
        if flight.steering != base.steering:
            raise InputError(
                f"{flight.log}: is of a drone that is steered by {flight.steering}, and {base.name} is steered by "
                f"{base.steering}; fit one kind of drone at a time, from an --airframe of that kind"
            )
    evidence = Evidence(flights)
    findings, answer = fit_motion(flights, evidence, base)
    findings |= _turns_within_the_fastest(findings, base)
    findings |= fit_ground(flights, answer.airframe) | fit_power(flights, base) | fit_sensors(flights, evidence, answer)
    fitted = {key: finding.rounded() for key, finding in findings.items() if isinstance(finding, Fitted)}
    margins = (base.uncertainty or {}) | {key: finding.margin for key, finding in fitted.items()}
    airframe = base.with_figures({key: finding.value for key, finding in fitted.items()})
    airframe = Airframe.model_validate(airframe.model_dump() | {"uncertainty": margins or None})
    return Fit(flights, evidence, Answer(base, answer.winds), Answer(airframe, answer.winds), findings | fitted)


def _turns_within_the_fastest(findings: Findings, base: Airframe) -> Findings:
    if not isinstance(fastest := findings[FASTEST_TURN.key], Fitted):
        return {}
    too_fast = [key for key, rate in base.limits.max_yaw_rate_deg if key != "most" and rate > fastest.value]
    return {f"limits.max_yaw_rate_deg.{key}": fastest._replace(remark="it turns no faster") for key in too_fast}
