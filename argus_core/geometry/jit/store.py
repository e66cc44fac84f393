"""Where compiled kernels are kept between runs."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

SAID = "ARGUS_SAID_NO_CACHE"  # in the environment, so that workers do not say it again


@cache
def kernel_home() -> Path | None:
    """None where nothing can be written."""
    try:
        home = os.environ.get("NUMBA_CACHE_DIR") or Path(
            os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "argus"
        )
        Path(home).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=home).close()
    except (OSError, RuntimeError) as error:
        say_cannot_keep(f"{error}. Set XDG_CACHE_HOME to a folder that can be written")
        return None
    return Path(home)


def say_cannot_keep(reason: str) -> None:
    if not os.environ.get(SAID):
        os.environ[SAID] = "1"
        print(f"Argus cannot keep its compiled kernels, so every start compiles them: {reason}.", file=sys.stderr)


@contextmanager
def alone(lock: Path) -> Iterator[None]:
    """So that processes which start together share the compiling out. Where files cannot be locked, each does all."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    with lock.open("a") as file:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield
