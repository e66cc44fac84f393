"""Any site's file as obstacles."""

import numpy as np

from argus_core.formats.catalogue import format_of, wrong_kind
from argus_core.formats.meshes import read_mesh
from argus_core.formats.plausibility import check_size
from argus_core.formats.reading import Reading
from argus_core.formats.sites.site import Site, obstacles_of
from argus_core.formats.sites.zones import zones_of
from argus_core.formats.user_file import UserFile
from argus_core.geometry.silhouette import silhouette
from argus_core.model.errors import InputError
from argus_core.model.obstacles import Zone
from argus_core.model.sources import Mesh, SiteFile, ZoneFile

EYE_LEVEL = 1.6  # [m]


def read_site(source: SiteFile, reading: Reading) -> Site:
    file = UserFile(source.file)
    if not (found := format_of(file, source.format)).site:
        raise wrong_kind(file, found, "a site plan or a mesh")
    if source.layers and not found.has_layers:
        raise InputError(f"{file.path}: its format, {found.name}, has no layers to choose from")
    reading.guess(file.path, format=found.name)
    site = found.site(file, source, reading)
    reading.assumed += file.notes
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
