"""The `field` world in the twin, and over the wire as PX4 and as ArduPilot. It runs in real time."""

import json
import subprocess
import sys
from pathlib import Path

from common import arguments, row

import argus_core

ARGUS = Path(sys.executable).with_name("argus")


def over_the_wire(
    seed: int, autopilot: str, keys: dict | None = None, name: str = "field"
) -> tuple[argus_core.RunResult, str]:
    """The run, and the emulator's word on collisions."""
    keys = {"seed": seed} | (keys or {})
    command = [ARGUS, "emulate", name, "--autopilot", autopilot]
    command += [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            emulator.stdout.readline()
            world = argus_core.load_world(name, keys | {"backend": "hardware"})
            result = argus_core.run(world, yes=True)
        finally:
            emulator.terminate()
        return result, emulator.stdout.read().strip()


if __name__ == "__main__":
    options = arguments(__doc__, "px4", "ardupilot", runs=3)
    for number in range(options.first, options.first + options.runs):
        twin = argus_core.run(argus_core.load_world("field", {"seed": number})).coverage_3d
        for name in options.only:
            flown, collisions = over_the_wire(number, name)
            ending = "failed" if flown.failed else "landed"
            figures = f"twin {twin:.3f}, {name} {flown.coverage_3d:.3f}, {ending}, {collisions}"
            row(f"seed {number}: {figures}", abs(flown.coverage_3d - twin), at_most=0.05)
