"""Libraries that come with an extra, and what to say when one is missing."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from argus_core.model.errors import InputError


def require_extra(package: str, extra: str, purpose: str) -> None:
    if find_spec(package) is None:
        raise InputError(
            f"{purpose} needs the {extra} extra: run `scripts/setup {extra}`, or pip install '.[{extra}]' in a checkout"
        )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    require_extra(module.partition(".")[0], extra, purpose)
    return import_module(module)
