"""From a path, an upload or a file object to bytes, and from bytes to lines of text."""

import codecs
import os
import re
from pathlib import Path
from typing import IO, Any, TypeAlias

from mclab.data.cells import quote

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

LARGEST_FILE = 10_000_000  # bytes

_LINE_END = re.compile(r"\r{0,2}\n|\r")
# UTF-32 comes first, for its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"{\\rtf": "rich text",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
}
# Beyond ASCII, these signs have the same bytes in Windows' European code pages.
_DEPENDS_ON_PAGE = re.compile("[^\x00-\x7f\xa0°±µ·§–—‘’“”‰]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u202a-\u202e]")


def content(source: Source) -> bytes | str:
    """Return what `source` holds, having read no more than the limit."""
    held: bytes | bytearray | memoryview | str
    if isinstance(source, bytes | bytearray | memoryview):
        held = source
    elif isinstance(source, str | os.PathLike):
        with _existing(source).open("rb") as file:
            held = file.read(LARGEST_FILE + 1)
    elif hasattr(source, "read"):
        held = source.read(LARGEST_FILE + 1)
        while len(held) <= LARGEST_FILE and (more := source.read(LARGEST_FILE + 1 - len(held))):
            held += more  # A stream may hand over less than it was asked for.
    else:
        raise TypeError(f"path must be a path, bytes or an open file, not {type(source).__name__}")
    if len(held) > LARGEST_FILE:
        raise ValueError(
            f"the file is over the limit of {LARGEST_FILE / 1e6:g} MB: "
            "save a part of it, or read it with pandas.read_csv"
        )
    return held if isinstance(held, str) else bytes(held)


def _existing(name: str | os.PathLike[str]) -> Path:
    if "\n" in str(name) or "://" in str(name):
        raise ValueError(
            f"{quote(str(name))} is not the path of a file. Nothing is downloaded; "
            "to read the text of a table, pass io.StringIO(text)"
        )
    path = Path(name).expanduser()
    if path.is_dir():
        raise IsADirectoryError(f"'{path}' is a folder: name a file in it")
    if not path.is_file():
        where = "" if path.is_absolute() else f" in the folder {Path.cwd()}"
        raise FileNotFoundError(f"there is no file '{path}'{where}")
    return path


def text_lines(held: bytes | str, encoding: str | None, notes: list[str]) -> list[str]:
    """Return the lines of a text file, whichever way they end."""
    text = held if isinstance(held, str) else _decode(held, encoding, notes)
    text = _INVISIBLE.sub("", text).rstrip("\x1a")  # Old programs end a file with Ctrl-Z.
    if binary := re.search("[\x00-\x08]", text):
        raise ValueError(
            f"line {_line_after(text[: binary.start()])} holds bytes that are not text: "
            'save the table as .csv or .xlsx, or name its encoding, as in encoding="utf-16-le"'
        )
    return _LINE_END.split(text)


def _line_after(text: str) -> int:
    return len(_LINE_END.findall(text)) + 1


def _decode(raw: bytes, encoding: str | None, notes: list[str]) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if raw.startswith(start):
            raise ValueError(f"this file is {kind}: save the table as .csv or plain .xlsx")
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    known = encoding or marked or _unmarked_utf16(raw)
    try:
        return raw.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f'encoding must be a name such as "cp1252", not {encoding!r}') from None
    except UnicodeDecodeError as error:
        if known:
            line = _line_after(raw[: error.start].decode(known, "replace"))
            raise ValueError(
                f'line {line} is not valid {known}: name the encoding, as in encoding="cp1252"'
            ) from None
    # A file does not say which code page it is in. Digits are the same in all, but letters differ.
    text = raw.decode("cp1252", "replace")
    if "\0" in text:  # No code page will help; the caller names the line.
        return text
    if doubt := re.search("\ufffd", text) or _DEPENDS_ON_PAGE.search(text):
        line = _line_after(text[: doubt.start()])
        remedy = (
            'pass encoding="cp1252" for Western Europe, "cp1250" for Central Europe, '
            '"cp1251" for Cyrillic, or another code page'
        )
        if doubt[0] == "\ufffd":
            raise ValueError(f"line {line} is neither UTF-8 nor Western European text: {remedy}")
        notes.append(
            f"line {line} is not UTF-8, and was read as the Western European "
            f"{quote(_LINE_END.split(text)[line - 1])}. To settle its letters, {remedy}"
        )
    return text


def _unmarked_utf16(raw: bytes) -> str | None:
    # In UTF-16 every other byte of a digit is zero.
    even, odd = raw[0::2].count(0), raw[1::2].count(0)
    if max(even, odd) > len(raw) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
