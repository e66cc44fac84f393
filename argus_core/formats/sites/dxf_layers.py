"""What a layer's name says that it holds, in the usual conventions and a few languages."""

import re

DOOR_BLOCKS = ": doors"  # after a layer's name, for the blocks on it that are named as doors


def _any_of(parts: str, words: str) -> re.Pattern[str]:
    """`parts` may stand within a longer word."""
    return re.compile(rf"{'|'.join(parts.split())}|(?<![^\W\d_])({'|'.join(words.split())})s?(?![^\W\d_])")


_WALLS = _any_of(
    "wall wand wände waende mauer partition cloison pared parete parede vägg стен 墙 壁 벽", "mur muro muri muur zid"
)
_STANDING = _any_of(
    "column pillar pilar pilastr stütze poteau glaz glass window fenster fenetre fenêtre ventana furn mobil "
    "möbel shel[fv] rack obstacle equip machine cabinet counter stair fence railing barrier "
    "building bldg struct solid 柱 窗",
    "col cols eqpm case strs tree table desk",
)
_DOORS = _any_of("(?<!in)(?<!out)door swing puerta türen двер 门", "porte porta tür tuer deur")
_MARKS = _any_of(
    "dimens annot defpoints topo contour leader border title legend hidden demol "
    "foundation fundament footing footer stem.?wall centerline centreline bemaß bemass",
    "dim anno text txt grid note iden label tag symb symbol axis axes axe frame sheet ttlb "
    "viewport vport demo cota cote",
)
_OVERHEAD = _any_of("ceiling overhead", "roof clng beam header ovhd")


def is_walls(layer: str) -> bool:
    return bool(_WALLS.search(_own(layer))) and not is_no_obstacle(layer)


def is_standing(layer: str) -> bool:
    """Walls, and what else stands in a drone's way."""
    return is_walls(layer) or (bool(_STANDING.search(_own(layer))) and not is_no_obstacle(layer))


def is_door(name: str) -> bool:
    return bool(_DOORS.search(_own(name))) and not _WALLS.search(_own(name))


def is_no_obstacle(layer: str) -> bool:
    name = _own(layer)
    is_overhead = _OVERHEAD.search(name) and not _WALLS.search(name)
    return bool(_MARKS.search(name) or is_overhead or is_door(name) or name.endswith(DOOR_BLOCKS))


def _own(layer: str) -> str:
    """Without the name of the drawing that it was bound from."""
    return re.split(r"\$\d+\$|\|", layer)[-1].lower()
