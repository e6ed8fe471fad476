"""Departures of libxslt that --compat keeps. Every expected value is the output of Debian's xsltproc 1.1.35."""

from harness import Scratch, printing, stylesheet

SOURCE = '<r a="1" b="2" c=""><e k="v">t<f/></e><g/> </r>'


class Departures(Scratch):
    def check(self, body, expected, top="", declared="", source=SOURCE):
        self.write({"r.xml": source, "s.xsl": f"""<xsl:stylesheet version="1.0" {declared}
            xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:exsl="http://exslt.org/common"
            exclude-result-prefixes="exsl"><xsl:output omit-xml-declaration="yes"/>{top}
            <xsl:template match="/">{body}</xsl:template></xsl:stylesheet>"""})
        for options in ([], ["--no-optimize"]):
            with self.subTest(top + body, options=options):
                self.assertEqual(self.output("--compat", *options, "s.xsl", "r.xml").removesuffix("\n"), expected)

    def test_numbers_and_expressions_are_those_of_xsltproc(self):
        self.check('''<xsl:value-of select="concat(number('-'), 1 div number('-'), number('-.'), 1e, '''
                   '0 ornot(0), count(///r))"/>', '0-InfinityNaN1true1')
        self.check('<xsl:number value="100000000000000000000" format="a"/>|<xsl:number value="703" '
                   'format="A"/>|<xsl:number value="1234" grouping-size="{2}" grouping-separator=","/>',
                   'angwjirsmasvagw|AAA|1234')
        self.check('<o a="x{}2"/>', '<o a="x2"/>')
        self.check('''<xsl:value-of select="concat(element-available('xsl:when'), '''
                   '''element-available('xsl:sort'), element-available('xsl:key'))"/>''', 'truetruefalse')

    def test_axes_and_unions_are_those_of_xsltproc(self):
        self.check('<xsl:value-of select="concat(count(r/e/@k/following::*), count(//@*/following::*), '
                   'count(r/namespace::*/following::*))"/>', '110')
        self.check('<xsl:value-of select="count(*/*/namespace::*)"/><o>'
                   '<xsl:copy-of select="*/*/namespace::*"/></o>', '2<o/>',
                   source='<r xmlns="urn:d"><e xmlns=""/></r>')
        self.check('<xsl:copy-of select="($b | r/e)/text()"/>,<xsl:value-of select="name(r/e | $b)"/>,'
                   '<xsl:value-of select="name(($b | r/e)[2])"/>,<xsl:variable name="s" '
                   'select="$b | r/*"/><xsl:value-of select="count(r/g | $s) = count($s)"/>', 'twot,e,e,true',
                   top='''<xsl:variable name="b" select="document('b.xml')/b"/>''')
        self.check('<xsl:value-of xmlns:s="http://exslt.org/sets" '
                   'select="concat(count(s:intersection(r/*, $s)), count(s:difference($s, r/e)), '
                   'count(s:leading($s, r/g)))"/>', '222',
                   top='''<xsl:variable name="s" select="document('b.xml')/b | r/*"/>''')

    def test_an_html_attribute_without_a_value_is_copied_without_one(self):
        self.write({"p.html": '<p><i async b="" c=\'\' href d="1" e=>t</i>'})
        bare = '<i async b="" c="" href d="1" e="">t</i>'
        for body, method, expected in [
            ('<xsl:copy-of select="//i"/>', "html", bare),
            ('<i><xsl:copy-of select="//i/@*"/>t</i>', "html", bare),
            ('<i async="x"><xsl:for-each select="//i/@*"><xsl:copy/></xsl:for-each>t</i>', "html", bare),
            ('<xsl:variable name="v"><xsl:copy-of select="//i"/></xsl:variable><xsl:copy-of select="$v"/>', "html",
             bare),
            ('<i async="{//@async}"/>', "html", '<i async=""></i>'),
            ('<i><xsl:copy-of select="//@async"/></i>', "xml", '<i async=""/>'),
        ]:
            with self.subTest(body):
                self.write({"s.xsl": stylesheet(body, f'<xsl:output method="{method}" omit-xml-declaration="yes"/>')})
                self.assertEqual(self.output("--compat", "--html", "s.xsl", "p.html"), expected + "\n")

    def test_preceding_lacks_the_first_element_of_a_temporary_tree(self):
        self.check('<xsl:for-each select="exsl:node-set($v)/a"><xsl:value-of select="count(preceding::a)"/>'
                   '<xsl:value-of select="preceding::a[1]"/>,</xsl:for-each>'
                   '<xsl:value-of select="count(exsl:node-set($v)/a[not(. = preceding::a)])"/>'
                   '<xsl:value-of select="count(exsl:node-set($v)/a[3]/preceding::a)"/>'
                   '<xsl:value-of select="count(exsl:node-set($w)/b[preceding::b])"/>', '0,0,1x,221',
                   top='<xsl:variable name="v"><a>x</a><a>x</a><a>x</a></xsl:variable>'
                   '<xsl:variable name="w"><b/><b/></xsl:variable>')

    def test_rules_and_instructions_are_those_of_xsltproc(self):
        self.check('<xsl:apply-templates select="r/@*"/>', '[(1)][(2)][()]',
                   top='<xsl:template match="@*">[<xsl:apply-templates/>]</xsl:template>'
                   '<xsl:template match="text()">(<xsl:value-of select="."/>)</xsl:template>')
        self.check('<xsl:apply-templates select="r/@b"/>,<xsl:apply-templates select="r/@*"/>', '2,1second',
                   top='<xsl:template match="@*[2]">second</xsl:template>')
        self.check('<xsl:apply-templates select="r/@a | r/@b"/>', '1last',
                   top='<xsl:template match="@*[last()]">last</xsl:template>')
        self.check('<xsl:apply-templates/>', 'B ',
                   top='<xsl:template match="e" priority="1.00000001">A</xsl:template><xsl:template match="e" '
                   'priority="1">B</xsl:template>')
        self.check('<xsl:apply-templates/>', 't ', top='<xsl:template match="e" mode="#all">E</xsl:template>')
        self.check('<xsl:apply-templates select="r/z"><xsl:with-param name="p" select="$undefined"/>'
                   '</xsl:apply-templates>a', 'a')
        self.check('<xsl:choose><xsl:when test="0">a</xsl:when><b/><xsl:otherwise>c</xsl:otherwise>'
                   '</xsl:choose>.', '.')
        self.check('<xsl:apply-templates select="r/@*"><b/><xsl:sort order="descending"/>'
                   '</xsl:apply-templates>', '12')
        self.check('<o><xsl:foo>a</xsl:foo>b</o>', '<o>b</o>')
        self.check('<xsl:text>a</xsl:text><xsl:param name="p" select="1"/><xsl:value-of select="$p"/>', '1')

    def test_declarations_are_those_of_xsltproc(self):
        self.check('<xsl:value-of select="concat($a, $b)"/>', 'id2id1',
                   top='<xsl:variable name="a" select="generate-id(r)"/><xsl:param name="b" '
                   'select="generate-id(/)"/>')
        self.check('<xsl:value-of select="$p"/>', '1',
                   top='<xsl:param name="p" select="1"/><xsl:param name="p" select="2"/>')
        self.check('<xsl:value-of select="count(r/text())"/>', '0',
                   top='<xsl:strip-space elements="r"/><xsl:preserve-space elements="r"/>')
        self.check('<xsl:value-of select="count(r/text())"/>', '0',
                   top='<xsl:preserve-space elements="*"/><xsl:strip-space elements="*"/>')

    def test_nodes_without_content_are_those_of_xsltproc(self):
        self.check('''<o><xsl:comment/></o><o><xsl:comment><xsl:value-of select="''"/></xsl:comment></o>''',
                   '<o></o><o><!----></o>')
        self.check('<script><xsl:comment/></script>', '<script></script>', top='<xsl:output method="html"/>')
        self.check('<xsl:comment/><o><p><xsl:comment/></p></o>', '\n<o>\n  <p>\n    \n  </p>\n</o>',
                   top='<xsl:output indent="yes"/>')
        self.check('<xsl:copy-of select="$v"/><xsl:value-of select="count(exsl:node-set($v)//comment())"/>',
                   '<o></o>1', top='<xsl:variable name="v"><o><xsl:comment/></o></xsl:variable>')
        self.check('<xsl:copy-of select="$v"/><xsl:processing-instruction name="q"/>', '<?p ?><?q?>',
                   top='<xsl:variable name="v"><xsl:processing-instruction name="p">'
                   '''<xsl:value-of select="''"/></xsl:processing-instruction></xsl:variable>''')
        self.check('<o><p/><xsl:number count="z"/><a><xsl:apply-templates select="r/@c"/></a></o>',
                   '<o><p/><a></a></o>', top='<xsl:output indent="yes"/>')
        self.check('<o><xsl:copy-of select="$v"/></o>', '<o></o>',
                   top='<xsl:variable name="v"><xsl:number count="z"/></xsl:variable>')
        self.check('<xsl:value-of select="count(exsl:node-set($v)/text())"/>'
                   '<xsl:apply-templates select="exsl:node-set($v)/text()"/>', '3a<c',
                   top='<xsl:variable name="v">a<xsl:text disable-output-escaping="yes">&lt;</xsl:text>c'
                   '</xsl:variable>')

    def test_namespaces_are_those_of_xsltproc(self):
        self.check('<o><i xmlns:p="urn:p" xsl:exclude-result-prefixes="p"><k/></i></o>',
                   '<o xmlns:p="urn:p"><i><k/></i></o>')
        self.check('<p:o xmlns:p="urn:p" xmlns="urn:d" xsl:exclude-result-prefixes="#default"><i/></p:o>',
                   '<p:o xmlns:p="urn:p" xmlns="urn:d"><i/></p:o>')
        self.check('<o xmlns:e="urn:e" xsl:extension-element-prefixes="e"><e:z a="{1}">t</e:z></o>',
                   '<o xmlns:e="urn:e"><e:z a="1">t</e:z></o>')
        self.check('<o><f:i/></o>', '<o xmlns:f="urn:e"><f:i/></o>',
                   declared='xmlns:e="urn:e" xmlns:f="urn:e" extension-element-prefixes="e"')
        self.check('<o xmlns="urn:d" xmlns:p="urn:z"><xsl:attribute name="p:a" '
                   'namespace="urn:d">1</xsl:attribute></o>', '<o xmlns="urn:d" xmlns:p="urn:z" a="1"/>')
        self.check('<w xmlns:p="urn:p"><p:o><xsl:attribute name="p:a" namespace="urn:s"/></p:o></w>',
                   '<w xmlns:p="urn:p"><p:o xmlns:p="urn:s" p:a=""/></w>')
        self.check('<p xmlns="urn:1"><o><xsl:copy-of select="*/namespace::*"/><i/></o></p>',
                   '<p xmlns="urn:1"><o xmlns="urn:2"><i/></o></p>', source='<r xmlns="urn:2"/>')
        self.check('<o/>', '<o/>',
                   top='<xsl:namespace-alias stylesheet-prefix="#default" result-prefix="p" xmlns:p="urn:p"/>')
        self.check('<p:o xmlns:p="urn:p" a="1" p:b="2" c="3"/>', '<o a="1"/>',
                   top='<xsl:namespace-alias stylesheet-prefix="p" result-prefix="#default" xmlns:p="urn:p"/>')
        self.check('<a:o/>', '<a:o xmlns:a="urn:b" xmlns:b="urn:b" xmlns:c="urn:c"/>',
                   top='<xsl:namespace-alias stylesheet-prefix="a" result-prefix="b"/>'
                   '<xsl:namespace-alias stylesheet-prefix="a" result-prefix="c"/>',
                   declared='xmlns:a="urn:a" xmlns:b="urn:b" xmlns:c="urn:c"')

    def test_a_reference_that_is_no_uri_finds_no_document(self):
        self.write({"a b.xml": "<a/>", "é.xml": "<a/>"})
        self.check("""<xsl:value-of select="count(document('a b.xml') | document('é.xml'))"/>""", "0")
        self.check("""<xsl:value-of select="count(document('a%20b.xml'))"/>""", "1")

    def test_the_document_named_dash_is_standard_input_unless_reading_is_restricted(self):
        self.write({"s.xsl": printing("concat(document('-'), document('./-'))"), "-": "<a>file</a>"})
        self.assertEqual(self.output("--compat", "s.xsl", "a.xml", input="<v>1</v>"), "11\n")
        for options in ([], ["--compat", "--sandbox", "."]):
            self.assertEqual(self.output(*options, "s.xsl", "a.xml", input="<v>1</v>"), "filefile\n")

    def test_a_parameter_sets_an_imported_variable_but_not_one_of_the_principal_stylesheet(self):
        self.write({"low.xsl": stylesheet("", '<xsl:variable name="low" select="1"/>'),
                    "s.xsl": printing("concat($low, $own)",
                                      '<xsl:import href="low.xsl"/><xsl:variable name="own" select="1"/>')})
        self.assertEqual(self.output("--compat", "--param", "low", "2", "--param", "own", "2", "s.xsl", "a.xml"),
                         "21\n")

    def test_an_empty_html_result_with_a_document_type_makes_an_empty_file(self):
        html = 'method="html" doctype-system="about:legacy-compat"'
        self.write({"s.xsl": stylesheet(f'<exsl:document href="part.html" {html}/>', f"<xsl:output {html}/>")})
        self.lathe("--compat", "-o", "out.html", "s.xsl", "a.xml")
        self.assertEqual(self.read("out.html") + self.read("part.html"), "")
