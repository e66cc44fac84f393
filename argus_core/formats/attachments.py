"""Reads the files that a scene names, and puts what they hold into its document."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from argus_core.formats.columns import resolve_columns
from argus_core.formats.document import Document
from argus_core.formats.kinds import MESHES, kind_of
from argus_core.formats.meshes import read_mesh
from argus_core.formats.reading import Reading
from argus_core.formats.sites.reader import read_site, section_of
from argus_core.formats.table import Table
from argus_core.formats.target_table import is_target_table, read_targets
from argus_core.formats.tracks.reader import read_tracks, table_of
from argus_core.formats.tree import KeyPath
from argus_core.model.base import FilePath, Section
from argus_core.model.errors import InputError
from argus_core.model.sources import Mesh, Origin, SiteFile
from argus_core.model.targets import Recording, Target


class _Named(Section):
    file: FilePath


def attach_files(document: Document) -> list[str]:
    """Returns what had to be assumed. Sites come first, so that they set the origin for the tracks."""
    reading = Reading(document.validated(Origin, ("origin",)) if document.get("origin") else None)
    listed = document.get("meshes") if isinstance(document.get("meshes"), list) else []
    meshes = [_mesh(document, ("meshes", number), reading) for number in range(len(listed))]
    given = document.get("obstacles")
    entries = (
        {("obstacles",): given}
        if _file_of(given)
        else {("obstacles", n): entry for n, entry in enumerate(given)}
        if isinstance(given, list)
        else {}
    )
    if any(map(_file_of, entries.values())):
        document.replace(
            "obstacles",
            [each for path, entry in entries.items() for each in _obstacles(document, path, entry, meshes, reading)],
        )
    if _file_of(document.get("targets")):
        if _is_mesh(document, ("targets",)):
            meshes.append(_mesh(document, ("targets",), reading).model_copy(update={"inspect": True}))
            document.replace("targets", [])
        else:
            source = document.validated(Recording, ("targets",))
            with _blamed(document, ("targets",)):
                document.replace("targets", read_target_file(source, reading))
    for key, value in (("meshes", meshes), ("origin", reading.origin)):
        if value:
            document.replace(key, value)
    return list(dict.fromkeys(reading.assumed))


def read_target_file(source: Recording, reading: Reading) -> Recording | list[Target]:
    table: Table | None = None if source.file.is_dir() else table_of(source.file, reading)
    if table and is_target_table(columns := resolve_columns(table, source.columns)):
        return read_targets(table, columns, source, reading)
    return source.holding(read_tracks(source, reading, table))


def _file_of(entry: Any) -> Any:
    return (
        next((value for key, value in entry.items() if key.lower() == "file"), None)
        if isinstance(entry, dict)
        else None
    )


@contextmanager
def _blamed(document: Document, path: KeyPath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise document.error((*path, "file"), str(error)) from None


def _is_mesh(document: Document, path: KeyPath) -> bool:
    named = document.validated(_Named, path, only="file")
    with _blamed(document, path):
        return kind_of(named.file) in MESHES


def _mesh(document: Document, path: KeyPath, reading: Reading) -> Mesh:
    source = document.validated(Mesh, path)
    with _blamed(document, path):
        return read_mesh(source, reading)


def _obstacles(document: Document, path: KeyPath, entry: Any, meshes: list[Mesh], reading: Reading) -> list[Any]:
    if not _file_of(entry):
        return [entry]
    if not _is_mesh(document, path):
        source = document.validated(SiteFile, path)
        with _blamed(document, path):
            site = read_site(source, reading)
        if site.area and not document.get("area"):
            document.replace("area", site.area)
        return site.obstacles
    mesh = _mesh(document, path, reading)
    if document.get("altitudes"):
        meshes.append(mesh)
    return [] if document.get("altitudes") else section_of(mesh, reading).obstacles
