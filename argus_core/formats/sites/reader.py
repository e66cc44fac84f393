"""Any site's file as obstacles."""

import numpy as np

from argus_core.formats.kinds import kind_of
from argus_core.formats.meshes import read_mesh
from argus_core.formats.plausibility import check_size
from argus_core.formats.reading import Reading
from argus_core.formats.sites.dxf import read_dxf
from argus_core.formats.sites.geojson import read_geojson
from argus_core.formats.sites.jupedsim_xml import read_jupedsim_xml
from argus_core.formats.sites.map_xml import read_map_xml
from argus_core.formats.sites.osm import read_osm
from argus_core.formats.sites.ros_map import read_ros_map
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.sites.wkt import read_wkt
from argus_core.formats.sites.zones import zones_of
from argus_core.formats.tracks.simulated import walkable_area
from argus_core.geometry.silhouette import silhouette
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Zone
from argus_core.model.sources import Mesh, SiteFile, ZoneFile

EYE_LEVEL = 1.6  # [m]
_READERS = {
    "geojson": read_geojson,
    "wkt": read_wkt,
    "xml": read_map_xml,
    "ros": read_ros_map,
    "osm": read_osm,
    "dxf": read_dxf,
    "jupedsim geometry": read_jupedsim_xml,
}


def read_site(source: SiteFile, reading: Reading) -> Site:
    if (kind := kind_of(source.file)) in ("sqlite", "hdf5"):
        site = read_wkt(source, reading, walkable_area(source.file, kind))
    elif kind in _READERS:
        site = _READERS[kind](source, reading)
    else:
        raise InputError(
            f"{source.file}: is not GeoJSON, OSM, WKT, DXF, JuPedSim geometry, a ROS or ETH map, or a mesh"
        )
    outlines = [each.points for each in site.obstacles] + [each.points for each in site.no_fly]
    points = [point for outline in outlines for point in outline]
    check_size(np.reshape(points, (-1, 2)), reading.assumed)
    return site


def read_zones(source: ZoneFile, reading: Reading) -> list[Zone]:
    """From a format without tags, every closed outline is one."""
    site = read_site(source, reading)
    return site.no_fly or zones_of(source.file, [each.shape for each in site.obstacles], reading)


def read_section(mesh: Mesh, reading: Reading) -> Site:
    """A mesh in a scene without altitudes."""
    triangles = read_mesh(mesh, reading).triangles
    reading.assumed.append(f"The scene has no altitudes, so the mesh is cut at {EYE_LEVEL:g} m to make its walls.")
    shapes = silhouette(triangles, EYE_LEVEL - 0.1, EYE_LEVEL + 0.1)
    return Site([each for shape in shapes for each in obstacles_of(mesh.file, shape, None)])
