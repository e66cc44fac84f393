"""Columns that name an axis and something more, as `x_est`, `gpsLat` and `Anna Y (cm)` do."""

import re
from collections.abc import Sequence

from argus_core.formats.tables.names import split_name, words_of

Pair = dict[str, int]  # by role, its column: x and y, or lon and lat, and perhaps z and facing
_ROLES = {
    **{axis: axis for axis in "xyz"},
    **dict.fromkeys(("easting", "east"), "x"),
    **dict.fromkeys(("northing", "north"), "y"),
    **dict.fromkeys(("longitude", "long", "lon", "lng"), "lon"),
    **dict.fromkeys(("latitude", "lat"), "lat"),
    **dict.fromkeys(("facing", "heading", "yaw"), "facing"),
}
_AXIS = re.compile(rf"((?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{'|'.join(_ROLES)})(?![a-z])(?![A-Z]{{2}})")
_UNIT = re.compile(r"(?i)([\W_]+in)?[\W_]+[^\W_]+[\W_]*$|\W*°\W*$")
_NO_PLACE = re.compile(
    r"[vadqrfw]|vel|velocity|speed|acc|accel|acceleration|accuracy|gyr|gyro|mag|rot|rotation|quat|quaternion|"
    r"orientation|ang|angle|angular|euler|twist|force|dir|direction|"
    r"std\w*|sd|sigma|var|variance|cov|covariance|err|error|size|extent|dim|scale|delta|gaze|normal|forward"
)


def axis_of(name: str) -> tuple[str, str] | None:
    """The rest of its name, without a unit, and its role."""
    bare = _UNIT.sub("", name, 1) if split_name(name)[1] else name
    found = list(_AXIS.finditer(bare))
    if not found:
        return None
    stem = f"{bare[: found[-1].start()].rstrip(' _.-:/([')} {bare[found[-1].end() :].lstrip(' _.-:/)]')}"
    return stem.strip(), _ROLES[found[-1][0].lower()]


def is_pair(roles: Pair) -> bool:
    return {"x", "y"} <= roles.keys() or {"lon", "lat"} <= roles.keys()


def pairs_in(names: Sequence[str]) -> dict[str, Pair]:
    """By the rest of their names. Velocities, errors and the like are no places."""
    found: dict[str, Pair] = {}
    for place, name in enumerate(names):
        if axis := axis_of(name.strip()):
            found.setdefault(axis[0], {}).setdefault(axis[1], place)
    pairs = {stem: roles for stem, roles in found.items() if is_pair(roles)}
    are_letters = all(len(stem) == 1 for stem in pairs) and {"b", "B"} & pairs.keys()  # people called a, b and c
    return {stem: roles for stem, roles in pairs.items() if are_letters or _is_a_place(stem)}


def _is_a_place(stem: str) -> bool:
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem))
    return not any(_NO_PLACE.fullmatch(word) for word in words if len(word) > 1 or len(words) == 1)
