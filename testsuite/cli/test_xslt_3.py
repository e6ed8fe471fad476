"""XSLT 3.0 from the command line: where a run starts, what it is given, where its results go, and --svrl."""

from harness import Scratch, printing

NAMESPACES = ('xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema" '
              'xmlns:f="urn:f" exclude-result-prefixes="#all" expand-text="yes"')


def stylesheet(body, top=""):
    """A stylesheet for text that runs `body` for any source, or for none."""
    return (f'<xsl:stylesheet version="3.0" {NAMESPACES}>{top}<xsl:output method="text"/>\n'
            f'<xsl:template match="." name="xsl:initial-template">{body}</xsl:template></xsl:stylesheet>')


class Xslt3(Scratch):
    def running(self, body, *arguments, top="", **how):
        self.write({"s.xsl": stylesheet(body, top)})
        return self.lathe("s.xsl", *arguments, **how)


class Starting(Xslt3):
    def setUp(self):
        super().setUp()
        self.write({"entries.xsl": stylesheet("default", """
            <xsl:template name="f:named">named {.}</xsl:template>
            <xsl:template match="*" mode="m">mode {.}</xsl:template>
            <xsl:function name="f:join" visibility="public">
              <xsl:param name="a"/><xsl:param name="b"/><xsl:sequence select="string-join($a, $b)"/>
            </xsl:function>""")})

    def test_each_entry_point(self):
        for arguments, expected in [
                ([], "default"),
                (["--initial-template", "{urn:f}named", "a.xml", "b.xml"], "named onenamed two"),
                (["--initial-mode", "m", "a.xml"], "mode one"),
                (["--initial-function", "f:join", "--argument", "1 to 3", "--argument", "'-'"], "1-2-3"),
                (["--initial-function", "f:join", "--argument", "1, 2", "--argument", "a", "a.xml"], "1one2")]:
            self.assertEqual(self.output("entries.xsl", *arguments), expected)

    def test_a_missing_entry_point_has_its_code(self):
        for option, code in ("template", "XTDE0040"), ("mode", "XTDE0045"), ("function", "XTDE0041"):
            self.assertIn(f"error[{code}]", self.errors(f"--initial-{option}", "x", "entries.xsl", "a.xml", status=9))

    def test_a_stylesheet_that_needs_a_file_still_has_status_1(self):
        self.write({"two.xsl": printing("1").replace('"1.0"', '"2.0"')})
        self.assertIn("error[XTDE0040]", self.errors("two.xsl", status=1))
        self.assertIn("error[XTSE0150]", self.errors("--xslt-version", "3.0", "a.xml", status=5))
        self.assertIn("name a file", self.errors("invalid.xsl", status=1))
        self.assertEqual(self.output("--compat", "two.xsl"), "")

    def test_the_version_can_be_chosen(self):
        self.write({"one.xsl": printing("system-property('xsl:version') * 1")})
        self.write({"two.xsl": self.read("one.xsl").replace('"1.0"', '"2.0"')})
        self.assertEqual(self.output("--xslt-version", "3.0", "one.xsl", "a.xml"), "3\n")
        self.assertEqual(self.output("--xslt-version", "1.0", "two.xsl", "a.xml"), "1\n")

    def test_wrong_and_contradictory_options_are_refused(self):
        for arguments in (["--xslt-version", "2.0"], ["--xslt-version", "3.0", "--compat"], ["--argument", "1"],
                          ["--initial-function", "f:join", "--initial-mode", "m"], ["--initial-template", ""],
                          ["--serialize", "indent"], ["--serialize", "indent=maybe"], ["--serialize", "indnt=yes"],
                          ["--output-dir", "out"], ["--xpath", "1", "--package", "a.xml"]):
            self.lathe("entries.xsl", *arguments, status=2)
        for arguments in ["--initial-mode", "m"], ["--json"]:
            self.assertIn("--xslt-version 3.0", self.errors("text.xsl", "a.xml", *arguments, status=2))


