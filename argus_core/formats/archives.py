"""Files inside gzip, bzip2, xz and zip, unpacked in memory and never beyond a limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from argus_core.model.errors import InputError

SIDE_FILE = re.compile(r"(?i)\.|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini")  # by how its name starts
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_DAMAGE = (OSError, EOFError, KeyError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def unpacked(path: Path, data: bytes, most: int) -> bytes:
    """Up to `most` bytes of the one file that it packs. Anything else comes back as it is."""
    for mark, opened in _STREAMS.items():
        if re.match(mark, data):
            try:
                return bytes(opened(io.BytesIO(data)).read(most))
            except _DAMAGE as error:
                raise InputError(f"{path}: is compressed, but damaged or cut off ({error})") from None
    if data.startswith(b"PK\x03\x04") and len(names := members(path, io.BytesIO(data))) == 1:
        return member(path, names[0], most, io.BytesIO(data))
    return data


def members(path: Path, content: io.BytesIO | None = None) -> list[str]:
    """Without the side files that systems and authors add."""
    try:
        with zipfile.ZipFile(content or path) as archive:
            names = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    except _DAMAGE as error:
        raise InputError(f"{path}: is a zip archive, but damaged or cut off ({error})") from None
    return sorted(name for name in names if not SIDE_FILE.match(PurePosixPath(name).name))


def member(path: Path, name: str, most: int, content: io.BytesIO | None = None) -> bytes:
    try:
        with zipfile.ZipFile(content or path) as archive, archive.open(name) as file:
            return file.read(most)
    except _DAMAGE as error:
        raise InputError(f"{path}: '{name}' cannot be unpacked ({error})") from None


def holder_of(path: Path) -> Path | None:
    """The archive, where a path leads into one, as in `walks.zip/monday.csv`."""
    return next((parent for parent in path.parents if parent.is_file() and zipfile.is_zipfile(parent)), None)
