"""The lab's commands. Like the core's, they import their heavy parts when they run."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from argus_core.cli.common import Overrides, WorldArgument, interruptions, read_world
from argus_core.model.errors import InputError


def preflight(world: WorldArgument, overrides: Overrides = None) -> None:
    """Check the links, batteries, video and markers. No motor starts."""
    from argus_hw.backend import HardwareBackend
    from argus_hw.runtime.checks import checklist

    with closing(HardwareBackend(read_world(world, overrides))) as backend:
        checks = backend.preflight()
    print(checklist(checks))
    raise typer.Exit(0 if all(check.passed for check in checks) else 1)


def calibrate(
    world: WorldArgument,
    sheets: Annotated[Path | None, typer.Option(help="Only write the sheets to print into this folder.")] = None,
    pictures: Annotated[
        Path | None, typer.Option(help="A folder of board pictures, instead of the live camera.")
    ] = None,
    floor: Annotated[
        list[str] | None, typer.Option(metavar="X,Y=PICTURE", help="The board laid there; may repeat.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o")] = Path("calibration.json"),
    overrides: Overrides = None,
) -> None:
    """Calibrate the overhead camera from a ChArUco board, or write the sheets to print."""
    from argus_core.formats.writing import write_text
    from argus_hw.setup import board_capture, calibration
    from argus_hw.setup.sheets import write_sheets

    loaded = read_world(world, overrides)
    if sheets:
        print(*write_sheets(loaded, loaded.overhead, loaded.drone_markers, sheets), sep="\n")
        return
    if output.exists():
        raise InputError(f"{output}: exists; move it, or name another file with -o")
    if pictures:
        views = board_capture.from_pictures(pictures, floor or ())
    else:
        views = board_capture.from_camera(
            loaded.hardware.overhead_camera,
            loaded.area,
            lambda step: typer.prompt(f"{step}. Enter when ready", "", show_default=False),
        )
    found = calibration.calibrate(*views)
    write_text(output, found.model_dump_json(indent=1) + "\n")
    print(
        f"Lens error {found.lens_error_px:.2f} px; floor error {1000 * (found.floor_error_m or 0):.0f} mm (both RMS)."
    )
    print(f"The camera is {found.position[2]:.2f} m up. Name {output} in overhead.calibration.")


def client(
    world: WorldArgument,
    drone: Annotated[str, typer.Option(help="Which drone this machine flies.")] = "d0",
    overrides: Overrides = None,
) -> None:
    """Run one drone's Client on this machine, for one mission."""
    from argus_hw.remote.companion import serve_client

    loaded = read_world(world, overrides)
    if drone not in loaded.fleet.names:
        raise InputError(f"--drone: there is no '{drone}'; the fleet is {', '.join(loaded.fleet.names)}")
    with interruptions() as stops:
        is_down = serve_client(
            loaded, loaded.fleet.names.index(drone), lambda: print("ready", flush=True), lambda: bool(stops)
        )
    raise typer.Exit(0 if is_down else 1)
