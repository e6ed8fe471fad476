"""Started as xsltproc, Lathe gives the status, the output and the files that the real one gives."""

import re
import shlex
import shutil
import subprocess
import unittest

from harness import ENVIRONMENT, LATHE, XSLTPROC, Scratch, printing, stylesheet

XINCLUDE = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
MORE_FILES = {
    "empty.xsl": stylesheet(""),
    "wordless.xsl": stylesheet("<r/>", '<xsl:output method="text"/>'),
    "same.xsl": stylesheet('<exsl:document href="index.xml"><chunk/></exsl:document>'),
    "importer.xsl": stylesheet("", '<xsl:import href="absent.xsl"/>'),
    "imports-broken.xsl": stylesheet("", '<xsl:import href="broken.xml"/>'),
    "searching.xsl": stylesheet("<xsl:apply-imports/>", '<xsl:import href="found.xsl"/>'),
    "library/found.xsl": printing("'found'"),
    "deep.xsl": stylesheet('<xsl:call-template name="down"/>', '''<xsl:template name="down">
        <xsl:param name="n" select="50"/><xsl:if test="$n"><d><xsl:call-template name="down">
        <xsl:with-param name="n" select="$n - 1"/></xsl:call-template></d></xsl:if></xsl:template>'''),
    "messages.xsl": stylesheet("<xsl:message>a &lt; <b>é</b></xsl:message><xsl:message>b&#10;</xsl:message>"
                               "<xsl:message/><xsl:message>c&#10;&#10;</xsl:message>"),
    "namespaced.xsl": printing("$math:p", '<xsl:param name="math:p"/>'),
    "reader.xsl": stylesheet('''<xsl:copy-of select="document('including.xml')"/>'''),
    "including.xsl": stylesheet(f'<xi:include {XINCLUDE} href="a.xml"/>'),
    "including.xml": f'<r {XINCLUDE}><xi:include href="a.xml"/></r>',
    "including-absent.xml": f'<r {XINCLUDE}><xi:include href="absent.xml"/></r>',
    "typed.xml": '<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a inner CDATA "i">]><a/>',
    "public.xml": '<!DOCTYPE a PUBLIC "-//Example//DTD A//EN" "absent.dtd"><a/>',
    "a.dtd": '<!ATTLIST a outer CDATA "o">',
    "catalog": 'PUBLIC "-//Example//DTD A//EN" "a.dtd"',
    "latin1.xml": b"<a>caf\xe9</a>",
    "nested.xml": "<a>" * 30 + "</a>" * 30,
    "embedded.xml": '<?xml-stylesheet type="text/xml" href="#s"?><!DOCTYPE d [<!ATTLIST xsl:stylesheet id ID #IMPLIED>'
                    "]><d>" + printing("name(*)").replace("version=", 'id="s" version=') + "</d>",
    "names-absent.xml": '<?xml-stylesheet type="text/xsl" href="absent.xsl"?><a/>',
    "out/index.xml": "<old/>",
    "appends.xsl": stylesheet("".join(f'<exsl:document href="{name}" append="{append}"><s/></exsl:document>'
                                      for name, append in (("out/index.xml", "yes"), ("new/log.xml", "true"),
                                                           ("new/log.xml", "yes"), ("b.xml", "no")))),
    "cdata.xsl": stylesheet('<exsl:document href="s.xml" cdata-section-elements="b"><a>1<b>2</b></a></exsl:document>',
                            '<xsl:output cdata-section-elements="a"/>'),
    "strips.xsl": stylesheet('<xsl:copy-of select="."/>', '<xsl:strip-space elements="*"/>'),
    "spaced.xml": f'<r {XINCLUDE} xml:space="preserve"> <xi:include href="a.xml"/> </r>',
}

