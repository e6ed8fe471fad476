"""The bytes of every file that compiling a stylesheet read, so that it can be compiled again where they are absent.

Each file keeps the location that it had, so messages and relative references stay the same. Files that document()
reads belong to a run, and are not here.
"""

from __future__ import annotations

import os
import re
import string
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from urllib.parse import quote

from lathe import _core
from lathe.errors import Error
from lathe.options import Options

URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


@dataclass
class Recipe:
    """What compiling takes besides the files and the options."""

    functions: _core._Functions
    xslt_version: str | None = None
    static_parameters: _core._Parameters = field(default_factory=dict)
    packages: tuple[bytes, ...] = ()


@dataclass
class Snapshot:
    principal: bytes  # A path, or the text itself.
    is_path: bool
    uri: bytes
    # By location. None for what cannot be read twice, such as a pipe.
    files: dict[str, bytes | None] = field(default_factory=dict)
    # The references that a catalog, or another spelling, led to a location other than themselves.
    redirections: dict[str, str] = field(default_factory=dict)

    def record(self, options: Options, recipe: Recipe) -> _core.Stylesheet:
        """Compiles from the original files, and keeps them."""
        asked: list[str] = []

        def resolve(uri: str) -> bytes | None:
            asked.append(uri)
            data = options.resolver(uri) if options.resolver else None
            if data is not None:
                self.files[uri] = data
            return data

        def keep(location: str) -> None:
            data = Path(location).read_bytes() if os.path.isfile(location) else None
            if asked[-1] != location:
                location = self.redirections[asked[-1]] = str(Path(location).absolute())
            self.files[location] = data

        recording = replace(options, resolver=resolve)
        compiled = _core.Settings(recording, keep).compile(self.principal, self.is_path, self.uri, recipe)
        for uri in set(asked) - self.files.keys() - self.redirections.keys():
            self._find_redirection(uri, options)
        if self.redirections:
            self._add_absolute_names()
        return compiled

    def _add_absolute_names(self) -> None:
        """A redirection is kept as an absolute path, so the references in its file will resolve to such paths too."""
        for uri in [uri for uri in self.files if not URL.match(uri)]:
            self.files.setdefault(os.path.abspath(uri), self.files[uri])
        for uri in [uri for uri in self.redirections if not URL.match(uri)]:
            self.redirections.setdefault(os.path.abspath(uri), self.redirections[uri])

    def use_catalogs(self, options: Options) -> None:
        """Lets runs read below the prefix of each rewrite entry that compiling used, as compiling itself could."""
        for uri, location in self.redirections.items():
            if self.files.get(location) is not None:
                with suppress(Error):
                    options._settings.read(os.fsencode(uri))

    def _find_redirection(self, uri: str, options: Options) -> None:
        """A second name for a file leads to no second read, so where it led has to be asked."""
        locations: list[str] = []
        note = locations.append
        with suppress(Error):
            _core.Settings(options, note).read(os.fsencode(uri))
        for location in locations[-1:]:
            absolute = str(Path(location).absolute())
            if location in self.files or absolute in self.files:
                self.files.setdefault(absolute, self.files.get(location))
                self.redirections[uri] = absolute

    def _kept(self, uri: str) -> bytes | None:
        return self.files.get(os.path.normpath(uri) if os.path.isabs(uri) and uri not in self.files else uri)

    def replay(self, options: Options, recipe: Recipe) -> _core.Stylesheet:
        """Compiles from the kept files. Warnings were given the first time."""
        replaying = replace(options, resolver=self._kept, catalogs=(), on_warning=lambda warning: None)
        if not self.redirections:
            return replaying._settings.compile(self.principal, self.is_path, self.uri, recipe)
        with tempfile.NamedTemporaryFile("w", suffix=".xml", encoding="ascii") as catalog:
            catalog.write(self._catalog())
            catalog.flush()
            replaying = replace(replaying, catalogs=[catalog.name])
            # Once the resolver has given a location, it is asked for it even when a catalog leads there.
            for location in self.redirections.values():
                replaying._settings.read(os.fsencode(location))
            return replaying._settings.compile(self.principal, self.is_path, self.uri, recipe)

    def _catalog(self) -> str:
        def reference(uri: str) -> str:
            return escape(quote(os.fsencode(uri), safe=string.punctuation if URL.match(uri) else "/:@!$&'()*+,;="))

        entries = (f'<system systemId="{reference(uri)}" uri="{reference(location)}"/>'
                   for uri, location in self.redirections.items())
        return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{"".join(entries)}</catalog>'
