"""How long a newcomer waits: a command with an empty kernel cache, and then again."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import arguments, row

ARGUS = Path(sys.executable).with_name("argus")
COMMANDS = {"run": ["run", "plaza"], "solve": ["solve", "museum"]}


def seconds_for(command: list[str], folder: str) -> float:
    began, settings = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
    subprocess.run([ARGUS, *command], cwd=folder, env=settings, check=True, capture_output=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    for name in arguments(__doc__, *COMMANDS).only:
        with tempfile.TemporaryDirectory() as scratch:
            first, second = (seconds_for(COMMANDS[name], scratch) for _ in range(2))
        row(f"argus {' '.join(COMMANDS[name])}: {first:.1f} s at first, over {second:.1f} s later", first / second)