SUCCESSES = """
    text.xsl a.xml b.xml
    text.xsl -
    - a.xml < text.xsl
    -noout -nonet -novalid -nodict text.xsl a.xml
    -stringparam p 'say "x"' param.xsl a.xml
    -param p 'count(//a) + 1' param.xsl a.xml
    --stringparam undeclared 1 param.xsl a.xml
    --stringparam math:p x namespaced.xsl a.xml
    --stringparam {http://exslt.org/math}p x namespaced.xsl a.xml
    --param p 1e3 param.xsl a.xml
    text.xsl
    named.xml
    named.xml a.xml
    named.xml copy.xsl
    - < named.xml
    embedded.xml
    -o new/folders/r.xml both.xsl a.xml
    -output r.xml copy.xsl a.xml b.xml
    -o a.xml both.xsl a.xml
    -o - copy.xsl a.xml
    -o /dev/null copy.xsl a.xml
    -o new/ secondary.xsl a.xml
    -o out secondary.xsl a.xml
    -o r.xml empty.xsl a.xml
    -o r.txt wordless.xsl a.xml
    -o out/index.xml same.xsl a.xml
    -o r.xml --noout copy.xsl a.xml
    -o r.xml --debug copy.xsl a.xml
    --noout both.xsl a.xml
    appends.xsl a.xml
    cdata.xsl a.xml
    --xinclude strips.xsl spaced.xml
    --writesubtree out -o out/r.xml copy.xsl a.xml
    --nomkdir -o out/r.xml copy.xsl a.xml
    --nowrite copy.xsl a.xml
    copy.xsl typed.xml
    --novalid copy.xsl typed.xml
    --nodtdattr copy.xsl typed.xml
    --catalogs copy.xsl public.xml
    --encoding ISO-8859-1 text.xsl latin1.xml
    --path 'nowhere:none library' searching.xsl a.xml
    copy.xsl including.xml
    --xinclude copy.xsl including.xml
    --xinclude reader.xsl a.xml
    --xincludestyle including.xsl a.xml
    --maxdepth 500 --maxvars 500 deep.xsl a.xml
    --huge --maxparserdepth 40 copy.xsl nested.xml
    --repeat --timing --profile -v --load-trace copy.xsl a.xml
"""

FAILURES = """
    --maxdepth
    --bogus text.xsl a.xml
    absent.xsl a.xml
    broken.xml a.xml
    broken.xml
    a.xml
    a.xml text.xsl
    names-absent.xml
    importer.xsl a.xml
    imports-broken.xsl a.xml
    text.xsl absent.xml
    text.xsl broken.xml b.xml
    text.xsl latin1.xml
    --xinclude copy.xsl including-absent.xml
    --maxparserdepth 10 copy.xsl nested.xml
    method.xsl a.xml
    failing.xsl a.xml
    stop.xsl a.xml
    -o a.xml stop.xsl a.xml
    -o r.xml failing.xsl a.xml
    --param p '1 +' param.xsl a.xml
    --maxdepth 10 deep.xsl a.xml
    --maxvars 10 deep.xsl a.xml
    --nowrite secondary.xsl a.xml
    --nowrite appends.xsl a.xml
    --writesubtree out secondary.xsl a.xml
    -o out copy.xsl a.xml
    -o out/ copy.xsl a.xml
    -o /dev/full copy.xsl a.xml
"""


