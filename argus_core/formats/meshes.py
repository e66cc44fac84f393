"""STL, OBJ, PLY and glTF as triangles in the scene's frame."""

import numpy as np

from argus_core.formats.catalogue import format_of, wrong_kind
from argus_core.formats.reading import Reading
from argus_core.formats.user_file import UserFile
from argus_core.geometry.triangles import triangle_areas
from argus_core.model.arrays import Floats
from argus_core.model.sources import METRES_PER, Mesh

TALLEST = 1000.0  # [m] nothing built is taller, so the unit must be smaller than a metre
GROUND_BAND = 1.0  # [m] about z = 0
STRAY_SHARE = 0.02  # of the area
_AXES = {"x": [1, 2, 0], "z": [0, 1, 2]}


def read_mesh(source: Mesh, reading: Reading) -> Mesh:
    file = UserFile(source.file)
    if not (found := format_of(file, source.format)).mesh:
        raise wrong_kind(file, found, "an STL, OBJ, PLY or glTF mesh")
    triangles, up = found.mesh(file, reading), source.up or found.up
    triangles = triangles[:, :, [0, 2, 1]] * (1, -1, 1) if up == "y" else triangles[:, :, _AXES[up]]
    units = source.units or ("mm" if np.ptp(triangles[:, :, 2]) > TALLEST else "m")
    reading.guess(file.path, format=found.name, units=units, up=up)
    if source.units is None:
        reading.assumed.append(f"The mesh states no units, and {units} suits its size; set units otherwise.")
    if source.up is None:
        reading.assumed.append(f"The mesh's {up} axis is taken to be up; set up otherwise.")
    triangles = triangles * METRES_PER[units]
    if source.on_ground:
        triangles[:, :, 2] += _lift_to_ground(triangles, reading)
    is_inside_out = _is_inside_out(triangles)
    if is_inside_out and not source.flip:
        reading.assumed.append("The mesh's faces point inward, so they were turned; set flip: true for its inside.")
    return source.holding((triangles[:, ::-1] if is_inside_out != source.flip else triangles) + source.offset)


def _lift_to_ground(triangles: Floats, reading: Reading) -> float:
    """Surveyed terrain often has a stray spike, and lifting it by that would leave it floating."""
    lows, sizes = triangles[:, :, 2].min(axis=1), triangle_areas(triangles)
    lowest, stray = float(lows.min()), lows < -GROUND_BAND
    is_terrain = sizes[np.abs(triangles[:, :, 2]).max(axis=1) < GROUND_BAND].sum() > sizes.sum() / 4
    if is_terrain and stray.any() and sizes[stray].sum() < STRAY_SHARE * sizes.sum():
        reading.assumed.append(
            f"The mesh's ground is at z = 0 already, and {stray.sum():,} triangles that reach "
            f"down to {lowest:.4g} m are taken for strays; set offset to lift it."
        )
        return 0.0
    if lowest:
        reading.assumed.append(
            f"The mesh was moved {-lowest:+.4g} m in z to stand on the ground; set on_ground: false to keep it."
        )
    return -lowest


def _is_inside_out(triangles: Floats) -> bool:
    about_middle = triangles - triangles.mean(axis=(0, 1))
    signed_volume = np.linalg.det(about_middle).sum() / 6
    return bool(signed_volume < -0.05 * np.ptp(about_middle, axis=(0, 1)).prod() - 1e-9)
