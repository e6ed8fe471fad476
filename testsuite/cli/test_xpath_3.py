"""--xpath-version 3.1: output, JSON, variables, reading, and the restrictions."""

import os
import subprocess

from harness import ENVIRONMENT, LATHE, Scratch

VERSION = ("--xpath-version", "3.1")


class Queries(Scratch):
    def query(self, expression, *arguments, **how):
        return self.lathe(*VERSION, "--xpath", expression, *arguments, **how)

    def lines(self, expression, *arguments, **how):
        return self.query(expression, *arguments, **how).stdout.splitlines()

    def refusal(self, expression, *arguments, status=9, **how):
        done = self.query(expression, *arguments, status=status, **how)
        self.assertEqual(done.stdout, "")
        return done.stderr


class Output(Queries):
    def test_each_item_has_a_line_and_no_file_is_needed(self):
        self.assertEqual(self.query("""1 to 2, 'a"<b', 0.1 + 0.2, 1e21, xs:date('2024-02-29'), true(), ''""").stdout,
                         '1\n2\na"<b\n0.3\n1.0E21\n2024-02-29\ntrue\n\n')
        self.assertEqual(self.query("()").stdout, "")

    def test_nodes_are_printed_as_at_level_1(self):
        self.write({"d.xml": '<d a="&lt;">x &amp; y<!--c--><e/></d>'})
        expression = "//@a | //node()"
        self.assertEqual(self.query(expression, "d.xml").stdout, self.output("--xpath", expression, "d.xml"))
        self.assertEqual(self.lines("reverse(/d/node())", "d.xml"), ["<e/>", "<!--c-->", "x & y"])

    def test_maps_arrays_and_functions_are_printed_by_the_adaptive_method(self):
        self.assertEqual(self.lines("map{'k': [1, 'two', (3, 4)]}, [], fn:abs#1"),
                         ['map{"k":[1,"two",(3,4)]}', "[]", "fn:abs#1"])

    def test_the_version_stays_1_unless_it_is_given(self):
        for option in ([], ["--xpath-version", "1.0"]):
            self.assertIn("--xpath-version 3.1", self.errors(*option, "--xpath", "1 to 3", "a.xml", status=9))
            self.assertEqual(self.output(*option, "--xpath", "1 div 0", "a.xml"), "Infinity\n")

    def test_the_program_finds_the_data_of_icu_however_it_is_linked(self):
        swedish = "'http://www.w3.org/2013/collation/UCA?lang=sv'"
        self.assertEqual(self.lines(f"format-integer(3, 'w', 'de'), sort(('ä', 'z', 'a'), {swedish})"),
                         ["drei", "a", "z", "ä"])

    def test_errors_show_their_code_and_place(self):
        self.assertRegex(self.refusal("1 + 'a'"), r"expression:1:\d+: error\[XPTY0004\]")
        self.assertIn("error[XPDY0002]", self.refusal("."))
        self.assertIn("error[XPST0003]", self.refusal("1 +"))

    def test_trace_goes_to_standard_error(self):
        done = self.query("trace(6 * 7, 'answer')")
        self.assertEqual(done.stdout, "42\n")
        self.assertRegex(done.stderr, "answer.*42")

    def test_a_long_range_is_printed_as_it_is_made(self):
        for files in ([], ["a.xml"], ["a.xml", "b.xml"]):
            with subprocess.Popen([LATHE, *VERSION, "--xpath", "1 to 10000000000", *files], cwd=self.folder,
                                  env=ENVIRONMENT, stdout=subprocess.PIPE) as process:
                self.assertEqual(process.stdout.read(6), b"1\n2\n3\n")
                process.stdout.close()
                self.assertNotEqual(process.wait(timeout=60), 0)

    def test_files_keep_their_order_and_one_that_fails_stops_no_other(self):
        self.write({"c.json": '"three"'})
        for jobs in ([], ["--jobs", "3"]):
            self.assertEqual(self.lines("string()", *jobs, "a.xml", "broken.xml", "b.xml", "c.json", status=6),
                             ["one", "two", "three"])

    def test_a_failure_leaves_the_output_file(self):
        self.query("1, 2", "-o", "out")
        self.refusal("error()", "-o", "out")
        self.assertEqual(self.read("out"), "1\n2\n")

    def test_explain_evaluates_nothing(self):
        self.assertIn("missing.xml", self.query("for $i in 1 to 3 return doc('missing.xml')", "--explain").stdout)

    def test_a_seed_fixes_random_numbers(self):
        draws = [self.lines("random-number-generator()?number", "--seed-rand", seed) for seed in "112"]
        self.assertEqual(draws[0], draws[1])
        self.assertNotEqual(draws[0], draws[2])