def files_in(folder):
    return {(str(path.relative_to(folder)), path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


@unittest.skipUnless(XSLTPROC, "needs xsltproc")
class BesideXsltproc(Scratch):
    def run_as_xsltproc(self, program, line):
        folder = self.new_folder()
        self.write(MORE_FILES, folder)
        before = files_in(folder)
        command, _, source = line.partition(" < ")
        done = subprocess.run(["xsltproc", "--nonet", *shlex.split(command)], executable=program, cwd=folder,
                              input=(folder / (source or "b.xml")).read_bytes(), capture_output=True, timeout=120,
                              env={**ENVIRONMENT, "SGML_CATALOG_FILES": "catalog"})
        return done, files_in(folder) ^ before

    def compare(self, line):
        real, real_files = self.run_as_xsltproc(XSLTPROC, line)
        ours, our_files = self.run_as_xsltproc(LATHE, line)
        self.assertEqual(ours.returncode, real.returncode, ours.stderr)
        self.assertEqual(our_files, real_files)
        return ours, real

    def test_commands_that_succeed_give_the_same_output_and_files(self):
        for line in SUCCESSES.strip().splitlines():
            with self.subTest(line.strip()):
                ours, real = self.compare(line)
                self.assertEqual(real.returncode, 0, real.stderr)
                self.assertEqual(ours.stdout, real.stdout)

    def test_commands_that_fail_give_the_same_status_and_files(self):
        for line in FAILURES.strip().splitlines():
            with self.subTest(line.strip()):
                ours, real = self.compare(line)
                self.assertNotEqual(real.returncode, 0)
                self.assertIn(b"error: ", ours.stderr)
                if not real.stdout.startswith(b"Usage"):
                    self.assertEqual(ours.stdout, real.stdout)

    def test_messages_and_the_load_trace_are_the_same(self):
        for line in ("messages.xsl a.xml", "--repeat messages.xsl a.xml", "--load-trace copy.xsl typed.xml"):
            with self.subTest(line):
                ours, real = self.compare(line)
                self.assertEqual(ours.stderr, real.stderr)

    def test_the_outline_is_the_same_but_for_bookkeeping(self):
        rich = "<r xmlns='urn:d' xmlns:n='urn:n' a='é'><!--c--><?p d?><n:e/>a\tb<e>" + "x" * 50 + "</e></r>"
        self.write({"rich.xml": rich})
        ours, real = self.compare(f"--debug copy.xsl {self.folder}/rich.xml")
        self.assertEqual(ours.stdout, re.sub(rb"(?m) interned| compact|^(version|standalone)=.*\n", b"", real.stdout))

    @unittest.skipUnless(shutil.which("localedef"), "needs localedef")
    def test_sorting_follows_the_locale_that_is_installed_for_a_language(self):
        letters = [f"<U{ord(letter):04X}>" for letter in "bca"]
        characters = "".join(f"<U{code:04X}> \\x{code:02x}\n" for code in range(128))
        sorts = "".join(f'<xsl:for-each select="r/*"><xsl:sort select="name()" lang="{lang}"/>'
                        '<xsl:value-of select="name()"/></xsl:for-each>,' for lang in ("sv", "SV-fi", "sv_SE", "zz"))
        self.write({"charmap": f"<code_set_name> UTF-8\nCHARMAP\n{characters}END CHARMAP\n",
                    "order": "\n".join(["LC_COLLATE", "order_start forward", *letters, "UNDEFINED", "order_end",
                                        "END LC_COLLATE\n"]),
                    "sorts.xsl": stylesheet(sorts, '<xsl:output method="text"/>'), "r.xml": "<r><c/><a/><b/></r>"})
        # Its status reports the categories that are left out.
        subprocess.run(["localedef", "-c", "-f", "./charmap", "-i", "./order", "./sv_SE.utf8"], cwd=self.folder,
                       capture_output=True)
        for program in (XSLTPROC, LATHE):
            done = subprocess.run(["xsltproc", "--nonet", "sorts.xsl", "r.xml"], executable=program, cwd=self.folder,
                                  capture_output=True, env={**ENVIRONMENT, "LOCPATH": str(self.folder)})
            self.assertEqual(done.stdout, b"bca,bca,abc,abc,", program)

    def test_every_option_of_xsltproc_is_offered(self):
        usage = subprocess.run([XSLTPROC], capture_output=True, text=True).stdout
        listed = set(re.findall(r"--[a-z-]+", usage))
        self.assertIn("--xinclude", listed)
        self.assertEqual(listed - set(re.findall(r"--[a-z-]+", self.output("--help"))), set())

    def test_every_extension_of_xsltproc_is_listed(self):
        real = subprocess.run([XSLTPROC, "--dumpextensions"], capture_output=True, text=True).stdout
        listed = set(re.findall(r"(?m)^\{.*", real)) - {"{http://xmlsoft.org/XSLT/}test"}
        self.assertIn("{http://exslt.org/common}node-set", listed)
        missing = listed - set(self.output("--dumpextensions").splitlines())
        self.assertEqual({name for name in missing if "/crypto}" not in name}, set())  # The digests are optional.
