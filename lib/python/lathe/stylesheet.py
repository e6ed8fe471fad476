"""Compiled stylesheets, and their pickled form."""

from __future__ import annotations

import logging
import os
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lathe import _core
from lathe._core import Document
from lathe.options import DEFAULT_OPTIONS, FilePath, Options
from lathe.parsing import file_name, require_bytes
from lathe.snapshot import URL, Snapshot

PICKLE_FORMAT = 1
DECLARED_ENCODING = re.compile(r"""\A(\ufeff?<\?xml\s[^>]*?encoding\s*=\s*["'])[^"']*""")

Source = Document | os.PathLike[str] | bytes
MessageHandler = Callable[[str], object]


def log_message(text: str) -> None:
    logging.getLogger("lathe").info("%s", text)


class Stylesheet:
    """Made by compile_file() or compile_string().

    The source of a transformation is a Document, a pathlib.Path or the bytes of a document. The last two are the
    faster, as they are parsed for this stylesheet. A str parameter is never read as XPath.
    """

    def __init__(self, snapshot: Snapshot, options: Options, functions: _core._Functions | None,
                 replay: bool = False) -> None:
        self._snapshot = snapshot
        self._options = options
        self._functions = dict(functions or {})
        # The callbacks that compiling used are gone afterwards, so every later call must bring these settings.
        self._settings = options._settings
        self._compiled = (snapshot.replay if replay else snapshot.record)(options, self._functions)
        snapshot.use_catalogs(options)

    def transform(self, source: Source, parameters: _core._Parameters | None = None, *,
                  on_message: MessageHandler = log_message) -> bytes:
        """The result, serialized and encoded as xsl:output says."""
        return self._compiled.to_bytes(self._settings, self._document(source), dict(parameters or {}), on_message)

    def transform_to_document(self, source: Source, parameters: _core._Parameters | None = None, *,
                              on_message: MessageHandler = log_message) -> Document:
        """The result's nodes. xsl:output plays no part."""
        return self._compiled.to_document(self._settings, self._document(source), dict(parameters or {}), on_message)

    def transform_to_file(self, source: Source, path: FilePath, parameters: _core._Parameters | None = None, *,
                          on_message: MessageHandler = log_message) -> bool:
        """Replaces the file only by a complete result. An empty result writes no file, and gives False."""
        return self._compiled.to_file(self._settings, self._document(source), dict(parameters or {}), on_message,
                                      file_name(path))

    def _document(self, source: Source) -> Document:
        if isinstance(source, Document):
            return source
        if isinstance(source, bytes):
            return self._settings.parse(self._compiled, source, False, b"", "", False)
        if isinstance(source, os.PathLike):
            return self._settings.parse(self._compiled, file_name(source), True, b"", "", False)
        raise TypeError(f"the source must be a Document, a pathlib.Path or bytes, not {type(source).__name__}")

    def __getstate__(self) -> dict[str, Any]:
        for location, data in self._snapshot.files.items():
            if data is None:
                raise pickle.PicklingError(f"{location} is not a regular file, so the stylesheet has no copy of it")
        return {"format": PICKLE_FORMAT, "sources": vars(self._snapshot), "options": self._options,
                "functions": self._functions}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] != PICKLE_FORMAT:
            raise pickle.UnpicklingError(f"the stylesheet was pickled in format {state['format']}, but Lathe "
                                         f"{_core.version} reads format {PICKLE_FORMAT}; use one version on both sides")
        Stylesheet.__init__(self, Snapshot(**state["sources"]), state["options"], state["functions"], replay=True)


def compile_file(path: FilePath, *, functions: _core._Functions | None = None,
                 options: Options = DEFAULT_OPTIONS) -> Stylesheet:
    """`functions` are extension functions by `{uri}local`. `options` also serve the sources and the runs."""
    # Absolute, so that document() finds the same files from a worker that has another working directory.
    is_url = isinstance(path, str) and URL.match(path)
    return Stylesheet(Snapshot(os.fsencode(path if is_url else Path(path).absolute()), True, b""), options, functions)


def compile_string(markup: str | bytes, *, uri: FilePath = "", functions: _core._Functions | None = None,
                   options: Options = DEFAULT_OPTIONS) -> Stylesheet:
    """`uri` is the name in messages and the base of references. A str is decoded already, whatever it declares."""
    if isinstance(markup, str):
        markup = DECLARED_ENCODING.sub(r"\1UTF-8", markup).encode()
    return Stylesheet(Snapshot(require_bytes(markup), False, os.fsencode(uri)), options, functions)
