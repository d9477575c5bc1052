"""Read a file's bytes: decompress it, enforce the size limits, and convert text to UTF-8."""

import codecs
import gzip
import re
import zipfile
import zlib
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from network.errors import InputError

MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384  # as in Excel
MAX_CELLS = 120_000_000
MAX_BYTES = 600_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


def read_bytes(path: Path) -> bytes:
    """The file's content, out of its gzip or zip wrapping. A workbook stays as it is."""
    try:
        with path.open("rb") as file:
            magic = file.peek(4)[:4]
            if magic.startswith(_GZIP):
                with gzip.open(file) as unpacked:
                    return _within_limits(unpacked, path)
            if magic == _ZIP:
                with zipfile.ZipFile(file) as archive:
                    if member := _only_table(archive, path):
                        with archive.open(member) as packed:
                            return _within_limits(packed, path)
                file.seek(0)
                return file.read()
            if path.stat().st_size > MAX_BYTES:
                raise too_large(path.name)
            return _within_limits(file, path)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, RuntimeError) as error:
        raise InputError(
            f"{path}: the file is damaged or locked ({error}). Get a new copy."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a readable file."
        ) from None


def is_workbook(data: bytes) -> bool:
    """Whether these bytes are a spreadsheet workbook rather than text."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def as_utf8(data: bytes, name: str) -> tuple[bytes, str | None]:
    """Text as UTF-8, and the encoding that was assumed if the file did not mark one."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            try:
                return data.decode(encoding).lstrip("\ufeff").encode(), None
            except UnicodeError:
                raise InputError(f"{name}: the text is damaged. Save it again as UTF-8.") from None
    has_nul = b"\0" in data[:4096]
    if not has_nul and (data.isascii() or _is_utf8(data)):
        return data, None

    from charset_normalizer import from_bytes  # Slow to load, and seldom needed.

    if has_nul:
        if match := from_bytes(data, cp_isolation=["utf_16_le", "utf_16_be"], threshold=0.5).best():
            return str(match).encode(), match.encoding
        raise InputError(
            f"{name}: it holds NUL bytes, so it is not plain text. Save it as UTF-8 or xlsx."
        )
    # Western text has no long runs of accented letters, and few pairs that are also valid UTF-8.
    lenient = data.decode(errors="replace")
    if lenient.count("\ufffd") < len(re.findall("[^\0-\x7f\ufffd]", lenient)):
        raise InputError(
            f"{name}: the text is UTF-8 with stray bytes in it. Save it again as UTF-8."
        )
    if not re.search(rb"[\xa1-\xff]{4}", data):
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252").encode(), "Windows-1252"
    guess = from_bytes(data).best()
    likely = f" It may be {guess.encoding}." if guess else ""
    raise InputError(
        f"{name}: its encoding is not UTF-8, UTF-16 or Windows-1252.{likely} Save it as UTF-8 or"
        " xlsx."
    )


def too_large(name: str) -> InputError:
    """The error for a table that exceeds the size limits."""
    return InputError(
        f"{name}: too large. The limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns,"
        f" {MAX_CELLS:,} cells and {MAX_BYTES // 10**6} MB after decompression. Keep only the"
        " year and the columns that you need."
    )


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _within_limits(stream: IO[bytes] | BufferedIOBase, path: Path) -> bytes:
    chunks, size, lines = [], 0, 0
    while chunk := stream.read(1 << 22):
        chunks.append(chunk)
        size += len(chunk)
        lines += chunk.count(b"\n") or chunk.count(b"\r")
        if size > MAX_BYTES or lines > MAX_ROWS:
            raise too_large(path.name)
    return b"".join(chunks)


def _only_table(archive: zipfile.ZipFile, path: Path) -> str | None:
    """The name of the table in a zip file, or None if the zip file is itself a workbook."""
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise too_large(path.name)
    names = archive.namelist()
    if {"[Content_Types].xml", "mimetype"} & set(names):
        return None
    tables = [
        name
        for name in names
        if name.lower().endswith((".csv", ".tsv", ".txt"))
        and not any(word in name.lower() for word in ("__macosx", "readme", "documentation"))
    ]
    if len(tables) != 1:
        raise InputError(f"{path}: holds {len(tables)} tables. Unzip it and name the one to read.")
    return tables[0]
