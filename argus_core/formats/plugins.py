"""Loads a class or a function from a user's own file or package."""

import importlib.util
import inspect
import sys
from collections.abc import Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, Literal

from argus_core.model.errors import InputError, not_exiting, suggestion


def load_plugin(reference: str) -> Any:
    """What `path/file.py:Name` or `package.module:Name` names. It is run, as any program of the user's would be."""
    home, _, name = reference.rpartition(":")
    try:
        with not_exiting(f"{home}: cannot be loaded: it", InputError):
            module = _run(Path(home)) if home.endswith(".py") else _imported(home)
    except (SyntaxError, ImportError) as error:
        raise InputError(f"{home}: cannot be loaded: {error}") from None
    if not hasattr(module, name):
        names = [key for key, value in vars(module).items() if isinstance(value, type | FunctionType)]
        raise InputError(f"{home}: has no '{name}'; {suggestion(name, names)}")
    return getattr(module, name)


def keywords_for(plugin: Any, options: Mapping[str, Any], role: Literal["strategy", "policy"]) -> dict[str, Any]:
    """The options, as the class's own keywords. A strategy that takes none may read them from its briefing instead."""
    is_briefed = role == "strategy"
    section = "planning.options" if is_briefed else "policy_options"
    parameters = list(inspect.signature(plugin).parameters.values())[is_briefed:]
    named = {p.name.lower(): p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters)
    keywords = {}
    for key, value in options.items() if named or takes_any or not is_briefed else ():
        if key.lower() not in named and not takes_any:
            others = suggestion(key, named) if named else "it takes none"
            raise InputError(f"{section}.{key}: the {role} takes no such option; {others}")
        own = named.get(key.lower())
        wants_text = own is not None and (own.annotation in (str, "str") or isinstance(own.default, str))
        keywords[own.name if own else key] = str(value) if wants_text and isinstance(value, int | float) else value
    for parameter in named.values():
        if parameter.default is parameter.empty and parameter.name not in keywords:
            raise InputError(f"{section}.{parameter.name}: is missing, and the {role} has no default for it")
    return keywords


def _run(file: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"argus_plugin_{file.stem}", file)
    if not file.is_file() or spec is None or spec.loader is None:
        raise InputError(f"{file}: no such file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _imported(name: str) -> ModuleType:
    """An installed one, or else one in the working folder, as `python -m` would find it."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return importlib.import_module(name)
