"""How documents are read, and what they and stylesheets may touch."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

from lathe import _core
from lathe.errors import Diagnostic, LatheWarning

FilePath = str | os.PathLike[str]


def warn(diagnostic: Diagnostic) -> None:
    warnings.warn(LatheWarning(diagnostic))


@dataclass(frozen=True, kw_only=True)
class Options:
    """One object also keeps the catalogs and DTDs that were read with it, so use it for many documents."""

    compat: bool = False
    load_external_dtd: bool = True
    default_attributes: bool = True
    xinclude: bool = False
    check_assertions: bool = False
    # For a source that is a path or a file object. None streams a large one where that is possible; True insists.
    stream: bool | None = None

    # Each grants folders with all that lies below them.
    stylesheet_reads: Sequence[FilePath] = ("/",)
    document_reads: Sequence[FilePath] = ()
    stylesheet_writes: Sequence[FilePath] = ()

    catalogs: Sequence[FilePath] | None = None
    resolver: Callable[[str], bytes | None] | None = None
    on_warning: Callable[[Diagnostic], object] = warn

    # None is the library's default.
    max_element_depth: int | None = None
    max_entity_expansion: int | None = None
    max_template_depth: int | None = None
    max_tail_calls: int | None = None
    max_variables: int | None = None
    max_time: float | None = None  # Seconds.
    max_memory: int | None = None
    max_output: int | None = None

    def __post_init__(self) -> None:
        for name in "stylesheet_reads", "document_reads", "stylesheet_writes", "catalogs":
            paths = getattr(self, name)
            # Taken as a sequence, "/srv" would grant "/".
            if isinstance(paths, (str, bytes, os.PathLike)):
                raise TypeError(f"{name} must be a list of paths, not one path")
            if paths is not None:
                object.__setattr__(self, name, tuple(paths))

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _settings(self) -> _core.Settings:
        return _core.Settings(self, None)


DEFAULT_OPTIONS = Options()
