"""The three things that Argus asks of Numba's private parts. Each is skipped where a release has changed that part."""

import itertools
import secrets
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import numba

# `_nrt` spares the counting of references, and the wrappers are for callers that a kernel does not have.
PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper")


def _private(module: str, name: str) -> Any:
    with suppress(ImportError):
        return getattr(import_module(f"numba.core.{module}"), name, None)
    return None


def supported(options: dict[str, Any]) -> dict[str, Any]:
    known = _private("cpu", "CPUTargetOptions")
    return {key: value for key, value in options.items() if key not in PRIVATE_OPTIONS or hasattr(known, key)}


def compile_once_for_all_constants(dispatcher: Any) -> None:
    """Left alone, Numba compiles a function anew for each whole number that is written in a call to it."""
    template, plain = getattr(dispatcher, "get_call_template", None), getattr(numba.types, "unliteral", None)
    if template and plain:
        dispatcher.get_call_template = lambda kinds, *rest: template(tuple(map(plain, kinds)), *rest)


@cache
def number_functions_uniquely(process: int) -> bool:
    """Numba tells its helpers apart by a counter, so in kernels kept by different processes the same symbol can be
    `sort` in one and `argsort` in another. Loading those two crashes. Returns whether that is ruled out."""
    identity = _private("bytecode", "FunctionIdentity")
    if not isinstance(getattr(identity, "_unique_ids", None), itertools.count):
        return False
    identity._unique_ids = itertools.count(secrets.randbits(48))
    return True
