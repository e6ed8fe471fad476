"""Documents from files and from memory."""

import os

from lathe._core import Document
from lathe.options import DEFAULT_OPTIONS, FilePath, Options


def file_name(path: FilePath) -> bytes:
    """To the library "-" is a standard stream, but in Python it is a file like any other."""
    name = os.fsencode(path)
    return b"./-" if name == b"-" else name


def require_bytes(data: bytes) -> bytes:
    if not isinstance(data, (bytes, bytearray, memoryview)):
        raise TypeError(f"markup must be str or bytes, not {type(data).__name__}")
    return bytes(data)


def parse_file(path: FilePath, *, options: Options = DEFAULT_OPTIONS, encoding: str = "",
               html: bool = False) -> Document:
    """`encoding` overrides what the file says."""
    return options._settings.parse(None, file_name(path), True, b"", encoding, html)


def parse_string(markup: str | bytes, *, uri: FilePath = "", options: Options = DEFAULT_OPTIONS, encoding: str = "",
                 html: bool = False) -> Document:
    """`uri` is the name in messages and the base of references. A str is decoded already, whatever it declares."""
    if isinstance(markup, str):
        markup, encoding = markup.encode(), "UTF-8"
    return options._settings.parse(None, require_bytes(markup), False, os.fsencode(uri), encoding, html)
