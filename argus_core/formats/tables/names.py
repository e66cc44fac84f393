"""A column's name, apart from its unit."""

import re

_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetres centimeters",
    "mm": "millimetres millimeters",
    "km": "kilometres kilometers",
    "in": "inch inches",
    "ft": "foot feet",
    "yd": "yds yards",
    "px": "pix pixel pixels",
    "deg": "degree degrees °",
    "rad": "radians",
    "s": "sec secs",
    "ms": "msec msecs millis millisec millisecond milliseconds",
    "us": "µs usec usecs micros microsec microsecond microseconds",
    "ns": "nsec nsecs nanos nanosec nanosecs nanosecond nanoseconds",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_UNITS_ALONE = {"min": "min", "minutes": "min", "h": "h", "hours": "h", "seconds": "s"}  # x_min is no unit


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|°", name.lower())


def split_name(name: str) -> tuple[str, str | None]:
    """`Pos X (cm)`, `pos_x/cm`, `pos x in cm` and `pos_x_cm` are all `posx` in `cm`."""
    words = words_of(re.sub(r"(?i)(?<=\w)\W+(n/s|e/w)\W*$|-pid\d+$", "", name))  # as GPS loggers and Vadere add
    is_time = words[:1] in (["t"], ["time"]) and words[1:-1] in ([], ["in"])
    unit = (unit_named(words[-1]) if is_time else _UNITS.get(words[-1])) if len(words) > 1 else None
    if unit:
        words = words[:-2] if words[1:-1][-1:] == ["in"] else words[:-1]
    return "".join(words), unit


def unit_named(text: str) -> str | None:
    return (_UNITS | _UNITS_ALONE).get(text.strip(" []()").lower())
