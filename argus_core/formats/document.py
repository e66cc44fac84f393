"""One of Argus's own files, with overrides, validated into a model with errors that say where."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from argus_core.formats.text import read_text
from argus_core.formats.tree import KeyPath, TreeError, line_of, parse_tree
from argus_core.model.base import FORMAT_VERSION, KeyProblem
from argus_core.model.errors import InputError, suggestion

MAX_DOCUMENT_BYTES = 50_000_000
Model = TypeVar("Model", bound=BaseModel)
Overrides = Sequence[str] | Mapping[str, Any]

_PLAIN_WORDS = {
    "missing": "is missing",
    "finite_number": "should be a finite number",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_type": "should be a whole number",
    "tuple_type": "should be a list",
    "model_type": "should be a mapping of keys to values",
    "string_type": "should be text",
}


class Document:
    def __init__(self, path: Path, overrides: Overrides = ()) -> None:
        self.path = path
        self._text = read_text(path, MAX_DOCUMENT_BYTES)
        self._overridden: list[KeyPath] = []
        try:
            self.tree = parse_tree(self._text)
        except TreeError as error:
            raise InputError(f"{path}{f', line {error.line}' if error.line else ''}: {error}") from None
        if not isinstance(self.tree, dict):
            raise InputError(f"{path}: {'is empty' if self.tree is None else 'should be a mapping of keys to values'}")
        for key, value in parse_overrides(overrides).items():
            self._overridden.append(tuple(int(part) if part.isdigit() else part.lower() for part in key.split(".")))
            self.tree = _with_value(self.tree, self._overridden[-1], _from_here(value), key)
        version = str(self.get("format_version") or "")
        if version.isdigit() and int(version[:9]) > FORMAT_VERSION:
            raise self.error(("format_version",), f"{version} is newer than this Argus reads; upgrade Argus")

    def get(self, key: str) -> Any:
        return self.tree.get(_spelling(self.tree, key))

    def replace(self, key: str, value: Any) -> None:
        self.tree[_spelling(self.tree, key)] = value

    def validated(self, model: type[Model], within: KeyPath = (), only: str | None = None) -> Model:
        """The whole document, or the part `within` it, or `only` one key of that, as a model."""
        part = self.tree
        for step in within:
            part = part[step if isinstance(step, int) else _spelling(part, step)]
        try:
            return model.model_validate(
                {only: part[_spelling(part, only)]} if only else part, context={"folder": self.path.parent}
            )
        except ValidationError as error:
            path, cause = explain(error)
            raise self.error((*within, *path), cause) from None

    def error(self, path: KeyPath, cause: str) -> InputError:
        if any(key[: len(path)] == path or path[: len(key)] == key for key in self._overridden if path):
            place = f"{self.path}, with --set"
        else:
            line = line_of(self._text, path)
            place = f"{self.path}, line {line}" if line else str(self.path)
        return InputError(f"{place}: {dotted(path)}: {cause}" if path else f"{place}: {cause}")


def validated_options(model: type[Model], given: Mapping[str, Any], section: str = "") -> Model:
    """Arguments of a function or command, checked as the keys of a file would be."""
    try:
        return model.model_validate(dict(given))
    except ValidationError as error:
        path, cause = explain(error)
        place = dotted((section, *path) if section else path)
        raise InputError(f"{place}: {cause}" if place else cause) from None


def dotted(path: KeyPath) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def explain(error: ValidationError) -> tuple[KeyPath, str]:
    """The first fault's key and cause, in plain words."""
    fault = error.errors()[0]
    path = tuple(
        part for part in fault["loc"] if not re.search(r"^<|^literal\[|^function-|^tuple\[|^dict\[", str(part))
    )
    context, given = fault.get("ctx", {}), fault["input"]
    if isinstance(cause := context.get("error"), ValueError):
        return path + (cause.path if isinstance(cause, KeyProblem) else ()), str(cause)
    if fault["type"] == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return path, f"'{given}' is unknown; {suggestion(str(given), choices)}"
    if fault["type"] in ("too_long", "too_short"):
        bound = f"at most {context['max_length']:,}" if "max_length" in context else f"at least {context['min_length']}"
        return path, f"should have {bound} entries"
    words = _PLAIN_WORDS.get(fault["type"], fault["msg"].removeprefix("Input "))
    if str(given).lower().strip("+-.") in ("nan", "inf", "infinity"):
        words = _PLAIN_WORDS["finite_number"]
    return path, f"{words}, not {str(given)[:40]}" if isinstance(given, str | int | float) else words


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


def _from_here(value: Any) -> Any:
    """A path typed on the command line is relative to the working folder, if it exists there."""
    if isinstance(value, dict):
        return {key: _from_here(inner) for key, inner in value.items()}
    if isinstance(value, str) and len(value) < 250 and ("/" in value or "." in value.strip(".0123456789")):
        file = value.rpartition(":")[0] if ".py:" in value else value
        if Path(file).exists():
            return str(Path(file).resolve()) + value[len(file) :]
    return value


def _spelling(mapping: dict[str, Any], key: str) -> str:
    return next((given for given in mapping if given.strip().lower() == key), key)


def _with_value(tree: Any, path: KeyPath, value: Any, key: str) -> Any:
    """A copy along the path, since aliases share their parts."""
    if not path:
        return value
    tree, step = ({} if tree is None else copy(tree)), path[0]
    if isinstance(tree, dict):
        step = _spelling(tree, str(step))
        tree.setdefault(step, None)
    elif not isinstance(tree, list):
        raise InputError(f"--set {key}: what holds '{step}' is a single value, with no keys")
    elif not isinstance(step, int) or step >= len(tree):
        raise InputError(f"--set {key}: '{step}' should be a position in a list of {len(tree)}, counted from 0")
    tree[step] = _with_value(tree[step], path[1:], value, key)
    return tree
