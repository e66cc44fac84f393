"""CSV exports of OptiTrack Motive and of Vicon, which give each body columns of its own."""

import csv
import re
from collections import defaultdict
from itertools import takewhile

import numpy as np

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.tables.names import unit_named
from argus_core.formats.tables.table import MAX_ROWS, Table
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.sources import METRES_PER
from argus_core.model.targets import Recording

Bodies = dict[str, dict[str, int]]  # by name, the column of each of tx, ty, tz, rx, ry, rz and rw
_NUMBER = re.compile(r"\d+([.,]\d+)?([eE][-+]?\d+)?")
_TYPES = {"rigid body", "bone", "marker"}
_ROOTS = re.compile(r"(?i)(hips?|pelvis|root)$")  # a skeleton is where this bone is


def read_motive(file: UserFile, source: Recording, reading: Reading) -> Rows:
    above, table = _parts(file, r"\W?Frame\W+Time", reading)
    settings = next((row for row in above if row[0] == "format version"), [])
    stated = dict(zip(settings[::2], settings[1::2], strict=False))
    at = next((number for number, row in enumerate(above[:-2]) if _TYPES & {*row}), None)
    if at is None:
        raise InputError(f"{source.file}: is a Motive export without its rows of types and names; export its header")
    measures = next((row for row in above[::-1] if "position" in row), [])
    by_type: dict[str, Bodies] = defaultdict(lambda: defaultdict(dict))
    for column, (kind, name, measure, axis) in enumerate(
        zip(above[at], table.headings[at + 1], measures, above[-1], strict=False)
    ):
        if measure in ("position", "rotation"):
            kind = "unlabelled marker" if name.lower().startswith("unlabeled") else kind
            by_type[kind][name].setdefault(("t" if measure == "position" else "r") + axis, column)
    bodies = by_type["rigid body"] | _skeletons(by_type["bone"]) or by_type["marker"]
    others = {f"{kind}s": sum(own not in bodies.values() for own in each.values()) for kind, each in by_type.items()}
    reading.leave_out("they are parts of bodies, or of none", others)
    convention = stated.get("rotation type", "quaternion").upper()
    unit = unit_named(stated.get("length units", "m")) or "m"
    return _rows(source, table, table.numbers(1), bodies, (unit, convention, source.up or "y"), reading)


def read_vicon(file: UserFile, source: Recording, reading: Reading) -> Rows:
    above, table = _parts(file, r"\W?Frame\W+Sub Frame\W+[RT]?X\b", reading)
    axes = next(number for number, row in enumerate(above) if row[:2] == ["frame", "sub frame"])
    units = dict(zip(above[axes], above[-1], strict=False))
    bodies: Bodies = defaultdict(dict)
    name = source.file.stem
    titles = next((row for row in table.headings[:axes] if not any(row[:2])), [])
    for column, axis in enumerate(above[axes][2:], 2):
        name = re.sub(r"(?i)^global angle\s*(\([^)]*\))?\s*", "", "".join(titles[column : column + 1])) or name
        bodies[name].setdefault(axis if len(axis) == 2 else f"t{axis}", column)
    rates = [row[0].replace(",", ".") for row in above[:axes] if row and _NUMBER.fullmatch(row[0])]
    if not (fps := source.fps or float(rates[-1] if rates else 0)):
        raise InputError(f"{source.file}: counts frames but states no frame rate; set fps")
    unit = unit_named(units.get("tx") or units.get("x") or "") or "mm"
    convention = "helical degrees" if units.get("rx") == "deg" else "helical"
    subjects = _skeletons(bodies)
    reading.leave_out("they are parts of subjects, or of none", {"segments and markers": len(bodies) - len(subjects)})
    return _rows(source, table, table.numbers(0) / fps, subjects, (unit, convention, source.up or "z"), reading)


