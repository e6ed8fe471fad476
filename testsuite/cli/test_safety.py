"""Limits refuse clearly, nothing is lost, and files as people save them give the result of clean ones."""

import codecs
import os
import resource
import signal
import subprocess
import threading
import unittest

from harness import ENVIRONMENT, LATHE, Scratch, printing, stylesheet

unless_sanitized = unittest.skipIf("LATHE_SANITIZED" in os.environ, "a sanitizer needs the address space")


def recursing(before="", argument="$s", after=""):
    return stylesheet('<xsl:call-template name="t"/>', f"""<xsl:template name="t"><xsl:param name="s" select="'a'"/>
        {before}<xsl:call-template name="t"><xsl:with-param name="s" select="{argument}"/></xsl:call-template>{after}
        </xsl:template>""")


def limiting(kind, size):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (size, size))}


class Limits(Scratch):
    def test_each_limit_names_its_option_and_place(self):
        self.write({"quiet.xsl": recursing(), "loud.xsl": recursing("<e/>"),
                    "doubling.xsl": recursing(argument="concat($s, $s)")})
        for arguments, cause in [
                (["--max-time", "0.05", "--maxdepth", "4000000000", "quiet.xsl"],
                 "50 ms has passed; raise it with --max-time"),
                (["--max-memory", "20M", "doubling.xsl"], "limit of 20 MiB; raise it with --max-memory"),
                (["--max-memory=1.5mb", "--compat", "loud.xsl"], "--max-memory"),
                (["--max-output", "64k", "loud.xsl"], "limit of 64 KiB; raise it with --max-output"),
                (["--maxdepth", "5", "quiet.xsl"], "5; if the recursion is not endless, raise it with --maxdepth")]:
            with self.subTest(arguments):
                said = self.errors(*arguments, "a.xml", status=10 if "--compat" in arguments else 9)
                self.assertRegex(said, r"^\w+\.xsl:\d+:\d+: error: ")
                self.assertIn(cause, said)

    def test_work_within_the_limits_is_untouched(self):
        self.assertEqual(self.output("--max-time", "1m", "--max-memory", "5M", "--max-output", "4", "text.xsl", "a.xml",
                                     "b.xml"), "one\ntwo\n")
        self.assertIn("--max-output", self.errors("--max-output", "3", "--xpath", "/a", "a.xml", status=9))

    def test_a_wrong_amount_is_refused(self):
        for option, amount in [("--max-time", "soon"), ("--max-time", "0"), ("--max-time", "5G"),
                               ("--max-memory", "-1"), ("--max-memory", "1e9"), ("--max-output", "nan"),
                               ("--max-output", "")]:
            self.assertIn(f"{option} needs a", self.errors(option, amount, "text.xsl", "a.xml", status=2))

    def test_the_time_limit_ends_a_wait_for_a_pipe(self):
        os.mkfifo(self.folder / "pipe")
        self.assertIn("pipe: error: the time limit", self.errors("--max-time", "500ms", "text.xsl", "pipe", status=6))
        self.assertIn("pipe: error: the time limit", self.errors("--max-time", "50ms", "pipe", "a.xml", status=4))
        writer = threading.Thread(target=(self.folder / "pipe").write_text, args=["<a>late</a>"])
        writer.start()
        self.assertEqual(self.output("--max-time", "100", "text.xsl", "pipe"), "late\n")
        writer.join()

    @unless_sanitized
    def test_the_defaults_refuse_runaway_work_within_4_gb_of_address_space(self):
        entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(20))
        self.write({"laughs.xml": f'<!DOCTYPE a [<!ENTITY e0 "ha">{entities}]><a>&e20;</a>',
                    "deep.xml": "<a>" * 1_000_000, "tail.xsl": recursing(), "deep.xsl": recursing(after="x"),
                    "growing.xsl": recursing(argument="concat($s, 'more')", after="x"),
                    "doubling.xsl": recursing(argument="concat($s, $s)"), "huge.xml": ""})
        os.truncate(self.folder / "huge.xml", 5 << 30)
        for operands, status, cause in [
                ("text.xsl laughs.xml", 6, "--huge"), ("text.xsl deep.xml", 6, "--maxparserdepth"),
                ("text.xsl huge.xml", 6, "smaller than 4 GiB"), ("tail.xsl a.xml", 9, "--maxdepth"),
                ("deep.xsl a.xml", 9, "--maxdepth"), ("growing.xsl a.xml", 9, "--maxdepth"),
                ("doubling.xsl a.xml", 9, "--max-memory")]:
            with self.subTest(operands):
                said = self.errors(*operands.split(), status=status, **limiting(resource.RLIMIT_AS, 4 * 10**9))
                self.assertIn(cause, said)

    @unless_sanitized
    def test_a_lack_of_memory_is_an_error_with_its_place(self):
        self.write({"doubling.xsl": recursing(argument="concat($s, $s)")})
        self.assertRegex(self.errors("doubling.xsl", "a.xml", status=9, **limiting(resource.RLIMIT_AS, 400 << 20)),
                         r"^doubling.xsl:1:\d+: error: out of memory")


