"""YAML for a person to read and edit."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

_LOOK: dict[str, Any] = {"allow_unicode": True, "sort_keys": False, "width": 200}


def commented_yaml(tree: Mapping[str, Any], heading: Sequence[str], comments: Mapping[str, str]) -> str:
    """`comments` go above the top-level keys that they name."""
    parts = [comment(line) for line in heading]
    for key, value in tree.items():
        if key in comments:
            parts.append("\n" + "".join(map(comment, comments[key].splitlines())))
        style = None if isinstance(value, dict | list) else False
        parts.append(yaml.safe_dump({key: _typed(value)}, default_flow_style=style, **_LOOK))
    return "".join(parts)


def comment(text: str) -> str:
    """It may quote a user's ids, and a line break in one must not end the comment."""
    return "# " + "".join(character if character.isprintable() else " " for character in text) + "\n"


def _typed(value: Any) -> Any:
    """Argus reads every scalar as text, which YAML would quote. Only what reads back the same is converted."""
    if isinstance(value, dict):
        return {key: _typed(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_typed(inner) for inner in value]
    if isinstance(value, str) and re.fullmatch(r"true|false|-?(0|[1-9]\d{0,8})(\.\d{0,3}[1-9])?", value):
        return value if value == "-0" else yaml.safe_load(value)
    return value
