"""A run's poses as two CSV files."""

import math
from pathlib import Path

from argus_core.formats.csv_out import csv_rows
from argus_core.record.log import STEP
from argus_core.record.replay import StoredRun


def export_poses(run: StoredRun, folder: Path) -> None:
    """Drones are listed until they have landed, and targets until the scored time ends."""
    with (
        csv_rows(folder / "drones.csv", ("t", "id", "x", "y", "z", "yaw_deg", "flying")) as write_drone,
        csv_rows(folder / "targets.csv", ("t", "id", "x", "y", "facing_deg", "width")) as write_target,
    ):
        for _, step in run.messages(STEP):
            time = round(step["t"], 3)
            for name, (x, y, z, _, _, yaw, flying, _) in zip(run.drone_names, step["drones"], strict=True):
                write_drone((time, name, *_rounded(x, y, z, math.degrees(yaw)), int(flying)))
            if time < run.world["duration"]:
                for name, (x, y, facing, width) in zip(step["ids"], step["targets"], strict=True):
                    write_target((time, name, *_rounded(x, y, math.degrees(facing), width)))


def _rounded(*values: float) -> list[float]:
    return [round(value, 9) for value in values]
