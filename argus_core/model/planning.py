"""The `planning` and `placement` sections."""

from typing import Annotated, Literal

from pydantic import Field, JsonValue

from argus_core.model.base import AnyCase, Positive, Section


class Planning(Section):
    """Options of the strategies."""

    rule: Annotated[Literal["frame", "flat"], AnyCase] = "frame"  # the picture as it really is, or the paper's 2D rule
    period: Annotated[Positive, Field(ge=0.1)] = 2  # [s] between solves, for `periodic` and `local`
    horizon: Annotated[Positive, Field(ge=1, le=15)] = 7  # [s] for `predictive`
    effort: Annotated[Positive, Field(le=100)] = 1  # scales the flights that `predictive` tries
    outages: Annotated[Literal["avoid", "accept"], AnyCase] = "avoid"  # whether drones keep within `link.radio`'s reach
    options: dict[str, JsonValue] = Field(default_factory=dict)  # for a user's own strategy

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


class Placement(Section):
    """Where the paper's multi-homed parts run."""

    navigator: Annotated[Literal["client", "central"], AnyCase] = "client"
    detector: Annotated[Literal["client", "central"], AnyCase] = "client"
