"""By default a stylesheet runs although it has errors that xsltproc passes over; --strict and --check refuse it."""

from harness import Scratch, printing, stylesheet

TEXT = '<xsl:output method="text"/>'
ENDING_A_RUN = {
    '<xsl:value-of select="$gone"/>': "variable $gone is not defined",
    '<xsl:value-of select="gone()"/>': "function gone() is not defined",
    '<xsl:value-of select="concat(1)"/>': "concat() takes at least 2 arguments",
    '<xsl:value-of select="gone:a"/>': "prefix 'gone' is not declared",
    '<xsl:value-of select="upper-case(.)"/>': "needs XSLT 2.0",
    '<xsl:call-template name="gone"/>': "no template named 'gone'",
    '<xsl:gone/>': "xsl:gone is not an XSLT",
    '<a/><xsl:param name="late"/>': "xsl:param",
}
# Declarations, the rule for the root, and what xsltproc makes of them.
PASSED_OVER = [
    ("", '<xsl:value-of select="1" colour="red"/>', "1"),
    ("", '<a xsl:use-attribute-sets="gone">t</a>', "t"),
    ("", '<xsl:value-of select="1e3"/>', "1000"),
    ("", '<a b="x{}2">t</a>', "t"),
    ("", ';<xsl:param name="p" select="1"/><xsl:value-of select="$p"/>', "1"),
    ('<xsl:param name="p" select="1"/><xsl:param name="p" select="2"/>', '<xsl:value-of select="$p"/>', "1"),
    ('<xsl:template match="a|">rule</xsl:template>', "<xsl:apply-templates/>", "rule"),
    ('<xsl:template match="a" mode="#all">rule</xsl:template>', "<xsl:apply-templates/>", "one"),
    ('<xsl:template name="n" mode="m">n</xsl:template>', '<xsl:call-template name="n"/>', "n"),
]
LATER = """<xsl:value-of select="upper-case('a')"/>"""
HAS = "function-available('upper-case')"


