"""A Dask client: of the user's scheduler, or of a cluster of our own on loopback."""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

from argus_core.model.errors import InputError

# By default every part of Dask looks at itself up to 100 times a second, which takes a fifth of two cores.
_CALM = {
    "distributed.admin.large-graph-warning-threshold": "1GB",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "30s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.memory.monitor-interval": "5s",
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def _putting_off_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those that start in here never hear it, and are stopped by us."""
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    resource_tracker.ensure_running()  # starting it later would unblock the signal
    heard: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
    if heard:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def dask_client(scheduler: str | None, workers: int | None, tasks: int) -> Iterator[Any]:
    """`workers` counts only where there is no `scheduler`. By default there is one a core."""
    import dask
    from dask.system import CPU_COUNT  # unlike the machine's own count, it knows a container's limit
    from distributed import Client, LocalCluster

    with ExitStack() as opened:
        opened.enter_context(dask.config.set(_CALM))
        if scheduler is None:
            with _putting_off_ctrl_c():
                cluster = LocalCluster(
                    n_workers=min(workers or CPU_COUNT, tasks),
                    threads_per_worker=1,
                    host="127.0.0.1",
                    silence_logs=logging.CRITICAL,
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                )
                scheduler = opened.enter_context(cluster).scheduler_address
        try:
            client = Client(scheduler, timeout=10)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {scheduler}: cannot connect ({error})") from None
        yield opened.enter_context(client)
