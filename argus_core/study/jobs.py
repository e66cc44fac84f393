"""One run of a study, packed so that a worker needs no disk in common with us."""

import hashlib
import inspect
import tempfile
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from argus_core.formats.plugins import load_plugin
from argus_core.formats.text import read_bytes
from argus_core.model.cores import keep_to_one_thread
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.world import World


@dataclass(frozen=True)
class Job:
    world: World  # with its tracks and meshes in it
    files: dict[str, bytes]  # the strategy, objective, detector, policy and calibration that it names, by path
    digest: str  # of all that the run depends on but its seed

    @classmethod
    def of(cls, world: World) -> "Job":
        if world.backend != "sim":
            raise InputError(f"backend: a sweep runs unattended, so it flies only sim, not {world.backend}")
        files = {name: read_bytes(Path(name)) for name in _named_files(world)}
        parts = [version("argus-twin").encode(), world.model_dump_json(exclude={"seed"}).encode(), *files.values()]
        parts += [_source_of(name) for name in _plugins(world) if ".py:" not in name]
        parts += [mesh.triangles.tobytes() for mesh in world.meshes]
        if isinstance(world.targets, Recording) and (tracks := world.targets.tracks):
            parts += [repr(tracks.ids).encode(), tracks.starts.tobytes(), tracks.samples.tobytes()]
        return cls(world, files, hashlib.sha256(b"".join(parts)).hexdigest()[:12])

    @property
    def name(self) -> str:
        return f"{self.digest}-seed{self.world.seed}"

    def with_seed(self, seed: int) -> "Job":
        return replace(self, world=self.world.model_copy(update={"seed": seed}))


def fly_job(job: Job) -> dict[str, bytes]:
    """Runs on a worker. Returns the run's folder: the bytes of each file, by its path within it."""
    from argus_core import api  # the process that hands out the jobs has no use for the kernels

    keep_to_one_thread()
    with tempfile.TemporaryDirectory() as scratch:
        # A file that is here stays in its folder, where it finds its weights.
        missing = [name for name, held in job.files.items() if not _is_here(Path(name), held)]
        copies = {name: Path(scratch, f"{number}-{Path(name).name}") for number, name in enumerate(missing)}
        for name, copy in copies.items():
            copy.write_bytes(job.files[name])
        folder = Path(scratch, job.name)
        api.run(_renamed(job.world, copies), folder)
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _is_here(file: Path, held: bytes) -> bool:
    return file.is_file() and file.read_bytes() == held


def _source_of(reference: str) -> bytes:
    """Of the installed module that defines it, so that an edited strategy is flown afresh."""
    file = getattr(inspect.getmodule(load_plugin(reference)), "__file__", None)
    return read_bytes(Path(file)) if file else b""


def _plugins(world: World) -> tuple[str, ...]:
    names = world.strategy, world.policy, world.detector, world.planning.objective
    return tuple(name for name in names if ":" in name and not name.lower().endswith(".onnx"))


def _named_files(world: World) -> list[str]:
    names = [name.rpartition(":")[0] for name in _plugins(world) if ".py:" in name]
    names += [name for name in (world.policy, world.strategy) if name.lower().endswith(".onnx")]
    if world.overhead.calibration:
        names.append(str(world.overhead.calibration))
    return names


def _renamed(world: World, copies: dict[str, Path]) -> World:
    changes: dict[str, Any] = {}
    for name, copy in copies.items():
        changes |= {
            key: value.replace(name, str(copy))
            for key in ("strategy", "detector", "policy")
            if (value := getattr(world, key)).startswith(name)
        }
        if world.planning.objective.startswith(name):
            objective = world.planning.objective.replace(name, str(copy))
            changes["planning"] = world.planning.model_copy(update={"objective": objective})
        if name == str(world.overhead.calibration):
            changes["overhead"] = world.overhead.model_copy(update={"calibration": copy})
    return world.model_copy(update=changes)
