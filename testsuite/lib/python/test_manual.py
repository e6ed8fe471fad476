"""The manual's examples run, and the type stubs describe the module."""

import os
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from importlib.util import find_spec

from stylesheets import PROJECT, Scratch

EXAMPLES = PROJECT / "docs/examples"


def python(*arguments, cwd=EXAMPLES, **variables):
    return subprocess.run([sys.executable, "-B", *arguments], cwd=cwd, env=os.environ | variables,
                          capture_output=True, text=True)


def addresses_that_children_listen_on():
    import psutil  # Dask depends on it.
    addresses = set()
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            addresses |= {socket.laddr.ip for socket in child.connections() if socket.status == psutil.CONN_LISTEN}
    return addresses


class Manual(Scratch):
    def test_the_manual_shows_each_example_as_it_is(self):
        manual = (PROJECT / "docs/python.md").read_text(encoding="utf-8")
        shown = {block.partition("```")[0] for block in manual.split("```python\n")[1:]}
        self.assertEqual(shown, {path.read_text(encoding="utf-8") for path in EXAMPLES.glob("*.py")})

    def test_the_invoice_example(self):
        done = python("invoice.py")
        self.assertIn("<td>1,584.71</td>", done.stdout, done.stderr)
        self.assertTrue(done.stdout.endswith("GG-10 Bowl gouge, 10 mm\nCH-04 Four-jaw chuck with jaw set\n"))

    def test_the_functions_example(self):
        done = python("functions.py")
        self.assertEqual((done.stdout, done.stderr), ("CH-04 is due in 30 days\n", ""))

    def test_the_orders_example(self):
        done = python("orders.py")
        self.assertEqual(done.stdout.splitlines(), ['{"NL":24.19,"BE":5.3}', "[{'NL': Decimal('24.19')}]",
                                                    "[Decimal('105.5')]", "24.99"], done.stderr)

    @unittest.skipUnless(find_spec("distributed"), "needs Dask's distributed")
    def test_the_dask_example_converts_a_corpus_on_loopback_and_places_what_fails(self):
        invoice = (EXAMPLES / "invoice.xml").read_text(encoding="utf-8")
        documents = [self.write(f"{number}.xml", invoice.replace("0147", f"x{number}")) for number in range(20)]
        broken = self.write("broken.xml", "<a>\n</b>")
        with ThreadPoolExecutor() as pool:
            running = pool.submit(python, "corpus.py", "invoice.xsl", self.folder / "out", *documents, broken,
                                  DASK_TEMPORARY_DIRECTORY=str(self.folder))
            addresses = set()
            while not wait([running], timeout=0.05).done:
                addresses |= addresses_that_children_listen_on()
        self.assertEqual(addresses, {"127.0.0.1"})
        done = running.result()
        self.assertRegex(done.stdout, rf"(?s)^{broken}:2:\d+: error: .*\n20 of 21 converted\n$", done.stderr)
        for number in range(20):
            page = (self.folder / f"out/{number}.html").read_text(encoding="utf-8")
            self.assertIn(f"<h1>Invoice 2026-x{number}</h1>", page)

    @unittest.skipUnless(find_spec("mypy"), "needs mypy")
    def test_the_stubs_describe_the_compiled_module(self):
        # pybind11 gives every class a metaclass and an __init__ that takes anything.
        allowed = self.write("allowed", r"lathe\._core\.[A-Z]\w+(\.__init__)?")
        done = python("-m", "mypy.stubtest", "--allowlist", allowed, "lathe._core", cwd=self.folder)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
