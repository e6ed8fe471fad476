"""Odd names, closed streams, long results, and the catalogs that documents name."""

import os
import resource
import subprocess
import unittest
from urllib.parse import quote

from harness import ENVIRONMENT, XSLTPROC, Scratch, printing, stylesheet


def catalog(entries):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'


class Names(Scratch):
    FOLDERS = ("run-07:42", "a b", "100%", "a%20b", "x#y", "x?y", "é", "c:")

    def test_secondary_outputs_go_beside_the_result(self):
        self.write({"colon.xsl": stylesheet('<r/><exsl:document href="std::map.xml"><s/></exsl:document>')})
        for folder in self.FOLDERS:
            with self.subTest(folder):
                self.lathe("-o", f"{folder}/main.xml", "both.xsl", "a.xml")
                self.lathe("-o", f"{folder}/main.xml", "colon.xsl", "a.xml")
                self.lathe("-o", f"{folder}/o/", "secondary.xsl", "a.xml")
                self.lathe("--output-dir", f"{folder}/d", "both.xsl", "a.xml")
                top = self.folder / folder
                self.assertEqual(sorted(str(path.relative_to(top)) for path in top.rglob("*.xml")),
                                 ["d/a.xml", "d/part/s.xml", "main.xml", "o/part/s.xml", "part/s.xml", "std::map.xml"])

    def test_references_and_catalogs_work_from_any_folder(self):
        for folder in self.FOLDERS:
            with self.subTest(folder):
                self.write({f"{folder}/{name}": text for name, text in {
                    "s.xsl": printing("concat(., document('urn:x:e%20f.xml'), $v)", '<xsl:import href="i.xsl"/>'),
                    "i.xsl": stylesheet("", '<xsl:variable name="v" select="document(\'e%20f.xml\')"/>'),
                    "c.xml": catalog('<rewriteURI uriStartString="urn:x:" rewritePrefix="./"/>'),
                    "d.xml": '<!DOCTYPE d [<!ENTITY e SYSTEM "e%20f.xml">]><d>&e;</d>',
                    "e f.xml": "<e>1</e>"}.items()})
                for name in quote(f"{folder}/c.xml", safe="/:"), (self.folder / folder / "c.xml").as_uri():
                    self.assertEqual(self.output(f"{folder}/s.xsl", f"{folder}/d.xml",
                                                 environment={"XML_CATALOG_FILES": name}), "111\n")

    def test_the_escapes_of_a_fragment_are_undone(self):
        self.write({"d.xml": '<d><e xml:id="café">one</e><e n="a b">two</e></d>',
                    "s.xsl": printing("concat(document('d.xml#caf%C3%A9'), document('d.xml#caf%E9'), "
                                      "document('d.xml#xpointer(//e%5B@n=%22a%20b%22%5D)'))")})
        done = self.lathe("s.xsl", "a.xml")
        self.assertEqual(done.stdout, "onetwo\n")
        self.assertIn("not UTF-8", done.stderr)

    def test_the_escapes_of_an_embedded_stylesheet_s_id_are_undone(self):
        embedded = printing("'found'").replace("<xsl:stylesheet", '<xsl:stylesheet id="café"')
        for name, status in ("caf%C3%A9", 0), ("café", 0), ("caf%E9", 5):
            self.write({"d.xml": f'<?xml-stylesheet type="text/xsl" href="#{name}"?><d>{embedded}</d>',
                        "s.xsl": f"""<transform version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform">
                                     <import href="d.xml#{name}"/></transform>"""})
            for arguments in ["d.xml"], ["s.xsl", "a.xml"]:
                self.assertEqual(self.output(*arguments, status=status), "" if status else "found\n")

    def test_xml_base_in_an_entity_is_relative_to_the_entity(self):
        self.write({"d.xml": '<!DOCTYPE d [<!ENTITY e SYSTEM "sub/e.xml">]><d>&e;</d>',
                    "sub/e.xml": '<e xml:base="img/" href="t.xml"/><f href="img/t.xml"/>',
                    "in/outer.xml": '<include xmlns="http://www.w3.org/2001/XInclude" href="../d.xml"/>',
                    "img/t.xml": "<t>document</t>", "sub/img/t.xml": "<t>entity</t>",
                    "s.xsl": printing("concat(document(//e/@href), ' ', document(//f/@href))")})
        for arguments in ["d.xml"], ["--xinclude", "in/outer.xml"]:
            self.assertEqual(self.output("s.xsl", *arguments), "entity entity\n")
            self.assertEqual(self.output("--compat", "s.xsl", *arguments), "document document\n")

    def test_an_unparsed_entity_is_named_as_its_document_was(self):
        # As in xsltproc, so that a relative name gives links that hold wherever the folder is put.
        self.write({"in/d.xml": '<!DOCTYPE d [<!NOTATION n SYSTEM "n"><!ENTITY e SYSTEM "e.xml" NDATA n>]><d/>',
                    "in/e.xml": "<e>found</e>",
                    "xsl/s.xsl": printing("concat($uri, ' ', document($uri))",
                                          '''<xsl:variable name="uri" select="unparsed-entity-uri('e')"/>''')})
        for options in [], ["--compat"]:
            self.assertEqual(self.output(*options, "xsl/s.xsl", "in/d.xml"), "in/e.xml \n")
            self.assertEqual(self.output(*options, "xsl/s.xsl", self.folder / "in/d.xml"),
                             f"{self.folder}/in/e.xml found\n")


