"""The preflight checklist's lines, and those that every kind of drone shares."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from argus_core.client.health.ground import misread_on_the_ground
from argus_core.model.fleet import Fleet
from argus_core.model.signals import Navdata, Navigation
from argus_hw.runtime.worker import Source

LEAST_BATTERY = 0.15  # above the reserve


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    passed: bool
    detail: str

    @classmethod
    def of_source(cls, name: str, source: Source[Any]) -> "Check":
        return cls(name, source.is_fresh(), "arriving" if source.is_fresh() else source.trouble)


def ground_checks(
    navdata: Navdata, warns_of_battery: bool, fleet: Fleet, navigates_by: Navigation = None
) -> list[Check]:
    needed = fleet.reserve + LEAST_BATTERY
    state = (
        "reports a motor, sensor or software fault" if navdata.fault else navdata.phase.name.lower().replace("_", " ")
    )
    charge = (
        "the drone warns that it is low" if warns_of_battery else f"{navdata.battery:.0%}, and {needed:.0%} is needed"
    )
    misread = misread_on_the_ground(navdata, fleet.airframe.sensors, navigates_by) if navdata.phase.is_down else None
    return [
        Check("state", navdata.phase.is_down and not navdata.fault, state),
        Check("battery", navdata.battery >= needed and not warns_of_battery, charge),
        Check("sensors", not misread, misread or "read as they should on the ground"),
    ]


def checklist(checks: Iterable[Check]) -> str:
    return "\n".join(f"{'ok  ' if check.passed else 'FAIL'}  {check.name:<18}{check.detail}" for check in checks)
