"""Users' own files, as a scene names them."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr

from argus_core.model.arrays import Floats
from argus_core.model.base import AnyCase, FilePath, Lenient, Name, Positive, Real, Section

METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
Units = Annotated[Literal["m", "cm", "mm", "km", "in", "ft", "yd"], AnyCase]
FormatName = Annotated[Name, AnyCase]
Layers = Annotated[tuple[Name, ...], BeforeValidator(lambda given: [given] if isinstance(given, str | int) else given)]


class Origin(Section):
    """The place on Earth of the scene's x = 0, y = 0."""

    lat: Annotated[float, Field(ge=-90, le=90), Lenient]
    lon: Annotated[float, Field(ge=-180, le=180), Lenient]


class SiteFile(Section):
    file: FilePath
    format: FormatName | None = None  # by default, its content tells
    layers: Layers | None = None  # a drawing's layers, a map's tags or a city's types that stand in the way
    units: Units | None = None
    height: Positive | None = None  # of obstacles whose file states none
    unknown: Annotated[Literal["solid", "open"], AnyCase] | None = None  # cells of a ROS map; solid by default


class ZoneFile(SiteFile):
    """A site's file whose outlines are no-fly zones."""


class Mesh(Section):
    """A surface that hides and blocks, and that may be inspected."""

    file: FilePath
    format: FormatName | None = None  # by default, its content tells
    units: Units | None = None
    up: Annotated[Literal["x", "y", "z"], AnyCase] | None = None  # y in glTF, and otherwise z
    on_ground: bool = True
    offset: tuple[Real, Real, Real] = (0, 0, 0)
    flip: bool = False  # inspect the other side, such as a room's inside
    inspect: bool = False
    patch_size: Annotated[Positive, Field(ge=0.01)] | None = None  # the longest edge; by default, to suit the camera
    _triangles: bytes = PrivateAttr(b"")  # as bytes, so that meshes compare and hash

    @property
    def triangles(self) -> Floats:
        """(n, 3, 3) in the scene's frame, anticlockwise seen from the side to inspect."""
        return np.frombuffer(self._triangles).reshape(-1, 3, 3)

    def holding(self, triangles: Floats) -> Self:
        loaded = self.model_copy()
        loaded._triangles = np.asarray(triangles, float).tobytes()
        return loaded
