"""XPath 1.0 and 3.1 without a stylesheet."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from lathe import _core
from lathe._core import Document, Node
from lathe.options import DEFAULT_OPTIONS, Options
from lathe.stylesheet import log_message


class XPath:
    """An expression that is compiled once, and then called with any number of nodes or documents.

    In XPath 3.1 the context may also be any other item, or None. `options` give the limits, and what it may read.
    """

    def __init__(self, expression: str, *, namespaces: Mapping[str, str] | None = None,
                 functions: _core._Functions | None = None, compat: bool = False,
                 version: Literal["1.0", "3.1"] = "1.0", options: Options = DEFAULT_OPTIONS) -> None:
        state = (expression, dict(namespaces or {}), dict(functions or {}), compat)
        # The short form is also read by a Lathe that has only XPath 1.0.
        self.__setstate__(state if version == "1.0" and options is DEFAULT_OPTIONS else (*state, version, options))

    def __call__(self, context: _core._Value = None, variables: _core._Parameters | None = None) -> Any:
        """One item that is no node, such as a str, a float or a bool; otherwise a list."""
        return self._compiled.evaluate(self._context(context), dict(variables or {}))

    def items(self, context: _core._Value = None, variables: _core._Parameters | None = None) -> list[Any]:
        """A list, however many items there are."""
        return self._compiled.items(self._context(context), dict(variables or {}))

    def _context(self, context: _core._Value) -> _core._Value:
        item = context.root if isinstance(context, Document) else context
        if self._version == "1.0" and not isinstance(item, Node):
            raise TypeError(f"the context must be a Node or a Document, not {type(context).__name__}")
        return item

    def __getstate__(self) -> tuple[Any, ...]:
        return self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        expression, namespaces, functions, compat = state[:4]
        self._version, options = state[4:] or ("1.0", DEFAULT_OPTIONS)
        self._compiled = _core.XPath(expression, namespaces, functions, bool(compat or options.compat), self._version,
                                     options._settings, log_message)
        self._state = state
