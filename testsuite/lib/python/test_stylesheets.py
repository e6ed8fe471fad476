"""Transformations, extension functions, threads and pickling."""

import gc
import os
import pickle
import shutil
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path
from unittest import mock

import lathe
from stylesheets import Scratch, printing, stylesheet

ITEMS = b"<r><i>1</i><i>2</i><i>3</i></r>"


def shout(text):
    return text.upper()


class Transformations(Scratch):
    def test_a_source_is_a_document_a_path_or_bytes(self):
        total = lathe.compile_string(printing("sum(//i)"))
        for source in lathe.parse_string(ITEMS), self.write("r.xml", ITEMS.decode()), ITEMS:
            self.assertEqual(total.transform(source), b"6")
        with self.assertRaisesRegex(TypeError, "not str"):
            total.transform("r.xml")

    def test_a_string_parameter_is_never_an_expression(self):
        show = lathe.compile_string(printing("$p", '<xsl:param name="p" select="0"/>'))
        for value, expected in [("//i[2]", b"//i[2]"), (lathe.Expression("//i[2]"), b"2"), (7, b"7"), (True, b"true"),
                                (lathe.parse_string("<a>other</a>"), b"other")]:
            with self.subTest(value):
                self.assertEqual(show.transform(ITEMS, {"p": value}), expected)

    def test_a_str_stylesheet_is_not_decoded_again(self):
        text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + stylesheet("é")
        self.assertEqual(lathe.compile_string(text).transform(ITEMS), "é".encode())

    def test_results_chain(self):
        first = lathe.compile_string(stylesheet('<n><xsl:value-of select="count(//i)"/></n>'))
        second = lathe.compile_string(printing("n * 2"))
        self.assertTrue(second.transform_to_file(first.transform_to_document(ITEMS), self.folder / "new/out"))
        self.assertEqual((self.folder / "new/out").read_text(), "6")

    def test_every_static_error_is_reported(self):
        with self.assertRaises(lathe.Error) as caught:
            lathe.compile_string(stylesheet('<xsl:value-of select="$a"/>\n<xsl:value-of select="$b"/>'), uri="s.xsl")
        self.assertEqual([(each.location.file, each.location.line) for each in caught.exception.diagnostics],
                         [("s.xsl", 2), ("s.xsl", 3)])

    def test_messages_reach_the_handler_or_the_log(self):
        talk = lathe.compile_string(stylesheet('<xsl:message>one</xsl:message><xsl:message terminate="yes"/>'))
        heard = []
        with self.fails("TERMINATED") as caught:
            talk.transform(ITEMS, on_message=heard.append)
        self.assertEqual((heard[0], caught.exception.location.line), ("one", 2))
        with self.assertLogs("lathe") as logs, self.fails("TERMINATED"):
            talk.transform(ITEMS)
        self.assertEqual(logs.output[0], "INFO:lathe:one")
        with self.assertRaises(ZeroDivisionError):
            talk.transform(ITEMS, on_message=lambda text: 1 / 0)

    def test_warnings_are_pythons(self):
        missing = lathe.compile_string(printing("count(document('absent.xml'))"), uri=self.folder / "s.xsl")
        with self.assertWarnsRegex(lathe.LatheWarning, "absent.xml"):
            self.assertEqual(missing.transform(ITEMS), b"0")

    def test_other_threads_run_while_lathe_works(self):
        """Each call waits inside Lathe for a pipe that only this thread can fill."""
        pipe = self.folder / "pipe"
        os.mkfifo(pipe)
        reading = lathe.compile_string(printing("document($p)", '<xsl:param name="p"/>'))
        for call, text, expected in [
            (lambda: lathe.parse_file(pipe).root.string_value, "<a>x</a>", "x"),
            (lambda: lathe.compile_file(pipe).transform(ITEMS), stylesheet("y"), b"y"),
            (lambda: reading.transform(ITEMS, {"p": str(pipe)}), "<a>z</a>", b"z"),
        ]:
            with ThreadPoolExecutor() as pool:
                result = pool.submit(call)
                pipe.write_text(text)
            self.assertEqual(result.result(), expected)


