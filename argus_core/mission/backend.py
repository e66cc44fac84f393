"""What a backend is, and how a world finds its own."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from importlib.metadata import entry_points
from typing import Protocol, runtime_checkable

from argus_core.link.messages import Order, Status
from argus_core.model.background import Background, Result, done_at_once
from argus_core.model.errors import InputError, suggestion
from argus_core.model.ground_camera import Pointing
from argus_core.model.signals import Command, Observation, OnBoard
from argus_core.model.world import World
from argus_core.record.truth import Truth

__all__ = [
    "Backend",
    "Background",
    "OnBoardComputer",
    "PointsCameras",
    "Result",
    "Truth",
    "done_at_once",
    "open_backend",
]


class OnBoardComputer(Protocol):
    """A Client, as the mission drives it at each step."""

    @property
    def policy_fallbacks(self) -> int:
        """The steps so far on which a learned policy gave no action."""

    def sense(self, time: float, on_board: OnBoard) -> Status | None:
        """What it tells Central, once it has heard from its drone.

        Args:
            time: [s] on the backend's clock.
            on_board: What has arrived from its own drone.
        """

    def act(self, time: float, orders: Sequence[Order], gossip: Sequence[Status]) -> Command:
        """What its drone is to do until the next step.

        Args:
            time: [s] on the backend's clock.
            orders: Those that have arrived from Central since the last step.
            gossip: And from other Clients.
        """


class Backend(Protocol):
    """A fleet and a top tier, simulated or real. It is made from a `World` and a `gui` flag."""

    @property
    def remote_clients(self) -> Mapping[int, OnBoardComputer]:
        """Stand-ins for the Clients that run on machines of their own, by drone."""

    def start(self, consent: Callable[[str], bool]) -> None:
        """Set the clock to 0. Before any real motor may turn, show a checklist to `consent`, and obey its answer.

        Args:
            consent: Takes the checklist as text, and returns whether to fly.
        """

    def observe(self) -> Observation:
        """The time, and all that has arrived since the last call."""

    def truth(self) -> Truth | None:
        """True poses, if anything knows them."""

    def step(self, commands: Sequence[Command]) -> None:
        """Hold one command a drone for one tick of the clock.

        Args:
            commands: In the order of the fleet's pads.
        """

    def background(self, work: Callable[[], Result]) -> Future[Result]:
        """Do slow work without delaying a step: at once if the clock can wait, or else on a thread.

        Args:
            work: Takes no arguments.
        """

    def land(self) -> bool:
        """Land every drone where it is, and return whether all are known to be down."""

    def close(self) -> None:
        """Release everything, after landing any real drone. It may be called again."""


@runtime_checkable
class PointsCameras(Protocol):
    """A backend that can turn the world's `cameras`. It tells how they stand in `Observation.cameras`."""

    def point_cameras(self, pointings: Sequence[Pointing]) -> None:
        """Have each make for this, from the next step on.

        Args:
            pointings: In the order of the world's `cameras`.
        """


@runtime_checkable
class ChecksPictures(Protocol):
    """A backend that knows what its cameras' pictures truly show. Only the score asks it."""

    def shown_whole(self, camera: int, targets: Sequence[str]) -> Sequence[bool]: ...


def open_backend(world: World, gui: bool = False) -> Backend:
    """Packages offer backends through the entry point group `argus.backends`.

    Args:
        world: Its `backend` key names the one to open.
        gui: Whether to show a window, if the backend has one.
    """
    offered = entry_points(group="argus.backends")
    if world.backend not in offered.names:
        raise InputError(f"backend: '{world.backend}' is unknown; {suggestion(world.backend, offered.names)}")
    backend: Backend = offered[world.backend].load()(world, gui=gui)
    return backend
