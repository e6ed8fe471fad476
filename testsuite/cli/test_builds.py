"""Many files at once, and dependency files."""

import os
import shutil
import subprocess
import unittest
from urllib.parse import quote

from harness import LATHE, Scratch, printing, stylesheet


class Batches(Scratch):
    def results(self):
        return sorted(str(path.relative_to(self.folder)) for path in self.folder.glob("out/**/*") if path.is_file())

    def test_results_and_messages_keep_the_order_of_the_files(self):
        names = [f"{i}.xml" for i in range(300)]
        self.write({name: f"<a n='{name}'>{'<b/>' * (20_000 if name == '1.xml' else 1)}</a>" for name in names})
        self.write({"say.xsl": stylesheet('<xsl:message><xsl:value-of select="a/@n"/></xsl:message>'
                                          '<xsl:value-of select="a/@n"/>;', '<xsl:output method="text"/>')})
        for jobs in "014":
            with self.subTest(jobs=jobs):
                done = self.lathe("--jobs", jobs, "say.xsl", *names)
                self.assertEqual(done.stdout.split(";")[:-1], names)
                self.assertEqual(done.stderr.splitlines(), names)

    def test_a_bad_file_stops_no_other(self):
        self.lathe("-j", "2", "--output-dir", "out", "text.xsl", "a.xml", "broken.xml", "b.xml", status=6)
        self.assertEqual(self.results(), ["out/a.txt", "out/b.txt"])
        self.assertEqual(self.read("out/b.txt"), "two\n")

    def test_an_error_in_the_stylesheet_names_the_file_that_met_it(self):
        self.write({"picky.xsl": stylesheet('<xsl:if test="b"><xsl:message terminate="yes"/></xsl:if>')})
        errors = self.errors("picky.xsl", "a.xml", "b.xml", status=10)
        self.assertIn("b.xml: note: this file has no result", errors)
        self.assertNotIn("a.xml", errors)

    def test_results_are_named_after_their_files(self):
        self.write({"in/x/i.xml": "<a/>", "in/xy/i.xml": "<a/>", "in/v1.0/plain": "<a/>",
                    "html.xsl": stylesheet("<p/>", '<xsl:output method="html"/>')})
        for arguments, results in (
            (["html.xsl", "in/x/i.xml"], ["out/i.html"]),
            (["copy.xsl", "in/x/i.xml", "in/x/../xy/i.xml"], ["out/x/i.xml", "out/xy/i.xml"]),
            (["--suffix", ".fo", "copy.xsl", f"{self.folder}/in/x/i.xml", "in/v1.0/plain"],
             ["out/v1.0/plain.fo", "out/x/i.fo"]),
            (["both.xsl", "a.xml"], ["out/a.xml", "out/part/s.xml"]),
        ):
            with self.subTest(arguments):
                self.lathe("--output-dir", "out", *arguments)
                self.assertEqual(self.results(), results)
                shutil.rmtree(self.folder / "out")

    def test_names_that_would_lose_a_file_are_refused_before_any_work(self):
        self.write({"a.svg": "<a/>"})
        self.assertIn("out/a.txt", self.errors("--output-dir", "out", "text.xsl", "a.xml", "a.svg", status=2))
        self.assertIn("--suffix", self.errors("--output-dir", ".", "both.xsl", "a.xml", status=2))
        self.assertEqual((self.results(), self.read("a.xml")), ([], "<a>one</a>"))

    def test_only_a_terminal_shows_progress(self):
        arguments = ("--output-dir", "out", "text.xsl", "a.xml", "b.xml")
        self.assertEqual(self.errors(*arguments), "")
        self.assertEqual(self.on_terminal(*arguments, environment={"TERM": "xterm"}), "\r[1/2]\r\x1b[K")


