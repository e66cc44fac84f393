"""Writes a fitted airframe, with a word on each figure."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from argus_core.formats.commented_yaml import comment
from argus_sim.fitting.findings import Fitted, Kept
from argus_sim.fitting.fit import Fit
from argus_sim.fitting.summary import describe_check, describe_logs

_NOT_FIGURES = "format_version", "name", "steering"
_OF_VELOCITY_STEERING = "velocity_lag", "max_acceleration", "max_jerk", "trim_lag", "command_timeout"
_AXES = "forward", "left", "up"


def airframe_text(fit: Fit, name: str) -> str:
    airframe = fit.after.airframe
    tree = airframe.model_dump(mode="json", exclude={"uncertainty"}, exclude_none=True) | {"name": name}
    tree["response"] = airframe.response.model_dump(exclude=set(_OF_VELOCITY_STEERING * (airframe.steering == "tilt")))
    heading = [f"Fitted by `argus fit`, from {fit.before.airframe.name}. Each ± is half of a 95% interval."]
    lines = [comment(line).rstrip() for line in (*heading, *describe_logs(fit), *describe_check(fit))]
    lines += _lines(fit, tree, ())
    if airframe.uncertainty:
        lines.append("uncertainty:  # the same margins, which `randomise` draws from")
        lines += [f"  {key}: {_plain(margin)}" for key, margin in airframe.uncertainty.items()]
    return "\n".join(lines) + "\n"


def _lines(fit: Fit, tree: dict[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    for key, value in tree.items():
        dotted, start = ".".join((*path, key)), f"{'  ' * len(path)}{key}:"
        if isinstance(value, dict) and (not path or any(each.startswith(f"{dotted}.") for each in fit.findings)):
            yield start
            yield from _lines(fit, value, (*path, key))
        elif dotted in _NOT_FIGURES:
            yield f"{start} {json.dumps(value, ensure_ascii=False)}"
        elif isinstance(value, list) and any(f"{dotted}.{axis}" in fit.findings for axis in range(len(value))):
            yield start
            for number, (axis, each) in enumerate(zip(_AXES, value, strict=True)):
                yield f"{'  ' * len(path)}  - {_plain(each)}  # {axis}: {_word(fit, f'{dotted}.{number}')}"
        else:
            yield f"{start} {_plain(value)}  # {_word(fit, dotted)}"


def _word(fit: Fit, key: str) -> str:
    finding, earlier = fit.findings.get(key), (fit.before.airframe.uncertainty or {}).get(key)
    if isinstance(finding, Fitted):
        return f"fitted ± {_plain(finding.margin)}" + f": {finding.remark}" * bool(finding.remark)
    kept = "kept" if earlier is None else f"kept ± {_plain(earlier)}"
    return f"{kept}: {finding.reason}" if isinstance(finding, Kept) else kept


def _plain(value: Any) -> str:
    """As YAML, on one line. Other readers take an exponent without a point for text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_plain(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_plain, value)) + "]"
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return value if isinstance(value, str) else json.dumps(value)
