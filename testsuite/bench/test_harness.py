"""The benchmark must notice wrong output and missed targets, and its inputs must be what it says they are."""

import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from bench import chart, outputs
from bench.in_process import OutOfTime, Worker
from bench.inputs import docbook, mallard, records
from bench.report import Goal, Speedups, duration
from bench.session import Failure
from bench.whole_process import run


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, data):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)
        return path


class Outputs(InFolder):
    def accepts(self, check, got, expected):
        try:
            check(self.write("got", got), self.write("expected", expected))
        except Failure:
            return False
        return True

    def test_lathe_may_differ_only_in_the_spelling_of_generated_ids(self):
        for got, expected, accepted in [
            (b"id7 id3 id7", b"idm40 idp12 idm40", True),
            (b"id7 id3 id3", b"idm40 idp12 idm40", False),
            (b"<a/>", b"<a/>\n", False),
            (b"", b"", False),
        ]:
            with self.subTest(got):
                self.assertEqual(self.accepts(outputs.check_same_bytes, got, expected), accepted)

    def test_a_peer_may_differ_in_serialization_but_not_in_elements_or_text(self):
        expected = '<?xml version="1.0"?>\n<a>\n  <b c="&gt;"/>é</a>'.encode()
        for got, accepted in [(b"<a><b c='>'></b>&#233;</a>", True), (b"<a><b/>e</a>", False), (b"<a>\xe9</a>", False)]:
            with self.subTest(got):
                self.assertEqual(self.accepts(outputs.check_same_content, got, expected), accepted)

    def test_folders_differ_if_a_file_has_another_name(self):
        with self.assertRaises(Failure):
            outputs.check_same_bytes(self.write("got/a", b"x").parent, self.write("expected/b", b"x").parent)


class Processes(InFolder):
    def test_a_failing_program_is_not_timed(self):
        with self.assertRaisesRegex(Failure, "status 1.*refused"):
            run([sys.executable, "-c", "raise SystemExit('refused')"], self.folder / "run")

    def test_a_worker_is_started_again_after_a_crash_and_after_a_time_out(self):
        worker = Worker([sys.executable, "-c", "while True: print('ok', eval(input()), flush=True)"], 0, 60)
        self.addCleanup(worker.stop)
        with self.assertRaisesRegex(Failure, "ended"):
            worker.ask("1 / 0")
        worker.timeout = 0.01
        with self.assertRaises(OutOfTime):
            worker.ask("input()")
        worker.timeout = 60
        self.assertEqual(worker.ask("6 * 7"), "42")


class Inputs(unittest.TestCase):
    def test_a_book_has_the_size_asked_for_and_no_dangling_reference(self):
        text = "".join(docbook.book(200_000))
        self.assertAlmostEqual(len(text), 200_000, delta=40_000)
        root = ElementTree.fromstring(text)
        self.assertLessEqual({"section", "table", "xref", "indexterm", "index"}, {each.tag for each in root.iter()})
        self.assertLessEqual({xref.get("linkend") for xref in root.iter("xref")}, {e.get("id") for e in root.iter()})

    def test_the_tables_have_the_sizes_of_xsltmarks(self):
        sizes = [len("".join(records.address_table(rows))) for rows in (100, 1000, 10000)]
        self.assertEqual(sizes, [20132, 200960, 2009240])

    def test_inputs_are_well_formed_and_the_same_every_time(self):
        for generate in docbook.man_page, mallard.page, records.orders, records.items:
            with self.subTest(generate.__name__):
                self.assertGreater(len(ElementTree.fromstring("".join(generate(20)))), 2)
                self.assertEqual(list(generate(20)), list(generate(20)))


class Results(unittest.TestCase):
    def test_a_target_is_met_only_by_a_measurement_on_its_right_side(self):
        goals = [Goal("", 8, 8), Goal("", 7.9, 8), Goal("", None, 8),
                 Goal("", 1.2, 1.3, at_most=True), Goal("", 1.4, 1.3, at_most=True), Goal("", None, 1.3, at_most=True)]
        self.assertEqual([goal.met() for goal in goals], [True, False, False, True, False, False])

    def test_durations_have_three_digits_and_a_fitting_unit(self):
        self.assertEqual([duration(s) for s in (2.5, 0.0123, 0.000456)], ["2.50 s", "12.3 ms", "456 µs"])

    def test_bars_are_as_long_as_their_speed_ups(self):
        svg = ElementTree.fromstring(chart.draw([Speedups("A & B", {"Lathe": 12, "peer": 3}, 8)], ["<command>"]))
        _, lathe, peer = (rect.get("width") for rect in svg.findall("{*}rect"))
        self.assertAlmostEqual(float(lathe) / float(peer), 4, places=2)
