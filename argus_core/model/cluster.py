"""A Dask client: of the user's scheduler, or of a cluster of our own on loopback."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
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
def dask_client(scheduler: str | None, workers: int | None, tasks: int) -> Iterator[Any]:
    """`workers` counts only where there is no `scheduler`. By default there is one a core."""
    import dask
    from dask.system import CPU_COUNT  # unlike the machine's own count, it knows a container's limit
    from distributed import Client, LocalCluster

    with ExitStack() as opened:
        opened.enter_context(dask.config.set(_CALM))
        if scheduler is None:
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
