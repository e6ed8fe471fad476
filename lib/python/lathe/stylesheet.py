"""Compiled stylesheets, and their pickled form."""

from __future__ import annotations

import logging
import os
import pickle
import re
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Literal, TypeAlias

from lathe import _core
from lathe._core import Document, Node
from lathe.options import DEFAULT_OPTIONS, FilePath, Options
from lathe.parsing import file_name, require_bytes
from lathe.snapshot import URL, Recipe, Snapshot
from lathe.values import Array

PICKLE_FORMAT = 2
DECLARED_ENCODING = re.compile(r"""\A(\ufeff?<\?xml\s[^>]*?encoding\s*=\s*["'])[^"']*""")

Source: TypeAlias = Document | os.PathLike[str] | bytes | BinaryIO | Node | Mapping[Any, Any] | list[Any] | None
XsltVersion = Literal["1.0", "3.0"]
Serialization = Mapping[str, str | bool | float]
Outputs = MutableMapping[str, bytes]
MessageHandler = Callable[[str], object]


def log_message(text: str) -> None:
    logging.getLogger("lathe").info("%s", text)


class Request:
    """The arguments of one transformation, in the form that the compiled module reads."""

    def __init__(self, options: Options, parameters: _core._Parameters | None, on_message: MessageHandler,
                 initial_template: str, initial_mode: str, initial_function: str, arguments: Sequence[_core._Value],
                 template_parameters: _core._Parameters | None, tunnel_parameters: _core._Parameters | None,
                 secondary_outputs: Outputs | None, serialization: Serialization | None = None) -> None:
        if not all(isinstance(name, str) for name in (initial_template, initial_mode, initial_function)):
            raise TypeError("the name of an initial template, mode or function must be a str")
        if not isinstance(arguments, (list, tuple)):
            raise TypeError(f"arguments must be a list, not {type(arguments).__name__}")
        if arguments and not initial_function:
            raise ValueError("arguments need an initial_function")
        self.check_assertions = bool(options.check_assertions)
        self.stream = None if options.stream is None else bool(options.stream)
        self.parameters = dict(parameters or {})
        self.on_message = on_message
        self.initial_template = initial_template
        self.initial_mode = initial_mode
        self.initial_function = initial_function
        self.arguments = arguments
        self.template_parameters = dict(template_parameters or {})
        self.tunnel_parameters = dict(tunnel_parameters or {})
        self.secondary_outputs = secondary_outputs
        self.serialization = {
            "Q" + name if name.startswith("{") else name: ("no", "yes")[value] if isinstance(value, bool) else value
            for name, value in (serialization or {}).items()}


