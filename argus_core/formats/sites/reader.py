"""Any site's file as obstacles."""

from argus_core.formats.kinds import kind_of
from argus_core.formats.reading import Reading
from argus_core.formats.sites.geojson import read_geojson
from argus_core.formats.sites.map_xml import read_map_xml
from argus_core.formats.sites.ros_map import read_ros_map
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.sites.wkt import read_wkt
from argus_core.geometry.silhouette import silhouette
from argus_core.model.errors import InputError
from argus_core.model.sources import Mesh, SiteFile

EYE_LEVEL = 1.6  # [m]
_READERS = {"geojson": read_geojson, "wkt": read_wkt, "xml": read_map_xml, "ros": read_ros_map}


def read_site(source: SiteFile, reading: Reading) -> Site:
    if (kind := kind_of(source.file)) not in _READERS:
        raise InputError(f"{source.file}: is not GeoJSON, WKT, a ROS map, an ETH map.xml or a mesh")
    return _READERS[kind](source, reading)


def section_of(mesh: Mesh, reading: Reading) -> Site:
    """A mesh in a scene without altitudes."""
    reading.assumed.append(f"The scene has no altitudes, so the mesh is cut at {EYE_LEVEL:g} m to make its walls.")
    shapes = silhouette(mesh.triangles, EYE_LEVEL - 0.1, EYE_LEVEL + 0.1)
    return Site([each for shape in shapes for each in obstacles_of(mesh.file, shape, None)])
