"""Reading a file's bytes, and decoding them to text whatever their encoding and line ends."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple

from cvrptui.formats.code_pages import guess_code_page
from cvrptui.formats.limits import MAX_FILE_BYTES, MEGABYTE, megabytes
from cvrptui.problem.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "an Excel workbook or a zip archive, not a text file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or another Office file, not a text file",
    b"%PDF-": "a PDF document, not a text file",
    b"{\\rtf": "a rich text document. Save it as plain text",
    b"BZh91AY": "packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or use gzip",
}
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how Python keeps the bytes that it could not decode
_STRAYS_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_ODD_SPACE = re.compile("[\x0b\x0c\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


class Decoded(NamedTuple):
    text: str
    guessed_code_page: str | None


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text with \\n for line ends, whatever its encoding, and unpacked if it is gzipped."""
    return decode(read_bytes(path), os.fspath(path)).text


def read_bytes(path: str | os.PathLike[str], limit: int | None = None) -> bytes:
    limit = limit or MAX_FILE_BYTES
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else read_at_most(file, limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {megabytes(limit)} for one file.")
    return data


def read_at_most(stream: IO[bytes], size: int) -> bytes:
    """Unlike `stream.read(size)`, this does not reserve `size` bytes for a short stream."""
    gathered = io.BytesIO()
    while block := stream.read(min(MEGABYTE, size - gathered.tell())):
        gathered.write(block)
    return gathered.getvalue()


def decode(data: bytes, source: str, known_words: Sequence[str] = ()) -> Decoded:
    """`known_words` are expected in the text, and help to tell a legacy code page."""
    data = gunzip(data, source)
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"{source}: this is {kind}.")
    text, code_page = _decode_characters(data, source, known_words)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # padding, and DOS's end-of-file mark
    if (zero := text.find("\x00")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise InputError(
            f"{source}:{line}: there is a NUL character here, so this is a binary file, not text."
        )
    # \r\r\n is what a Windows program writes when it translates line ends twice.
    return Decoded(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), code_page)


def clean_pasted_text(text: str) -> str:
    """Replace the special spaces, invisible marks and minus signs of text that was pasted from a page."""
    if text.isascii() and "\x0b" not in text and "\x0c" not in text:
        return text
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text)).replace("\u2212", "-")


def gunzip(data: bytes, source: str) -> bytes:
    """Unpack gzipped data. Other data is returned as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        # A first pass keeps nothing, so that a small file that unpacks to gigabytes costs no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            size = stream.seek(MAX_FILE_BYTES + 1)
            if size <= MAX_FILE_BYTES:
                stream.rewind()
                return stream.read()
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source}: the gzip data is damaged or cut short. Get the file again.") from None
    raise InputError(f"{source}: unpacks to more than the limit of {megabytes(MAX_FILE_BYTES)} for one file.")


def _decode_characters(data: bytes, source: str, known_words: Sequence[str]) -> tuple[str, str | None]:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding), None
        except UnicodeDecodeError:
            raise InputError(f"{source}: this is a binary file, or damaged {encoding.upper()}.") from None
    text = data.removeprefix(codecs.BOM_UTF8).decode(errors="surrogateescape")
    if text.isascii() or not _NOT_UTF8.search(text):
        return text, None
    if b"\x00" in data.rstrip(b"\x00"):
        raise InputError(f"{source}: this is a binary file, not text.")
    # UTF-8 into which a few characters were pasted from an older program.
    sample = text[:MEGABYTE]
    strays = len(_NOT_UTF8.findall(sample))
    if data.startswith(codecs.BOM_UTF8) or len(_NOT_ASCII.findall(sample)) > 3 * strays > 0:
        return text.translate(_STRAYS_AS_CP1252), "UTF-8 mixed with cp1252"
    code_page = guess_code_page(data, known_words)
    return data.decode(code_page, "replace"), code_page


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a byte-order mark, the places of the zero bytes in each group of four tell the encoding.
    start = data[:4096].rstrip(b"\x00")
    zeros = "".join("0" if 2 * start[at::4].count(0) > len(start[at::4]) else "x" for at in range(4))
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)
