"""Slow work that must not delay a control step."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Background(Protocol):
    def __call__(self, work: Callable[[], Result]) -> Future[Result]: ...


def done_at_once(work: Callable[[], Result]) -> Future[Result]:
    future: Future[Result] = Future()
    future.set_result(work())
    return future
