"""Operands, options, exit statuses and messages."""

import os
import re
import shlex
import shutil
import subprocess
import unittest

from harness import LATHE, Scratch, printing, stylesheet


class Operands(Scratch):
    def test_each_failure_has_its_status_and_names_its_cause(self):
        for line, status, cause in (
            ("--nonet", 1, "a stylesheet and a file are needed"),
            ("text.xsl", 1, "--check"),
            ("--xpath 1", 1, "--xpath needs a file"),
            ("text.xsl a.xml --param p", 2, "NAME EXPR"),
            ("text.xsl a.xml -o", 2, "FILE"),
            ("--maxdepth many text.xsl a.xml", 2, "whole number"),
            ("--jobs -1 text.xsl a.xml", 2, "whole number"),
            ("--huge=yes text.xsl a.xml", 2, "takes no value"),
            ("--sandbox '' text.xsl a.xml", 2, "needs a path"),
            ("--ns p --xpath 1 a.xml", 2, "PREFIX=URI"),
            ("--depfile d text.xsl a.xml", 2, "--depfile needs"),
            ("-o r --output-dir d text.xsl a.xml", 2, "give one"),
            ("--docbook --sandbox . text.xsl a.xml", 2, "cannot confine"),
            ("--xinclud text.xsl a.xml", 3, "did you mean --xinclude?"),
            ("-x text.xsl a.xml", 3, "see --help"),
            ("absent.xsl a.xml", 4, "absent.xsl"),
            ("broken.xml a.xml", 4, "broken.xml:2:"),
            ("invalid.xsl a.xml", 5, "invalid.xsl:2:"),
            ("a.xml text.xsl", 5, "swapped"),
            ("named.xml text.xsl", 5, "swapped"),
            ("a.xml", 5, "xml-stylesheet"),
            ("text.xsl absent.xml", 6, "absent.xml"),
            ("text.xsl broken.xml", 6, "broken.xml:2:"),
            ("method.xsl a.xml", 7, "unknown"),
            ("failing.xsl a.xml", 9, "failing.xsl:2:"),
            ("--param p '1 +' param.xsl a.xml", 9, "error"),
            ("--stringparam p caf\udce9 param.xsl a.xml", 9, "UTF-8"),
            ("stop.xsl a.xml", 10, "stopped\n"),
            ("-o r.xml stop.xsl a.xml", 10, "stopped\n"),
            ("-o a.xml/r.xml copy.xsl a.xml", 11, "a.xml"),
        ):
            with self.subTest(ascii(line)):
                done = self.lathe(*shlex.split(line), status=status)
                self.assertIn(cause, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_no_argument_prints_the_usage_and_fails(self):
        self.assertEqual(self.output(status=1), self.output("--help"))

    def test_the_version_is_printed_before_any_work(self):
        self.assertRegex(self.output("-V", "text.xsl", "a.xml"), r"^lathe \d+\.\d+\.\d+\none\n$")
        self.assertRegex(self.output("--compat", "--version"), r"^Using libxml \d+, libxslt 10135 .* lathe ")

    def test_options_may_follow_operands_and_have_their_value_joined(self):
        self.lathe("param.xsl", "a.xml", "--stringparam", "p", "-v", "--output=r.txt")
        self.assertEqual(self.read("r.txt"), "-v\n")

    def test_two_dashes_end_the_options(self):
        self.write({"-v": "<a>dash</a>"})
        self.assertEqual(self.output("--", "text.xsl", "-v"), "dash\n")

    def test_paths_are_taken_as_written(self):
        self.write({"é #1/100%41.xml": "<a>odd</a>"})
        self.lathe("-o", "é #1/a%20b", "text.xsl", "é #1/100%41.xml")
        self.assertEqual(self.read("é #1/a%20b"), "odd\n")

    def test_each_document_may_name_its_own_stylesheet(self):
        self.write({"sub/d.xml": "<?xml-stylesheet type='application/xslt+xml' href='../param.xsl'?><a/>"})
        self.assertEqual(self.output("named.xml", "sub/d.xml"), "named\n0\n")

    def test_a_pipe_serves_as_any_operand(self):
        self.assertEqual(self.output("--repeat", "text.xsl", "/dev/stdin", input="<a>piped</a>"), "piped\n")
        self.assertIn(":2:", self.errors("-", "a.xml", input=self.read("invalid.xsl"), status=5))

    def test_the_name_xsltproc_means_compat(self):
        arguments = ("--param", "p", "1 div 3", "param.xsl", "a.xml")
        (self.folder / "xsltproc").symlink_to(LATHE)
        self.assertEqual(self.output(*arguments), "0.3333333333333333\n")
        self.assertEqual(self.output("--compat", *arguments), "0.333333333333333\n")
        linked = subprocess.run(["./xsltproc", *arguments], cwd=self.folder, capture_output=True)
        self.assertEqual(linked.stdout, b"0.333333333333333\n")


class Parameters(Scratch):
    def test_a_string_may_hold_both_quotes(self):
        text = """it's "x" & <y>"""
        self.assertEqual(self.output("--stringparam", "p", text, "param.xsl", "a.xml"), text + "\n")

    def test_there_may_be_any_number_and_the_last_value_counts(self):
        many = [word for i in range(2000) for word in ("--stringparam", f"q{i}", "x")]
        self.assertEqual(self.output("--param", "p", "1", *many, "--param", "p", "2", "param.xsl", "a.xml"), "2\n")

    def test_a_seed_fixes_random_numbers(self):
        self.write({"random.xsl": printing("math:random()")})
        first, again, other = (self.output("--seed-rand", seed, "random.xsl", "a.xml") for seed in "112")
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)