class Options(Queries):
    def test_contradictions_are_refused(self):
        for arguments, named in [
            ("--xpath-version 2 --xpath 1", "1.0 or 3.1"),
            ("--xpath-version 3.1 text.xsl a.xml", "needs --xpath"),
            ("--xpath-version 3.1 --compat --xpath 1", "--compat"),
            ("--json --xpath 1 a.xml", "--xpath-version 3.1"),
            ("--xpath-version 3.1 --json --html --xpath 1 a.xml", "different formats"),
            ("--ns =urn:d --xpath 1 a.xml", "--xpath-version 3.1"),
        ]:
            with self.subTest(arguments):
                self.assertIn(named, self.errors(*arguments.split(), status=2))

    def test_a_string_parameter_is_untyped_and_another_any_sequence(self):
        self.assertEqual(self.lines("$n instance of xs:untypedAtomic, $n + 1, $s, $m?k", "--stringparam", "n", "41",
                                    "--param", "s", "(1 to 2) ! (. * 2)", "--param", "m", "map{'k': string(/)}",
                                    "a.xml"), ["true", "42", "2", "4", "one"])
        self.assertIn("title", self.refusal("1", "--stringparam", "title", b"\xff"))

    def test_a_document_lends_its_prefixes_but_does_not_change_the_standard_ones(self):
        self.write({"d.xml": '<d xmlns="urn:d" xmlns:p="urn:p" xmlns:map="urn:m"><p:e/><map:e/></d>'})
        self.assertEqual(self.lines("count(//p:e), map:size(map{}), math:sqrt(4), array:size([]), count(d)", "d.xml"),
                         ["1", "0", "2", "0", "0"])
        self.assertEqual(self.lines("count(d/map:e)", "--ns", "=urn:d", "--ns", "map=urn:m", "d.xml"), ["1"])


class Json(Queries):
    TEXT = '{"name": "Zo\u00eb \U0001F600", "sizes": [1, 2.5]}'

    def test_a_file_is_json_by_its_name_or_by_the_option(self):
        self.write({"d.json": self.TEXT, "D.JSON": self.TEXT, "d.txt": self.TEXT})
        for arguments in (["d.json"], ["D.JSON"], ["--json", "d.txt"], ["--json", "-"], ["--json"]):
            self.assertEqual(self.lines("?name, sum(?sizes?*)", *arguments, input=self.TEXT),
                             ["Zo\u00eb \U0001F600", "3.5"])

    def test_it_may_be_in_any_encoding_of_unicode(self):
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
            for mark in ("", "\ufeff"):
                with self.subTest(encoding=encoding, mark=mark):
                    self.write({"d.json": (mark + self.TEXT).encode(encoding)})
                    self.assertEqual(self.lines("?name", "d.json"), ["Zo\u00eb \U0001F600"])
        self.write({"d.json": b'"Zo\xeb"'})
        self.assertEqual(self.lines(".", "--encoding", "latin1", "d.json"), ["Zo\u00eb"])
        self.assertIn("d.json:1:4: error", self.refusal(".", "d.json", status=6))

    def test_malformed_json_gets_its_place(self):
        self.write({"d.json": '{\r\n  "\u00e9": 1,\r\n  "\u00e9": nope}', "empty.json": ""})
        self.assertIn("d.json:3:8: error[FOJS0001]", self.refusal(".", "d.json", status=6))
        self.assertIn("empty.json:1:1: error[FOJS0001]", self.refusal(".", "empty.json", status=6))
        self.assertIn("missing.json", self.refusal(".", "missing.json", status=6))

    def test_level_1_names_the_option_that_reads_json(self):
        self.write({"d.json": self.TEXT})
        self.assertIn("--xpath-version 3.1", self.errors("--xpath", ".", "d.json", status=6))


