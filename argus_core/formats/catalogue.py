"""Every format that Argus reads, each with its name, its test and its reader. Content decides, never a file's name."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from argus_core.formats.reading import Reading
from argus_core.formats.sites import cityjson, dxf, geojson, jupedsim_xml, map_xml, osm, ros_map, wkt
from argus_core.formats.sites.site import Site
from argus_core.formats.solids import gltf, plain
from argus_core.formats.tracks import data_sets, gpx, mocap, qualisys, simulated, tabular, unheaded, wide
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.unread import refuse_by_its_mark, refuse_unless_a_table
from argus_core.formats.user_file import UserFile
from argus_core.model.arrays import Floats
from argus_core.model.base import stated
from argus_core.model.errors import InputError, suggestion
from argus_core.model.sources import SiteFile
from argus_core.model.targets import Recording

Kind = Literal["tracks", "site", "mesh", "document"]
Test = Callable[[UserFile], bool]


@dataclass(frozen=True)
class Format:
    name: str  # for the `format` key
    fits: Test
    tracks: Callable[[UserFile, Recording, Reading], Rows] | None = None
    site: Callable[[UserFile, SiteFile, Reading], Site] | None = None
    mesh: Callable[[UserFile, Reading], Floats] | None = None
    up: Literal["y", "z"] = "z"  # of a mesh
    has_layers: bool = False
    is_layout: bool = False  # whether it is a table whose columns the format fixes, so that `columns` overrules it

    @property
    def is_by_columns(self) -> bool:
        """Whether it is a table that nothing but its columns tells from others."""
        return self in _BY_COLUMNS

    @property
    def kind(self) -> Kind:
        """Of what it chiefly holds."""
        if self.tracks or self is FOLDER:
            return "tracks"
        return "site" if self.site else "mesh" if self.mesh else "document"


def _begins(mark: bytes) -> Test:
    return lambda file: file.begins(mark)


def _has(pattern: str) -> Test:
    return lambda file: file.has(pattern)


def _has_root(tag: str) -> Test:
    return lambda file: file.xml_root == tag


FOLDER = Format("folder", lambda file: file.path.is_dir() or file.begins(b"PK\x03\x04"))
TABLE = Format("table", lambda _: True, tabular.read_named)
_BY_BYTES = (
    Format("glb", _begins(b"glTF"), mesh=gltf.read_glb, up="y"),
    Format("ply", _begins(rb"ply\s"), mesh=plain.read_ply),
    Format("jupedsim", _begins(b"SQLite format 3\0"), simulated.read_jupedsim, wkt.read_jupedsim_area),
    Format("pedpy", _begins(b"\x89HDF\r\n"), simulated.read_pedpy, wkt.read_pedpy_area),
    Format("stl", plain.is_stl, mesh=plain.read_stl),
    Format("dxf", dxf.is_dxf, site=dxf.read_dxf, has_layers=True),
)
_BY_TEXT = (
    FOLDER,
    Format("gpx", _has_root("gpx"), gpx.read_gpx),
    Format("osm", _has_root("osm"), site=osm.read_osm, has_layers=True),
    Format("jupedsim-geometry", _has_root("geometry"), site=jupedsim_xml.read_jupedsim_xml),
    Format("eth-map", _has(r"\A\s*<[\s\S]*<(\w+:)?(line|circle|point)\s"), site=map_xml.read_map_xml),
    Format("motive", _has(r"^\W?Format Version\b.*\b(Take Name|Frame Rate)"), mocap.read_motive, is_layout=True),
    Format("vicon", _has(r"^\W?Frame\W+Sub Frame\b"), mocap.read_vicon, is_layout=True),
    Format("qualisys", _has(r"^\W?(MARKER|BODY)_NAMES\b"), qualisys.read_qualisys, is_layout=True),
    Format("gltf", _has(r'\A\s*\{[\s\S]*"(accessors|bufferViews)"\s*:'), mesh=gltf.read_gltf, up="y"),
    Format("trajnet", _has(r'\A\s*\{\s*"(scene|track)"\s*:'), data_sets.read_trajnet),
    Format("cityjson", cityjson.is_cityjson, site=cityjson.read_cityjson, has_layers=True),
    Format("geojson", geojson.is_geojson, site=geojson.read_geojson, has_layers=True),
    Format("wkt", wkt.is_wkt, site=wkt.read_wkt),
    Format("argus", _has(r"""(^|[{,])[ \t]*["']?(camera|targets|fleet)["']?[ \t]*:""")),
    Format("ros-map", _has(r"^[ \t]*resolution[ \t]*:"), site=ros_map.read_ros_map),
    Format("obj", _has(r"^v[ \t]+[-+.\d]"), mesh=plain.read_obj),
)
_BY_COLUMNS = (
    Format("nfl", data_sets.is_nfl, data_sets.read_nfl),
    Format("vadere", data_sets.is_vadere, data_sets.read_vadere),
    Format("metrica", wide.is_metrica, wide.read_metrica, is_layout=True),
    Format("deeplabcut", wide.is_deeplabcut, wide.read_deeplabcut, is_layout=True),
    Format("wide", wide.is_wide, wide.read_wide, is_layout=True),
    Format("stanford", unheaded.is_stanford, unheaded.read_stanford, is_layout=True),
    Format("tum", unheaded.is_tum, unheaded.read_tum, is_layout=True),
    Format("salsa", unheaded.is_salsa, unheaded.read_salsa, is_layout=True),
    Format("one-person", unheaded.is_one_person, unheaded.read_one_person, is_layout=True),
    Format("mot", unheaded.is_mot, unheaded.read_mot, is_layout=True),
    Format("obsmat", unheaded.is_obsmat, unheaded.read_obsmat, is_layout=True),
    Format("atc", unheaded.is_atc, unheaded.read_atc, is_layout=True),
    Format("plain", unheaded.is_plain, unheaded.read_plain, is_layout=True),
    TABLE,
)
FORMATS = {each.name: each for each in (*_BY_BYTES, *_BY_TEXT, *_BY_COLUMNS)}  # in the order in which they are tried


def format_of(file: UserFile, named: str | None = None, has_columns: bool = False) -> Format:
    """`named` is the `format` key, and `has_columns` whether the `columns` key is given. Each overrules the tests."""
    found = _unless_a_table(file, named)
    found = found or _first(file, (each for each in _BY_COLUMNS if not (has_columns and each.is_layout))) or TABLE
    return TABLE if has_columns and found.is_layout else found


def kind_of(path: Path, named: str | None = None) -> Kind:
    """Quicker than `format_of`, since it parses no table."""
    return (_unless_a_table(UserFile(path), named) or TABLE).kind


def format_named(keys: Mapping[str, Any]) -> str | None:
    """By keys that have yet to be validated."""
    return str(stated(keys, "format") or "").strip().lower() or None


def wrong_kind(file: UserFile, found: Format, wanted: str) -> InputError:
    held = {"tracks": "targets", "site": "a site", "mesh": "a mesh", "document": "a scene"}[found.kind]
    return InputError(f"{file.path}: is not {wanted}; its format is {found.name}, which holds {held}")


def _unless_a_table(file: UserFile, named: str | None) -> Format | None:
    if named:
        if named not in FORMATS:
            raise InputError(f"format: '{named}' is unknown; {suggestion(named, FORMATS)}")
        return FORMATS[named]
    if found := _first(file, _BY_BYTES):
        return found
    refuse_by_its_mark(file)
    if not (found := _first(file, _BY_TEXT)):
        refuse_unless_a_table(file)
    return found


def _first(file: UserFile, formats: Iterable[Format]) -> Format | None:
    return next((each for each in formats if each.fits(file)), None)
