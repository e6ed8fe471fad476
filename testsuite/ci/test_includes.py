"""The check of the direction of includes, on small projects."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / ".ci/includes.py"
HEADERS = ["tree/node.hpp", "tree/memory/arena.hpp", "xpath/compile.hpp", "lib/runtime/program.hpp",
           "lib/compile/checker.hpp", "lib/include/lathe/value.hpp", "cli/options.hpp", "testsuite/support/catch.hpp"]


def check(source, included):
    with tempfile.TemporaryDirectory() as root:
        for name, text in {**dict.fromkeys(HEADERS, ""), source: f"// A file.\n#include {included}\n"}.items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        result = subprocess.run([sys.executable, CHECK], cwd=root, capture_output=True, text=True)
    return result.returncode, result.stderr


class Includes(unittest.TestCase):
    def test_a_file_may_include_from_its_own_and_earlier_folders(self):
        for source, included in [("tree/a.cpp", '"tree/memory/arena.hpp"'), ("tree/a.cpp", "<vector>"),
                                 ("lib/compile/a.cpp", '"lib/runtime/program.hpp"'), ("cli/a.cpp", '"options.hpp"'),
                                 ("lib/runtime/a.hpp", '"lathe/value.hpp"'), ("cli/a.cpp", "<lathe/value.hpp>")]:
            with self.subTest(source=source, included=included):
                self.assertEqual(check(source, included), (0, ""))

    def test_any_other_include_fails_with_its_line(self):
        for source, included in [("tree/a.cpp", '"xpath/compile.hpp"'), ("tree/memory/a.hpp", '"tree/node.hpp"'),
                                 ("lib/runtime/a.cpp", '"lib/compile/checker.hpp"'),
                                 ("lib/runtime/a.cpp", '"../compile/checker.hpp"'),
                                 ("xpath/a.cpp", "<lathe/value.hpp>"), ("cli/a.cpp", '"tree/node.hpp"'),
                                 ("lib/include/lathe/a.hpp", '"tree/node.hpp"'),
                                 ("lib/api/a.cpp", '"testsuite/support/catch.hpp"')]:
            with self.subTest(source=source, included=included):
                status, errors = check(source, included)
                self.assertEqual(status, 1)
                self.assertIn(f"{source}:2: error: ", errors)

    def test_a_new_folder_needs_a_place_in_the_order(self):
        status, errors = check("lib/new/a.cpp", "<vector>")
        self.assertEqual(status, 1)
        self.assertIn("give lib/new/ a place", errors)


if __name__ == "__main__":
    unittest.main()