class NothingIsLost(Scratch):
    def setUp(self):
        super().setUp()
        self.write({"out/result": "old", "long.xsl": recursing("<e/>")})

    def assert_old(self):
        self.assertEqual(os.listdir(self.folder / "out"), ["result"])
        self.assertEqual(self.read("out/result"), "old")

    def test_a_run_that_is_killed_after_writing_much_leaves_the_old_file(self):
        os.mkfifo(self.folder / "pipe")
        self.write({"waits.xsl": stylesheet("x" * 200_000 + '<xsl:copy-of select="document(\'pipe\')"/>')})
        command = [LATHE, "-o", "out/result", "waits.xsl", "a.xml"]
        with subprocess.Popen(command, cwd=self.folder, env=ENVIRONMENT) as run:
            with open(self.folder / "pipe", "w"):
                run.kill()
                self.assertEqual(run.wait(), -signal.SIGKILL)
        self.assert_old()

    def test_a_limit_leaves_the_old_file(self):
        self.lathe("--max-output", "100K", "-o", "out/result", "long.xsl", "a.xml", status=9)
        self.assert_old()

    def test_a_file_that_cannot_grow_is_left_as_it_was(self):
        self.write({"append.xsl": stylesheet(
            f'<exsl:document href="out/result" append="yes">{"x" * 200_000}</exsl:document>')})
        for arguments in ["-o", "out/result", "long.xsl"], ["append.xsl"]:
            said = self.errors(*arguments, "a.xml", status=11, **limiting(resource.RLIMIT_FSIZE, 100_000))
            self.assertIn("cannot write out/result: File too large", said)
            self.assert_old()

    def test_a_file_that_changes_while_it_is_read_gives_a_result_or_an_error(self):
        text = b"<a>" + b"<b>text</b>" * 200_000 + b"</a>"
        done = threading.Event()

        def rewrite():
            while not done.is_set():
                (self.folder / "changing.xml").write_bytes(text)

        self.write({"changing.xml": text, "count.xsl": printing("count(a/b)")})
        writer = threading.Thread(target=rewrite)
        writer.start()
        self.addCleanup(writer.join)
        self.addCleanup(done.set)
        for _ in range(10):
            run = subprocess.run([LATHE, "count.xsl", "changing.xml"], cwd=self.folder, capture_output=True)
            self.assertIn((run.returncode, run.stdout), [(0, b"200000\n"), (6, b"")])


