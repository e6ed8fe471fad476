"""XSLT 3.0 and XPath 3.1: values, entry points, packages and pickles."""

import gc
import json
import pickle
import shutil
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

from stylesheets import Scratch, printing

import lathe

NAMESPACES = ('xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema" '
              'xmlns:f="urn:f" exclude-result-prefixes="#all" expand-text="yes"')
ITEMS = b"<r><i>1</i><i>2</i></r>"

# Each Python value, with its type and its value in XPath.
VALUES = [
    (True, "xs:boolean", "true()"),
    (-7, "xs:integer", "-7"),
    (10 ** 30, "xs:integer", "1" + "0" * 30),
    (0.5, "xs:double", "5e-1"),
    (Decimal("1E-20"), "xs:decimal", "0.00000000000000000001"),
    (date(2026, 2, 28), "xs:date", "xs:date('2026-02-28')"),
    (time(1, 2, 3, 400000), "xs:time", "xs:time('01:02:03.4')"),
    (datetime(2026, 1, 2, 3, 4, tzinfo=timezone(timedelta(hours=-5))), "xs:dateTime",
     "xs:dateTime('2026-01-02T03:04:00-05:00')"),
    (-timedelta(days=1, hours=2, milliseconds=5), "xs:dayTimeDuration", "xs:dayTimeDuration('-P1DT2H0.005S')"),
    (b"\0\xff", "xs:base64Binary", "xs:base64Binary('AP8=')"),
    (lathe.Atomic("xs:gYear", "2026"), "xs:gYear", "xs:gYear('2026')"),
    (lathe.Atomic("xs:date", "12026-01-01"), "xs:date", "xs:date('12026-01-01')"),
    (lathe.Atomic("xs:QName", "Q{urn:f}f:a"), "xs:QName", "QName('urn:f', 'f:a')"),
    ([], "empty-sequence()", "()"),
    ([1, "a"], "xs:anyAtomicType+", "1, 'a'"),
    (lathe.Array([1, None, (2, 3), []]), "array(*)", "[1, (), (2, 3), []]"),
    ({"a": [1.5], 2: None, "m": {}}, "map(*)", "map {'a': [1.5e0], 2: (), 'm': map {}}"),
]


def stylesheet(top):
    return f'<xsl:stylesheet version="3.0" {NAMESPACES}>{top}</xsl:stylesheet>'


def giving(expression, top=""):
    return stylesheet(f'{top}<xsl:template match="." name="xsl:initial-template">'
                      f'<xsl:sequence select="{expression}"/></xsl:template>')


def xpath(expression, **how):
    return lathe.XPath(expression, version="3.1", **how)


