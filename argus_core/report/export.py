"""A run's tables as CSV files."""

from contextlib import ExitStack
from pathlib import Path

from argus_core.formats.csv_out import csv_rows
from argus_core.record.replay import StoredRun
from argus_core.record.tables import TABLES, TRACKS, rows_of


def export_tables(run: StoredRun, folder: Path) -> list[Path]:
    """Returns the files."""
    tables = (*TABLES, TRACKS) if run.world.get("perception") == "onboard" else TABLES
    paths = {table.name: folder / f"{table.name}.csv" for table in tables}
    with ExitStack() as files:
        writers = {
            table.name: files.enter_context(csv_rows(paths[table.name], list(table.columns))) for table in tables
        }
        for table, row in rows_of(run, *tables):
            writers[table.name](int(value) if isinstance(value, bool) else value for value in row)
    return list(paths.values())
