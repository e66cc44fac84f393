"""Argus: cover oriented targets with the fewest camera drones.

docs/reference.md describes the names listed here. They load on first use, so that importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from argus_core.api import check, run, solve, tour
    from argus_core.central.situation import Situation, Strategy
    from argus_core.client.policy.named import NamedObservation
    from argus_core.client.policy.onnx_policy import OnnxPolicy
    from argus_core.client.policy.own_class import Policy
    from argus_core.flight.briefing import Briefing
    from argus_core.flight.foresight import would_cover
    from argus_core.formats.loading import load_plan, load_scene, load_world, save_plan
    from argus_core.model.errors import ArgusError, FlightError, InputError
    from argus_core.model.goal import Goal
    from argus_core.model.plan import Plan
    from argus_core.model.scene import Scene
    from argus_core.model.service import Service
    from argus_core.model.world import World
    from argus_core.record.result import RunResult
    from argus_core.report.frames import RunTables, load_run
    from argus_core.simulation import Simulation

__all__ = [
    "ArgusError",
    "Briefing",
    "FlightError",
    "Goal",
    "InputError",
    "NamedObservation",
    "OnnxPolicy",
    "Plan",
    "Policy",
    "RunResult",
    "RunTables",
    "Scene",
    "Service",
    "Simulation",
    "Situation",
    "Strategy",
    "World",
    "check",
    "load_plan",
    "load_run",
    "load_scene",
    "load_world",
    "run",
    "save_plan",
    "solve",
    "tour",
    "would_cover",
]

_HOMES = (
    "model.errors",
    "formats.loading",
    "model.goal",
    "model.service",
    "central.situation",
    "flight.briefing",
    "flight.foresight",
    "api",
    "client.policy.named",
    "client.policy.onnx_policy",
    "client.policy.own_class",
    "report.frames",
    "simulation",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"argus_core.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'argus_core' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
