"""Loads a class from a user's own file."""

import importlib.util
import sys
from pathlib import Path
from typing import Any

from argus_core.model.errors import InputError, suggestion


def load_plugin(reference: str) -> Any:
    """What `path/file.py:Name` names. The file is run, as any of the user's own programs would be."""
    file, _, name = reference.rpartition(":")
    spec = importlib.util.spec_from_file_location(f"argus_plugin_{Path(file).stem}", file)
    if not Path(file).is_file() or spec is None or spec.loader is None:
        raise InputError(f"{file}: no such file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except (SyntaxError, ImportError) as error:
        raise InputError(f"{file}: cannot be loaded: {error}") from None
    if not hasattr(module, name):
        classes = [key for key, value in vars(module).items() if isinstance(value, type)]
        raise InputError(f"{file}: has no '{name}'; {suggestion(name, classes)}")
    return getattr(module, name)
