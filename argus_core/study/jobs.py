"""One run of a study, packed so that a worker needs no disk in common with us."""

import hashlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from argus_core import api
from argus_core.formats.text import read_bytes
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.world import World


@dataclass(frozen=True)
class Job:
    world: World  # with its tracks and meshes in it
    files: dict[str, bytes]  # the strategy, detector, policy and calibration that it names, by path

    @classmethod
    def of(cls, world: World) -> "Job":
        if world.backend != "sim":
            raise InputError(f"backend: a sweep runs unattended, so it flies only sim, not {world.backend}")
        named = [name.rpartition(":")[0] for name in (world.strategy, world.detector) if ".py:" in name]
        named += [world.policy] * world.policy.lower().endswith(".onnx") + [str(world.overhead.calibration)] * bool(
            world.overhead.calibration
        )
        return cls(world, {name: read_bytes(Path(name)) for name in named})

    @property
    def fingerprint(self) -> str:
        """It changes whenever anything that the run depends on does."""
        tracks = self.world.targets.tracks if isinstance(self.world.targets, Recording) else None
        parts = [
            self.world.model_dump_json().encode(),
            *self.files.values(),
            *(mesh.triangles.tobytes() for mesh in self.world.meshes),
        ]
        return hashlib.sha256(b"".join([*parts, tracks.samples.tobytes() if tracks else b""])).hexdigest()[:12]


def fly_job(job: Job) -> dict[str, bytes]:
    """Runs on a worker. Returns the run's folder: the bytes of each file, by its path within it."""
    os.environ.setdefault("ARGUS_THREADS", "1")  # the workers already share the cores out
    with tempfile.TemporaryDirectory() as scratch:
        copies = {name: Path(scratch, f"{number}-{Path(name).name}") for number, name in enumerate(job.files)}
        for name, copy in copies.items():
            copy.write_bytes(job.files[name])
        folder = Path(scratch, "run")
        api.run(_renamed(job.world, copies), folder)
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _renamed(world: World, copies: dict[str, Path]) -> World:
    changes: dict[str, Any] = {}
    for name, copy in copies.items():
        changes |= {
            key: value.replace(name, str(copy))
            for key in ("strategy", "detector", "policy")
            if (value := getattr(world, key)).startswith(name)
        }
        if name == str(world.overhead.calibration):
            changes["overhead"] = world.overhead.model_copy(update={"calibration": copy})
    return world.model_copy(update=changes)
