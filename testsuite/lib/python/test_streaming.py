"""Sources that a transformation reads by itself."""

import io
import tempfile
import unittest
from pathlib import Path

import lathe

TABLE = b"<t>" + b"<r>1</r>" * 500_000 + b"</t>"


def printing(expression: str, **options: object) -> lathe.Stylesheet:
    return lathe.compile_string(
        '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:output method="text"/>'
        f'<xsl:template match="/"><xsl:value-of select="{expression}"/></xsl:template></xsl:stylesheet>',
        options=lathe.Options(**options))  # type: ignore[arg-type]


class Streaming(unittest.TestCase):
    def test_a_file_object_is_streamed_unless_that_is_forbidden(self) -> None:
        self.assertEqual(printing("sum(t/r)", max_memory=8 << 20).transform(io.BytesIO(TABLE)), b"500000")
        with self.assertRaisesRegex(lathe.Error, "memory"):
            printing("sum(t/r)", max_memory=8 << 20, stream=False).transform(io.BytesIO(TABLE))

    def test_stream_insists(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "t.xml")
            path.write_bytes(TABLE)
            self.assertEqual(printing("count(//r)", max_memory=8 << 20, stream=True).transform(path), b"500000")
            with self.assertRaisesRegex(lathe.Error, "cannot stream"):
                printing("t/r[last()]", stream=True).transform(path)

    def test_what_a_file_object_raises_passes_through(self) -> None:
        class Failing(io.BytesIO):
            def read(self, size: int | None = -1) -> bytes:
                if self.tell() > 1_000_000:
                    raise TimeoutError
                return super().read(size)

        with self.assertRaises(TimeoutError):
            printing("sum(t/r)").transform(Failing(TABLE))
        with self.assertRaisesRegex(TypeError, "binary"):
            printing("sum(t/r)").transform(io.StringIO("<t/>"))  # type: ignore[arg-type]
