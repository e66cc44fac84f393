"""Reads the files that a scene names, and puts what they hold into its document."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from argus_core.formats.columns import resolve_columns
from argus_core.formats.document import Document
from argus_core.formats.kinds import MESHES, kind_of
from argus_core.formats.meshes import read_mesh
from argus_core.formats.reading import Reading
from argus_core.formats.sites.reader import read_site, section_of
from argus_core.formats.table import Table
from argus_core.formats.target_table import is_target_table, read_targets
from argus_core.formats.tracks.reader import content_of, read_tracks
from argus_core.formats.tree import KeyPath, spelling
from argus_core.model.airframe import Airframe
from argus_core.model.base import FilePath, Section
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Obstacle
from argus_core.model.sources import Mesh, Origin, SiteFile
from argus_core.model.targets import Recording, Target


class _Named(Section):
    file: FilePath


class _OwnAirframe(Section):
    airframe: FilePath


def attach_files(document: Document) -> list[str]:
    """Returns what had to be assumed. Sites come first, so that they set the origin for the tracks."""
    attaching = _Attaching(document)
    attaching.airframe()
    attaching.meshes()
    attaching.obstacles()
    attaching.targets()
    return attaching.finish()


def is_a_path(name: str) -> bool:
    """And not a bundled name."""
    return bool(Path(name).suffix) or len(Path(name).parts) > 1


def read_target_file(source: Recording, reading: Reading) -> Recording | list[Target]:
    table = content_of(source.file, reading)
    if isinstance(table, Table) and is_target_table(columns := resolve_columns(table, source.columns)):
        return read_targets(table, columns, source, reading)
    return source.holding(read_tracks(source, reading, table))


class _Attaching:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._reading = Reading(document.validated(Origin, ("origin",)) if document.get("origin") else None)
        self._meshes: list[Mesh] = []

    def airframe(self) -> None:
        fleet = self._document.get("fleet")
        key = spelling(fleet, "airframe") if isinstance(fleet, dict) else None
        if key and isinstance(name := fleet.get(key), str) and is_a_path(name):
            file = self._document.validated(_OwnAirframe, ("fleet",), only="airframe").airframe
            try:
                self._document.replace("fleet", fleet | {key: Document.read(file).validated(Airframe)})
            except InputError as error:
                raise self._document.error(("fleet", "airframe"), str(error)) from None

    def meshes(self) -> None:
        listed = self._document.get("meshes")
        self._meshes += [self._mesh(("meshes", n)) for n in range(len(listed) if isinstance(listed, list) else 0)]

    def obstacles(self) -> None:
        given = self._document.get("obstacles")
        if _names_a_file(given):
            self._document.replace("obstacles", self._site(("obstacles",)))
        elif isinstance(given, list) and any(map(_names_a_file, given)):
            parts = [self._site(("obstacles", n)) if _names_a_file(entry) else [entry] for n, entry in enumerate(given)]
            self._document.replace("obstacles", [obstacle for part in parts for obstacle in part])

    def targets(self) -> None:
        if not _names_a_file(self._document.get("targets")):
            return
        if self._is_mesh(("targets",)):
            self._meshes.append(self._mesh(("targets",)).model_copy(update={"inspect": True}))
            self._document.replace("targets", [])
            return
        source = self._document.validated(Recording, ("targets",))
        with self._about(("targets",), source.file):
            self._document.replace("targets", read_target_file(source, self._reading))

    def finish(self) -> list[str]:
        for key, value in (("meshes", self._meshes), ("origin", self._reading.origin)):
            if value:
                self._document.replace(key, value)
        return list(dict.fromkeys(self._reading.assumed))

    def _site(self, path: KeyPath) -> list[Obstacle]:
        if self._is_mesh(path):
            mesh = self._mesh(path)
            if self._document.get("altitudes"):
                self._meshes.append(mesh)
                return []
            with self._about(path, mesh.file):
                return section_of(mesh, self._reading).obstacles
        source = self._document.validated(SiteFile, path)
        with self._about(path, source.file):
            site = read_site(source, self._reading)
        if site.area and not self._document.get("area"):
            self._document.replace("area", site.area)
        return site.obstacles

    def _is_mesh(self, path: KeyPath) -> bool:
        named = self._document.validated(_Named, path, only="file")
        with self._about(path, named.file):
            return kind_of(named.file) in MESHES

    def _mesh(self, path: KeyPath) -> Mesh:
        source = self._document.validated(Mesh, path)
        with self._about(path, source.file):
            return read_mesh(source, self._reading)

    @contextmanager
    def _about(self, path: KeyPath, file: Path) -> Iterator[None]:
        """An error gets the place that names the file, and what is assumed gets the file's name."""
        assumed = self._reading.assumed
        earlier = len(assumed)
        try:
            yield
        except InputError as error:
            raise self._document.error((*path, "file"), str(error)) from None
        assumed[earlier:] = [f"{file.name}: {sentence}" for sentence in assumed[earlier:]]


def _names_a_file(entry: Any) -> bool:
    return isinstance(entry, dict) and bool(entry.get(spelling(entry, "file")))
