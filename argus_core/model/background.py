"""Slow work that must not delay a control step."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Background(Protocol):
    def __call__(self, work: Callable[[], Result]) -> Future[Result]:
        """As `Backend.background`.

        Args:
            work: Takes no arguments.
        """


def done_at_once(work: Callable[[], Result]) -> Future[Result]:
    """A `Background` for a clock that can wait.

    Args:
        work: Takes no arguments.
    """
    future: Future[Result] = Future()
    future.set_result(work())
    return future
