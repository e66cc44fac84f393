"""`--set a.b=VALUE`: changes to a file's keys, made before it is validated."""

from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any

from argus_core.formats.tree import KeyPath, TreeError, parse_tree, spelling
from argus_core.model.errors import InputError

Overrides = Sequence[str] | Mapping[str, Any]


def parse_overrides(overrides: Overrides) -> dict[str, Any]:
    """`a.b=VALUE` texts as a mapping from dotted keys to YAML values."""
    if isinstance(overrides, Mapping):
        return dict(overrides)
    parsed: dict[str, Any] = {}
    for override in overrides:
        key, equals, value = override.partition("=")
        if not equals or not all(key.strip().split(".")):
            raise InputError(f"--set {override}: should be KEY=VALUE, such as fleet.size=2")
        try:
            parsed.pop(key.strip(), None)  # the last word on a key also comes last in order
            parsed[key.strip()] = parse_tree(value)
        except TreeError as error:
            raise InputError(f"--set {key}: the value {error}") from None
    return parsed


def with_overrides(tree: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy. `changes` are by dotted key."""
    changed = dict(tree)
    for key, value in changes.items():
        changed = _with_value(changed, key_path(key), _from_here(value), key)
    return changed


def key_path(key: str) -> KeyPath:
    return tuple(int(part) if part.isdigit() else part.lower() for part in key.split("."))


def _from_here(value: Any) -> Any:
    """A path typed on the command line is relative to the working folder, if it exists there."""
    if isinstance(value, dict):
        return {key: _from_here(inner) for key, inner in value.items()}
    if isinstance(value, str) and len(value) < 250 and ("/" in value or "." in value.strip(".0123456789")):
        file = value.rpartition(":")[0] if ".py:" in value else value
        if Path(file).exists():
            return str(Path(file).resolve()) + value[len(file) :]
    return value


def _with_value(tree: Any, path: KeyPath, value: Any, key: str) -> Any:
    """A copy along the path, since aliases share their parts."""
    if not path:
        return value
    tree, step = ({} if tree is None else copy(tree)), path[0]
    if isinstance(tree, dict):
        step = spelling(tree, str(step))
        tree.setdefault(step, None)
    elif not isinstance(tree, list):
        raise InputError(f"--set {key}: what holds '{step}' is a single value, with no keys")
    elif not isinstance(step, int) or step >= len(tree):
        raise InputError(f"--set {key}: '{step}' should be a position in a list of {len(tree)}, counted from 0")
    tree[step] = _with_value(tree[step], path[1:], value, key)
    return tree
