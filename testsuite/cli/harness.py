"""A scratch folder in which tests run the program that $LATHE names, and the real xsltproc beside it."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
LATHE = os.path.abspath(os.environ.get("LATHE", PROJECT / "build/cli/lathe"))
SETTINGS = ("NO_COLOR", "XML_CATALOG_FILES", "SGML_CATALOG_FILES")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in SETTINGS}


def find_xsltproc():
    path = shutil.which("xsltproc")
    if path and b"lathe" not in subprocess.run([path, "-V"], capture_output=True).stdout:
        return path
    return None


XSLTPROC = find_xsltproc()


def stylesheet(body, top=""):
    """A stylesheet whose rule for the root is `body`."""
    return ('<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
            ' xmlns:exsl="http://exslt.org/common" xmlns:math="http://exslt.org/math"'
            f' extension-element-prefixes="exsl math">{top}\n<xsl:template match="/">{body}</xsl:template>'
            '</xsl:stylesheet>')


def printing(expression, top=""):
    """A stylesheet whose result is a line with an expression's value."""
    return stylesheet(f'<xsl:value-of select="{expression}"/><xsl:text>&#10;</xsl:text>',
                      top + '<xsl:output method="text"/>')


SECONDARY = '<exsl:document href="part/s.xml"><s/></exsl:document>'
FILES = {
    "a.xml": "<a>one</a>",
    "b.xml": "<b>two</b>",
    "broken.xml": "<a>\n<b></a>",
    "text.xsl": printing("."),
    "copy.xsl": stylesheet('<xsl:copy-of select="."/>'),
    "param.xsl": printing("$p", '<xsl:param name="p" select="0"/>'),
    "secondary.xsl": stylesheet(SECONDARY),
    "both.xsl": stylesheet("<main/>" + SECONDARY),
    "invalid.xsl": stylesheet('<xsl:value-of/>'),
    "failing.xsl": stylesheet('<r/><xsl:for-each select="$v"/>', '<xsl:param name="v" select="1"/>'),
    "stop.xsl": stylesheet('<r/><xsl:message terminate="yes">stopped</xsl:message>'),
    "method.xsl": stylesheet("<r/>", '<xsl:output method="exsl:unknown"/>'),
    "named.xml": '<?xml-stylesheet type="text/xsl" href="text.xsl"?><a>named</a>',
}


class Scratch(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = self.new_folder()

    def new_folder(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.write(FILES, Path(folder.name))
        return Path(folder.name)

    def write(self, files, folder=None):
        for name, content in files.items():
            path = (folder or self.folder) / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def exists(self, name):
        return (self.folder / name).exists()

    def lathe(self, *arguments, status=0, environment=None, **how):
        how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "input": "", **how}
        done = subprocess.run([LATHE, *arguments], cwd=self.folder, env={**ENVIRONMENT, **(environment or {})},
                              encoding="utf-8", errors="surrogateescape", timeout=120, **how)
        self.assertEqual(done.returncode, status, f"{arguments}: {done.stderr}")
        return done

    def output(self, *arguments, **how):
        return self.lathe(*arguments, **how).stdout

    def errors(self, *arguments, **how):
        return self.lathe(*arguments, **how).stderr

    def on_terminal(self, *arguments, **how):
        """What a short run writes to standard error when that is a terminal."""
        terminal, program_end = os.openpty()
        self.lathe(*arguments, stderr=program_end, **how)
        os.write(program_end, b"\0")
        shown = b""
        while not shown.endswith(b"\0"):
            shown += os.read(terminal, 4096)
        os.close(program_end)
        os.close(terminal)
        return shown[:-1].decode()
