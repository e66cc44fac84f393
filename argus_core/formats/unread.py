"""Formats that Argus knows of and does not read, with what to save each as."""

import io
import re
from pathlib import Path

from argus_core.formats.archives import members
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError

_AS_TABLE, _AS_PLAN = "save its table as CSV", "save it as DXF or GeoJSON"
_UNREAD_BYTES = {
    rb"P[25]\s|\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": (
        "a picture",
        "for a ROS map, give the YAML file that names it",
    ),
    rb"RIFF....AVI |....ftyp|\x1aE\xdf\xa3": ("a video", "`argus track` turns one into tracks"),
    rb"\xd0\xcf\x11\xe0": ("a workbook", _AS_TABLE),
    rb"PAR1|ARROW1": ("Parquet or Arrow", _AS_TABLE),
    rb"MATLAB \d": ("a MATLAB file", _AS_TABLE),
    rb"\x93NUMPY": ("a NumPy array", _AS_TABLE),
    rb"\x80[\x02-\x05][\x95c(}\]]": ("a Python pickle", _AS_TABLE),
    rb"ULog\x01|\xa3\x95\x80": ("an autopilot's flight log", "`argus fit` turns one into an airframe"),
    rb"#ROSBAG|\x89MCAP": ("a ROS bag or an MCAP log", "export its poses as CSV or TUM"),
    rb"[\x01-\x08]P..\0?.{0,20}\0\0": ("C3D", "export it from Motive or Vicon as CSV"),
    rb"HIERARCHY\s": ("BVH", "export it from Motive or Vicon as CSV"),
    rb"\$G[ABLNP][A-Z]{3},": ("a GPS receiver's NMEA log", "save it as GPX"),
    rb"DRACO": ("a bare Draco mesh", "save it as glTF, which may keep its compression"),
    rb"%PDF": ("a PDF", _AS_PLAN),
    rb"AC10\d\d\0": ("an AutoCAD DWG", _AS_PLAN),
    rb"ISO-10303-21": ("IFC or STEP", "save it as DXF, OBJ or glTF"),
    rb"\0\0\x27\x0a": ("a shapefile", "save it as GeoJSON"),
    rb"....\n\tOSMHeader": ("OpenStreetMap PBF", "save it as OSM XML or GeoJSON"),
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": ("a 7z, RAR, Zstandard or tar archive", "unpack it"),
}
_JSON_OPENING = r'(\{\s*"|\[\s*[\[{])'
_UNREAD_MEMBERS = {
    r"xl/|\[Content_Types\]|mimetype": ("a workbook", _AS_TABLE),
    r".*\.shp": ("a shapefile", "save it as GeoJSON"),
    r".*\.kml": ("KMZ", "save it as GeoJSON or GPX"),
    r".*\.npy": ("a NumPy archive", _AS_TABLE),
}
_UNREAD_ROOTS = {
    "svg": ("an SVG drawing", _AS_PLAN),
    "kml": ("KML", "save it as GeoJSON or GPX"),
    "trainingcenterdatabase": ("TCX", "save it as GPX"),
    "citymodel": ("CityGML", "save it as CityJSON"),
    "collada": ("COLLADA", "save it as OBJ or glTF"),
    "sdf": ("a Gazebo SDF world", "give its meshes"),
    "html": ("a web page", "was a download's page saved in place of its file?"),
}


def unread(path: Path, name: str, advice: str) -> InputError:
    return InputError(f"{path}: is {name}, which Argus does not read here; {advice}")


def refuse_by_its_mark(file: UserFile) -> None:
    for mark, named in _UNREAD_BYTES.items():
        if file.begins(mark):
            raise unread(file.path, *named)
    names = members(file.path, io.BytesIO(file.data)) if file.begins(b"PK\x03\x04") else []
    for mark_in_name, named in _UNREAD_MEMBERS.items():
        if any(re.match(mark_in_name, name) for name in names):
            raise unread(file.path, *named)
    if file.xml_root in _UNREAD_ROOTS:
        raise unread(file.path, *_UNREAD_ROOTS[file.xml_root])


def refuse_unless_a_table(file: UserFile) -> None:
    """For a file that is of no other format."""
    if file.xml_root:
        known = "it reads GPX, OpenStreetMap, JuPedSim geometry and ETH maps"
        raise unread(file.path, f"XML of the kind <{file.xml_root[:40]}>", known)
    if file.has(rf"\A\s*((//|/\*|#|```).*\n)+\s*{_JSON_OPENING}"):
        raise InputError(f"{file.path}: is JSON under a line that is not, such as a comment; remove that line")
    if file.has(rf"\A[\s\x1e]*{_JSON_OPENING}"):
        raise unread(file.path, "JSON that is neither a scene, GeoJSON, CityJSON nor TrajNet", _AS_TABLE)
