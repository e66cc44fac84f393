"""The runs that a sweep is made of: every combination of some keys, over seeds."""

import itertools
import json
import math
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from argus_core.formats.loading import RESOLVED_WORLD, save_resolved_world
from argus_core.formats.overrides import parse_overrides
from argus_core.formats.writing import replacing
from argus_core.model.errors import InputError
from argus_core.model.vocabulary import Cause
from argus_core.record.result import RunResult
from argus_core.study.jobs import Job
from argus_core.study.siting import load_with_pads

MAX_RUNS = 100_000
SUMMARY = "summary.json"
_BY_DRONE = "left_early", "unconfirmed", "notices", "never_flew"
_NOT_SCALAR = (
    "coverage_by_target",
    "found_after_s",
    "missed",
    "advice",
    "bad_goals",
    "ignored",
    "hazards",
    "unassured",
    "collisions_by",
    *_BY_DRONE,
)
_NOT_COLUMNS = "format_version", "seed", *_NOT_SCALAR
SUMMARY_KEYS = [key for key in RunResult.model_fields if key not in _NOT_COLUMNS]
_MISSED = {f"missed_{cause.replace(' ', '_')}": cause.value for cause in Cause}
MEASURES = [*(key for key in SUMMARY_KEYS if key not in ("aborted", "poses")), *_MISSED, "bad_goals"]
Row = dict[str, Any]


@dataclass
class Trial:
    keys: dict[str, str]  # the varied ones, as they are shown
    job: Job
    folder: Path
    error: str = ""

    @property
    def is_done(self) -> bool:
        return bool(self.summary())

    def row(self) -> Row:
        summary = self.summary()
        return {
            **self.keys,
            "seed": self.job.world.seed,
            **{key: summary.get(key) for key in SUMMARY_KEYS},
            "status": "done" if summary else "failed" if self.error else "waiting",
            "error": self.error,
            "run": f"runs/{self.folder.name}",
            **{column: summary.get("missed", {}).get(cause) for column, cause in _MISSED.items()},
            "bad_goals": sum(summary["bad_goals"].values()) if summary else None,
            "flight_failed": RunResult.model_validate(summary).failed if summary else None,
        }

    def store(self, files: Mapping[str, bytes]) -> None:
        """The summary goes last, since it marks the run as done."""
        shutil.rmtree(self.folder, ignore_errors=True)
        save_resolved_world(self.job.world, self.folder)  # with our paths, not the worker's
        for name in sorted(files.keys() - {RESOLVED_WORLD}, key=lambda name: name == SUMMARY):
            with replacing(self.folder / name) as partial:
                partial.write_bytes(files[name])

    def summary(self) -> Row:
        """Empty if it is missing or damaged, and then the run is flown again."""
        try:
            return RunResult.model_validate_json((self.folder / SUMMARY).read_bytes()).model_dump()
        except (OSError, ValueError):
            return {}


def plan_trials(source: str, vary: Sequence[str], seeds: int, overrides: Sequence[str], folder: Path) -> list[Trial]:
    """Every world is loaded here, so that a wrong value is refused before any run begins."""
    choices, fixed, trials = _choices(vary), parse_overrides(overrides), []
    if math.prod(map(len, choices.values())) * seeds > MAX_RUNS:
        raise InputError(f"that is more than the limit of {MAX_RUNS:,} runs in a sweep")
    for values in itertools.product(*choices.values()):
        keys = dict(zip(choices, values, strict=True))
        first = Job.of(load_with_pads(source, fixed | keys))
        shown = {key: _shown(value) for key, value in keys.items()}
        trials += trials_of(first, range(first.world.seed, first.world.seed + seeds), shown, folder)
    return trials


def trials_of(job: Job, seeds: range, keys: dict[str, str], study: Path) -> list[Trial]:
    return [Trial(keys, seeded, study / "runs" / seeded.name) for seeded in map(job.with_seed, seeds)]


def _choices(vary: Sequence[str]) -> dict[str, list[Any]]:
    choices: dict[str, list[Any]] = {}
    for entry in vary:
        key, _, listed = entry.partition("=")
        key = key.strip().lower()
        if not key or not listed.strip():
            raise InputError(f"--vary {entry}: should be KEY=A,B, such as strategy=local,predictive")
        if key == "seed":
            raise InputError("--vary seed: a sweep takes its seeds from --seeds, counted on from the world's own")
        if key in choices:
            raise InputError(f"--vary {key}: is given twice; list all its values in one")
        # A value that is typed twice would count its runs twice, and narrow the intervals falsely.
        choices[key] = list({_shown(value): value for value in parse_overrides([f"{key}=[{listed}]"])[key]}.values())
    return choices


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")
