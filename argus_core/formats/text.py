"""The one place where bytes become text, however the file was saved."""

import codecs
import re
from pathlib import Path

from argus_core.formats.archives import holder_of, member, too_large, unpacked
from argus_core.model.errors import InputError

MAX_FILE_BYTES = 500_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Unpacked, if it is compressed."""
    if len(data := unpacked(path, read_stored(path, limit), limit + 1)) > limit:
        raise too_large(path, limit)
    return data


def read_stored(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        if not path.exists() and (archive := holder_of(path)):
            size = len(data := member(archive, path.relative_to(archive).as_posix(), limit + 1))
        elif (size := path.stat().st_size) <= limit:
            with path.open("rb") as file:
                data = file.read(limit + 1)  # a pipe or a device states no size
            size = len(data)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if size > limit:
        raise too_large(path, limit)
    return data


def read_text(path: Path, limit: int = MAX_FILE_BYTES, assumed: list[str] | None = None) -> str:
    """The file's text with Unix line ends. A guess at its encoding is added to `assumed`."""
    return decoded(path, read_bytes(path, limit), assumed)


def decoded(path: Path, data: bytes, assumed: list[str] | None = None) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: looks like {encoding.upper()} text, but is damaged") from None
        text = data.decode("cp1252", errors="backslashreplace")
        if assumed is not None:
            assumed.append("The file is not UTF-8, so it was read as Windows-1252; only names are affected.")
    if "\0" in text:
        text = text.replace("\0", "")  # GPS loggers pad their cells and their last block with these
        if text.count("\n") < 2 or re.search(r"[^\t\r\n\x1a -~]", text):
            raise InputError(f"{path}: is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