class Depfiles(Scratch):
    COMMAND = "--xinclude --depfile r.d -o r.txt main.xsl d.xml"
    READ = ["main.xsl", "my $lib #1/a:b.xsl", "d.xml", "d.dtd", "a.xml", "b.xml"]

    def setUp(self):
        super().setUp()
        self.write({"main.xsl": printing("document('b.xml')", '<xsl:import href="my%20$lib%20%231/a:b.xsl"/>'),
                    self.READ[1]: stylesheet(""), "d.dtd": "",
                    "d.xml": '<!DOCTYPE d SYSTEM "d.dtd">'
                             '<d><include xmlns="http://www.w3.org/2001/XInclude" href="a.xml"/></d>'})

    def test_the_rule_lists_every_file_read(self):
        self.lathe(*self.COMMAND.split(), environment={"XML_CATALOG_FILES": ""})
        self.assertEqual(self.read("r.d").split(" \\\n  "),
                         ["r.txt:", "a.xml", "b.xml", "d.dtd", "d.xml", "main.xsl", "my\\ $$lib\\ \\#1/a\\:b.xsl\n"])

    def test_a_batch_has_one_rule_and_a_failure_none(self):
        self.lathe("--depfile", "r.d", "--output-dir", "out", "text.xsl", "a.xml", "broken.xml", status=6)
        self.assertFalse(self.exists("r.d"))
        self.lathe("--depfile", "r.d", "--output-dir", "out", "-j", "2", "text.xsl", "a.xml", "b.xml")
        self.assertEqual(self.read("r.d"), "out/a.txt out/b.txt: \\\n  a.xml \\\n  b.xml \\\n  text.xsl\n")

    def test_a_name_that_would_change_the_rule_is_refused(self):
        self.write({"a\nb: c.xml": "<a/>"})
        self.lathe("--depfile", "r.d", "-o", "r.txt", "text.xsl", "a\nb: c.xml", status=11)
        self.assertFalse(self.exists("r.d"))

    def test_where_no_link_helps_a_name_is_written_for_make(self):
        self.write({"Q&A/[a].xml": "<a/>"})
        self.assertIn("Ninja", self.errors("--depfile", "Q&A/r.d", "-o", "r.txt", "text.xsl", "Q&A/[a].xml"))
        self.assertEqual(self.read("Q&A/r.d").split(" \\\n  "), ["r.txt:", "Q&A/\\[a].xml", "text.xsl\n"])

    def read_odd_names(self):
        self.READ = [f"q{mark}a.xml" for mark in "&'\"*?<>^`%["]
        self.READ += ["a\\#b", "a\\:b", "a\\ b", "x[ab]", "l(m)", "~", "export"]
        self.write({name: "<a/>" for name in [*self.READ, "xa"]})
        reads = "".join(f'<xsl:copy-of select="document(\'{quote(name)}\')"/>' for name in self.READ)
        self.write({"main.xsl": stylesheet(reads)})

    def check_rebuilds(self, tool):
        def rebuilds():
            return "--depfile" in subprocess.run(tool, cwd=self.folder, capture_output=True, text=True,
                                                 check=True).stdout

        self.assertTrue(rebuilds())
        for name in self.READ:
            with self.subTest(name):
                self.assertFalse(rebuilds())
                before = (self.folder / name).stat().st_mtime
                os.utime(self.folder / name, (before + 100, before + 100))
                self.assertTrue(rebuilds())
                os.utime(self.folder / name, (before - 100, before - 100))

    @unittest.skipUnless(shutil.which("make"), "needs make")
    def test_make_reruns_when_any_of_them_changes(self):
        self.write({"Makefile": f"r.txt:\n\t'{LATHE}' {self.COMMAND}\n-include r.d\n"})
        self.check_rebuilds(["make"])
        self.read_odd_names()
        (self.folder / "r.txt").unlink()
        self.check_rebuilds(["make"])

    @unittest.skipUnless(shutil.which("make"), "needs make")
    def test_make_knows_a_target_with_an_odd_name(self):
        self.write({"Makefile": "include r.d\n%.html:\n\t@echo rebuilt\n", "x1.html": ""})
        for target in "a%20b.html", "x[1].html", "x?.html", "Q&A.html", "a\\#b.html":
            with self.subTest(target):
                self.lathe("--depfile", "r.d", "-o", target, "text.xsl", "a.xml")
                os.utime(self.folder / target, (1, 1))
                self.assertEqual(subprocess.check_output(["make", "-rs", target], cwd=self.folder), b"rebuilt\n")

    @unittest.skipUnless(shutil.which("ninja"), "needs ninja")
    def test_ninja_reruns_when_any_of_them_changes(self):
        self.write({"build.ninja": f"rule x\n command = '{LATHE}' {self.COMMAND}\n depfile = r.d\nbuild r.txt: x\n"})
        self.check_rebuilds(["ninja", "-v"])
        self.read_odd_names()
        (self.folder / "r.txt").unlink()
        self.check_rebuilds(["ninja", "-v"])