class Output(Scratch):
    def test_a_failed_write_to_standard_output_is_reported(self):
        for operands in (["a.xml"], ["a.xml", "b.xml"], ["--compat", "a.xml"]):
            with self.subTest(operands), open("/dev/full", "wb") as full:
                self.assertIn("No space", self.errors("text.xsl", *operands, stdout=full, status=11))

    def test_a_failed_run_leaves_the_old_file(self):
        self.write({"late.xsl": stylesheet("x" * 300_000 + '<xsl:message terminate="yes"/>'), "r.xml": "old"})
        before = set(self.folder.iterdir())
        self.lathe("-o", "r.xml", "late.xsl", "a.xml", status=10)
        self.assertEqual(self.read("r.xml"), "old")
        self.assertEqual(set(self.folder.iterdir()), before)
        self.assertEqual(self.output("late.xsl", "a.xml", "b.xml", status=10), "")

    def test_an_empty_result_says_that_it_leaves_the_old_file(self):
        self.write({"empty.xsl": stylesheet(""), "chunk.xsl": stylesheet('<exsl:document href="b.xml">'
                                                                         '<chunk/></exsl:document>')})
        self.assertIn("b.xml is left as it was", self.errors("-o", "b.xml", "empty.xsl", "a.xml"))
        self.assertEqual(self.read("b.xml"), "<b>two</b>")
        self.assertEqual(self.errors("-o", "b.xml", "chunk.xsl", "a.xml"), "")
        self.assertIn("<chunk/>", self.read("b.xml"))

    def test_noout_and_debug_hold_with_an_output_file(self):
        self.lathe("--noout", "-o", "d/r.xml", "both.xsl", "a.xml")
        self.assertEqual((self.exists("d/r.xml"), self.exists("d/part/s.xml")), (False, True))
        self.lathe("--debug", "-o", "r.txt", "copy.xsl", "a.xml")
        self.assertEqual(self.read("r.txt"), "DOCUMENT\n  ELEMENT a\n    TEXT\n      content=one\n")

    def test_results_that_replace_each_other_earn_a_warning(self):
        self.assertIn("--output-dir", self.errors("-j", "2", "-o", "r.txt", "text.xsl", "a.xml", "b.xml"))
        self.assertEqual(self.read("r.txt"), "two\n")

    def test_repeating_in_place_applies_the_stylesheet_once(self):
        self.write({"wrap.xsl": stylesheet('<w><xsl:copy-of select="*"/></w>')})
        self.lathe("--repeat", "-o", "a.xml", "wrap.xsl", "a.xml")
        self.assertEqual(self.read("a.xml"), '<?xml version="1.0"?>\n<w><a>one</a></w>\n')

    def test_errors_have_colour_only_on_a_terminal_that_wants_it(self):
        arguments = ("text.xsl", "broken.xml")
        self.assertNotIn("\x1b", self.errors(*arguments, status=6))
        for environment, coloured in (({}, True), ({"NO_COLOR": ""}, True), ({"NO_COLOR": "1"}, False),
                                      ({"TERM": "dumb"}, False)):
            with self.subTest(environment):
                shown = self.on_terminal(*arguments, status=6, environment={"TERM": "xterm", **environment})
                self.assertIn("broken.xml", shown)
                self.assertEqual("\x1b[" in shown, coloured)


