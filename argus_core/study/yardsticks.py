"""The ceilings that a study's runs are held against. They are kept in its folder, so that each is worked out once."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from argus_core.formats.writing import write_text
from argus_core.model.base import FORMAT_VERSION
from argus_core.model.cluster import dask_client
from argus_core.model.cores import keep_to_one_thread
from argus_core.study.jobs import Job

SEER, TELEPORT = "seer ceiling", "teleport ceiling"
TELEPORT_PERIOD = 3.0  # [s] between its samples
_FILES = {SEER: "seers.json", TELEPORT: "ceilings.json"}


def ceilings_of(
    kind: str,
    jobs: Sequence[Job],
    folder: Path,
    scheduler: str | None,
    workers: int | None,
    on_done: Callable[[], None] = lambda: None,
) -> list[float]:
    """The share of target-time in frame, for each job."""
    path, known = folder / _FILES[kind], dict[str, float]()
    with suppress(OSError, ValueError, KeyError, TypeError):
        known = {name: float(share) for name, share in dict(json.loads(path.read_bytes())["ceilings"]).items()}
    if missing := [job for job in jobs if job.name not in known]:
        with dask_client(scheduler, workers, len(missing)) as client:
            for job, future in zip(missing, client.map(_ceiling_of, missing, kind=kind, pure=False), strict=True):
                known[job.name] = future.result()
                write_text(path, json.dumps({"format_version": FORMAT_VERSION, "ceilings": known}, indent=1) + "\n")
                on_done()
    return [known[job.name] for job in jobs]


def _ceiling_of(job: Job, kind: str) -> float:
    """Runs on a worker."""
    from argus_core.study.ceiling import teleport_ceiling
    from argus_core.study.seer import fly_seer

    keep_to_one_thread()
    return teleport_ceiling(job.world, TELEPORT_PERIOD) if kind == TELEPORT else fly_seer(job.world).coverage_3d or 0.0
