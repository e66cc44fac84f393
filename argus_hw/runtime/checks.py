"""One line of the preflight checklist."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from argus_hw.runtime.worker import Source


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    passed: bool
    detail: str

    @classmethod
    def of_source(cls, name: str, source: Source[Any]) -> "Check":
        return cls(name, source.is_fresh(), "arriving" if source.is_fresh() else source.trouble)


def checklist(checks: Iterable[Check]) -> str:
    return "\n".join(f"{'ok  ' if check.passed else 'FAIL'}  {check.name:<18}{check.detail}" for check in checks)
