"""Reads the files that a scene names, and puts what they hold into its document."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import model_validator

from argus_core.formats.catalogue import kind_of
from argus_core.formats.document import Document
from argus_core.formats.meshes import read_mesh
from argus_core.formats.reading import Reading
from argus_core.formats.site_plans import read_section, read_site, read_zones
from argus_core.formats.target_table import read_target_file
from argus_core.formats.tree import KeyPath, spelling
from argus_core.model.airframe import Airframe
from argus_core.model.base import FilePath, Section, stated
from argus_core.model.errors import InputError, suggestion
from argus_core.model.obstacles import Obstacle, Zone
from argus_core.model.sources import FormatName, Mesh, Origin, SiteFile, ZoneFile
from argus_core.model.targets import Individual, Recording, Target


class _Named(Section):
    file: FilePath
    format: FormatName | None = None

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        """Which other keys belong depends on the kind of file."""
        return {key: stated(given, key) for key in cls.model_fields}


class _OwnAirframe(Section):
    airframe: FilePath


Source = TypeVar("Source", bound=_Named | Mesh | SiteFile | Recording)
Found = TypeVar("Found")


def attach_files(document: Document, reading: Reading) -> list[str]:
    """Returns what had to be assumed. Sites come first, so that they set the origin for the tracks."""
    reading.origin = document.validated(Origin, ("origin",)) if document.get("origin") else None
    _attach_airframes(document)
    files = _Files(document, reading)
    files.attach_obstacles()
    files.attach_zones()
    if _names_a_file(document.get("targets")):
        document.replace("targets", files.targets())
    for key, value in (("meshes", files.meshes), ("origin", reading.origin)):
        if value:
            document.replace(key, value)
    return list(dict.fromkeys(reading.assumed))


def is_a_path(name: str) -> bool:
    """And not a bundled name."""
    return bool(Path(name).suffix) or len(Path(name).parts) > 1


def _attach_airframes(document: Document) -> None:
    if not isinstance(fleet := document.get("fleet"), dict):
        return
    fleet = _with_airframe(document, fleet, ("fleet",))
    if isinstance(drones := fleet.get(key := spelling(fleet, "drones")), list):
        fleet = fleet | {key: [_with_airframe(document, own, ("fleet", "drones", n)) for n, own in enumerate(drones)]}
    document.replace("fleet", fleet)


def _with_airframe(document: Document, section: Any, path: KeyPath) -> Any:
    key = spelling(section, "airframe") if isinstance(section, dict) else None
    if not (key and isinstance(name := section.get(key), str) and is_a_path(name)):
        return section
    file = document.validated(_OwnAirframe, path, only="airframe").airframe
    try:
        return section | {key: Document.read(file).validated(Airframe)}
    except InputError as error:
        raise document.error((*path, "airframe"), str(error)) from None


class _Files:
    """`meshes` begins with those that are listed as such, and gains those named as obstacles or targets."""

    def __init__(self, document: Document, reading: Reading) -> None:
        self._document = document
        self._reading = reading
        self._tagged_zones: list[Zone] = []  # in the obstacles' files
        listed = document.get("meshes")
        count = len(listed) if isinstance(listed, list) else 0
        self.meshes = [self._read(("meshes", number), Mesh, read_mesh) for number in range(count)]

    def attach_obstacles(self) -> None:
        given = self._document.get("obstacles")
        if _names_a_file(given):
            self._document.replace("obstacles", self._site(("obstacles",)))
        elif isinstance(given, list) and any(map(_names_a_file, given)):
            parts = [self._site(("obstacles", n)) if _names_a_file(entry) else [entry] for n, entry in enumerate(given)]
            self._document.replace("obstacles", [obstacle for part in parts for obstacle in part])

    def attach_zones(self) -> None:
        given = self._document.get("no_fly") or []
        if _names_a_file(given):
            given = self._read(("no_fly",), ZoneFile, read_zones)
        elif isinstance(given, list):
            parts = [
                self._read(("no_fly", n), ZoneFile, read_zones) if _names_a_file(entry) else [entry]
                for n, entry in enumerate(given)
            ]
            given = [zone for part in parts for zone in part]
        if isinstance(given, list) and (zones := given + [zone for zone in self._tagged_zones if zone not in given]):
            self._document.replace("no_fly", zones)

    def targets(self) -> Recording | list[Target]:
        if self._is_mesh(("targets",)):
            self.meshes.append(self._read(("targets",), Mesh, read_mesh).model_copy(update={"inspect": True}))
            return []
        found = self._read(("targets",), Recording, read_target_file)
        if isinstance(found, Recording):
            return found.model_copy(update={"each": self._each(found.tracks.ids if found.tracks else ())})
        each = self._each([target.id for target in found])
        return [
            target.model_copy(update=each[target.id].model_dump()) if target.id in each else target for target in found
        ]

    def _each(self, ids: Sequence[str]) -> dict[str, Individual]:
        """`targets.each`, by the ids as the file spells them."""
        each = {}
        for name, individual in self._document.validated(Recording, ("targets",)).each.items():
            matches = [name] if name in ids else [known for known in ids if known.lower() == name.strip().lower()]
            if len(matches) != 1:
                cause = f"the file has nobody with that id; {suggestion(name, matches or ids[:1000])}"
                raise self._document.error(("targets", "each", name), cause)
            each[matches[0]] = individual
        return each

    def _site(self, path: KeyPath) -> list[Obstacle]:
        is_mesh = self._is_mesh(path)
        if is_mesh and self._document.get("altitudes"):
            self.meshes.append(self._read(path, Mesh, read_mesh))
            return []
        site = self._read(path, Mesh, read_section) if is_mesh else self._read(path, SiteFile, read_site)
        if site.area and not self._document.get("area"):
            self._document.replace("area", site.area)
        self._tagged_zones += site.no_fly
        return site.obstacles

    def _is_mesh(self, path: KeyPath) -> bool:
        return self._read(path, _Named, lambda named, _: kind_of(named.file, named.format)) == "mesh"

    def _read(self, path: KeyPath, model: type[Source], reader: Callable[[Source, Reading], Found]) -> Found:
        """An error gets the place that names the file, and what is assumed gets the file's name."""
        source = self._document.validated(model, path)
        assumed = self._reading.assumed
        earlier = len(assumed)
        try:
            found = reader(source, self._reading)
        except InputError as error:
            raise self._document.error((*path, "file"), str(error)) from None
        assumed[earlier:] = [f"{source.file.name}: {sentence}" for sentence in assumed[earlier:]]
        return found


def _names_a_file(entry: Any) -> bool:
    return isinstance(entry, dict) and bool(entry.get(spelling(entry, "file")))
