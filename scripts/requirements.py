"""Prints what scripts/setup installs with its dependencies, for Argus and the extras that are named.

JuPedSim demands 1.2 GB of libraries for its viewer, and Stone Soup 70 MB for its plots. Argus loads neither. So
those two are left out here, and the rest of what they need is listed in their place.
"""

import sys
import tomllib
from pathlib import Path

NEEDED_BY = {
    "jupedsim": ["deprecated~=1.2.18", "numpy~=2.2", "shapely~=2.0"],
    "stonesoup": ["ordered-set", "pymap3d", "rtree", "ruamel.yaml>=0.16.5", "utm"],
}


def requirements(extras: list[str]) -> list[str]:
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    offered = project["optional-dependencies"]
    wanted = [each for each in project["dependencies"] if not each.startswith(tuple(NEEDED_BY))]
    wanted += [each for needed in NEEDED_BY.values() for each in needed]
    for extra in extras:
        if extra not in offered:
            print(f"There is no extra '{extra}'; choose from {', '.join(offered)}.", file=sys.stderr)
            sys.exit(2)
        wanted += offered[extra]
    return wanted


if __name__ == "__main__":
    print(*requirements(sys.argv[1:]), sep="\n")
