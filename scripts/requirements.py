"""Prints what scripts/setup installs with its dependencies, for Argus and the extras that are named.

JuPedSim demands 1.2 GB of libraries for its viewer, which Argus never loads. So it is left out here, and
what its simulation imports is listed in its place.
"""

import sys
import tomllib
from pathlib import Path

JUPEDSIM_IMPORTS = ["deprecated~=1.2.18", "numpy~=2.2", "shapely~=2.0"]


def requirements(extras: list[str]) -> list[str]:
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    offered = project["optional-dependencies"]
    wanted = [each for each in project["dependencies"] if not each.startswith("jupedsim")] + JUPEDSIM_IMPORTS
    for extra in extras:
        if extra not in offered:
            print(f"There is no extra '{extra}'; choose from {', '.join(offered)}.", file=sys.stderr)
            sys.exit(2)
        wanted += offered[extra]
    return wanted


if __name__ == "__main__":
    print(*requirements(sys.argv[1:]), sep="\n")
