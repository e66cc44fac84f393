"""The `planning` and `placement` sections."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, JsonValue

from argus_core.model.base import AnyCase, Positive, Section
from argus_core.model.plugin_names import builtin_or_plugin

OBJECTIVES = ("time", "everyone", "continuity", "fairness")


def _typed(value: Any) -> Any:
    """Files are read as text, for each key's type to decide. An option has no type, so it goes by its look."""
    if isinstance(value, dict):
        return {key: _typed(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(inner) for inner in value]
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[-+]?(0|[1-9]\d{0,17})", value):
        return int(value)
    if re.fullmatch(r"[-+]?((0|[1-9]\d*)\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", value) and not re.match(r"0\d", value):
        return float(value)
    return {"true": True, "false": False}.get(value.lower(), value)


Options = Annotated[dict[str, JsonValue], BeforeValidator(_typed)]  # for a class of the user's own


class Planning(Section):
    """Options of the strategies."""

    rule: Annotated[Literal["frame", "flat"], AnyCase] = "frame"  # the picture as it really is, or the paper's 2D rule
    objective: Annotated[str, builtin_or_plugin(*OBJECTIVES, kind="function")] = "time"  # what people are weighed by
    period: Annotated[Positive, Field(ge=0.1)] = 2  # [s] between solves, for `periodic` and `local`
    horizon: Annotated[Positive, Field(ge=1, le=15)] = 5.5  # [s] for `predictive`
    effort: Annotated[Positive, Field(le=100)] = 1  # scales the flights that `predictive` tries
    outages: Annotated[Literal["avoid", "accept"], AnyCase] = "avoid"  # whether drones keep within `link.radio`'s reach
    following: Annotated[Literal["central", "policy"], AnyCase] = "central"  # who steers a drone after its people
    options: Options = Field(default_factory=dict)

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


class Placement(Section):
    """Where the paper's multi-homed parts run."""

    navigator: Annotated[Literal["client", "central"], AnyCase] = "client"
    detector: Annotated[Literal["client", "central"], AnyCase] = "client"