class Functions(Scratch):
    def value(self, expression, function, top=""):
        compiled = lathe.compile_string(printing(expression, top), uri="s.xsl", functions={"{urn:f}f": function})
        return compiled.transform(ITEMS).decode()

    def test_arguments_and_results_keep_their_types(self):
        fragment = '<xsl:variable name="v"><b>made</b></xsl:variable>'
        for expression, function, expected in [
            ("f:f('é', 1, 1 = 1, /x)", lambda *values: repr(values), "('é', 1.0, True, [])"),
            ("f:f(//i)[2]", lambda nodes: nodes[::-1], "2"),
            ("count(f:f(//i) | /r)", lambda nodes: [node.parent for node in nodes], "1"),
            ("f:f(/r)", lambda nodes: nodes[0].xpath("i[last()]"), "3"),
            ("f:f($v)/b", lambda nodes: nodes, "made"),
            ("concat(f:f('x')/n, f:f('y')/n)", lambda text: lathe.parse_string(f"<n>{text}</n>"), "xy"),
            ("name(f:f()/..)", lambda: lathe.parse_string("<a><b/></a>").xpath("a/b"), "a"),
            ("f:f() = 'x'", lambda: True, "true"),
            ("f:f() div 2", lambda: 3, "1.5"),
            ("f:f()", lambda: None, ""),
        ]:
            with self.subTest(expression):
                self.assertEqual(self.value(expression, function, fragment), expected)

    def test_an_exception_comes_through_with_the_place_of_the_call(self):
        for function, kind in (lambda: {}[0], KeyError), (object, TypeError), (shout, TypeError):
            with self.subTest(function), self.assertRaises(kind) as caught:
                self.value("f:f()", function)
            self.assertRegex(caught.exception.__notes__[0], r"\{urn:f\}f, called at s\.xsl:2:")

    def test_a_result_that_xml_cannot_hold_is_refused(self):
        with self.assertRaises(lathe.Error):
            self.value("f:f()", lambda: "\1")

    def test_an_argument_that_is_kept_cannot_be_used(self):
        kept = []
        self.value("f:f(/r)", lambda nodes: kept.extend(nodes + nodes[0].children + nodes[0].xpath("i")))
        self.assertEqual(len(kept), 7)
        for node in kept:
            with self.assertRaisesRegex(lathe.Error, "only during that call"):
                node.string_value

    def test_an_expression_keeps_the_documents_that_its_functions_return(self):
        made = lathe.XPath("f:f(string(r))/n", namespaces={"f": "urn:f"},
                           functions={"{urn:f}f": lambda text: lathe.parse_string(f"<n>{text}</n>")})
        nodes = [made(lathe.parse_string(f"<r>{number}</r>"))[0] for number in range(3)]
        self.assertEqual([node.string_value for node in nodes], ["0", "1", "2"])

    def test_bad_declarations_are_refused(self):
        for functions, kind in ({"f": shout}, ValueError), ({"{urn:f}f": 1}, TypeError), ({"{u}1": shout}, lathe.Error):
            with self.subTest(functions), self.assertRaises(kind):
                lathe.compile_string(stylesheet(""), functions=functions)

    def test_one_stylesheet_and_document_serve_many_threads(self):
        body = '<xsl:for-each select="//i"><xsl:value-of select="f:f(concat($p, .))"/></xsl:for-each>'
        shared = lathe.compile_string(stylesheet(body, '<xsl:param name="p"/>'), functions={"{urn:f}f": shout})
        document = lathe.parse_string(ITEMS)
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(lambda letter: shared.transform(document, {"p": letter}), "ab" * 200))
        self.assertEqual(results, [b"A1A2A3", b"B1B2B3"] * 200)

    def test_a_function_may_be_called_from_deep_recursion(self):
        down = ('<xsl:template name="down"><xsl:param name="n" select="20000"/><xsl:if test="f:f($n)">'
                '<xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template>'
                '<xsl:text>.</xsl:text></xsl:if></xsl:template>')
        deep = lathe.compile_string(stylesheet('<xsl:call-template name="down"/>', down), functions={"{urn:f}f": bool})
        self.assertEqual(deep.transform(ITEMS), b"." * 20000)

    def test_a_function_has_stack_at_any_depth_of_the_source(self):
        def walk(levels):
            return levels and 1 + sorted([levels - 1], key=walk)[0]

        rule = ('<xsl:template match="a"><xsl:if test="@x"><xsl:value-of select="f:f()"/></xsl:if>'
                '<xsl:apply-templates/>.</xsl:template>')
        deep = lathe.compile_string(stylesheet("<xsl:apply-templates/>", rule),
                                    functions={"{urn:f}f": lambda: walk(200) and ""})
        source = (b"<a x=''>" + b"<a>" * 99) * 900 + b"</a>" * 90000
        self.assertEqual(deep.transform(source), b"." * 90000)

    def test_daemon_threads_do_not_spoil_the_exit(self):
        program = f"""if True:
            import threading, time, lathe
            def forever(work):
                begun = threading.Event()
                def loop():
                    while True:
                        work()
                        begun.set()
                threading.Thread(target=loop, daemon=True).start()
                begun.wait()
            text = {printing("f:f(/)")!r}
            for function in len, lambda nodes: time.sleep(0.001):
                compiled = lathe.compile_string(text, functions={{"{{urn:f}}f": function}})
                forever(lambda compiled=compiled: compiled.transform(b"<a/>"))
            forever(lambda: lathe.parse_string("<a>" + "<b/>" * 1000 + "</a>").xpath("count(//b)"))
            forever(lambda: lathe.compile_string(text, functions={{"{{urn:f}}f": len}}))
            """
        for _ in range(5):
            done = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, timeout=60)
            self.assertEqual((done.returncode, done.stderr), (0, b""))

    def test_a_cycle_through_a_function_is_collected(self):
        class Site:
            def __init__(self):
                self.stylesheet = lathe.compile_string(printing("f:f()"), functions={"{urn:f}f": self.title})

            def title(self):
                return "Title"

        site = Site()
        gc.collect()
        self.assertEqual(site.stylesheet.transform(ITEMS), b"Title")
        site = weakref.ref(site)
        gc.collect()
        self.assertIsNone(site())


