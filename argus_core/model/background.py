"""Slow work that must not delay a control step."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, Protocol, TypeVar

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


class OneAtATime(Generic[Result]):
    """Work that is offered while the last is still under way is skipped."""

    def __init__(self, background: Background) -> None:
        self._background = background
        self._under_way: Future[Result] | None = None

    def step(self, work: Callable[[], Result] | None) -> Result | None:
        """The result of any that has finished, be it this or the one before."""
        finished = self._collect()
        if work is not None and self._under_way is None:
            self._under_way = self._background(work)
        return finished or self._collect()

    def _collect(self) -> Result | None:
        if self._under_way is None or not self._under_way.done():
            return None
        done, self._under_way = self._under_way, None
        return done.result()