class Stylesheet:
    """Made by compile_file() or compile_string().

    The source of a transformation is a Document, the bytes of a document, a pathlib.Path or a binary file object. All
    but the first are parsed for this stylesheet, which is faster, and the last two may be streamed. XSLT 3.0 also takes
    a Node, a dict, a list, the Path of a .json file, or None. A str parameter is never read as XPath.
    """

    def __init__(self, snapshot: Snapshot, options: Options, recipe: Recipe, replay: bool = False) -> None:
        self._snapshot = snapshot
        self._options = options
        self._recipe = recipe
        # The callbacks that compiling used are gone afterwards, so every later call must bring these settings.
        self._settings = options._settings
        self._compiled = (snapshot.replay if replay else snapshot.record)(options, recipe)
        snapshot.use_catalogs(options)

    @property
    def xslt_version(self) -> XsltVersion:
        """The rules that it runs by. Those of 3.0 also serve XSLT 2.0."""
        return self._compiled.xslt_version

    def transform(
            self, source: Source = None, parameters: _core._Parameters | None = None, *,
            on_message: MessageHandler = log_message, initial_template: str = "", initial_mode: str = "",
            initial_function: str = "", arguments: Sequence[_core._Value] = (),
            template_parameters: _core._Parameters | None = None,
            tunnel_parameters: _core._Parameters | None = None, serialization: Serialization | None = None,
            secondary_outputs: Outputs | None = None) -> bytes:
        """The result, serialized and encoded as xsl:output and `serialization` say."""
        request = Request(self._options, parameters, on_message, initial_template, initial_mode, initial_function,
                          arguments, template_parameters, tunnel_parameters, secondary_outputs, serialization)
        return self._compiled.to_bytes(self._settings, self._source(source), request)

    def transform_to_document(
            self, source: Source = None, parameters: _core._Parameters | None = None, *,
            on_message: MessageHandler = log_message, initial_template: str = "", initial_mode: str = "",
            initial_function: str = "", arguments: Sequence[_core._Value] = (),
            template_parameters: _core._Parameters | None = None,
            tunnel_parameters: _core._Parameters | None = None,
            secondary_outputs: Outputs | None = None) -> Document:
        """The result's nodes. xsl:output plays no part."""
        request = Request(self._options, parameters, on_message, initial_template, initial_mode, initial_function,
                          arguments, template_parameters, tunnel_parameters, secondary_outputs)
        return self._compiled.to_document(self._settings, self._source(source), request)

    def transform_to_items(
            self, source: Source = None, parameters: _core._Parameters | None = None, *,
            on_message: MessageHandler = log_message, initial_template: str = "", initial_mode: str = "",
            initial_function: str = "", arguments: Sequence[_core._Value] = (),
            template_parameters: _core._Parameters | None = None,
            tunnel_parameters: _core._Parameters | None = None,
            secondary_outputs: Outputs | None = None) -> list[Any]:
        """The raw result: what the templates or the function give, with no tree built around it."""
        request = Request(self._options, parameters, on_message, initial_template, initial_mode, initial_function,
                          arguments, template_parameters, tunnel_parameters, secondary_outputs)
        return self._compiled.to_items(self._settings, self._source(source, may_stream=False), request)

    def transform_to_file(
            self, source: Source, path: FilePath, parameters: _core._Parameters | None = None, *,
            on_message: MessageHandler = log_message, initial_template: str = "", initial_mode: str = "",
            initial_function: str = "", arguments: Sequence[_core._Value] = (),
            template_parameters: _core._Parameters | None = None,
            tunnel_parameters: _core._Parameters | None = None, serialization: Serialization | None = None,
            secondary_outputs: Outputs | None = None) -> bool:
        """Replaces the file only by a complete result. Gives False if the result is empty and no file is written."""
        request = Request(self._options, parameters, on_message, initial_template, initial_mode, initial_function,
                          arguments, template_parameters, tunnel_parameters, secondary_outputs, serialization)
        return self._compiled.to_file(self._settings, self._source(source), request, file_name(path))

    def _source(self, source: Source, may_stream: bool = True) -> object:
        if isinstance(source, Document):
            return source
        if read := getattr(source, "read", None):
            if may_stream:
                return _core.Unread(source)
            source = require_bytes(read())
        if isinstance(source, bytes):
            return self._settings.parse(self._compiled, source, False, b"", "", False)
        is_xslt_3 = self.xslt_version == "3.0"
        if isinstance(source, os.PathLike):
            if is_xslt_3 and file_name(source).lower().endswith(b".json"):
                return self._settings.parse_json(file_name(source))
            if may_stream:
                return _core.Unread(file_name(source))
            return self._settings.parse(self._compiled, file_name(source), True, b"", "", False)
        if is_xslt_3 and not isinstance(source, (str, bytearray)):
            return source
        raise TypeError(f"the source must be a Document, a pathlib.Path or bytes, not {type(source).__name__}")

    def __getstate__(self) -> dict[str, Any]:
        for location, data in self._snapshot.files.items():
            if data is None:
                raise pickle.PicklingError(f"{location} is not a regular file, so the stylesheet has no copy of it")
        state = {"sources": vars(self._snapshot), "options": self._options}
        # A Lathe that knows only the first format would run any stylesheet as XSLT 1.0, and must refuse the others.
        if self.xslt_version == "1.0" and self._recipe == Recipe(self._recipe.functions):
            return state | {"format": 1, "functions": self._recipe.functions}
        return state | {"format": PICKLE_FORMAT, "recipe": vars(self._recipe)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] not in (1, PICKLE_FORMAT):
            raise pickle.UnpicklingError(f"the stylesheet was pickled in format {state['format']}, but Lathe "
                                         f"{_core.version} reads format 1 to {PICKLE_FORMAT}; use one version on both "
                                         "sides")
        recipe = Recipe(state["functions"]) if state["format"] == 1 else Recipe(**state["recipe"])
        Stylesheet.__init__(self, Snapshot(**state["sources"]), state["options"], recipe, replay=True)


def fixed_location(path: FilePath) -> bytes:
    """Absolute, so that document() finds the same files from a worker that has another working directory."""
    return os.fsencode(path if isinstance(path, str) and URL.match(path) else Path(path).absolute())


def unshared(value: Any) -> Any:
    """A pickle must have the value that was compiled, whatever the caller does to a list afterwards."""
    if isinstance(value, Mapping):
        return {key: unshared(each) for key, each in value.items()}
    for kind in Array, list, tuple:
        if isinstance(value, kind):
            return kind(map(unshared, value))
    return value


def make_recipe(functions: _core._Functions | None, xslt_version: XsltVersion | None,
                static_parameters: _core._Parameters | None, packages: Sequence[FilePath]) -> Recipe:
    if xslt_version not in (None, "1.0", "3.0"):
        raise ValueError(f"xslt_version must be '1.0', or '3.0' (which also runs XSLT 2.0), not {xslt_version!r}")
    if isinstance(packages, (str, bytes, os.PathLike)):
        raise TypeError("packages must be a list of paths, not one path")
    return Recipe(dict(functions or {}), xslt_version, unshared(static_parameters or {}),
                  tuple(map(fixed_location, packages)))


def compile_file(path: FilePath, *, functions: _core._Functions | None = None, options: Options = DEFAULT_OPTIONS,
                 xslt_version: XsltVersion | None = None, static_parameters: _core._Parameters | None = None,
                 packages: Sequence[FilePath] = ()) -> Stylesheet:
    """`functions` are extension functions by `{uri}local`. `options` also serve the sources and the runs.

    Without `xslt_version`, a stylesheet of version 2.0 or more runs as XSLT 3.0, unless `options.compat` is set.
    """
    recipe = make_recipe(functions, xslt_version, static_parameters, packages)
    return Stylesheet(Snapshot(fixed_location(path), True, b""), options, recipe)


def compile_string(markup: str | bytes, *, uri: FilePath = "", functions: _core._Functions | None = None,
                   options: Options = DEFAULT_OPTIONS, xslt_version: XsltVersion | None = None,
                   static_parameters: _core._Parameters | None = None, packages: Sequence[FilePath] = ()) -> Stylesheet:
    """`uri` is the name in messages and the base of references. A str is decoded already, whatever it declares."""
    if isinstance(markup, str):
        markup = DECLARED_ENCODING.sub(r"\1UTF-8", markup).encode()
    recipe = make_recipe(functions, xslt_version, static_parameters, packages)
    return Stylesheet(Snapshot(require_bytes(markup), False, os.fsencode(uri)), options, recipe)