class Values(Scratch):
    def test_each_value_crosses_in_both_directions(self):
        for value, type_name, expression in VALUES:
            with self.subTest(expression):
                is_same = xpath(f"$v instance of {type_name} and deep-equal($v, ({expression}))")
                self.assertIs(is_same(None, {"v": value}), True)
                result = xpath(expression)()
                self.assertEqual((result, type(result)), (value, type(value)))

    def test_an_extension_function_gets_and_gives_each_value(self):
        for value, _, expression in VALUES:
            with self.subTest(expression):
                seen = []
                functions = {"{urn:f}same": lambda given: seen.append(given) or given}
                compiled = lathe.compile_string(giving(f"deep-equal(f:same(({expression})), ({expression}))"),
                                                functions=functions)
                self.assertEqual((compiled.transform_to_items(), seen), ([True], [value]))

    def test_a_function_gets_the_values_of_its_stylesheets_version(self):
        functions = {"{urn:f}type": lambda value: type(value).__name__}
        source = printing("concat(f:type(1), ' ', f:type(/*))")
        for version, expected in (None, b"float list"), ("3.0", b"int list"):
            compiled = lathe.compile_string(source, functions=functions, xslt_version=version)
            self.assertEqual(compiled.transform(ITEMS), expected)

    def test_items_is_always_a_list(self):
        self.assertEqual([xpath("1 to $n").items(None, {"n": n}) for n in range(3)], [[], [1], [1, 2]])
        self.assertEqual(lathe.XPath("count(//i)").items(lathe.parse_string(ITEMS)), [2.0])

    def test_a_string_parameter_is_cast_but_a_variable_is_a_string(self):
        compiled = lathe.compile_string(giving("$p + 1", '<xsl:param name="p" as="xs:integer"/>'))
        self.assertEqual(compiled.transform_to_items(None, {"p": "41"}), [42])
        self.assertIs(xpath("$v instance of xs:string")(None, {"v": "41"}), True)

    def test_what_cannot_cross_is_refused(self):
        endless = []
        endless.append(endless)
        self.assertRaises(RecursionError, xpath("$v"), None, {"v": endless})
        self.assertRaises(RecursionError, xpath("fold-left(1 to 20000, [], function($a, $n) { [$a] })"))
        self.assertRaisesRegex(TypeError, r"\$v has a set", xpath("$v"), None, {"v": [{1}]})
        self.assertRaisesRegex(TypeError, "a function", xpath("abs#1"))
        self.assertRaisesRegex(ValueError, "one key", xpath("map {1: 'a', true(): 'b'}"))
        with self.assertRaises(lathe.Error) as caught:
            xpath("$v")(None, {"v": Decimal("NaN")})
        self.assertEqual(caught.exception.w3c_code, "FORG0001")

    def test_nodes_outlive_what_gave_them(self):
        compiled = lathe.compile_string(giving("map {'own': //i[2], 'made': parse-xml('&lt;n>new&lt;/n>')}"))
        [result] = compiled.transform_to_items(lathe.parse_string(ITEMS))
        del compiled
        gc.collect()
        self.assertEqual((result["own"].parent.to_xml(), result["made"].to_xml()), (ITEMS.decode(), "<n>new</n>"))

    def test_nodes_in_a_map_are_lent_to_a_function_like_any_others(self):
        kept = []
        functions = {"{urn:f}keep": lambda entries: kept.append(entries["n"]) or entries["n"]}
        compiled = lathe.compile_string(giving("string(f:keep(map {'n': //i[2]}))"), functions=functions)
        self.assertEqual(compiled.transform_to_items(ITEMS), ["2"])
        with self.fails("INVALID_ARGUMENT"):
            kept[0].to_xml()