class Inputs(Xslt3):
    def test_parameters_are_typed(self):
        done = self.running("{$p instance of xs:date+} {$s instance of xs:untypedAtomic} {$n + 1}", "a.xml",
                            "--param", "p", "(1, 2) ! xs:date('2026-01-0' || .)", "--stringparam", "s", "x",
                            "--stringparam", "n", "41",
                            top='<xsl:param name="p"/><xsl:param name="s"/><xsl:param name="n" as="xs:integer"/>')
        self.assertEqual(done.stdout, "true true 42")

    def test_static_parameters_are_set_beside_others_that_need_the_source(self):
        done = self.running('<xsl:value-of _select="{$s}" use-when="$on"/> {$p}', "a.xml", "--param", "on", "1 lt 2",
                            "--stringparam", "s", "1 + 1", "--param", "p", "/a",
                            top='<xsl:param name="on" static="yes"/><xsl:param name="s" static="yes"/>'
                                '<xsl:param name="p"/>')
        self.assertEqual(done.stdout, "2 one")

    def test_json_is_a_source(self):
        self.write({"a.json": '{"n": [1, 2]}', "broken.json": '{\n"n": }'})
        self.assertEqual(self.running("{sum(?n)}", "a.json").stdout, "3")
        self.assertEqual(self.output("--json", "s.xsl", input='{"n": 5}'), "5")
        self.assertEqual(self.output("--repeat", "--json", "s.xsl", "-", input='{"n": 5}'), "5")
        self.lathe("--check", "s.xsl", "a.json")
        for check in [], ["--check"]:
            self.assertIn("broken.json:2:6: error", self.errors(*check, "s.xsl", "broken.json", status=6))
        self.assertIn("--xslt-version 3.0", self.errors("text.xsl", "a.json", status=6))

    def test_the_clock_can_be_fixed(self):
        done = self.running("{current-dateTime()}", environment={"SOURCE_DATE_EPOCH": "1700000000"})
        self.assertEqual(done.stdout, "2023-11-14T22:13:20Z")

    def test_packages_and_texts_are_dependencies(self):
        self.write({"a.txt": "text", "library.xsl": f"""
            <xsl:package name="urn:library" package-version="1.0" version="3.0" {NAMESPACES}>
              <xsl:function name="f:read" visibility="public">{{unparsed-text('a.txt')}}</xsl:function>
            </xsl:package>"""})
        self.running("{f:read()}", "--package", "library.xsl", "-o", "out", "--depfile", "out.d",
                     top='<xsl:use-package name="urn:library"/>')
        self.assertEqual(self.read("out"), "text")
        self.assertEqual({name.rpartition("/")[2] for name in self.read("out.d").split()} - {"\\"},
                         {"out:", "a.txt", "library.xsl", "s.xsl"})
        self.assertIn("error[XTSE3000]", self.errors("s.xsl", status=5))


class Results(Xslt3):
    SECONDARY = '<xsl:result-document href="part/s.txt">secondary</xsl:result-document>'

    def test_serialization_is_overridden_at_either_level(self):
        self.assertEqual(self.output("--serialize", "method=text", "copy.xsl", "a.xml"), "one")
        self.running("""<xsl:sequence select="map {'a': string()}"/>""", "a.xml", "b.xml", "--jobs", "2",
                     "--serialize", "method=xml", "--serialize", "method=json", "--output-dir", "out")
        self.assertEqual((self.read("out/a.json"), self.read("out/b.json")), ('{"a":"one"}', '{"a":"two"}'))
        self.assertEqual(self.output("--serialize", "method=json", "--noout", "s.xsl", "a.xml"), "")

    def test_secondary_results_go_beside_the_output_under_the_policy(self):
        self.assertEqual(self.running(self.SECONDARY).stdout, "")
        self.lathe("-o", "out/main", "s.xsl")
        self.assertEqual((self.read("part/s.txt"), self.read("out/part/s.txt")), ("secondary", "secondary"))
        self.assertEqual(self.read("out/main"), "")
        self.write({"bare.xsl": self.read("s.xsl").replace('<xsl:output method="text"/>', "")})
        self.lathe("-o", "bare/main", "bare.xsl")
        self.lathe("-o", "folder/", "s.xsl")
        self.assertEqual([self.exists(name) for name in ("bare/main", "bare/part", "folder/part")], [False, True, True])
        self.lathe("--sandbox", "out", "-o", "other/main", "s.xsl", status=9)
        self.assertFalse(self.exists("other"))

    def test_the_main_result_may_be_empty_or_have_its_own_format(self):
        self.running("", "-o", "empty")
        self.assertEqual(self.read("empty"), "")
        body = '<xsl:result-document method="xml" omit-xml-declaration="yes"><r/></xsl:result-document>'
        self.assertEqual(self.running(body).stdout.strip(), "<r/>")
        self.lathe("-o", "main", "s.xsl")
        self.assertEqual(self.read("main").strip(), "<r/>")

    def test_errors_have_their_codes_and_statuses(self):
        for body, code, status in [("{$missing}", "XPST0008", 5), ("{1 idiv count(/b)}", "FOAR0001", 9),
                                   ('<xsl:message terminate="yes"/>', "XTMM9000", 10),
                                   ('<xsl:result-document encoding="none"/>', "SESU0007", 7)]:
            self.assertRegex(self.running(body, "a.xml", status=status).stderr, rf"s.xsl:2:\d+: error\[{code}\]")

    def test_assertions_are_checked_on_request(self):
        done = self.running('<xsl:assert test="/b"/>done', "--assertions", "a.xml", status=10)
        self.assertIn("error[XTMM9001]", done.stderr)
        self.assertEqual(self.output("s.xsl", "a.xml"), "done")

    def test_the_profile_counts_functions_and_survives_caught_errors(self):
        done = self.running('<xsl:for-each select="1 to 3"><xsl:try select="f:fail(.)"><xsl:catch/></xsl:try>'
                            '</xsl:for-each><after/>', "--profile", "--verbose",
                            top='<xsl:function name="f:fail"><xsl:param name="n"/>{error()}</xsl:function>')
        self.assertRegex(done.stderr, r"f:fail +3 ")
        self.assertIn("\n  after at s.xsl:2\n", done.stderr)


