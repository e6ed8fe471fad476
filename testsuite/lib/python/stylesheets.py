"""Small stylesheets, and a scratch folder to keep them in."""

import tempfile
import unittest
from contextlib import contextmanager
from pathlib import Path

import lathe

PROJECT = Path(__file__).resolve().parents[3]


def stylesheet(body, top=""):
    """A stylesheet for text whose rule for the root is `body`, on line 2."""
    return ('<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:f="urn:f">'
            f'{top}<xsl:output method="text"/>\n<xsl:template match="/">{body}</xsl:template></xsl:stylesheet>')


def printing(expression, top=""):
    return stylesheet(f'<xsl:value-of select="{expression}"/>', top)


class Scratch(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    @contextmanager
    def fails(self, code):
        with self.assertRaises(lathe.Error) as caught:
            yield caught
        self.assertEqual(caught.exception.code.name, code, caught.exception)
