"""Marks functions as kernels, which Numba compiles when they are first called, and spreads them over threads."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

from argus_core.geometry.jit.kernel import Kernel
from argus_core.model.cores import thread_count

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile a function over plain arrays; it releases the interpreter lock while it runs."""
    return cast(Function, Kernel(function, _nrt=True))


def leaf(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays. It must not return one."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def step_kernel(function: Function) -> Function:
    """As a `leaf`, but too large to copy into each of its callers."""
    return cast(Function, Kernel(function, _nrt=False))


def summing_kernel(function: Function) -> Function:
    """As a `step_kernel`, but free to add numbers in any order, which lets it add several at once."""
    return cast(Function, Kernel(function, _nrt=False, fastmath={"reassoc", "contract"}))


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
