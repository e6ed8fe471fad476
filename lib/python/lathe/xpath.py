"""XPath 1.0 without a stylesheet."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lathe import _core
from lathe._core import Document, Node


class XPath:
    """An expression that is compiled once, and then called with any number of nodes or documents."""

    def __init__(self, expression: str, *, namespaces: Mapping[str, str] | None = None,
                 functions: _core._Functions | None = None, compat: bool = False) -> None:
        self.__setstate__((expression, dict(namespaces or {}), dict(functions or {}), compat))

    def __call__(self, context: Node | Document, variables: _core._Parameters | None = None) -> Any:
        """A str, a float, a bool, or a list of nodes in document order."""
        node = context.root if isinstance(context, Document) else context
        if not isinstance(node, Node):
            raise TypeError(f"the context must be a Node or a Document, not {type(context).__name__}")
        return self._compiled.evaluate(node, dict(variables or {}))

    def __getstate__(self) -> tuple[str, dict[str, str], _core._Functions, bool]:
        return self._state

    def __setstate__(self, state: tuple[str, dict[str, str], _core._Functions, bool]) -> None:
        self._compiled = _core.XPath(*state)
        self._state = state