class Runs(Scratch):
    ENTRIES = stylesheet("""
        <xsl:template name="f:main">
          <xsl:param name="a"/><xsl:param name="b" tunnel="yes"/><xsl:sequence select="$a, $b"/>
        </xsl:template>
        <xsl:template match="i" mode="m"><xsl:sequence select="xs:integer(.)"/></xsl:template>
        <xsl:function name="f:times" visibility="public">
          <xsl:param name="all" as="xs:decimal*"/><xsl:param name="by"/><xsl:sequence select="$all ! (. * $by)"/>
        </xsl:function>""")

    def test_the_three_entry_points(self):
        run = lathe.compile_string(self.ENTRIES).transform_to_items
        self.assertEqual(run(initial_template="{urn:f}main", template_parameters={"a": 1}, tunnel_parameters={"b": 2}),
                         [1, 2])
        self.assertEqual(run(ITEMS, initial_mode="m"), [1, 2])
        self.assertEqual(run(initial_function="f:times", arguments=[[Decimal("0.1"), 2], 3]), [Decimal("0.3"), 6])

    def test_an_error_has_its_w3c_code_even_after_pickling(self):
        with self.assertRaises(lathe.Error) as caught:
            lathe.compile_string(self.ENTRIES).transform()
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).w3c_code, "XTDE0040")

    def test_json_goes_in_and_out(self):
        compiled, value = lathe.compile_string(giving(".")), [{"a": [1, None, "é"]}]
        for source in value, self.write("a.json", json.dumps(value)):
            self.assertEqual(json.loads(compiled.transform(source, serialization={"method": "json"})), value)

    def test_serialization_overrides_xslt_1_too(self):
        compiled = lathe.compile_string(printing("1"))
        self.assertEqual(compiled.transform(ITEMS, serialization={"method": "xml", "omit-xml-declaration": False}),
                         b'<?xml version="1.0"?>\n1\n')

    def test_secondary_results_need_a_grant_or_a_dict(self):
        compiled, outputs = lathe.compile_string(stylesheet(
            '<xsl:template match="i"><xsl:result-document href="{.}.txt" method="text">{.}!</xsl:result-document>'
            '</xsl:template>')), {}
        compiled.transform(ITEMS, secondary_outputs=outputs)
        self.assertEqual(outputs, {"1.txt": b"1!", "2.txt": b"2!"})
        with self.fails("ACCESS_DENIED"):
            compiled.transform_to_file(ITEMS, self.folder / "main")

    def test_assertions_are_checked_on_request(self):
        source = stylesheet('<xsl:template match="/"><xsl:assert test="/none"/></xsl:template>')
        self.assertEqual(lathe.compile_string(source).transform_to_items(ITEMS), [])
        checked = lathe.compile_string(source, options=lathe.Options(check_assertions=True))
        self.assertRaises(lathe.Error, checked.transform_to_items, ITEMS)

    def test_the_version_can_be_chosen(self):
        source = printing("1").replace('"1.0"', '"2.0"')
        choices = {}, {"xslt_version": "1.0"}, {"options": lathe.Options(compat=True)}
        self.assertEqual([lathe.compile_string(source, **how).xslt_version for how in choices], ["3.0", "1.0", "1.0"])
        self.assertRaises(ValueError, lathe.compile_string, source, xslt_version="2.0")

    def test_an_expression_obeys_its_options(self):
        reading = f"unparsed-text('{self.write('a.txt', 'text')}')"
        self.assertEqual(pickle.loads(pickle.dumps(xpath(reading)))(), "text")
        with self.fails("ACCESS_DENIED"):
            pickle.loads(pickle.dumps(xpath(reading, options=lathe.Options(stylesheet_reads=[]))))()
        self.assertEqual(lathe.parse_string(ITEMS).xpath("//i ! xs:integer(.)", version="3.1"), [1, 2])


class Pickles(Scratch):
    def test_static_parameters_and_packages_travel(self):
        library = self.write("in/library.xsl", f"""
            <xsl:package name="urn:library" package-version="1.0" version="3.0" {NAMESPACES}>
              <xsl:include href="part.xsl"/>
            </xsl:package>""")
        self.write("in/part.xsl", stylesheet('<xsl:function name="f:word" visibility="public">packed</xsl:function>'))
        main = self.write("in/main.xsl", giving("string(f:word()), $v", """
            <xsl:use-package name="urn:library"/>
            <xsl:param name="sizes" static="yes"/>
            <xsl:variable name="v" _select="{sum($sizes)}"/>"""))
        sizes = [Decimal("0.5"), 2]
        compiled = lathe.compile_file(main, packages=[library], static_parameters={"sizes": sizes})
        sizes.clear()
        data = pickle.dumps(compiled)
        shutil.rmtree(self.folder / "in")
        self.assertEqual(pickle.loads(data).transform_to_items(), ["packed", Decimal("2.5")])

    def test_a_chosen_version_travels(self):
        compiled = lathe.compile_string(printing("1").replace('"1.0"', '"2.0"'), xslt_version="1.0")
        self.assertEqual(pickle.loads(pickle.dumps(compiled)).xslt_version, "1.0")

    def test_only_xslt_1_keeps_the_first_format(self):
        formats = [lathe.compile_string(source).__getstate__()["format"] for source in (printing("1"), giving("1"))]
        self.assertEqual(formats, [1, 2])
