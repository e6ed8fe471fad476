"""liblathe-c exports the header's functions alone, and the examples work with it and a C compiler alone."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[3]
EXAMPLES = PROJECT / "docs/examples"
HEADER = PROJECT / "lib/include/lathe/lathe.h"
LIBRARY = Path(os.environ["LATHE_C_LIBRARY"]).resolve()
COMPILER = [*shlex.split(os.environ.get("CC", "cc")), "-std=c99", "-pedantic", "-Wall", "-Wextra",
            "-Wstrict-prototypes", "-Werror", f"-I{PROJECT}/lib/include"]

# The members of the first version. Callers were compiled with them, so a later one may only add to these lists.
LAYOUTS = {
    "lathe_input": "size:4 format:4 path bytes length value uri encoding",
    "lathe_call": "size:4 count:4 arguments data user_data",
    "lathe_function": "name uri body data arity:4",
    "lathe_parameter": "name text value expression",
    "lathe_resource_options": "size:4 flags:4 stylesheet_reads document_reads stylesheet_writes catalogs search_path "
                              "resolver user_data",
    "lathe_options": "size:4 flags:4 max_milliseconds:8 max_memory:8 max_output:8 max_element_depth:8 "
                     "max_entity_expansion:8 max_template_depth:8 max_tail_calls:8 max_variables:8 resources "
                     "parameters functions packages namespaces base_uri serialization output_uri initial_template "
                     "initial_mode initial_function arguments on_message on_warning on_result user_data",
}


def run(*command, cwd=EXAMPLES, **more):
    return subprocess.run(command, cwd=cwd, env=os.environ | {"LD_LIBRARY_PATH": str(LIBRARY.parent)},
                          capture_output=True, text=True, **more)


class Library(unittest.TestCase):
    def test_it_exports_the_functions_of_the_header_and_nothing_else(self):
        header = run(*COMPILER, "-E", "-P", HEADER, check=True).stdout
        declared = set(re.findall(r"\b(lathe_\w+)\(", header))
        self.assertIn("lathe_compile", declared)
        symbols = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", LIBRARY, check=True).stdout.split()
        self.assertEqual({symbol.split("@")[0] for symbol in symbols} - {"LATHE_C_0"}, declared)

    def test_its_name_has_a_version(self):
        self.assertRegex(run("readelf", "--dynamic", LIBRARY, check=True).stdout, r"SONAME.*\[liblathe-c\.so\.0\]")

    def test_the_members_of_structs_stay_where_they_were(self):
        source = "#include <lathe/lathe.h>\n"
        for struct, members in LAYOUTS.items():
            offset = "0"
            for member in members.split():
                name, _, size = member.partition(":")
                source += f"typedef char at_{struct}_{name}[offsetof({struct}, {name}) == {offset} ? 1 : -1];\n"
                offset += " + " + (size or "sizeof(void*)")
        self.assertEqual(run(*COMPILER, "-fsyntax-only", "-xc", "-", input=source).stderr, "")


class Examples(unittest.TestCase):
    def build(self, name):
        program = Path(self.enterContext(tempfile.TemporaryDirectory()), name)
        self.assertEqual(run(*COMPILER, f"{name}.c", "-o", program, f"-L{LIBRARY.parent}", "-llathe-c").stderr, "")
        return program

    def check_reminder(self, done):
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("<h1>Reminder 2026-0147</h1>", done.stdout)
        self.assertIn("<td>1,584.71</td>", done.stdout)

    def test_the_invoice_adds_up_or_tells_what_is_missing(self):
        program = self.build("invoice")
        done = run(program)
        self.check_reminder(done)
        self.assertEqual(done.stderr, "2 items cost more than 40\n")
        elsewhere = run(program, cwd=program.parent)
        self.assertEqual(elsewhere.returncode, 1)
        self.assertIn("invoice.xsl", elsewhere.stderr)

    def test_the_stock_has_a_page_for_each_tool(self):
        done = run(self.build("stock"))
        self.assertEqual((done.stdout, done.stderr), ("chuck.txt: Chuck, 0 left\ngouge.txt: Bowl gouge, 12 left\n", ""))

    def test_ctypes_calls_the_library(self):
        self.check_reminder(run(sys.executable, "ffi/with_ctypes.py"))
        self.assertRegex(run(sys.executable, EXAMPLES / "ffi/with_ctypes.py", cwd=PROJECT).stderr,
                         r"RuntimeError: .*invoice\.xsl")

    def test_the_manual_shows_an_example_as_it_is_and_names_only_what_the_header_has(self):
        page = (PROJECT / "docs/c.md").read_text()
        self.assertIn((EXAMPLES / "invoice.c").read_text(), page)
        names = re.compile(r"\b(?:lathe|LATHE)_\w+")
        self.assertEqual(set(names.findall(page)) - set(names.findall(HEADER.read_text())), set())