class Sandbox(Xslt3):
    def test_no_way_of_reading_leaves_it(self):
        self.write({"job/reader.xsl": stylesheet("{doc('../a.xml')}")})
        for body, top, status in [
                ("""<xsl:evaluate xpath="'doc(&quot;../a.xml&quot;)'"/>""", "", 9),
                ('<xsl:try><xsl:source-document href="../a.xml">{.}</xsl:source-document><xsl:catch/></xsl:try>',
                 "", 9),
                ('<xsl:result-document parameter-document="../a.xml"/>', "", 9),
                ("{transform(map {'stylesheet-location': '../text.xsl'})?output}", "", 9),
                ("{transform(map {'stylesheet-location': 'reader.xsl'})?output}", "", 9),
                ("", """<xsl:variable name="v" static="yes" select="doc('../a.xml')"/>""", 5)]:
            self.write({"job/s.xsl": stylesheet(body, top)})
            self.assertIn("may read only in", self.errors("--sandbox", "job", "job/s.xsl", status=status))

    def test_the_time_limit_holds_while_compiling_and_cannot_be_caught(self):
        endless = "sum((1 to 10000000000) ! (. mod 7))"
        for body, top, status in [(f'<xsl:try select="{endless}"><xsl:catch/></xsl:try>', "", 9),
                                  ("", f'<xsl:variable name="v" static="yes" select="{endless}"/>', 5)]:
            self.assertIn("time limit", self.running(body, "--max-time", "0.2", top=top, status=status).stderr)


class Svrl(Xslt3):
    def validating(self, content, *arguments, **how):
        report = f'<schematron-output xmlns="http://purl.oclc.org/dsdl/svrl">{content}</schematron-output>'
        return self.running(report, "--svrl", *arguments, **how).stdout

    def test_only_errors_make_a_file_invalid(self):
        for attributes, severity, status in [("", "error", 12), ('flag="fatal" role="info"', "error", 12),
                                             ('role="WARN"', "warning", 0), ('flag="x" role="info"', "note", 0)]:
            listed = self.validating(f'<successful-report {attributes} location="/a"><text> a\n b</text>'
                                     '</successful-report>', "a.xml", status=status)
            self.assertEqual(listed, f"a.xml:1:1: {severity}: a b\n")

    def test_a_location_that_leads_nowhere_is_quoted(self):
        self.assertEqual(self.validating('<failed-assert id="R" test="b" location="/p:a"/>', "a.xml", status=12),
                         "a.xml: error[R]: b (at /p:a)\n")

    def test_a_file_that_was_not_checked_is_never_valid(self):
        self.assertIn("no rule", self.validating("<active-pattern/>", "a.xml", status=12))
        self.assertIn("no svrl:schematron-output", self.errors("--svrl", "copy.xsl", "a.xml", status=9))
        self.validating("<failed-assert/>", "broken.xml", "a.xml", status=6)

    def test_a_file_of_another_vocabulary_gets_a_warning(self):
        self.write({"f.xml": '<a xmlns="urn:f"/>', "g.xml": '<a xmlns="urn:g"/>'})
        self.assertRegex(self.validating('<ns-prefix-in-attribute-values prefix="f" uri="urn:f"/>', "f.xml", "g.xml"),
                         r"\Ag.xml: warning: .*namespace.*\n\Z")

    def test_the_report_of_an_invalid_file_is_saved(self):
        self.validating('<failed-assert id="R"/>', "--output-dir", "out", "a.xml", status=12)
        self.assertIn('<failed-assert id="R"/>', self.read("out/a.svrl"))
