"""The examples of embedding and extending run, and the program loads a plugin."""

import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import PROJECT, Scratch, printing

EXAMPLES = PROJECT / "docs/examples"
BUILT = Path(os.environ.get("LATHE_EXAMPLES", "")).absolute()
needs_examples = unittest.skipUnless("LATHE_EXAMPLES" in os.environ, "needs the compiled examples")


class Examples(unittest.TestCase):
    @needs_examples
    def test_each_example_prints_what_its_input_gives(self):
        for name, expected in {
            "in_memory": "chuck.txt: Chuck & jaws\ngouge.txt: Bowl gouge\nBowl gouge\n",
            "breakpoint": "line 4, at <item>: $total=170\nline 4, at <item>: $total=1189\n",
            "extend": '<?xml version="1.0"?>\n<labels><label for="GG-10">Parcel 1, postage 2</label>'
                      '<label for="CH-04">Parcel 2, postage 0.5</label></labels>\n',
        }.items():
            done = subprocess.run([BUILT / name], cwd=EXAMPLES, capture_output=True, text=True)
            self.assertEqual((done.stdout, done.stderr), (expected, ""))

    def test_the_manual_shows_the_examples_as_they_are(self):
        files = {path.read_text(encoding="utf-8") for path in EXAMPLES.rglob("*") if path.suffix in (".cpp", ".xsl")}
        for page, count in (("embedding.md", 4), ("extending.md", 3)):
            shown = re.findall(r"(?s)```(?:cpp|xml)\n(.*?)```", (PROJECT / "docs" / page).read_text(encoding="utf-8"))
            self.assertEqual([example in files for example in shown], [True] * count, page)


@needs_examples
class Plugins(Scratch):
    def setUp(self):
        super().setUp()
        shutil.copy(BUILT / "words.so", self.folder)
        shutil.copy(EXAMPLES / "invoice.xml", self.folder)
        stylesheet = printing("count(w:split('a b  c')/word)")
        self.write({"words.xsl": stylesheet.replace("version=", 'xmlns:w="urn:example:words" version=', 1)})

    def test_a_plugin_serves_stylesheets_and_expressions(self):
        self.assertEqual(self.output("--plugin", "words.so", "words.xsl", "a.xml"), "3\n")
        self.assertEqual(self.output("--plugin", "words.so", "--ns", "w=urn:example:words",
                                     "--xpath", "w:split(//note)/word[2]", "invoice.xml"), "<word>quote</word>\n")
        self.assertIn("{urn:example:words}split\n", self.output("--plugin", "words.so", "--dumpextensions"))

    def test_exceptions_and_streams_pass_between_a_plugin_and_the_program(self):
        call = ("--plugin", str(BUILT / "runtime_plugin.so"), "--ns", "r=urn:runtime", "--xpath")
        for function, expected in {"catch": "10 malformed", "catch-own": "own", "streams": "text 1.50"}.items():
            self.assertEqual(self.output(*call, f"r:{function}()", "a.xml"), expected + "\n")
        for function, message in {"throw-error": "refused by the plugin", "throw-own": "failed in the plugin"}.items():
            self.assertIn(message, self.errors(*call, f"r:{function}()", "a.xml", status=9))

    def test_a_plugin_is_loaded_only_when_asked_for(self):
        self.assertIn("w:split", self.errors("words.xsl", "a.xml", status=9))

    def test_a_plugin_is_a_dependency_of_the_result(self):
        self.lathe("--plugin", "words.so", "-o", "r.txt", "--depfile", "r.d", "words.xsl", "a.xml")
        self.assertIn("words.so", self.read("r.d"))

    def test_a_file_that_is_no_plugin_is_refused(self):
        for name in ("absent.so", "a.xml", "libm.so.6"):
            errors = self.errors("--plugin", name, "text.xsl", "a.xml", status=2)
            self.assertIn(f"cannot load the plugin {name}", errors)
