"""The benchmark must notice wrong output, give no mean where a case failed, and do its sums right."""

import json
import sys
import tempfile
import unittest
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from bench import chart, outputs
from bench.inputs import records
from bench.job_list import Call, JobList
from bench.report import Report, Speedup, duration
from bench.session import Failure, Session
from bench.spread import Timing, report_jobs
from bench.whole_process import run, take_turns
from bench.worker import OutOfTime, Worker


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

    def test_folders_differ_in_a_files_name_or_in_standard_output(self):
        got, expected = self.write("got/a", b"x").parent, self.write("expected/a", b"x").parent
        outputs.check_same_files(got, expected)
        with self.assertRaises(Failure):
            outputs.check_same_files(self.write("renamed/b", b"x").parent, expected)
        self.write("got.stdout", b"more")
        with self.assertRaises(Failure):
            outputs.check_same_files(got, expected)

    def test_beside_saxon_attributes_words_and_the_links_between_ids_count(self):
        expected = b'<?xml version="1.0"?><a id="d227" by="SAXON HE 12.9" at="1">\n <b to="d227 d1e5">x  y</b><c/></a>'
        right = b"<a at='2' by='Lathe 0.1.0' id='id1'><b to='id1 id2'>&#120; y</b><c></c></a>"
        for old, new, accepted in [(b"", b"", True), (b"id1 id2", b"id2 id1", False), (b"; y", b";y", False),
                                   (b" to=", b" from=", False), (b"</b><c></c>", b"<c/></b>", False)]:
            with self.subTest(new):
                folders = self.write("got/main", right.replace(old, new)).parent, self.write("ex/main", expected).parent
                check = partial(outputs.check_same_markup, *folders, ["at=.[0-9]."])
                check() if accepted else self.assertRaises(Failure, check)


class JobLists(InFolder):
    def jobs(self, *lines):
        (self.folder / "a+b").mkdir()
        path = self.write("jobs.jsonl", "\n".join(map(json.dumps, lines)).encode())
        return JobList(Session(self.folder, job_lists=[path], projects=self.folder), "saxon")

    def test_a_job_is_translated_for_saxon(self):
        jobs = self.jobs({"id": "j", "oracle": "saxon", "repo": "a/b", "dir": "d", "args": [
            "-o", "{out}/main", "--stringparam", "p", "-v", "--initial-template", "{urn:x}t", "s", "{repo:a/b}/i"]})
        self.assertEqual(jobs.call(jobs.jobs["j"], Path("/o")).for_saxon(), [
            f"-xsl:{self.folder}/a+b/d/s", f"-s:{self.folder}/a+b/i", "-o:/o/main", "-it:{urn:x}t", "p=-v"])
        with self.assertRaisesRegex(Failure, "--html"):
            Call.parse(["--html", "s"], self.folder)

    def test_a_job_that_needs_an_absent_project_is_left_out_with_a_note(self):
        jobs = self.jobs(*({"id": name, "oracle": "saxon", "repo": "a/b", "args": [argument]}
                           for name, argument in [("here", "s"), ("gone", "{repo:c/d}/s"), ("later", "{job:gone}")]))
        self.assertEqual(list(jobs.wanted("w")), ["w/here"])
        self.assertRegex(*jobs.session.report.notes, r"c\+d is missing")

    def test_a_bad_line_is_named(self):
        with self.assertRaisesRegex(Failure, "jobs.jsonl:1: .*'oracle'"):
            self.jobs({"id": "j"})


class Processes(InFolder):
    def test_a_failing_program_is_not_timed(self):
        with self.assertRaisesRegex(Failure, "status 1.*refused"):
            run([sys.executable, "-c", "raise SystemExit('refused')"], self.folder / "run")

    def test_the_check_follows_the_first_round_and_a_slow_program_drops_out(self):
        log, quick_times = [], iter([9, 1, 2])
        runs = [lambda: log.append("slow") or 50, lambda: log.append("quick") or next(quick_times)]
        self.assertEqual(take_turns(runs, lambda: log.append("check"), rounds=2, seconds=11, patience=20), [50, 2])
        self.assertEqual(log, ["slow", "quick", "check", "quick", "quick"])

    def test_a_worker_is_started_again_after_a_crash_and_after_a_time_out(self):
        worker = Worker([sys.executable, "-c", "while True: print('ok', eval(input()), flush=True)"], 0, 60)
        self.addCleanup(worker.close)
        with self.assertRaisesRegex(Failure, "ended"):
            worker.ask("1 / 0")
        worker.timeout = 0.01
        with self.assertRaises(OutOfTime):
            worker.ask("input()")
        worker.timeout = 60
        self.assertEqual(worker.ask("6 * 7"), "42")


class Inputs(unittest.TestCase):
    def test_the_tables_have_the_sizes_of_xsltmarks(self):
        sizes = [len("".join(records.address_table(rows))) for rows in (100, 1000, 10000)]
        self.assertEqual(sizes, [20132, 200960, 2009240])

    def test_inputs_are_well_formed_and_the_same_every_time(self):
        for generate in records.orders, records.items:
            with self.subTest(generate.__name__):
                self.assertGreater(len(ElementTree.fromstring("".join(generate(20)))), 2)
                self.assertEqual(list(generate(20)), list(generate(20)))


class Results(unittest.TestCase):
    def test_the_spread_has_the_geometric_mean_and_quartiles_of_each_band(self):
        report = Report()
        timings = {str(peer): Timing(str(peer), peer, 1) for peer in (16, 1, 8, 2, 4)}
        report_jobs(report, "Jobs", "peer", timings, {"long": (4, 16), "empty": (16, 32)})
        _, spread, weakest = report.tables
        self.assertEqual([" ".join(row[:8]) for row in spread.rows],
                         ["All 5 4.00 1.00 2.00 4.00 8.00 16.0", "long 2 11.3 8.00 10.0 12.0 14.0 16.0"])
        self.assertEqual(weakest.rows[0][0], "1")

    def test_there_is_no_mean_if_a_job_failed(self):
        report = Report()
        report_jobs(report, "Jobs", "peer", {"right": Timing("right", 2, 1), "wrong": None})
        self.assertEqual([speedup.row() for speedup in report.speedups], [["Jobs", "peer", "failed"]])

    def test_durations_have_three_digits_and_a_fitting_unit(self):
        self.assertEqual([duration(s) for s in (2.5, 0.0123, 0.000456)], ["2.50 s", "12.3 ms", "456 µs"])

    def test_equal_factors_are_equally_far_apart_in_the_chart(self):
        rows = [Speedup("A & B", "peer", cases) for cases in ({"a": 0.5}, {"a": 1, "b": 25}, {}, {"a": 50})]
        svg = ElementTree.fromstring(chart.draw(rows, ["<command>"]))
        half, five, fifty = (float(dot.get("cx")) for dot in svg.findall("{*}circle"))
        self.assertLess(half, five)
        self.assertAlmostEqual(five - half, fifty - five, delta=0.2)