class GrownStylesheets(Scratch):
    def assert_summed_up_or_refused(self, result):
        done = self.lathe("s.xsl", "a.xml")
        self.assertEqual(done.stdout, result)
        self.assertEqual(done.stderr.count("warning:"), 1, done.stderr)
        self.assertIn("--check", done.stderr)
        self.assertEqual(self.output("--strict", "s.xsl", "a.xml", status=5), "")
        self.lathe("--check", "s.xsl", status=5)

    def test_an_error_ends_the_run_only_if_it_is_reached(self):
        for wrong, message in ENDING_A_RUN.items():
            with self.subTest(wrong):
                self.write({"s.xsl": stylesheet("<xsl:apply-templates/>",
                                                f'{TEXT}<xsl:template match="b">{wrong}</xsl:template>')})
                self.assert_summed_up_or_refused("one")
                self.assertIn(message, self.errors("s.xsl", "b.xml", status=9).split("error: ")[-1])

    def test_an_error_that_xsltproc_gives_a_meaning_is_passed_over(self):
        for top, body, result in PASSED_OVER:
            with self.subTest(top + body):
                self.write({"s.xsl": stylesheet(body, TEXT + top)})
                self.assert_summed_up_or_refused(result)

    def test_many_errors_make_one_short_summary(self):
        spare = "".join(f'<xsl:value-of select="$v{number}"/>' for number in range(30))
        self.write({"s.xsl": printing("1", f'<xsl:template name="spare">{spare}</xsl:template>')})
        lines = self.errors("s.xsl", "a.xml", "b.xml").splitlines()
        self.assertEqual(len(lines), 2)
        self.assertIn("30 errors", lines[0])
        self.assertIn("$v0 ", lines[1])
        self.assertEqual(self.errors("--check", "s.xsl", status=5).count("error:"), 30)

    def test_an_error_that_xsltproc_refuses_is_refused(self):
        self.write({"s.xsl": printing("1", '<xsl:template name="spare"><xsl:if test="1 +"/></xsl:template>')})
        self.lathe("s.xsl", "a.xml", status=5)

    def test_strict_contradicts_compat(self):
        self.lathe("--strict", "--compat", "text.xsl", "a.xml", status=2)

    def test_a_parameter_needs_no_declaration(self):
        self.write({"s.xsl": printing("concat($label, $n + 1, $math:n)", '<xsl:variable name="label" select="$s"/>')})
        given = ["--stringparam", "s", "x", "--param", "n", "2", "--param", "math:n", "$n * 2", "s.xsl", "a.xml"]
        self.assertEqual(self.output(*given), "x34\n")
        self.assertEqual(self.output("--compat", *given), "x34\n")
        self.lathe("--strict", *given, status=5)

    def test_a_string_that_names_an_undeclared_variable_is_an_invalid_expression(self):
        # EXSLT gives dyn:evaluate() an empty node-set for that. xsltproc ends with status 9.
        self.write({"s.xsl": stylesheet('''[<xsl:value-of xmlns:dyn="http://exslt.org/dynamic"
            select="dyn:evaluate(concat('$', .))"/>]''', TEXT)})
        for options in [], ["--strict"]:
            done = self.lathe(*options, "s.xsl", "a.xml")
            self.assertEqual(done.stdout, "[]")
            self.assertIn("variable $one is not defined", done.stderr)
        self.assertEqual(self.output("--param", "one", "1", "s.xsl", "a.xml"), "[1]")
        self.lathe("--compat", "s.xsl", "a.xml", status=9)

    def test_a_failure_for_want_of_a_parameter_that_a_built_in_rule_dropped_names_compat(self):
        def write(passed):
            self.write({"d.xml": "<a><b><c/></b></a>", "s.xsl": stylesheet(
                f'<xsl:apply-templates><xsl:with-param name="{passed}" select="/"/></xsl:apply-templates>',
                TEXT + '<xsl:template match="c"><xsl:param name="p"/><xsl:value-of select="count($p)"/>'
                '</xsl:template>')})

        write("p")
        self.assertRegex(self.errors("s.xsl", "d.xml", status=9), r"rule for <a> did not pass \$p on.*--compat")
        self.assertEqual(self.output("--compat", "s.xsl", "d.xml"), "1")
        write("other")
        self.assertNotIn("--compat", self.errors("s.xsl", "d.xml", status=9))

    def test_a_guarded_later_function_is_no_error(self):
        for body in (
                f'<xsl:if test="{HAS}"><xsl:for-each select="*">{LATER}</xsl:for-each></xsl:if>',
                f'<xsl:if test="{HAS} and upper-case(.)">x</xsl:if>',
                f'<xsl:variable name="has" select="{HAS}"/><xsl:if test="$has">{LATER}</xsl:if>',
                f'<xsl:choose><xsl:when test="not({HAS})"/><xsl:otherwise>{LATER}</xsl:otherwise></xsl:choose>'):
            with self.subTest(body):
                self.write({"s.xsl": stylesheet(body + "fine", TEXT)})
                done = self.lathe("--strict", "s.xsl", "a.xml")
                self.assertEqual((done.stdout, done.stderr), ("fine", ""))

    def test_the_other_branch_of_a_guard_is_not_guarded(self):
        self.write({"s.xsl": stylesheet(f'<xsl:choose><xsl:when test="{HAS}"/><xsl:otherwise>{LATER}</xsl:otherwise>'
                                        "</xsl:choose>")})
        self.lathe("--check", "s.xsl", status=5)

    def test_novalid_leaves_out_the_entities_of_the_external_dtd(self):
        self.write({"d.xml": '<!DOCTYPE d SYSTEM "absent.dtd"><d>a&mdash;b</d>'})
        done = self.lathe("--novalid", "text.xsl", "d.xml")
        self.assertEqual(done.stdout, "ab\n")
        self.assertIn("&mdash;", done.stderr)
        self.lathe("--novalid", "--strict", "text.xsl", "d.xml", status=6)
        self.lathe("text.xsl", "d.xml", status=6)

    def test_a_place_is_warned_about_once_in_a_batch(self):
        late = '<r><c/><xsl:attribute name="late"/></r>'
        self.write({"s.xsl": stylesheet(f'<xsl:message><xsl:value-of select="."/></xsl:message>{late}\n{late}')})
        files = ["a.xml"] + ["b.xml"] * 20
        alone = self.errors("s.xsl", *files)
        self.assertEqual(alone.count("warning:"), 2)
        self.assertTrue(alone.endswith("two\n" * 20))
        self.assertEqual(self.errors("--jobs", "4", "s.xsl", *files), alone)
