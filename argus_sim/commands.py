"""The twin's own commands. Like the core's, they import their heavy parts when they run."""

import re
from contextlib import ExitStack
from enum import StrEnum
from functools import partial
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, WorldArgument, interruptions, progress_bar, read_world
from argus_core.model.errors import InputError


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
    autopilot_version: Annotated[
        str | None, typer.Option(metavar="VERSION", help="Whose defaults and quirks they have, such as 1.16.")
    ] = None,
    firmware: Annotated[
        Path | None,
        typer.Option(metavar="PROGRAM", help="Have your build of PX4's or ArduCopter's simulator fly them."),
    ] = None,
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
    from argus_sim.emulator.server import Emulator, ar_drones

    loaded = read_world(world, overrides)
    makers, responder = [ar_drones(on_radio_loss == LinkLoss.LAND)], None
    if firmware or any(drone.mavlink for drone in loaded.drone_addresses()):
        from argus_sim.emulator.mavlink.set_up import SetUp
        from argus_sim.emulator.mavlink.vehicle import emulated_drones  # these need the mavlink extra
        from argus_sim.emulator.sitl.drone import refuse_what_it_cannot_do, sitl_drones
        from argus_sim.emulator.sitl.programs import program_at

        set_up = SetUp(autopilot, factory, dict(map(_parameter, parameters or ())), autopilot_version)
        if firmware:
            refuse_what_it_cannot_do(loaded)
            makers.append(partial(sitl_drones, program_at(firmware), set_up))
        else:
            makers.append(partial(emulated_drones, set_up))
            responder = set_up.kind.response
    with ExitStack() as opened:
        stops = opened.enter_context(interruptions())
        emulator = Emulator(loaded, Radio(loss, delay, corruption, loaded.seed), makers, opened, responder)
        emulator.run(lambda: bool(stops) or emulator.is_ready)
        if not stops:
            print("ready", flush=True)
        emulator.run(lambda: bool(stops))
        print(*emulator.truth()["collisions"] or ["no collisions"], sep="\n")


def _parameter(given: str) -> tuple[str, float]:
    if not (parts := re.fullmatch(r"\s*(\w+)\s*=\s*(-?\d{1,9}(\.\d*)?)\s*", given)):
        raise InputError(f"--parameter: '{given}' should be NAME=NUMBER")
    return parts[1].upper(), float(parts[2])