class CatalogInstruction(Scratch):
    TYPE = '<!DOCTYPE d PUBLIC "-//X//DTD D//EN" "missing.dtd"><d/>'

    def setUp(self):
        super().setUp()
        for folder, word in ("", "here"), ("job/", "beside"):
            self.write({folder + "c.xml": catalog('<public publicId="-//X//DTD D//EN" uri="d.dtd"/>'),
                        folder + "d.dtd": f'<!ATTLIST d from CDATA "{word}">'})
        self.write({"s.xsl": printing("d/@from")})

    def found(self, prolog, *options):
        self.write({"job/d.xml": prolog + self.TYPE})
        return self.output(*options, "s.xsl", "job/d.xml").strip()

    def test_it_is_relative_to_the_document_or_else_to_the_working_folder(self):
        self.assertEqual(self.found('<?oasis-xml-catalog catalog="c.xml"?>'), "beside")
        self.assertEqual(self.found('<?oasis-xml-catalog catalog="job/c.xml"?>'), "beside")

    @unittest.skipUnless(XSLTPROC, "needs xsltproc")
    def test_compat_follows_xsltproc(self):
        for data in ('catalog="c.xml"', " catalog = 'job/c.xml' ", 'catalog="c.xml" x="y"', "catalog=c.xml",
                     'catalog="no.xml"?><?oasis-xml-catalog catalog="job/c.xml"?><?oasis-xml-catalog catalog="c.xml"'):
            with self.subTest(data):
                found = self.found(f"<?oasis-xml-catalog {data}?>", "--compat")
                theirs = subprocess.run([XSLTPROC, "--nonet", "s.xsl", "job/d.xml"], cwd=self.folder, env=ENVIRONMENT,
                                        capture_output=True, text=True)
                self.assertEqual(found, theirs.stdout.strip())

    def test_it_serves_no_other_document(self):
        self.write({"m.dtd": '<!ENTITY % m PUBLIC "-//X//DTD D//EN" "missing.dtd">%m;',
                    "with.xml": '<?oasis-xml-catalog catalog="c.xml"?><!DOCTYPE d SYSTEM "m.dtd"><d/>',
                    "without.xml": '<!DOCTYPE d SYSTEM "m.dtd"><d/>'})
        self.assertEqual(self.output("s.xsl", "with.xml", "without.xml", "with.xml"), "here\n\nhere\n")

    def test_it_grants_no_read(self):
        self.write({"job/map.xml": catalog('<public publicId="-//X//DTD D//EN" uri="../d.dtd"/>'),
                    "job/rewrite.xml": catalog('<rewriteSystem systemIdStartString="missing.dtd" '
                                               'rewritePrefix="../d.dtd"/>'),
                    "job/next.xml": catalog('<nextCatalog catalog="../inward.xml"/>'),
                    "inward.xml": catalog('<public publicId="-//X//DTD D//EN" uri="job/d.dtd"/>')})
        self.assertEqual(self.found('<?oasis-xml-catalog catalog="c.xml"?>', "--sandbox", "job"), "beside")
        for name in "map.xml", "rewrite.xml", "next.xml", "../inward.xml":
            with self.subTest(name):
                prolog = f'<?oasis-xml-catalog catalog="{name}"?>'
                self.assertNotEqual(self.found(prolog), "")
                self.assertEqual(self.found(prolog, "--sandbox", "job"), "")


class Streams(Scratch):
    def test_nothing_meant_for_a_closed_stream_lands_in_a_file(self):
        self.write({"s.xsl": stylesheet('<xsl:value-of select="."/><xsl:message>said</xsl:message>',
                                        '<xsl:output method="text"/>'), "long.xml": f"<a>{'x' * 100_000}</a>"})
        for closed in (2,), (0, 1, 2):
            self.lathe("-o", "r.txt", "s.xsl", "long.xml", preexec_fn=lambda: [os.close(n) for n in closed])
            self.assertEqual(set(self.read("r.txt")), {"x"})
        self.lathe("s.xsl", "long.xml", preexec_fn=lambda: os.close(1), status=11)


class LongResults(Scratch):
    def setUp(self):
        super().setUp()
        self.line = "".join(f"{i:07}," for i in range(12_500))
        self.write({"long.xsl": stylesheet('<xsl:for-each select="//b"><xsl:value-of select="/*/@line"/></xsl:for-each>'
                                           '<xsl:if test="//stop"><xsl:message terminate="yes"/></xsl:if>',
                                           '<xsl:output method="text"/>')})

    def source(self, lines, rest=""):
        self.write({"d.xml": f"<a line='{self.line}'>{'<b/>' * lines}{rest}</a>"})

    @unittest.skipIf("LATHE_SANITIZED" in os.environ, "sanitizers reserve address space")
    def test_they_do_not_wait_in_memory(self):
        self.source(3000)
        for arguments in ["--compat"], [], ["a.xml"]:
            self.lathe("long.xsl", "d.xml", *arguments, stdout=subprocess.DEVNULL,
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (150 << 20, 150 << 20)))

    def test_they_arrive_whole_whatever_room_there_is_for_them(self):
        self.source(30)
        small_files = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_001, 1_500_001))}
        for how in {}, small_files, {"environment": {"TMPDIR": "missing"}}:
            self.assertTrue(self.output("--compat", "long.xsl", "d.xml", "d.xml", **how) == self.line * 60)

    def test_one_that_fails_leaves_nothing(self):
        self.source(30, "<stop/>")
        (self.folder / "tmp").mkdir()
        self.assertEqual(self.output("--compat", "long.xsl", "d.xml", status=10, environment={"TMPDIR": "tmp"}), "")
        self.assertEqual(os.listdir(self.folder / "tmp"), [])
