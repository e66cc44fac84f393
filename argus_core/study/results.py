"""`results.csv`: a row a run, kept up to date while a sweep goes on."""

import csv
import itertools
import math
import time
from collections.abc import Sequence
from pathlib import Path

from argus_core.formats.csv_out import csv_rows
from argus_core.formats.text import read_text
from argus_core.formats.writing import replacing
from argus_core.study.trials import Trial

SECONDS_PER_ROW = 1e-3  # between rewrites, so that a large table does not keep the workers waiting


class ResultsTable:
    def __init__(self, folder: Path, trials: Sequence[Trial]) -> None:
        self._path, self._written_at = folder / "results.csv", -math.inf
        self._rows = {id(trial): trial.row() for trial in trials}
        self._set_aside_another_study()
        self.write()

    def update(self, trial: Trial) -> None:
        self._rows[id(trial)] = trial.row()
        if time.monotonic() - self._written_at > SECONDS_PER_ROW * len(self._rows):
            self.write()

    def write(self) -> None:
        rows = list(self._rows.values())
        with replacing(self._path) as partial, csv_rows(partial, list(rows[0])) as write:
            for row in rows:
                write(row.values())
        self._written_at = time.monotonic()

    def _set_aside_another_study(self) -> None:
        """A table that lists runs beyond this sweep's is renamed instead of being replaced."""
        if not self._path.exists():
            return
        listed = {row.get("run") for row in csv.DictReader(read_text(self._path).splitlines(keepends=True))}
        if not listed <= {row["run"] for row in self._rows.values()}:
            names = (self._path.with_name(f"results-{number}.csv") for number in itertools.count(1))
            self._path.rename(next(name for name in names if not name.exists()))
