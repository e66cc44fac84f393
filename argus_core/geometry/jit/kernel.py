"""A function that Numba compiles on its first call, and keeps on disk."""

import hashlib
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from operator import attrgetter
from pathlib import Path
from typing import Any

import numba
from numba.extending import typeof_impl

from argus_core.geometry.jit import shortcuts
from argus_core.geometry.jit.store import alone, kernel_home, say_cannot_keep
from argus_core.model.garbage import without_collecting

# Each is told a kernel's name when it must be compiled, since it is not on disk.
compile_listeners: list[Callable[[str], None]] = []
_preparing, _seconds_preparing = threading.RLock(), [0.0]


class Kernel:
    """Python calls one compiled copy, and kernels another, which needs no costly wrapper to unpack Python's objects."""

    __call__: Any = property(attrgetter("_call"))  # a method would add a Python call, which outlasts most kernels

    def __init__(self, function: Callable[..., Any], is_interpreted: bool = False, **options: Any) -> None:
        """If it `is_interpreted`, Python calls the function itself."""
        update_wrapper(self, function)
        self.function = function
        self._options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True} | options
        self._call: Callable[..., Any] = function if is_interpreted else self._first_call

    def __reduce__(self) -> str:
        return self.function.__name__

    @cached_property
    def for_kernels(self) -> Any:
        dispatcher = self._dispatcher(no_cpython_wrapper=True)
        shortcuts.compile_once_for_all_constants(dispatcher)
        return dispatcher

    def entry_for(self, arguments: tuple[Any, ...]) -> Any:
        """The compiled code itself, which takes on trust that it is given arguments of these types."""
        compile_for = getattr(self._call, "compile", None)
        return compile_for(tuple(map(numba.typeof, arguments))) if compile_for else self._call

    def _dispatcher(self, **options: Any) -> Any:
        return numba.njit(**shortcuts.supported(self._options | options))(self.function)

    def _first_call(self, *arguments: Any, **named: Any) -> Any:
        with _preparing:
            if self._call == self._first_call:
                began = time.perf_counter()
                self._call = self._prepared(None if named else tuple(map(numba.typeof, arguments)))
                _seconds_preparing[0] += time.perf_counter() - began
        return self._call(*arguments, **named)

    def _prepared(self, signature: tuple[Any, ...] | None) -> Any:
        function, home = self.function, kernel_home()
        if getattr(numba.config, "DISABLE_JIT", False):
            return function
        if not shortcuts.number_functions_uniquely(os.getpid()):
            say_cannot_keep(f"Numba {numba.__version__} is newer than it knows")
        elif home:
            # Numba notices edits to a kernel's own file only, and would go on running stale copies of the kernels
            # that it calls. A folder named after all the sources closes that gap.
            folder = home / _fingerprint(function.__module__)
            try:
                with alone(folder / f"{function.__name__}.lock"), _kept_in(folder):
                    is_kept = any(folder.glob(f"*/*.{function.__name__}-*.nbi"))
                    return self._compiled(self._dispatcher(cache=True), signature, is_kept)
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                say_cannot_keep(f"{error}. Make room in {home}, or delete it")
        return self._compiled(self._dispatcher(), signature, is_kept=False)

    def _compiled(self, dispatcher: Any, signature: tuple[Any, ...] | None, is_kept: bool) -> Any:
        for listener in () if is_kept else tuple(compile_listeners):
            listener(self.function.__name__)
        if signature is not None and len(signature) == self.function.__code__.co_argcount:
            with without_collecting():
                dispatcher.compile(signature)
        return dispatcher


class Pinned:
    """A kernel for one caller, whose arguments keep the types that they have in its first call."""

    __call__: Any = property(attrgetter("_call"))

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._call = kernel, self._first_call

    def __reduce__(self) -> tuple[Any, ...]:
        return Pinned, (self._kernel,)

    def _first_call(self, *arguments: Any) -> Any:
        result = self._kernel(*arguments)
        self._call = self._kernel.entry_for(arguments)
        return result


@typeof_impl.register(Kernel)
def _as_seen_by_kernels(kernel: Kernel, _: Any) -> Any:
    return numba.typeof(kernel.for_kernels)


def seconds_preparing() -> float:
    """All that this process has spent on compiling and loading kernels."""
    return _seconds_preparing[0]


@contextmanager
def _kept_in(folder: Path) -> Iterator[None]:
    config: Any = numba.config
    before, config.CACHE_DIR = getattr(config, "CACHE_DIR", ""), str(folder)
    try:
        yield
    finally:
        config.CACHE_DIR = before


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source, and of every module whose kernels or records it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(numba.__version__.encode() + Path(str(module.__file__)).read_bytes())
    values = list(vars(module).values())
    imported = {each.function.__module__ for each in values if isinstance(each, Kernel)}
    imported |= {each.__module__ for each in values if isinstance(each, type) and issubclass(each, tuple)}
    imported |= {each.__name__ for each in values if _is_our_module(each)}
    for name in sorted(imported - {module_name}):
        digest.update(_fingerprint(name).encode())
    constants = [(key, value) for key, value in vars(module).items() if _is_constant(value)]
    digest.update(repr(constants).encode())
    return digest.hexdigest()[:16]


def _is_our_module(value: object) -> bool:
    return isinstance(value, type(sys)) and value.__name__.startswith("argus_")


def _is_constant(value: object) -> bool:
    """Numbers, and tuples of them such as column names, are compiled in."""
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, int | float)
