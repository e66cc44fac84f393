"""The twin's own commands. Like the core's, they import their heavy parts when they run."""

import re
from contextlib import ExitStack
from enum import StrEnum
from itertools import count
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, WorldArgument, interruptions, progress_bar, read_world, say_when_compiling
from argus_core.model.errors import InputError
from argus_core.model.extras import require_extra


class Experiment(StrEnum):
    BLIPS = "blips"
    DELAYS = "delays"


def experiment(
    which: Annotated[Experiment, typer.Argument(help="Oriented targets against blips, or the delay of each stage.")],
    world: WorldArgument = "lab",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The figure; runs/WHICH.png by default.")
    ] = None,
    overrides: Overrides = None,
) -> None:
    """Repeat one of the paper's lab experiments in the twin."""
    from argus_core.report.statistics import percent
    from argus_core.report.style import check_picture_path
    from argus_sim import experiments

    loaded = read_world(world, overrides)
    picture = output or Path("runs", f"{which}.png")
    check_picture_path(picture)
    with progress_bar("Flying", None):
        if which == Experiment.BLIPS:
            results = experiments.oriented_against_blips(loaded, picture)
            lines = [
                f"{label}: coverage {percent(each.coverage)}, faces {percent(each.face_share)}"
                for label, each in results.items()
            ]
        else:
            lines = [
                f"With {targets}, medians: "
                + ", ".join(f"{stage} {1000 * median(seconds):.1f} ms" for stage, seconds in stages.items())
                for targets, stages in experiments.delay_distributions(loaded, picture).items()
            ]
    print(*lines, f"Figure: {picture}", sep="\n")


class LinkLoss(StrEnum):
    HOVER = "hover"
    LAND = "land"


class Autopilot(StrEnum):
    PX4 = "px4"
    ARDUPILOT = "ardupilot"


def emulate(
    world: WorldArgument,
    autopilot: Annotated[
        Autopilot, typer.Option(case_sensitive=False, help="Whose rules MAVLink vehicles keep.")
    ] = Autopilot.PX4,
    factory: Annotated[bool, typer.Option("--factory", help="Leave their parameters as they are shipped.")] = False,
    parameters: Annotated[
        list[str] | None, typer.Option("--parameter", metavar="NAME=VALUE", help="Set one of them; may repeat.")
    ] = None,
    loss: Annotated[float, typer.Option(min=0, max=1, help="The share of datagrams lost.")] = 0,
    delay: Annotated[float, typer.Option(min=0, max=2, help="Their mean delay, in seconds.")] = 0,
    corruption: Annotated[
        float, typer.Option(min=0, max=1, help="The share of navdata and video packets damaged.")
    ] = 0,
    on_radio_loss: Annotated[LinkLoss, typer.Option(help="AR.Drones have been seen to do both.")] = LinkLoss.HOVER,
    overrides: Overrides = None,
) -> None:
    """Run the twin in real time behind the world's hardware addresses, on loopback only."""
    from argus_sim.emulator.network import Radio
    from argus_sim.emulator.server import Emulator, ar_drones, mavlink_drones

    loaded = read_world(world, overrides)
    if any(drone.mavlink for drone in loaded.drone_addresses()):
        drones = mavlink_drones(autopilot, factory, dict(map(_parameter, parameters or ())))
    else:
        drones = ar_drones(on_radio_loss == LinkLoss.LAND)
    with ExitStack() as opened:
        emulator = Emulator(loaded, Radio(loss, delay, corruption, loaded.seed), drones, opened)
        stops = opened.enter_context(interruptions())
        print("ready", flush=True)
        emulator.run(lambda: bool(stops))
        print(*emulator.truth()["collisions"] or ["no collisions"], sep="\n")


def _parameter(given: str) -> tuple[str, float]:
    if not (parts := re.fullmatch(r"\s*(\w+)\s*=\s*(-?\d{1,9}(\.\d*)?)\s*", given)):
        raise InputError(f"--parameter: '{given}' should be NAME=NUMBER")
    return parts[1].upper(), float(parts[2])


class Environment(StrEnum):
    V0 = "v0"
    V1 = "v1"
    FLEET = "fleet"


STEPS = {Environment.V0: 50_000_000, Environment.V1: 18_000_000, Environment.FLEET: 55_000_000}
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
    from argus_sim.learning.ppo import Training

    say_when_compiling()
    chosen, steps = lessons(worlds or [], overrides or (), environment), steps or STEPS[environment]
    is_flat, is_fleet = environment == Environment.V0, environment == Environment.FLEET
    training = Training(chosen, output, seed, resume) if is_flat else Coaching(chosen, output, seed, resume, is_fleet)
    with interruptions() as stops, progress_bar("Training", steps) as show:

        def after_round(done: int) -> bool:
            show(done)
            return bool(stops)

        training.run(steps, after_round)
    done, mean_return = training.progress.curve[-1]
    print(f"{done:,} steps; mean return {mean_return:.1f}. Policy: {training.progress.policy_path}")
    raise typer.Exit(1 if stops else 0)


class Version(StrEnum):
    V0 = "v0"
    V1 = "v1"


def evaluate(
    policies: Annotated[
        list[str] | None, typer.Argument(metavar="[POLICY]...", help="hover, energy, teacher, learned, or files.")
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
