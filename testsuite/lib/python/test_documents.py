"""Parsing, nodes and XPath."""

import gc
import pickle
import re

import lathe
from stylesheets import PROJECT, Scratch

SHELF = '<shelf xmlns:p="urn:p">\n<p:book id="a" p:id="b">One<!--c--></p:book><book price="2.5">Twö</book></shelf>'
STRINGS = {"str": "http://exslt.org/strings"}


class Parsing(Scratch):
    def test_bytes_are_decoded_as_they_declare_and_a_str_is_not_decoded_again(self):
        text = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'
        for markup in text, text.encode("latin-1"), bytearray(text.encode("latin-1")), "\ufeff<a>é</a>":
            with self.subTest(markup):
                self.assertEqual(lathe.parse_string(markup).root.string_value, "é")
        self.assertEqual(lathe.parse_string(b"<a>\xe9</a>", encoding="ISO-8859-1").root.string_value, "é")

    def test_a_file_name_need_not_be_utf_8(self):
        path = self.write("caf\udce9.xml", "<a>")
        with self.fails("MALFORMED_XML") as caught:
            lathe.parse_file(path)
        self.assertEqual(caught.exception.location.file, str(path))

    def test_an_error_has_its_place_and_survives_pickling(self):
        with self.fails("MALFORMED_XML") as caught:
            lathe.parse_string("<a>\n  &nope;</a>", uri="a.xml")
        for error in caught.exception, pickle.loads(pickle.dumps(caught.exception)):
            self.assertEqual(error.location, lathe.Location("a.xml", 2, 3))
            self.assertTrue(str(error).startswith(f"a.xml:2:3: error: {error.message}\n"), error)

    def test_the_codes_are_those_of_the_library(self):
        codes = re.findall(r"(?m)^    (\w+) = (\d+),", (PROJECT / "tree/include/lathe/error.hpp").read_text())
        self.assertEqual([(code.name.lower(), str(code.value)) for code in lathe.ErrorCode], codes)

    def test_a_document_reads_other_files_only_where_that_is_granted(self):
        self.write("part.txt", "inside")
        path = self.write("a.xml", '<!DOCTYPE a [<!ENTITY e SYSTEM "part.txt">]><a>&e;</a>')
        with self.fails("ACCESS_DENIED"):
            lathe.parse_file(path)
        granted = lathe.Options(document_reads=[self.folder])
        self.assertEqual(lathe.parse_file(path, options=granted).root.string_value, "inside")
        with self.assertRaisesRegex(TypeError, "list of paths"):
            lathe.Options(document_reads=str(self.folder))

    def test_limits_apply(self):
        with self.fails("LIMIT_EXCEEDED"):
            lathe.parse_string("<a><b><c/></b></a>", options=lathe.Options(max_element_depth=2))
        with self.assertRaisesRegex(ValueError, "max_element_depth"):
            lathe.parse_string("<a/>", options=lathe.Options(max_element_depth=-1))
        for limit in {"max_time": 0}, {"max_memory": 1000}:
            with self.fails("LIMIT_EXCEEDED"):
                lathe.parse_string("<a/>" + " " * 5000, options=lathe.Options(**limit))
        with self.assertRaisesRegex(ValueError, "max_time"):
            lathe.parse_string("<a/>", options=lathe.Options(max_time=-1))


class Nodes(Scratch):
    def test_a_tree_can_be_walked(self):
        document = lathe.parse_string(SHELF)
        space, book, _ = document.document_element.children
        self.assertEqual((space.kind, book.kind, document.root.kind), ("text", "element", "root"))
        self.assertEqual((book.name, book.local_name, book.namespace_uri), ("p:book", "book", "urn:p"))
        self.assertEqual((book.get("id"), book.get("{urn:p}id"), book.get("x"), book.get("x", 0)), ("a", "b", None, 0))
        self.assertEqual([node.to_xml() for node in book.attributes + book.children],
                         ['id="a"', 'p:id="b"', "One", "<!--c-->"])
        self.assertEqual(book.location.line, 2)
        self.assertEqual({book.parent, space.parent}, {document.document_element})
        self.assertNotEqual(book, space)
        self.assertNotEqual(book, "One")
        self.assertIsNone(document.root.parent)

    def test_a_node_keeps_its_tree_alive(self):
        nodes = [
            lathe.parse_string("<a>walked</a>").root.children[0],
            *lathe.parse_string("<a>found</a>").xpath("a"),
            *lathe.parse_string("<a/>").xpath("$v/b", {"v": lathe.parse_string("<b>given</b>")}),
            *lathe.parse_string("<a>new tree</a>").xpath("str:tokenize(a)", namespaces=STRINGS)[0].xpath("../*[2]"),
        ]
        gc.collect()
        for _ in range(20):
            lathe.parse_string("<a>other text</a>").xpath("str:tokenize(a)", namespaces=STRINGS)
        self.assertEqual([node.string_value for node in nodes], ["walked", "found", "given", "tree"])

    def test_pickling_is_refused_with_the_remedy(self):
        with self.assertRaisesRegex(TypeError, "to_xml"):
            pickle.dumps(lathe.parse_string("<a/>"), 0)


class Expressions(Scratch):
    def test_values_cross_with_their_types(self):
        document = lathe.parse_string(SHELF)
        for expression, value, expected in [
            ("sum(//@price) + $v", 1, 3.5),
            ("concat(//book, $v)", "'\"", "Twö'\""),
            ("$v = 'x'", True, True),
            ("string($v)", False, "false"),
            ("count($v)", [], 0.0),
            ("$v/..", document.xpath("//p:book | //book", namespaces={"p": "urn:p"}), [document.document_element]),
            ("$v", lathe.Expression("1 + 1"), 2.0),
        ]:
            with self.subTest(expression):
                result = document.xpath(expression, {"v": value})
                self.assertEqual((result, type(result)), (expected, type(expected)))

    def test_a_compiled_expression_serves_many_documents_and_can_be_pickled(self):
        count = lathe.XPath("count(p:*) * $n", namespaces={"p": "urn:p"})
        for call in count, pickle.loads(pickle.dumps(count)):
            self.assertEqual(call(lathe.parse_string(SHELF).document_element, {"n": 3}), 3)
            self.assertEqual(call(lathe.parse_string(SHELF), {"n": 3}), 0)

    def test_bad_input_is_refused(self):
        document = lathe.parse_string(SHELF)
        with self.fails("XPATH_SYNTAX") as caught:
            lathe.XPath("a[1]]")
        self.assertEqual(caught.exception.location.column, 5)
        with self.fails("INVALID_ARGUMENT"):
            document.xpath("$v", {"v": "\0"})
        for value in None, b"bytes", ["text"], {}:
            with self.subTest(value), self.assertRaisesRegex(TypeError, r"value of \$v"):
                document.xpath("$v", {"v": value})
        with self.assertRaisesRegex(TypeError, "default namespace"):
            document.xpath("a", namespaces={None: "urn:p"})