class Input(Scratch):
    def test_novalid_keeps_the_defaults_of_the_internal_subset(self):
        self.write({"d.xml": '<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a i CDATA "1">]><a/>',
                    "a.dtd": '<!ATTLIST a o CDATA "2">', "attributes.xsl": printing("concat(*/@i, *//@o)")})
        self.assertEqual(self.output("attributes.xsl", "d.xml"), "12\n")
        self.assertEqual(self.output("--novalid", "attributes.xsl", "d.xml"), "1\n")
        self.assertEqual(self.output("--novalid", "--nodtdattr", "attributes.xsl", "d.xml"), "\n")

    def test_html_need_not_be_well_formed(self):
        self.write({"page.html": "<title>t</title><p>one<p>two&eacute;"})
        self.assertEqual(self.output("--html", "--xpath", "string(/html/body/p[2])", "page.html"), "twoé\n")

    @unittest.skipUnless(shutil.which("osx") and os.path.exists("/usr/share/sgml/docbook/dtd/4.1"), "needs OpenSP")
    def test_sgml_docbook_may_omit_end_tags(self):
        self.write({"d.sgml": '<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook V4.1//EN">\n'
                              "<ARTICLE><title>T</><para>caf&eacute;</ARTICLE>"})
        self.assertEqual(self.output("--docbook", "--xpath", "string(/article/para)", "d.sgml"), "café\n")

    def test_huge_lifts_the_limit_on_nesting_but_not_a_stated_one(self):
        self.write({"deep.xml": "<a>" * 100_001 + "</a>" * 100_001})
        self.assertIn("--maxparserdepth", self.errors("text.xsl", "deep.xml", status=6))
        self.lathe("--huge", "text.xsl", "deep.xml")
        self.lathe("--maxparserdepth", "9", "--huge", "text.xsl", "deep.xml", status=6)


