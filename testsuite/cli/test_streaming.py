"""When the program streams, what it reads that way, and what a late failure leaves behind."""

import gzip
import os
import resource
import signal
import subprocess
import time

from harness import ENVIRONMENT, LATHE, Scratch, stylesheet

TEXT = '<xsl:output method="text"/>'
ROW = "<r><a>{0}</a><b>some text</b></r>\n"


def table(rows: int, ending: str = "</t>") -> str:
    return "<t>\n" + "".join(map(ROW.format, range(rows))) + ending


def numbers(rows: int) -> str:
    return "".join(f"{row}," for row in range(rows))


class Streaming(Scratch):
    def setUp(self) -> None:
        super().setUp()
        each = '<xsl:for-each select="t/r"><xsl:value-of select="{}"/>,</xsl:for-each>'
        self.write({"rows.xsl": stylesheet(each.format("a"), TEXT), "last.xsl": stylesheet(each.format("last()"), TEXT),
                    "t.xml": table(3)})

    def test_a_large_file_or_a_pipe_is_streamed_unless_that_is_forbidden(self) -> None:
        self.write({"large.xml": table(500_000)})
        limited = ["--max-memory", "8M", "rows.xsl"]
        self.assertEqual(self.output(*limited, "large.xml"), numbers(500_000))
        self.assertEqual(self.output(*limited, "-", input=table(200_000)), numbers(200_000))
        self.assertIn("--max-memory", self.errors("--no-stream", *limited, "large.xml", status=6))

    def test_stream_insists_and_explain_tells(self) -> None:
        self.assertEqual(self.output("--stream", "rows.xsl", "t.xml"), "0,1,2,")
        self.assertRegex(self.errors("--stream", "last.xsl", "t.xml", status=9),
                         r"last.xsl:2:\d+: error: cannot stream: last\(\)")
        self.assertEqual(self.output("--stream-above", "1", "last.xsl", "t.xml"), "3,3,3,")
        self.assertIn("streaming: yes\n  read whole: <r>", self.output("--explain", "rows.xsl"))
        self.assertRegex(self.output("--explain", "last.xsl"), r"streaming: no\n  last.xsl:2:\d+: last\(\)")

    def test_the_document_tells_which_elements_a_rule_needs_whole(self) -> None:
        rule = ('<xsl:template match="a"><xsl:value-of select="count(../b)"/></xsl:template>'
                '<xsl:template match="text()"/>')
        self.write({"parent.xsl": stylesheet("<xsl:apply-templates/>", TEXT + rule),
                    "nested.xml": f"<all>{table(200_000)}</all>", "odd.xml": table(50, "<a/><b/><b/></t>")})
        self.assertEqual(self.output("--stream-above", "1M", "--max-memory", "8M", "parent.xsl", "nested.xml"),
                         "1" * 200_000)
        self.assertEqual(self.output("--stream-above", "200", "parent.xsl", "odd.xml"), "1" * 50 + "2")
        self.assertIn("odd.xml:52:1",
                      self.errors("--stream", "--stream-above", "200", "parent.xsl", "odd.xml", status=9))

    def test_source_document_is_streamed(self) -> None:
        body = '<xsl:source-document href="big.xml"><xsl:value-of select="count(t/r)"/></xsl:source-document>'
        self.write({"other.xsl": stylesheet(body, TEXT).replace('"1.0"', '"3.0"'), "big.xml": table(200_000)})
        self.assertEqual(self.output("--stream-above", "1M", "--max-memory", "8M", "other.xsl", "a.xml"), "200000")

    def test_gzip_is_read_within_a_limit(self) -> None:
        text = table(20_000).encode()
        packed = gzip.compress(text[:1000]) + gzip.compress(text[1000:])
        self.write({"t.gz": packed, "named.xml": packed, "short.gz": packed[:-20],
                    "bomb.gz": gzip.compress(b"<t>" + b"<x/>" * 8_000_000 + b"</t>")})
        for arguments in ["t.gz"], ["--no-stream", "t.gz"], ["named.xml"]:
            self.assertEqual(self.output("rows.xsl", *arguments), numbers(20_000))
        self.assertIn("ends too early", self.errors("rows.xsl", "short.gz", status=6))
        self.assertIn("250 times", self.errors("rows.xsl", "bomb.gz", status=6))
        self.assertEqual(self.output("--huge", "rows.xsl", "bomb.gz"), "")

    def test_a_late_failure_leaves_the_output_file_as_it_was(self) -> None:
        def fill_disk() -> None:
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

        self.write({"out/kept": "before", "cut.xml": table(30_000, "<r></t>"), "whole.xml": table(30_000)})
        arguments = ["--stream", "-o", "out/kept", "rows.xsl"]
        self.assertIn("cut.xml:30002:4: error", self.errors(*arguments, "cut.xml", status=6))
        self.assertIn("cannot write", self.errors(*arguments, "whole.xml", status=11, preexec_fn=fill_disk))
        self.assertEqual(os.listdir(self.folder / "out"), ["kept"])
        self.assertEqual(self.read("out/kept"), "before")

    def test_a_long_run_shows_its_progress_on_a_terminal(self) -> None:
        terminal, program_end = os.openpty()
        self.addCleanup(os.close, terminal)
        self.addCleanup(os.close, program_end)
        os.set_blocking(terminal, False)
        rows = "".join(map(ROW.format, range(5000))).encode()
        shown = b""
        with subprocess.Popen([LATHE, "--noout", "rows.xsl", "-"], cwd=self.folder, stdin=subprocess.PIPE,
                              stderr=program_end, env={**ENVIRONMENT, "TERM": "xterm"}) as process:
            assert process.stdin is not None
            process.stdin.write(b"<t>")
            for _ in range(600):
                process.stdin.write(rows)
                time.sleep(0.05)
                try:
                    shown = os.read(terminal, 4096)
                    break
                except BlockingIOError:
                    pass
            process.communicate(b"</t>")
        self.assertEqual(process.returncode, 0)
        self.assertRegex(shown, rb"^\rread \d+ MB")