class Pickling(Scratch):
    def moved(self, compiled):
        """The stylesheet after two journeys to where none of its files exist."""
        data = pickle.dumps(compiled)
        shutil.rmtree(self.folder)
        return pickle.loads(pickle.dumps(pickle.loads(data)))

    def test_imports_entities_and_functions_travel(self):
        self.write("words.ent", '<!ENTITY word "entity">')
        self.write("sub/b c.xsl", '<!DOCTYPE xsl:stylesheet SYSTEM "../words.ent">'
                   + printing("concat(f:f('&word;'), name(document('')/*))"))
        self.write("sub/a.xsl", stylesheet("<xsl:apply-imports/>", '<xsl:import href="b%20c.xsl"/>'))
        main = self.write("main.xsl", stylesheet("<xsl:apply-imports/>", '<xsl:import href="sub/a.xsl"/>'))
        compiled = lathe.compile_file(main, functions={"{urn:f}f": shout})
        self.assertEqual(self.moved(compiled).transform(ITEMS), b"ENTITYxsl:stylesheet")

    def test_what_a_catalog_gave_travels_and_keeps_its_location(self):
        catalog = self.write("catalog.xml", '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
                             '<uri name="urn:a" uri="l%C3%AFb/a.xsl"/><uri name="urn:b" uri="l%C3%AFb/b.xsl"/>'
                             '</catalog>')
        inner = self.write("lïb/b.xsl", stylesheet('<xsl:message terminate="yes"/>'))
        self.write("lïb/a.xsl", stylesheet("<xsl:apply-imports/>", '<xsl:import href="b.xsl"/>'))
        imports = "".join(f'<xsl:import href="{href}"/>' for href in ("urn:a", "urn:b", inner.as_uri()))
        compiled = lathe.compile_string(stylesheet("<xsl:apply-imports/>", imports),
                                        options=lathe.Options(catalogs=[catalog]))
        with self.fails("TERMINATED") as caught:
            self.moved(compiled).transform(ITEMS)
        self.assertEqual(caught.exception.location.file, str(inner))

    def compile_through_a_relative_catalog(self, **options):
        self.write("catalog.xml", '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
                   '<rewriteURI uriStartString="urn:lib:" rewritePrefix="lib/"/></catalog>')
        self.write("lib/a.xsl", stylesheet("<xsl:apply-imports/>", '<xsl:import href="sub/../b.xsl"/>'))
        self.write("lib/b.xsl", printing("concat('b', document(r/@href, document('')))"))
        self.write("lib/data.xml", "<d>data</d>")
        self.write("job/s.xsl", stylesheet("<xsl:apply-imports/>", '<xsl:import href="urn:lib:a.xsl"/>'))
        return lathe.compile_file("job/s.xsl", options=lathe.Options(catalogs=["catalog.xml"], **options))

    def test_what_a_relative_catalog_gave_travels(self):
        with chdir(self.folder):
            compiled = self.compile_through_a_relative_catalog()
        self.assertEqual(self.moved(compiled).transform(ITEMS), b"b")

    def test_a_stylesheet_that_a_catalog_gave_reads_its_own_files(self):
        with chdir(self.folder):
            compiled = self.compile_through_a_relative_catalog(stylesheet_reads=["job"])
            for each in compiled, pickle.loads(pickle.dumps(compiled)):
                self.assertEqual(each.transform(b"<r href='data.xml'/>"), b"bdata")
                with self.fails("ACCESS_DENIED"):
                    each.transform(b"<r href='../catalog.xml'/>")

    def test_a_pickle_of_release_0_1_0_loads(self):
        """It imports a module with a DTD, and has a function and options. None of its files exists."""
        compiled, count = pickle.loads((Path(__file__).parent / "release-0.1.0.pickle").read_bytes())
        self.assertEqual(compiled.transform(ITEMS, {"p": "and so on"}), b"entity 6 And So On 0.333333333333333")
        self.assertEqual(count(lathe.parse_string(ITEMS)), 3)
        with self.fails("LIMIT_EXCEEDED"):
            compiled.transform(ITEMS, {"p": "x" * 2000})

    def test_what_a_resolver_gave_travels(self):
        options = lathe.Options(resolver={"memory:a": stylesheet("resolved").encode()}.get)
        self.assertEqual(self.moved(lathe.compile_file("memory:a", options=options)).transform(ITEMS), b"resolved")

    def test_the_sources_are_those_that_were_compiled(self):
        compiled = lathe.compile_file(self.write("s.xsl", stylesheet("before")))
        self.write("s.xsl", stylesheet("after"))
        self.assertEqual(pickle.loads(pickle.dumps(compiled)).transform(ITEMS), b"before")

    def test_the_access_policy_travels(self):
        reading = printing(f"document('{self.folder}/a.xml')")
        confined = lathe.compile_string(reading, options=lathe.Options(stylesheet_reads=[]))
        with self.fails("ACCESS_DENIED"):
            self.moved(confined).transform(ITEMS)

    def test_another_format_is_refused(self):
        with mock.patch("lathe.stylesheet.PICKLE_FORMAT", 3):
            data = pickle.dumps(lathe.compile_string(stylesheet(""), xslt_version="3.0"))
        with self.assertRaisesRegex(pickle.UnpicklingError, "format 3, but .* format 1 to 2"):
            pickle.loads(data)
