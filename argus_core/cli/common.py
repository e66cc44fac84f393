"""Arguments and feedback that commands share."""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

if TYPE_CHECKING:
    from argus_core.model.scene import Scene
    from argus_core.model.world import World

Loaded = TypeVar("Loaded", bound="Scene")
SceneArgument = Annotated[str, typer.Argument(metavar="SCENE", help="A scene or world file, or a bundled name.")]
WorldArgument = Annotated[str, typer.Argument(metavar="WORLD", help="A world file, or a bundled name.")]
Overrides = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key; may repeat.")]


def remark(label: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(f"{label}: {sentence}", file=sys.stderr)


def read_scene(source: str, overrides: list[str] | None) -> "Scene":
    from argus_core.formats.loading import load_scene

    return _announced(load_scene(source, overrides or ()))


def read_world(source: str, overrides: list[str] | None) -> "World":
    from argus_core.formats.loading import load_world

    return _announced(load_world(source, overrides or ()))


def _announced(scene: Loaded) -> Loaded:
    remark("Assumed", scene.assumed)
    say_when_compiling()
    return scene


def say_when_compiling() -> None:
    """A first start is slow, and silence would look like a hang."""
    from argus_core.geometry.jit.kernel import compile_listeners
    from argus_core.geometry.jit.store import kernel_home

    def say(_: str) -> None:
        compile_listeners.remove(say)
        if kernel_home():
            print("Compiling kernels for this machine; it takes some 20 seconds, once.", file=sys.stderr)

    compile_listeners.append(say)


@contextmanager
def compiling_bar(expected: int) -> Iterator[None]:
    """Shown from the first kernel that must be compiled. `expected` is about how many the command needs."""
    from argus_core.geometry.jit.kernel import compile_listeners

    with ExitStack() as shown:
        begun: list[str] = []
        bars: list[Callable[[float], None]] = []

        def note(name: str) -> None:
            bars[:] = bars or [shown.enter_context(progress_bar("Compiling kernels", 1))]
            bars[0](min(len(begun) / expected, 0.97))
            begun.append(name)

        compile_listeners.append(note)
        shown.callback(compile_listeners.remove, note)
        yield


@contextmanager
def progress_bar(label: str, total: float | None, counted: bool = False) -> Iterator[Callable[[float], None]]:
    """Yields a function that sets how much is done.

    Without a terminal nothing is drawn, but `counted` work prints a line each time, for a batch job's log.
    """
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda done: print(f"{label}: {done} of {total}", file=sys.stderr, flush=True) if counted else None
        return
    columns = [*Progress.get_default_columns(), *([MofNCompleteColumn()] if counted else [])]
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda done: bar.update(task, completed=done)


@contextmanager
def interruptions() -> Iterator[list[str]]:
    """Ctrl-C and SIGTERM are noted in the list instead of raised, so that work stops at a safe point."""
    noted: list[str] = []

    def note(number: int, _: object) -> None:
        noted.append("interrupted" if number == signal.SIGINT else "terminated")

    with ExitStack() as restoring:
        for number in (getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)):
            before = signal.signal(number, note)
            restoring.callback(signal.signal, number, before)
        yield noted


def warn_of_set_up(world: "World", with_framing: bool = True) -> None:
    from argus_core.coverage.framing import framing_warnings
    from argus_core.flight.untold import untold
    from argus_core.mission.doubts import doubts_about

    remark("Warning", framing_warnings(untold(world) if world.finds_people_itself else world) if with_framing else ())
    remark("Warning", doubts_about(world))
