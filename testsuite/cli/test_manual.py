"""The manual's examples run, and --help, the man page, the manual and the completion agree."""

import os
import re
import shutil
import subprocess
import unittest
from xml.etree import ElementTree

from harness import LATHE, PROJECT, XSLTPROC, Scratch

EXAMPLES = PROJECT / "docs/examples"


def project_text(name):
    return (PROJECT / name).read_text(encoding="utf-8")


class Examples(Scratch):
    def setUp(self):
        self.folder = self.new_folder() / "examples"
        shutil.copytree(EXAMPLES, self.folder)

    def test_the_invoice_adds_up(self):
        done = self.lathe("invoice.xsl", "invoice.xml")
        self.assertEqual(done.stderr, "")
        self.assertEqual(re.findall(r"<td>([\d,]+\.\d\d)<", done.stdout),
                         ["1,189.00", "170.00", "48.00", "30.00", "319.47", "4.32", "1,760.79"])

    @unittest.skipUnless(XSLTPROC, "needs xsltproc")
    def test_the_invoice_has_the_bytes_that_xsltproc_writes(self):
        real = subprocess.run([XSLTPROC, "invoice.xsl", "invoice.xml"], cwd=self.folder, capture_output=True)
        self.assertEqual(self.output("invoice.xsl", "invoice.xml"), real.stdout.decode())

    def test_the_commands_in_the_manual_succeed(self):
        script = re.search(r"```sh\n(.*?)```", project_text("docs/command-line.md"), re.S)[1]
        done = subprocess.run(["sh", "-ec", 'lathe() { "$0" "$@"; }\n' + script, LATHE], cwd=self.folder,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertTrue(done.stdout.startswith("32\n"), done.stdout)
        self.assertIn("out/invoice.html:", self.read("out/site.d"))

    def shell(self, script, folder="."):
        done = subprocess.run(["sh", "-c", 'lathe() { "$0" "$@"; }\n' + script, LATHE], cwd=self.folder / folder,
                              capture_output=True, text=True)
        self.assertEqual(done.stderr, "")
        return done.stdout

    def test_the_commands_for_xslt_3_give_the_orders_sums(self):
        script = re.findall(r"```sh\n(.*?)```", project_text("docs/command-line.md"), re.S)[1]
        self.assertEqual("".join(self.shell(script).split()),
                         '{"NL":411.5,"BE":42.4}{"NL":302.5}Sumsordersof0ormore.121')

    def test_the_example_of_xslt_3_in_cpp_gives_exact_sums(self):
        program = os.path.join(os.environ["LATHE_EXAMPLES"], "orders")
        self.assertEqual(subprocess.check_output([program], cwd=self.folder), b"NL: 411.5\n24.19\n")
        self.assertIn(project_text("docs/examples/orders.cpp"), project_text("docs/embedding.md"))

    def test_the_guide_prints_what_it_says(self):
        first, batch, large = re.findall(r"```sh\n(.*?)```", project_text("docs/guide.md"), re.S)
        self.assertEqual(self.shell(first), "1,GG-10,170\n2,BK-01,48\n3,CH-04,1189\n4,AB-24,30\n")
        self.assertIn("<h1>Reminder", self.read("invoice.html"))
        self.shell(batch)
        self.assertIn("1,760.79", self.read("out/invoice.html"))
        self.assertEqual(self.shell(large), "100000,A,3\n")

    def test_the_readmes_example_of_xslt_3_prints_what_it_shows(self):
        command, shown = re.search(r"\$ build/cli/(lathe .*)\n(.*)\n", project_text("README.md")).groups()
        self.assertEqual(self.shell(command.replace("docs/examples/", "")).strip(), shown)

    def test_checking_invoices_lists_what_the_manual_shows(self):
        script, shown = re.findall(r"```\w+\n(.*?)```", project_text("docs/invoices.md"), re.S)
        self.assertEqual(self.shell(script, "invoices"), shown)

    @unittest.skipUnless("LATHE_EMBED" in os.environ, "needs the compiled example")
    def test_the_embedding_example_runs(self):
        done = subprocess.run([os.path.abspath(os.environ["LATHE_EMBED"])], cwd=self.folder, capture_output=True)
        self.assertIn(b"<h1>Reminder 2026-0147</h1>", done.stdout)
        self.assertIn(b"<td>1,584.71</td>", done.stdout)
        self.assertEqual(done.stderr, b"GG-10\nCH-04\n")

    def test_the_manual_shows_the_embedding_example_as_it_is(self):
        self.assertIn(project_text("docs/examples/embed.cpp"), project_text("docs/embedding.md"))

    def test_the_output_method_example_writes_what_the_manual_shows(self):
        program = os.path.join(os.environ["LATHE_EXAMPLES"], "output_method")
        written = subprocess.run([program], capture_output=True, check=True).stdout
        self.assertEqual(ElementTree.fromstring(written).findtext("rights"), "\u00a9 2026")
        self.assertIn(f"```xml\n{written.decode()}```", project_text("docs/output.md"))
        self.assertIn(project_text("docs/examples/output_method.cpp"), project_text("docs/output.md"))

    def test_the_examples_of_xpath_3_give_the_invoices_sums(self):
        page = project_text("docs/xpath.md")
        script = re.search(r"```sh\n(.*?)```", page, re.S)[1]
        done = subprocess.run(["sh", "-ec", 'lathe() { "$0" "$@"; }\n' + script, LATHE], cwd=self.folder,
                              capture_output=True, text=True)
        self.assertEqual((done.stdout, done.stderr), ("1437\nGG-10, CH-04\n28 February\n", ""))
        program = os.path.join(os.environ["LATHE_EXAMPLES"], "select")
        self.assertEqual(subprocess.check_output([program], cwd=self.folder), b"dear: 1359\ncheap: 78\n")
        self.assertIn(project_text("docs/examples/select.cpp"), page)


class Descriptions(Scratch):
    def options_in_help(self):
        """Each option's names and arguments, as words."""
        return [line.replace(",", "").split() for line in re.findall(r"(?m)^  (-.*?)  ", self.output("--help"))]

    def completions(self, *words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _lathe "$1"; printf "%s\\n" "${COMPREPLY[@]}"'
        done = subprocess.run(["bash", "-c", script, PROJECT / "cli/lathe.bash", LATHE, *words], cwd=self.folder,
                              capture_output=True, text=True, check=True)
        return sorted(done.stdout.split())

    def test_the_manual_and_the_man_page_describe_the_options_of_help_alike(self):
        rows = re.findall(r"(?m)^\| (`-.*?) \| ([^|]*) \|$", project_text("docs/command-line.md").split("## Exit")[0])
        self.assertEqual([re.sub("[`,]", "", names).split() for names, _ in rows], self.options_in_help())

        page = ElementTree.parse(PROJECT / "cli/lathe.1.xml")
        entries = page.findall("refsect1[title='Options']//varlistentry")
        terms = [{word for term in entry.iter("term") for word in "".join(term.itertext()).split()}
                 for entry in entries]
        self.assertEqual(terms, [set(words) for words in self.options_in_help()])
        self.assertEqual(["".join(entry.find("listitem").itertext()).split() for entry in entries],
                         [effect.replace("`", "").split() for _, effect in rows])

    @unittest.skipUnless("LATHE_MAN_PAGE" in os.environ, "needs DocBook XSL")
    def test_the_build_made_the_man_page(self):
        with open(os.environ["LATHE_MAN_PAGE"], encoding="utf-8") as page:
            text = page.read()
        self.assertIn('.TH "LATHE" "1"', text)
        self.assertIn(r"\fB\-\-output\-dir\fR \fIFOLDER\fR", text)
        self.assertNotIn("FIXME: author", text)

    def test_completion_offers_every_option_and_what_each_takes(self):
        self.write({"a-folder/x": ""})
        names = sorted(word for words in self.options_in_help() for word in words if word.startswith("--"))
        self.assertEqual(self.completions("--"), names)
        self.assertEqual(self.completions("--xi"), ["--xinclude", "--xincludestyle"])
        self.assertEqual(self.completions("--nonet", "a"), ["a-folder", "a.xml"])
        self.assertEqual(self.completions("-o", "a"), ["a-folder", "a.xml"])
        self.assertEqual(self.completions("-output-dir", "a"), ["a-folder"])
        self.assertEqual(self.completions("--xslt-version", ""), ["1.0", "3.0"])
        self.assertEqual(self.completions("--param", "p", "a"), [])