class Restrictions(Scratch):
    def test_no_restriction_undoes_another(self):
        for options in (["--nowrite", "--writesubtree", "."], ["--writesubtree", ".", "--nowrite"],
                        ["--nomkdir", "--sandbox", "."], ["--writesubtree", "other", "--sandbox", "."]):
            with self.subTest(options):
                self.lathe(*options, "secondary.xsl", "a.xml", status=9)
                self.assertFalse(self.exists("part"))

    def test_a_refused_result_is_not_written(self):
        for options in (["--nowrite"], ["--writesubtree", "out"], ["--compat", "--nowrite"]):
            with self.subTest(options):
                self.lathe(*options, "-o", "r.xml", "copy.xsl", "a.xml", status=9)
                self.assertFalse(self.exists("r.xml"))

    def test_a_sandbox_confines_what_stylesheets_and_documents_reach(self):
        self.write({"box/in.xml": "<a>in</a>",
                    "read.xsl": printing("document($p)", '<xsl:param name="p"/>'),
                    "box/entity.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "../a.xml">]><a>&e;</a>'})
        read = ("--sandbox", "box", "read.xsl", "a.xml", "--stringparam", "p")
        self.assertEqual(self.output(*read, "box/in.xml"), "in\n")
        self.assertEqual(self.output(*read, "box/../b.xml", status=9), "")
        self.write({"dynamic.xsl": printing("dyn:evaluate($p)", '<xsl:param name="p"/>').replace(
            " xmlns:math", ' xmlns:dyn="http://exslt.org/dynamic" xmlns:math')})
        evaluate = ("--sandbox", "box", "dynamic.xsl", "a.xml", "--stringparam", "p")
        self.assertEqual(self.output(*evaluate, "document('box/in.xml')"), "in\n")
        self.assertEqual(self.output(*evaluate, "document('b.xml')", status=9), "")
        self.assertEqual(self.output("text.xsl", "box/entity.xml"), "one\n")
        self.lathe("--sandbox", "box", "text.xsl", "box/entity.xml", status=6)
        self.lathe("--sandbox", "box", "secondary.xsl", "a.xml", status=9)
        self.lathe("--sandbox", "box", "-o", "box/", "secondary.xsl", "a.xml")
        self.assertEqual((self.exists("part"), self.exists("box/part/s.xml")), (False, True))


class Inspecting(Scratch):
    def test_check_compiles_and_runs_nothing(self):
        done = self.lathe("--check", "-o", "b.xml", "stop.xsl", "a.xml", "named.xml")
        self.assertEqual((done.stdout, done.stderr, self.read("b.xml")), ("", "", "<b>two</b>"))
        self.assertIn("invalid.xsl:2:", self.errors("--check", "text.xsl", "invalid.xsl", status=5))
        self.assertIn("broken.xml:2:", self.errors("--check", "text.xsl", "broken.xml", status=6))

    def test_xpath_prints_each_kind_of_value(self):
        self.write({"d.xml": '<r xmlns="urn:d" xmlns:p="urn:p" k="a&quot;"><p:e>1 &lt; 2</p:e><!--c--></r>'})
        for expression, printed in (
            ("count(//*) div 4", "0.5\n"), ("1 = 2", "false\n"), ("concat($v, '!')", "x!\n"), ("/r", ""),
            ("/d:r/@k", 'k="a&quot;"\n'), ("//p:e/text() | //comment()", "1 < 2\n<!--c-->\n"),
            ("//p:e", '<p:e xmlns="urn:d" xmlns:p="urn:p">1 &lt; 2</p:e>\n'),
        ):
            with self.subTest(expression):
                self.assertEqual(
                    self.output("--ns", "d=urn:d", "--stringparam", "v", "x", "--xpath", expression, "d.xml"), printed)

    def test_xpath_gathers_all_files_in_one_output(self):
        self.lathe("--xpath", "name(*)", "-j", "2", "-o", "names", "a.xml", "b.xml")
        self.assertEqual(self.read("names"), "a\nb\n")

    def test_explain_shows_what_the_optimiser_did(self):
        self.write({"sum.xsl": printing("100 + 23")})
        for subject in (["--xpath", "100 + 23"], ["sum.xsl"]):
            with self.subTest(subject):
                self.assertIn("123", self.output("--explain", *subject))
                self.assertNotIn("123", self.output("--explain", "--no-optimize", *subject))


class Watching(Scratch):
    def setUp(self):
        super().setUp()
        self.write({"rows.xml": "<t><r/><r/><r/></t>",
                    "rows.xsl": stylesheet('<xsl:apply-templates select="//r" mode="m"/>',
                                           '<xsl:template match="r" name="row" mode="m">.</xsl:template>')})

    def test_the_profile_counts_calls(self):
        table = self.errors("--profile", "rows.xsl", "rows.xml")
        self.assertRegex(table, r"(?m)^ +\d +r +row +m +3 +[\d.]+ +[\d.]+  rows.xsl:1$")
        self.assertRegex(table, r"(?m)^ +Total +4 ")

    def test_verbose_names_files_and_templates(self):
        log = self.errors("-v", "rows.xsl", "rows.xml")
        self.assertIn('Loaded URL="rows.xml"', log)
        self.assertEqual(log.count('template name="row" match="r" mode="m" at rows.xsl:1, on <r> at rows.xml:1'), 3)
        self.assertIn("\n  xsl:apply-templates at rows.xsl:2\n", log)

    def test_timing_names_each_step(self):
        steps = re.findall(r"(?m)^(.*) took \d+ ms$", self.errors("--timing", "--repeat", "text.xsl", "a.xml"))
        self.assertEqual(steps,
                         ["Parsing stylesheet text.xsl", "Parsing document a.xml", "Applying stylesheet 20 times"])

    def test_every_repeat_reads_the_document_and_its_dtd(self):
        self.write({"d.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a/>', "a.dtd": ""})
        trace = self.errors("--repeat", "--repeat", "--load-trace", "text.xsl", "d.xml")
        self.assertEqual((trace.count('"d.xml"'), trace.count('"a.dtd"')), (100, 100))
