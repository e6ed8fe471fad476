"""XSLT 1.0, 2.0 and 3.0, and XPath 1.0 and 3.1.

    stylesheet = lathe.compile_file("report.xsl")
    html = stylesheet.transform(lathe.parse_file("orders.xml"), {"year": 2026})

Documents, stylesheets and expressions are immutable and may be shared between threads.
"""

from lathe import _core
from lathe._core import Document, Expression, Node
from lathe.errors import Diagnostic, Error, ErrorCode, LatheWarning, Location, Note
from lathe.options import Options
from lathe.parsing import parse_file, parse_string
from lathe.stylesheet import Stylesheet, compile_file, compile_string
from lathe.values import Array, Atomic
from lathe.xpath import XPath

__version__ = _core.version
__all__ = [
    "Array", "Atomic", "Diagnostic", "Document", "Error", "ErrorCode", "Expression", "LatheWarning", "Location", "Node",
    "Note", "Options", "Stylesheet", "XPath", "compile_file", "compile_string", "parse_file", "parse_string",
]
