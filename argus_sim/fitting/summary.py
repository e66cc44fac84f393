"""A fit in words."""

import math
from collections import defaultdict
from collections.abc import Iterator

from argus_sim.fitting.evidence import Part
from argus_sim.fitting.findings import Fitted, Kept
from argus_sim.fitting.fit import Fit

UNITS = {
    Part.LEVEL: ("m/s", 1.0),
    Part.TILT: ("°", math.degrees(1)),
    Part.CLIMB: ("m/s", 1.0),
    Part.TURN: ("°/s", math.degrees(1)),
}
_PLAIN_NAMES = {
    "body.drag.0": "forward drag",
    "body.drag.1": "left drag",
    "body.max_torque.2": "turning torque",
    **{f"limits.max_yaw_rate_deg.{key}": f"{key} yaw rate (°/s)" for key in ("least", "usual", "most")},
}


def describe_logs(fit: Fit) -> Iterator[str]:
    for log in dict.fromkeys(flight.log for flight in fit.flights):
        own = [flight for flight in fit.flights if flight.log == log]
        steered = sum(piece.times[-1] - piece.times[0] for piece in fit.evidence.pieces if piece.flight in own)
        drones = f" by {', '.join(flight.drone for flight in own)}" if own[0].drone else ""
        aloft = sum(flight.seconds_aloft for flight in own)
        yield f"{log}: {aloft:.0f} s aloft{drones}, with {steered:.0f} s of commands used"


def describe_check(fit: Fit) -> Iterator[str]:
    if errors := fit.checked_errors:
        seconds = fit.evidence.seconds[fit.evidence.is_held_out].sum()
        yield f"{f'RMS error in the {seconds:.0f} s held out':<34}{'before':>8}{'after':>8}"
    for part, (before, after) in errors.items():
        unit, scale = UNITS[part]
        yield f"  {f'{part} ({unit})':<32}{scale * before:>8.3f}{scale * after:>8.3f}"


def describe_findings(fit: Fit) -> Iterator[str]:
    fitted = {key: finding for key, finding in fit.findings.items() if isinstance(finding, Fitted)}
    if fitted:
        yield f"{'Fitted':<34}{'before':>8}{'after':>8}"
    for key, (value, margin, remark) in fitted.items():
        was = fit.before.airframe.figure(key)
        shown = "none" if was is None else f"{was:.3g}"
        yield f"  {_name(key):<32}{shown:>8}{value:>8g} ± {margin:<8g}{remark}".rstrip()
    by_reason = defaultdict(list)
    for key, finding in fit.findings.items():
        if isinstance(finding, Kept):
            by_reason[finding.reason].append(_name(key))
    for reason, names in by_reason.items():
        yield f"Kept {', '.join(names)}:\n  {reason}"


def _name(key: str) -> str:
    return _PLAIN_NAMES.get(key, key.partition(".")[2])
