"""Marks functions as kernels, which Numba compiles when they are first called, and spreads them over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

from argus_core.geometry.jit.kernel import Kernel, Pinned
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


def formula(function: Function) -> Function:
    """A `leaf` so short that Python runs it as it stands, sooner than it could hand the arguments over."""
    return cast(Function, Kernel(function, is_interpreted=True, _nrt=False, forceinline=True))


def step_kernel(function: Function) -> Function:
    """As a `leaf`, but too large to copy into each of its callers."""
    return cast(Function, Kernel(function, _nrt=False))


def summing_kernel(function: Function) -> Function:
    """As a `step_kernel`, but free to add numbers in any order, which lets it add several at once."""
    return cast(Function, Kernel(function, _nrt=False, fastmath={"reassoc", "contract"}))


def pinned(function: Function) -> Function:
    """A kernel without the check of its arguments' types, which for records takes longer than a drone's step.

    Whoever keeps it must always give it the same types: a whole number is no float, nor a slice a whole array.
    """
    return cast(Function, Pinned(cast(Kernel, function)))


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Results in the order of the items, so they never depend on the number of threads."""
    waiting, threads = deque(enumerate(items)), thread_count()
    results: list[Any] = [None] * len(waiting)

    def take_turns() -> None:
        try:
            while waiting and (task := _next_of(waiting)):
                results[task[0]] = work(task[1])
        finally:
            waiting.clear()  # after a failure, the others stop too

    # This thread works too, so it need not wait to be woken, and work that spreads work cannot run out of threads.
    helpers = [_pool(threads - 1, os.getpid()).submit(take_turns) for _ in range(min(threads, len(waiting)) - 1)]
    take_turns()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return results


def _next_of(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:  # another thread took the last
        return None


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool a process: threads do not survive a fork."""
    return ThreadPoolExecutor(threads, thread_name_prefix="argus-kernel")
