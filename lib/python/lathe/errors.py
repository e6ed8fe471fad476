"""Errors and warnings, with their places. All can be pickled, so they come back whole from a worker."""

from dataclasses import dataclass
from enum import IntEnum


class ErrorCode(IntEnum):
    """The library's stable codes."""

    CANNOT_READ = 1
    CANNOT_WRITE = 2
    ACCESS_DENIED = 3
    MALFORMED_XML = 4
    XINCLUDE = 5
    XPATH_SYNTAX = 6
    INVALID_STYLESHEET = 7
    UNSUPPORTED = 8
    EVALUATION = 9
    TERMINATED = 10
    OUTPUT_METHOD = 11
    LIMIT_EXCEEDED = 12
    INVALID_ARGUMENT = 13
    CANCELLED = 14


@dataclass(frozen=True)
class Location:
    """Lines and columns count from 1, columns in characters; 0 means unknown."""

    file: str
    line: int
    column: int


@dataclass(frozen=True)
class Note:
    """A frame of the template stack, the source node, or an earlier declaration."""

    message: str
    location: Location


@dataclass(frozen=True)
class Diagnostic:
    code: ErrorCode
    message: str
    location: Location
    notes: tuple[Note, ...]
    rendered: str
    w3c_code: str = ""  # For XSLT 3.0 and XPath 3.1: such as XPTY0004, or Q{uri}local.

    def __str__(self) -> str:
        """As a compiler would print it, with the source line and a caret."""
        return self.rendered.rstrip("\n")


class Error(Exception):
    """Every failure that Lathe reports. The codes, `message` and `location` are those of the first diagnostic."""

    def __init__(self, first: Diagnostic, *others: Diagnostic) -> None:
        super().__init__(first, *others)
        self.diagnostics = (first, *others)
        self.code = first.code
        self.w3c_code = first.w3c_code
        self.message = first.message
        self.location = first.location

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class LatheWarning(UserWarning):
    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic
