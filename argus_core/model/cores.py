"""How many threads to use."""

import math
import os
from functools import cache
from pathlib import Path

from argus_core.model.errors import InputError

CONTAINER_LIMITS = (
    ("/sys/fs/cgroup/cpu.max",),
    ("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
)


def thread_count() -> int:
    """`ARGUS_THREADS`, or else the cores that the process was given, by a batch system or a container."""
    if given := os.environ.get("ARGUS_THREADS", "").strip():
        if not given.isdecimal():
            raise InputError(f"ARGUS_THREADS: should be a whole number, not '{given}'")
        return max(int(given), 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _container_cores(CONTAINER_LIMITS) or cores)


def keep_to_one_thread() -> None:
    """For a worker, unless the user says otherwise: the workers already share the cores out."""
    os.environ.setdefault("ARGUS_THREADS", "1")


@cache
def _container_cores(limits: tuple[tuple[str, ...], ...]) -> int | None:
    for paths in limits:
        try:
            quota, period = map(int, " ".join(Path(path).read_text() for path in paths).split())
        except (OSError, ValueError):  # no such limit, or `max`
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return None
