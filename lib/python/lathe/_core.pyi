from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, Literal, TypeAlias, TypeVar, final, overload

from lathe.errors import Location
from lathe.options import Options
from lathe.snapshot import Recipe
from lathe.stylesheet import Request
from lathe.values import Atomic

_Default = TypeVar("_Default")

version: str


@final
class Node:
    """A node of XPath's data model. It keeps its document alive."""

    @property
    def kind(self) -> Literal["root", "element", "attribute", "text", "comment", "processing-instruction",
                              "namespace"]: ...

    @property
    def name(self) -> str:
        """As written, with any prefix."""

    @property
    def local_name(self) -> str: ...
    @property
    def namespace_uri(self) -> str: ...

    @property
    def string_value(self) -> str:
        """For an element, all the text inside it."""

    @property
    def location(self) -> Location: ...
    @property
    def parent(self) -> Node | None: ...

    @property
    def children(self) -> list[Node]:
        """Of every kind, text too."""

    @property
    def attributes(self) -> list[Node]: ...

    @overload
    def get(self, name: str) -> str | None:
        """The value of the attribute `local` or `{uri}local`."""

    @overload
    def get(self, name: str, default: _Default) -> str | _Default: ...

    def xpath(self, expression: str, variables: _Parameters | None = ..., *,
              namespaces: Mapping[str, str] | None = ..., version: Literal["1.0", "3.1"] = ...) -> Any:
        """One item that is no node, such as a str, a float or a bool; otherwise a list."""

    def to_xml(self) -> str: ...
    def __hash__(self) -> int: ...


@final
class Document:
    @property
    def root(self) -> Node:
        """The parent of the document element."""

    @property
    def document_element(self) -> Node | None:
        """None only for the result of a transformation that made no element."""

    @property
    def uri(self) -> str: ...

    def xpath(self, expression: str, variables: _Parameters | None = ..., *,
              namespaces: Mapping[str, str] | None = ..., version: Literal["1.0", "3.1"] = ...) -> Any:
        """As `root.xpath`."""

    def to_xml(self) -> str: ...


@final
class Expression:
    """Asks for a parameter's value to be computed by XPath, with the source's root as context node."""

    def __init__(self, text: str) -> None: ...
    @property
    def text(self) -> str: ...


# XPath 1.0 has only str, float, bool and nodes.
_Atomic: TypeAlias = str | float | bool | Decimal | date | time | timedelta | bytes | Atomic
_Value: TypeAlias = _Atomic | Node | Document | Sequence[Any] | Mapping[Any, Any] | None
_Parameters: TypeAlias = Mapping[str, _Value | Expression]
_Functions: TypeAlias = Mapping[str, Callable[..., _Value]]


# The rest is private to the package. These objects borrow the functions and options that they are given.
class XPath:
    def __init__(self, expression: str, namespaces: dict[str, str], functions: _Functions, compat: bool, version: str,
                 settings: Settings, on_message: Callable[[str], object], /) -> None: ...

    def evaluate(self, context: _Value, variables: _Parameters, /) -> Any: ...
    def items(self, context: _Value, variables: _Parameters, /) -> list[Any]: ...


class Json:
    """The value of a JSON file, on its way to a transformation."""


class Unread:
    def __init__(self, file: object, /) -> None: ...


class Stylesheet:
    @property
    def xslt_version(self) -> Literal["1.0", "3.0"]: ...
    def to_bytes(self, settings: Settings, source: object, request: Request, /) -> bytes: ...
    def to_document(self, settings: Settings, source: object, request: Request, /) -> Document: ...
    def to_items(self, settings: Settings, source: object, request: Request, /) -> list[Any]: ...
    def to_file(self, settings: Settings, source: object, request: Request, path: bytes, /) -> bool: ...


class Settings:
    def __init__(self, options: Options, on_read: Callable[[str], object] | None, /) -> None: ...

    def parse(self, reader: Stylesheet | None, source: bytes, is_path: bool, uri: bytes, encoding: str, html: bool,
              /) -> Document: ...

    def parse_json(self, path: bytes, /) -> Json: ...
    def compile(self, source: bytes, is_path: bool, uri: bytes, recipe: Recipe, /) -> Stylesheet: ...
    def read(self, path: bytes, /) -> bytes: ...