class TextStaysText(Scratch):
    def test_no_text_steers_a_terminal(self):
        self.write({"say.xsl": stylesheet("<xsl:message>a&#x9B;2J&#13;é</xsl:message>"), "\x1b[2J.xml": "<a/>"})
        shown = self.on_terminal("--load-trace", "--timing", "say.xsl", "\x1b[2J.xml")
        self.assertIn(r"a\x9B2J\x0Dé", shown)
        self.assertIn(r'URL="\x1B[2J.xml"', shown)
        self.assertNotIn("\x1b", shown)
        self.assertIn("a\x9b2J", self.errors("say.xsl", "a.xml"))

    def test_no_text_becomes_markup(self):
        value = '<xsl:value-of select="$p"/>'
        self.write({"all.xsl": stylesheet(
            f'<r a="{{$p}}"><xsl:comment>{value}</xsl:comment><c>{value}</c>'
            f'<xsl:processing-instruction name="i">{value}</xsl:processing-instruction>'
            '<xsl:processing-instruction name="{$p}"/></r>',
            '<xsl:param name="p"/><xsl:output cdata-section-elements="c"/>')})
        for mode in [], ["--compat"]:
            for text in '"><x/>', "--><x/><!--", "]]><x/>", "?><x/><?a", "-<x/>->-":
                self.lathe(*mode, "--stringparam", "p", text, "-o", "result", "all.xsl", "a.xml")
                self.assertEqual(self.output("--xpath", "concat(count(//*), r/@a, r/c)", "result"), f"2{text}{text}\n")

    def test_a_document_type_identifier_cannot_end_its_declaration(self):
        for method, identifier in [("html", "a>b"), ("xml", "a'b\"c")]:
            self.write({"type.xsl": stylesheet(
                f'<exsl:document href="r" method="{method}" doctype-system="{{$p}}"><r/></exsl:document>',
                '<xsl:param name="p"/>')})
            said = self.errors("--stringparam", "p", identifier, "type.xsl", "a.xml", status=7)
            self.assertIn("document type identifier", said)
            self.assertFalse(self.exists("r"))


class FilesAsPeopleSaveThem(Scratch):
    def test_marks_encodings_and_line_ends_change_nothing(self):
        def forms(text):
            yield from (mark + text.encode(name) for mark, name in [
                (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be")])
            yield from (text.replace("\n", end).encode() for end in ("\r\n", "\r"))
            for alias, name in [("latin1", "latin-1"), ("Cp1252", "cp1252"), ("utf8", "utf-8"),
                                ("macintosh", "mac-roman")]:
                yield f'<?xml version="1.0" encoding="{alias}"?>{text}'.encode(name)

        for source, sheet in zip(forms("<a>é\nü</a>"), forms(printing("concat('ñ', .)"))):
            self.write({"s.xml": source, "s.xsl": sheet})
            self.assertEqual(self.output("s.xsl", "s.xml"), "ñé\nü\n")

    def test_a_folder_may_have_any_name(self):
        folder = "a b/50%25 #1/é?"
        self.write({f"{folder}/main.xsl": printing("concat(., document('b.xml'), $v)", '<xsl:import href="v.xsl"/>'),
                    f"{folder}/v.xsl": stylesheet("", '<xsl:variable name="v" select="3"/>'),
                    f"{folder}/b.xml": "<b>2</b>",
                    f"{folder}/a.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>&e;</a>', f"{folder}/e": "1"})
        self.lathe("--sandbox", folder, "-o", f"{folder}/r", f"{folder}/main.xsl", f"{folder}/a.xml")
        self.assertEqual(self.read(f"{folder}/r"), "123\n")

    def test_a_wrong_file_is_told_its_cause_and_remedy(self):
        for content, remedy in [(b"<a>caf\xe9</a>", 'encoding="windows-1252"'),
                                (b'\n<?xml version="1.0"?><a/>', "remove"),
                                (b"<a>&nbsp;</a>", "&#160;"), (b"", "needs a root element")]:
            self.write({"wrong.xml": content})
            said = self.errors("text.xsl", "wrong.xml", status=6)
            self.assertRegex(said, r"^wrong.xml:\d+:\d+: error: ")
            self.assertIn(remedy, said)
        self.assertIn("the stylesheet comes first", self.errors("a.xml", "text.xsl", status=5))
