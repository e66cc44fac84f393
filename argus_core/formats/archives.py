"""Files inside gzip, bzip2, xz and zip, unpacked in memory and never beyond a limit."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import zstandard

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


def salvaged_files(path: Path, data: bytes, most: int) -> Iterator[tuple[str, bytes]]:
    """For logs, whose beginning is of use without their end: each file in it, as far as it goes.

    A file is named by its path within an archive, and otherwise has no name. Together they may hold `most` bytes.
    """
    for name, content in _entries(path, _salvaged(path, data, most), most):
        content = _salvaged(path, content, most)
        most -= len(content)
        yield name, content


def too_large(path: Path, limit: int) -> InputError:
    return InputError(f"{path}: is larger than the limit of {limit // 1_000_000} MB")


def _entries(path: Path, data: bytes, most: int) -> Iterator[tuple[str, bytes]]:
    if data.startswith(b"PK\x03\x04"):
        for name in members(path, io.BytesIO(data)):
            yield name, member(path, name, most + 1, io.BytesIO(data))
    elif data[257:262] == b"ustar":
        with suppress(tarfile.TarError), tarfile.open(fileobj=io.BytesIO(data)) as archive:
            for entry in archive:
                if entry.isfile() and not SIDE_FILE.match(PurePosixPath(entry.name).name):
                    yield entry.name, data[entry.offset_data : entry.offset_data + entry.size]
    else:
        yield "", data


def _salvaged(path: Path, data: bytes, most: int) -> bytes:
    streams = _STREAMS | {rb"\x28\xb5\x2f\xfd": zstandard.ZstdDecompressor().stream_reader}
    if opened := next((opened for mark, opened in streams.items() if re.match(mark, data)), None):
        stream, content = opened(io.BytesIO(data)), bytearray()
        with suppress(*_DAMAGE, zstandard.ZstdError):
            while len(content) <= most and (piece := stream.read1(1 << 16)):
                content += piece
        data = bytes(content)
    if len(data) > most:
        raise too_large(path, most)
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