def _parts(file: UserFile, header: str, reading: Reading) -> tuple[list[list[str]], Table]:
    """The rows above the data in lower case, and the data. In a file of several sections, that with this header."""
    path, lines = file.path, file.text.split("\n")
    if len(lines) > MAX_ROWS:
        raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows")
    at = next((number for number, line in enumerate(lines) if re.match(header, line, re.IGNORECASE)), None)
    if at is None:
        raise InputError(f"{path}: is a motion-capture export without positions; export its bodies")
    separator = max(",;\t", key=lines[at].count)
    with naming_damage(path, "is not a table", csv.Error):
        rows = [[cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])] for line in lines]
    filled = [number for number, row in enumerate(rows) if any(row)]
    samples = [number for number in filled if any(rows[number][1:]) and any(map(_NUMBER.fullmatch, rows[number][:2]))]
    first = next((number for number in samples if number > at), len(rows))
    data = list(takewhile(lambda number: any(rows[number][1:]), (number for number in filled if number >= first)))
    start = max(
        (number + 1 for number in samples if number < at and all(map(_NUMBER.fullmatch, rows[number][:2]))), default=0
    )
    above = [rows[number] for number in filled if start <= number < first]
    reading.leave_out("they are in its other sections", {"rows": len({*samples} - {*data, *range(start, first)})})
    table = Table(path, "", above, [rows[number] for number in data], [number + 1 for number in data], len(rows[at]))
    return [[cell.lower() for cell in row] for row in above], table


def _skeletons(parts: Bodies) -> Bodies:
    """`Subject:Part` is the subject, by its root or else by its first part."""
    subjects: Bodies = {}
    for name in sorted(parts, key=lambda name: not _ROOTS.search(name)):
        if "tx" in parts[name] and not name.startswith("*"):
            subjects.setdefault(name.partition(":")[0], parts[name])
    return subjects


def _rows(
    source: Recording, table: Table, times: Floats, bodies: Bodies, frame: tuple[str, str, str], reading: Reading
) -> Rows:
    unit, convention, up = frame
    ids: list[str] = []
    parts = []
    for name, columns in bodies.items():
        if {"tx", "ty", "tz"} <= columns.keys():
            places = np.column_stack([table.numbers(columns[f"t{axis}"]) for axis in "xyz"])
            places[~places.any(axis=1)] = np.nan  # some versions write zeros for a body that is lost
            if not np.isfinite(places).all(axis=1).any():
                continue
            ahead = _on_the_map(_forward(table, columns, convention), up)
            metres = source.scale or METRES_PER.get(source.units or unit, 1.0)
            parts.append(
                np.column_stack([times, metres * _on_the_map(places, up), np.arctan2(ahead[:, 1], ahead[:, 0])])
            )
            ids += [name] * len(times)
    if unseen := sorted(bodies.keys() - {*ids}):
        reading.assumed.append(f"These bodies have no position, and were left out: {', '.join(unseen[:10])}.")
    if not ids:
        raise InputError(f"{source.file}: is a motion-capture export without positions; export its bodies")
    reading.assumed.append(
        f"It is motion capture with {up} up, and each body faces along its own +x; set up otherwise."
    )
    return Rows(ids, np.concatenate(parts))


def _on_the_map(vectors: Floats, up: str) -> Floats:
    return np.asarray(vectors[:, ::2] * (1, -1) if up == "y" else vectors[:, :2])


def _forward(table: Table, columns: dict[str, int], convention: str) -> Floats:
    """Each row's +x of the body; NaN where it has no rotation."""
    from scipy.spatial.transform import Rotation  # slow to load, and every command imports the readers

    ahead = np.full((len(table.rows), 3), np.nan)
    if {"rx", "ry", "rz"} <= columns.keys():
        is_euler = sorted(convention) == ["X", "Y", "Z"] and "rw" not in columns
        axes = "xyzw" if "rw" in columns else convention.lower() if is_euler else "xyz"
        values = np.column_stack([table.numbers(columns[f"r{axis}"]) for axis in axes])
        if (known := np.isfinite(values).all(axis=1) & (values.any(axis=1) | (len(axes) == 3))).any():
            if len(axes) == 4:
                turns = Rotation.from_quat(values[known])
            elif is_euler:
                turns = Rotation.from_euler(convention, values[known], degrees=True)
            else:
                turns = Rotation.from_rotvec(values[known], degrees=convention.endswith("degrees"))
            ahead[known] = turns.apply([1.0, 0.0, 0.0])
    return ahead