class Reading(Queries):
    def test_paths_are_shown_as_uris_and_references_start_from_the_working_folder(self):
        self.write({"in put/d#1.xml": '<d xml:base="sub/"/>'})
        here = self.folder.resolve()
        self.assertEqual(self.lines("static-base-uri(), document-uri(), base-uri(d), doc(document-uri()) is ., "
                                    "string(doc('a.xml'))", "in put/d#1.xml"),
                         [here.as_uri() + "/", (here / "in put/d#1.xml").as_uri(), here.as_uri() + "/in%20put/sub/",
                          "true", "one"])
        self.assertEqual(self.lines("count(document-uri()), base-uri()", "-", input="<d/>"), ["0", here.as_uri() + "/"])

    def test_standard_input_is_read_once(self):
        self.assertEqual(self.lines("unparsed-text-available('/dev/stdin'), unparsed-text-lines('/dev/stdin')",
                                    input="x\ny\n"), ["true", "x", "y"])

    def test_the_options_for_input_apply_to_what_doc_reads(self):
        self.write({"i.xml": '<i><include xmlns="http://www.w3.org/2001/XInclude" href="a.xml"/></i>'})
        self.assertEqual(self.lines("name(doc('i.xml')/i/*)"), ["include"])
        self.assertEqual(self.lines("name(doc('i.xml')/i/*)", "--xinclude"), ["a"])

    def test_a_collection_has_json_and_warns_of_what_it_leaves_out(self):
        self.write({"c/1.json": "[1]", "c/2.json": "[", "c/3.txt": "three"})
        done = self.query("collection('c?on-error=warning')")
        self.assertEqual(done.stdout, "[1.0e0]\nthree\n")
        self.assertIn("c/2.json:1:2: warning", done.stderr)

    def test_a_warning_about_a_parsed_string_is_placed_in_it(self):
        self.assertIn("string:1:13: warning", self.query("parse-xml('<!DOCTYPE a SYSTEM \"none.dtd\"><a/>')").stderr)

    def test_the_depfile_lists_what_was_read(self):
        self.write({"c/1.xml": "<c/>", "t.txt": "t", "d.json": "1"})
        self.query("doc('a.xml'), collection('c'), unparsed-text('t.txt')", "-o", "out", "--depfile", "out.d", "d.json")
        self.assertEqual(self.read("out.d").replace("\\\n", "").split(),
                         ["out:", "a.xml", "c", "c/1.xml", "d.json", "t.txt"])


class Restrictions(Queries):
    def test_the_sandbox_hides_the_environment(self):
        expression = "environment-variable('COLOUR'), 'COLOUR' = available-environment-variables()"
        self.assertEqual(self.lines(expression, environment={"COLOUR": "red"}), ["red", "true"])
        for folder in (".", "/"):
            self.assertEqual(self.lines(expression, "--sandbox", folder, environment={"COLOUR": "red"}), ["false"])

    def test_the_sandbox_holds_for_every_read(self):
        self.write({"box/in.xml": "<in/>"})
        os.symlink("../a.xml", self.folder / "box/link.xml")
        for expression in ("doc('a.xml')", "unparsed-text('a.xml')", "uri-collection('.')",
                           "collection('box')", "parse-xml('<!DOCTYPE d [<!ENTITY e SYSTEM \"a.xml\">]><d>&e;</d>')"):
            with self.subTest(expression):
                self.query(expression)
                self.assertIn("--sandbox", self.refusal(expression, "--sandbox", "box"))
        self.assertEqual(self.lines("doc('box/in.xml'), doc('a.xml') is .", "--sandbox", "box", "a.xml"),
                         ["<in/>", "true"])

    def test_the_limits_end_a_long_result(self):
        self.assertIn("--max-output", self.refusal("1 to 10000000000", "--max-output", "1K"))
        self.assertIn("--max-output", self.refusal("trace('123456', 'label')", "--max-output", "16"))
        self.assertIn("--max-time", self.errors(*VERSION, "--xpath", "1 to 10000000000", "--max-time", "0.1",
                                                stdout=subprocess.DEVNULL, status=9))
        self.assertIn("--max-memory", self.refusal("1 to 10000000000", "--max-memory=1M", "--jobs=2", "a.xml", "b.xml"))
