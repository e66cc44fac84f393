"""Meshes that trimesh reads as they are."""

import io
from typing import Any

import numpy as np

from argus_core.formats.reading import Reading
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError

MAX_TRIANGLES = 1_000_000


def is_stl(file: UserFile) -> bool:
    return _is_binary_stl(file.data) or file.has(r"\A\s*solid\b[\s\S]{0,500}?\bfacet\s+normal")


def read_stl(file: UserFile, reading: Reading) -> Floats:
    return triangles_in(file, "stl", file.data if _is_binary_stl(file.data) else file.text.encode())


def read_obj(file: UserFile, reading: Reading) -> Floats:
    marks = {"lines": "\nl ", "points": "\np ", "curves": "\ncurv ", "free-form surfaces": "\nsurf "}
    reading.leave_out("they are no faces", {name: file.text.count(mark) for name, mark in marks.items()})
    return triangles_in(file, "obj", file.text.encode())


def read_ply(file: UserFile, reading: Reading) -> Floats:
    return triangles_in(file, "ply", file.data)


def triangles_in(file: UserFile, file_type: str, content: bytes) -> Floats:
    import trimesh

    try:
        resolver = trimesh.resolvers.FilePathResolver(str(file.path))
        mesh: Any = trimesh.load_mesh(io.BytesIO(content), file_type=file_type, resolver=resolver, skip_materials=True)
        if len(mesh.faces) <= MAX_TRIANGLES and not mesh.is_winding_consistent:
            trimesh.repair.fix_winding(mesh)
        has_area = mesh.area_faces > 1e-10 * mesh.area / max(len(mesh.faces), 1)
        triangles: Floats = np.asarray(mesh.triangles, float)[has_area]
    except Exception as error:  # its parsers raise whatever they run into
        raise InputError(f"{file.path}: is a damaged {file_type.upper()} file ({type(error).__name__})") from None
    if not len(triangles):
        raise InputError(f"{file.path}: has no triangles; it is damaged, or holds only points or lines")
    if len(triangles) > MAX_TRIANGLES or not np.isfinite(triangles).all():
        raise InputError(
            f"{file.path}: should hold at most {MAX_TRIANGLES:,} finite triangles, and has {len(triangles):,}"
        )
    return triangles


def _is_binary_stl(data: bytes) -> bool:
    """Its header may say anything, even "solid", so only its length tells."""
    return len(data) > 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
