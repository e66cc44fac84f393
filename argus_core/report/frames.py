"""A stored run as pandas tables."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from argus_core.record import tables
from argus_core.record.log import SUMMARY
from argus_core.record.replay import StoredRun
from argus_core.record.result import RunResult

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_of(table: tables.Table, rows: Iterable[tables.Row]) -> "DataFrame":
    import pandas  # it takes a second, and only tables need it

    return pandas.DataFrame(list(rows), columns=list(table.columns)).astype(table.columns)


class RunTables:
    """What `load_run` gives. Each table is read when it is first used, and `argus export` writes the same."""

    def __init__(self, run: StoredRun) -> None:
        self._run = run

    @cached_property
    def result(self) -> RunResult | None:
        """The summary; None if the run was cut off."""
        summaries = [message for _, message in self._run.messages(SUMMARY)]
        return RunResult.model_validate(summaries[-1]) if summaries else None

    @cached_property
    def drones(self) -> "DataFrame":
        """`t` [s], `id`, `x`, `y`, `z` [m], `yaw_deg` and `flying`, every 0.1 s until all have landed."""
        return self._read(tables.DRONES)

    @cached_property
    def batteries(self) -> "DataFrame":
        """`t`, `id`, and the `charge` that the drone reported, from 0 to 1."""
        return self._read(tables.BATTERIES)

    @cached_property
    def people(self) -> "DataFrame":
        """`t`, `id`, `x`, `y`, `facing_deg` and `width` [m], until `duration`."""
        return self._read(tables.PEOPLE)

    @cached_property
    def coverage(self) -> "DataFrame":
        """A row for each of `people`: `t`, `id`, `covered` by the world's rule, and the `camera` or the `cause`."""
        return self._read(tables.COVERAGE)

    @cached_property
    def tracks(self) -> "DataFrame":
        """Whom Central believed to be there under `perception: onboard`: `t`, `id`, `x`, `y`, `facing_deg`, the
        `deviation` [m] of the place, the `chance` that it is anyone, and the `target` that it truly was of.
        """
        return self._read(tables.TRACKS)

    @cached_property
    def handovers(self) -> "DataFrame":
        """`t`, `target`, `giver`, `taker`, the `reason`, and `gap_s`. The summary counts those from `score_from`."""
        return self._read(tables.HANDOVERS)

    @cached_property
    def events(self) -> "DataFrame":
        """All else that happened: `t`, `kind`, `drone`, and a column for each detail that some kind has."""
        return self._read(tables.EVENTS)

    def _repr_html_(self) -> str | None:
        return self.result._repr_html_() if self.result else None

    def _read(self, table: tables.Table) -> "DataFrame":
        return frame_of(table, (row for _, row in tables.rows_of(self._run, table)))


def load_run(source: str | Path) -> RunTables:
    """Open a run of any release as pandas tables.

    Args:
        source: The folder that `run` or `argus run -o` wrote, or its `run.mcap`.
    """
    return RunTables(StoredRun(Path(source)))
