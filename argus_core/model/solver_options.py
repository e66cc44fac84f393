"""The `solver` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from argus_core.model.base import AnyCase, Lenient, NonNegative, Positive, Section

MethodName = Literal["auto", "bcpf", "grid", "comprehensive", "exact", "blips"]


class SolverOptions(Section):
    """Which method places the cameras, and what is asked of it."""

    method: Annotated[MethodName, AnyCase] = "auto"
    cameras: Annotated[int, Field(ge=1)] | None = None  # at most this many; cover the most priority
    margin_m: NonNegative = 0
    margin_deg: Annotated[float, Field(ge=0, lt=180), Lenient] = 0
    refine: bool = True
    deviation: Annotated[Literal["total", "worst"], AnyCase] = "total"
    effort: Annotated[float, Field(gt=0, le=1000), Lenient] = 1
    time_limit: Positive = 60  # [s] for `exact`, and for `improve`
    improve: bool = False  # let `auto` search on until the time is up
    bound: bool = False  # prove how many cameras are needed at least
    angle_step_deg: Annotated[float, Field(ge=0.001, le=90), Lenient] = 5.729578  # the paper's 0.1 rad
    radial_step: Annotated[Positive, Field(ge=1e-3)] | None = None  # by default, only the near and far arcs
    grid_step: Annotated[Positive, Field(ge=1e-3)] = 2

    @property
    def can_be_tiled(self) -> bool:
        return self.method == "auto" and not self.cameras

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.margin_m or self.margin_deg) and self.method in ("comprehensive", "exact", "blips"):
            raise ValueError(f"{self.method} cannot keep a demanded margin; use auto, bcpf or grid")
        return self
