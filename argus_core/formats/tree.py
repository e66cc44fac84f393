"""YAML or JSON text as dicts and lists, within limits.

Scalars stay text, and the model converts them. So an id such as `007` or `no` is kept as it was
typed, and `1e3` is a number wherever a number belongs.
"""

import json
import re
from dataclasses import dataclass
from typing import Any

import yaml

MAX_DEPTH = 32
MAX_VALUES = 5_000_000  # with aliases expanded

KeyPath = tuple[str | int, ...]
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class TreeError(ValueError):
    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class _Open:
    """A list or mapping that is still being read."""

    value: Any
    path: KeyPath
    anchor: str | None
    values_before: int
    key: str | None = None
    merged: tuple[Any, ...] = ()


def parse_tree(text: str) -> Any:
    # JSON is YAML too, but its own parser is faster, and takes tabs and surrogate pairs.
    try:
        tree = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
    except (ValueError, RecursionError):
        return _parse_yaml(text, {})
    _check_depth(tree)
    return tree


def line_of(text: str, path: KeyPath) -> int | None:
    """The line of a key, or of the nearest enclosing one that the text has."""
    lines: dict[KeyPath, int] = {}
    try:
        _parse_yaml(text, lines)
    except TreeError:
        return None
    folded = tuple(part.lower() if isinstance(part, str) else part for part in path)
    return next((lines[folded[:n]] for n in range(len(path), 0, -1) if folded[:n] in lines), None)


def spelling(mapping: dict[str, Any], key: str) -> str:
    """The key as the mapping writes it, since letter case is free."""
    return next((given for given in mapping if given.strip().lower() == key), key)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError("a key is given twice")  # the YAML parser then says which, and where
    return mapping


def _check_depth(tree: Any) -> None:
    level = [tree]
    for _ in range(MAX_DEPTH + 1):
        groups = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)]
        if not (level := [value for group in groups for value in group]):
            return
    raise TreeError(f"is nested deeper than the limit of {MAX_DEPTH} levels")


def _parse_yaml(text: str, lines: dict[KeyPath, int]) -> Any:
    text = re.sub(r"(?m)^\t+", lambda tabs: "    " * len(tabs[0]), text.replace("\xa0", " "))
    try:
        return _Builder(lines).build(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise TreeError(f"is not valid YAML or JSON: {error.problem} {error.context or ''}".strip(), line) from None
    except yaml.YAMLError as error:
        raise TreeError(f"is not valid YAML or JSON: {str(error).splitlines()[0]}") from None


class _Builder:
    """Builds the tree from parser events, so that no limit is found out by exceeding it."""

    def __init__(self, lines: dict[KeyPath, int]) -> None:
        self._lines = lines
        self._stack = [_Open([], (), None, 0)]
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._line = 1

    def build(self, text: str) -> Any:
        for event in yaml.parse(text, _Loader):
            self._line = event.start_mark.line + 1 if event.start_mark else self._line
            if isinstance(event, yaml.CollectionStartEvent):
                self._begin({} if isinstance(event, yaml.MappingStartEvent) else [], event.anchor)
            elif isinstance(event, yaml.CollectionEndEvent):
                self._end()
            elif isinstance(event, yaml.ScalarEvent):
                is_null = not event.style and event.value in ("", "~", "null", "Null", "NULL")
                self._add(None if is_null else event.value, 1, event.anchor)
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in self._anchors:
                    raise TreeError(f"*{event.anchor} refers to no finished anchor", self._line)
                self._add(*self._anchors[event.anchor], None)
        documents = [document for document in self._stack[0].value if document is not None]
        if len(documents) > 1:
            raise TreeError("holds several documents; keep one")
        return documents[0] if documents else None

    def _next_path(self) -> KeyPath:
        top = self._stack[-1]
        step = len(top.value) if isinstance(top.value, list) else (top.key or "").lower()
        return (*top.path, step) if len(self._stack) > 1 else ()

    def _begin(self, value: Any, anchor: str | None) -> None:
        if len(self._stack) > MAX_DEPTH:
            raise TreeError(f"is nested deeper than the limit of {MAX_DEPTH} levels", self._line)
        self._lines.setdefault(self._next_path(), self._line)
        self._stack.append(_Open(value, self._next_path(), anchor, self._values))

    def _end(self) -> None:
        done = self._stack.pop()
        for defaults in done.merged:
            if not isinstance(defaults, dict):
                raise TreeError("<< can merge only mappings", self._line)
            done.value = {**defaults, **done.value}
        size, self._values = self._values - done.values_before + 1, done.values_before
        self._add(done.value, size, done.anchor)

    def _add(self, value: Any, size: int, anchor: str | None) -> None:
        self._values += size
        if self._values > MAX_VALUES:
            raise TreeError(f"expands to more than the limit of {MAX_VALUES:,} values", self._line)
        if anchor:
            self._anchors[anchor] = value, size
        top = self._stack[-1]
        if isinstance(top.value, list):
            top.value.append(value)
        elif top.key is None:
            if not isinstance(value, str):
                raise TreeError("a key must be a word", self._line)
            if value in top.value:
                hint = ": write decimals with a point, not a comma" if value.isdigit() else ""
                raise TreeError(f"'{value}' is given twice{hint}", self._line)
            top.key = value
            self._lines[self._next_path()] = self._line
        elif top.key == "<<":
            top.merged = *top.merged, *(value if isinstance(value, list) else [value])
            top.key = None
        else:
            top.value[top.key], top.key = value, None
