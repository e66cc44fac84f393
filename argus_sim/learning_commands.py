"""The commands that train and compare policies. Like the core's, they import their heavy parts when they run."""

from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, interruptions, progress_bar, read_world, say_when_compiling
from argus_core.model.extras import require_extra


class Environment(StrEnum):
    V0 = "v0"
    V1 = "v1"
    FLEET = "fleet"


STEPS = {Environment.V0: 50_000_000, Environment.V1: 26_000_000, Environment.FLEET: 70_000_000}
EnvironmentOption = typer.Option("--env", case_sensitive=False, help="LocalTracking's version, or a fleet's task.")


def train(
    worlds: Annotated[
        list[str] | None, typer.Argument(metavar="[WORLD]...", help="Generated crowds by default.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the policy.")] = Path("runs/policy"),
    environment: Annotated[Environment, EnvironmentOption] = Environment.V0,
    steps: Annotated[
        int | None, typer.Option(min=1, help="In all, counting those before --resume; by default, as was shipped.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 0,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the folder's checkpoint.")] = False,
    overrides: Overrides = None,
) -> None:
    """Train a policy for one drone or for a fleet, and export it as policy.onnx."""
    from argus_sim.learning.curriculum import lessons

    for package in ("stable_baselines3", "torch", "onnx"):
        require_extra(package, "learn", "training")
    from argus_sim.learning.coaching import Coaching
    from argus_sim.learning.ppo import FlatTraining

    say_when_compiling()
    chosen, steps = lessons(worlds or [], overrides or (), environment), steps or STEPS[environment]
    training = (
        FlatTraining(chosen, output, seed, resume)
        if environment == Environment.V0
        else Coaching(chosen, output, seed, resume, is_fleet=environment == Environment.FLEET)
    )
    with interruptions() as stops, progress_bar("Training", steps) as show:

        def after_round(done: int) -> bool:
            show(done)
            return bool(stops)

        training.run(steps, after_round)
    latest = training.latest_return
    outcome = "no episode has ended yet" if latest is None else f"mean return {latest:.1f}"
    print(f"{training.steps:,} steps; {outcome}. Policy: {training.policy_path}")
    raise typer.Exit(1 if stops else 0)


class Version(StrEnum):
    V0 = "v0"
    V1 = "v1"


def evaluate(
    policies: Annotated[
        list[str] | None,
        typer.Argument(metavar="[POLICY]...", help="hover, energy, teacher, learned, files, or file.py:Class."),
    ] = None,
    world: Annotated[str, typer.Option(help="A world file, or a bundled name.")] = "plaza",
    environment: Annotated[
        Version | None,
        typer.Option("--env", case_sensitive=False, help="LocalTracking's version; v0 unless a policy needs v1."),
    ] = None,
    episodes: Annotated[int, typer.Option(min=2)] = 200,
    seed: Annotated[int, typer.Option(min=0, help="That of the first episode.")] = 0,
    randomise: Annotated[bool, typer.Option("--randomise", help="Vary mass, drag, delay, wind and noise.")] = False,
    overrides: Overrides = None,
) -> None:
    """Compare local policies over the same episodes, with 95% confidence intervals."""
    from argus_sim.learning import evaluation
    from argus_sim.learning.players import version_for

    loaded = read_world(world, overrides)
    names = policies or ["energy", "hover", "learned"]
    version = version_for(names) if environment is None else int(environment == Version.V1)
    done, seeds = count(1), range(seed, seed + episodes)
    with progress_bar("Evaluating", episodes * len(names)) as show:
        results = evaluation.evaluate(loaded, names, seeds, randomise, lambda: show(next(done)), version)
    print(*evaluation.table(results), sep="\n")


def demonstrate(
    dataset: Annotated[str, typer.Argument(help="Its name in Minari, such as argus/teacher-v0.")],
    policy: Annotated[str, typer.Option(help="teacher, energy, learned, a file, or file.py:Class.")] = "teacher",
    world: Annotated[str, typer.Option(help="A world file, or a bundled name.")] = "plaza",
    episodes: Annotated[int, typer.Option(min=1)] = 200,
    seed: Annotated[int, typer.Option(min=0, help="That of the first episode.")] = 0,
    randomise: Annotated[bool, typer.Option("--randomise", help="Vary mass, drag, delay, wind and noise.")] = False,
    images: Annotated[bool, typer.Option("--images", help="Keep the front camera's pictures too.")] = False,
    overrides: Overrides = None,
) -> None:
    """Write episodes of LocalTracking-v1 as a Minari dataset."""
    require_extra("minari", "learn", "writing a dataset")
    from argus_sim.learning import demonstrations

    read_world(world, overrides)
    source = str(Path(world).resolve()) if Path(world).is_file() else world
    options = {"world": source, "overrides": overrides or [], "randomise": randomise, "images": images}
    done, seeds = count(1), range(seed, seed + episodes)
    with progress_bar("Demonstrating", episodes) as show:
        folder = demonstrations.demonstrate(dataset, policy, options, seeds, lambda: show(next(done)))
    print(f"{episodes:,} episodes. Dataset: {folder}")
