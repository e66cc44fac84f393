"""Compiles kernels with Numba, caches them on disk, and spreads them over threads."""

import hashlib
import itertools
import os
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.bytecode import FunctionIdentity
from numba.core.dispatcher import Dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")


def _number_functions_uniquely() -> None:
    """Numba tells its helpers apart by a counter, so in kernels cached by different processes the same
    symbol can be `sort` in one and `argsort` in another. Linking those two crashes."""
    FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


_number_functions_uniquely()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_number_functions_uniquely)


def kernel(function: Function) -> Function:
    """Compile a function over plain arrays; it releases the interpreter lock while it runs."""
    return _compile(function, _nrt=True)


def leaf(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays. It must not return one."""
    return _compile(function, _nrt=False, forceinline=True)


def step_kernel(function: Function) -> Function:
    """As a `leaf`, but too large to copy into each of its callers."""
    return _compile(function, _nrt=False)


def summing_kernel(function: Function) -> Function:
    """As a `step_kernel`, but free to add numbers in any order, which lets it add several at once."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract"})


def thread_count() -> int:
    """`ARGUS_THREADS`, or else the cores that the process was given."""
    return int(os.environ.get("ARGUS_THREADS") or min(os.cpu_count() or 1, 8))


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Results in the order of the items, so they never depend on the number of threads."""
    items = list(items)
    threads = thread_count()
    if threads <= 1 or len(items) <= 1:
        return [work(item) for item in items]
    return list(_pool(threads, os.getpid()).map(work, items))


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool a process: threads do not survive a fork."""
    return ThreadPoolExecutor(threads, thread_name_prefix="argus-kernel")


def _compile(function: Function, **options: Any) -> Function:
    # Numba notices edits to a kernel's own file only, and would go on running stale copies of
    # the kernels that it calls. A cache folder named after all the sources closes that gap.
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    config.CACHE_DIR = str(Path(users_choice or home / "argus") / _fingerprint(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    finally:
        config.CACHE_DIR = users_choice


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source, and of every module whose kernels or records it imports."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    imported = {
        value.__module__
        for value in vars(module).values()
        if isinstance(value, Dispatcher) or (isinstance(value, type) and issubclass(value, tuple))
    }
    for name in sorted(imported - {module_name}):
        digest.update(_fingerprint(name).encode())
    constants = [(key, value) for key, value in vars(module).items() if _is_constant(value)]
    digest.update(repr(constants).encode())
    return digest.hexdigest()[:16]


def _is_constant(value: object) -> bool:
    """Numbers, and tuples of them such as column names, are compiled in."""
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, int | float)


@contextmanager
def compile_timer() -> Iterator[list[float]]:
    """When the block ends, the list holds the seconds spent in it on compiling and loading kernels."""
    spent: list[float] = []
    with event.install_timer("numba:compiler_lock", spent.append):
        yield spent
