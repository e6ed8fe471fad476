// Starting an XSLT 3.0 run, and the values that enter and leave it.
#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::entry_test {
namespace {

std::string module_of(const std::string& declarations, const std::string& version = "3.0") {
    return "<xsl:stylesheet version='" + version +
           "' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f' "
           "xmlns:xs='http://www.w3.org/2001/XMLSchema' exclude-result-prefixes='f xs'>"
           "<xsl:output omit-xml-declaration='yes'/>" +
           declarations + "</xsl:stylesheet>";
}

Stylesheet compiled(const std::string& declarations, const CompileOptions& options = {}) {
    return Stylesheet::compile_string(module_of(declarations), options);
}

std::string giving(const std::string& expression) {
    return "<xsl:template name='xsl:initial-template'><xsl:sequence select=\"" + expression + "\"/></xsl:template>";
}

std::string shown(const Sequence& items) { return items.serialize({{"method", "adaptive"}, {"item-separator", " "}}); }

Sequence selected(const std::string& expression, std::vector<Parameter> variables = {}, const Limits& limits = {}) {
    return select_xpath(expression, {},
                        {.variables = std::move(variables), .limits = limits, .version = XPathVersion::v3_1});
}

Error error_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        return error;
    }
    FAIL("there was no error");
    return {ErrorCode::evaluation, ""};
}

TEST_CASE("the version of the principal module chooses the level, unless an option does") {
    const auto level = [](const std::string& version, const CompileOptions& options) {
        return Stylesheet::compile_string(module_of("", version), options).xslt_version();
    };
    CHECK(level("1.0", {}) == XsltVersion::v1_0);
    CHECK(level("2.0", {}) == XsltVersion::v3_0);
    CHECK(level("2.0", {.compat = true}) == XsltVersion::v1_0);
    CHECK(level("3.0", {.xslt_version = XsltVersion::v1_0}) == XsltVersion::v1_0);
    CHECK(level("1.0", {.xslt_version = XsltVersion::v3_0}) == XsltVersion::v3_0);
    CHECK(error_of([&] { level("3.0", {.compat = true, .xslt_version = XsltVersion::v3_0}); }).code() ==
          ErrorCode::invalid_argument);
}

TEST_CASE("XSLT 1.0 refuses what only 3.0 can be given") {
    const auto old = Stylesheet::compile_string(module_of("<xsl:template name='t'/>", "1.0"));
    const auto source = Document::parse_string("<a>text</a>");
    CHECK(old.transform_to_sequence(source).string() == "text");
    CHECK(error_of([&] { old.transform(std::nullopt); }).code() == ErrorCode::invalid_argument);
    CHECK(error_of([&] { old.transform(source, {.initial_template = "t"}); }).code() == ErrorCode::invalid_argument);
    CHECK(error_of([&] { old.transform(source, {.parameters = {{"p", Sequence()}}}); }).code() ==
          ErrorCode::invalid_argument);
}

TEST_CASE("a run starts at a template, a mode or a function") {
    const auto stylesheet = compiled(
        giving("'initial'") +
        "<xsl:template name='f:t'><xsl:param name='p' as='xs:integer'/><xsl:call-template name='inner'/>"
        "<xsl:sequence select='$p + 1'/></xsl:template>"
        "<xsl:template name='inner'><xsl:param name='t' tunnel='yes'/><xsl:sequence select='$t'/></xsl:template>"
        "<xsl:template match='*' mode='m'><xsl:sequence select='name(), position(), last()'/></xsl:template>"
        "<xsl:function name='f:f' visibility='public'><xsl:param name='x' as='xs:double'/>"
        "<xsl:sequence select='[$x]'/></xsl:function>");
    CHECK(stylesheet.transform(std::nullopt) == "initial");
    for (const char* name : {"f:t", "{urn:f}t", "Q{urn:f}t"}) {
        CHECK(stylesheet.transform(std::nullopt, {.initial_template = name,
                                                  .template_parameters = {{"p", "41"}},
                                                  .tunnel_parameters = {{"t", true}}}) == "true 42");
    }
    CHECK(stylesheet.transform(selected("reverse(parse-xml('<r><a/><b/></r>')/*/*)"), {.initial_mode = "m"}) ==
          "b 1 2 a 2 2");
    CHECK(stylesheet.transform(Sequence(), {.initial_mode = "#unnamed"}).empty());
    CHECK(shown(stylesheet.transform_to_sequence(
              std::nullopt, {.initial_function = "f:f", .function_arguments = {Sequence::of_integer(2)}})) ==
          "[2.0e0]");
}

TEST_CASE("a start that is not possible has its code and a place") {
    const auto stylesheet = compiled(
        "<xsl:template name='hidden' visibility='private'/><xsl:mode name='m' visibility='private'/>"
        "<xsl:function name='f:private'/><xsl:function name='f:f' visibility='final'/>"
        "<xsl:template name='t'><xsl:param name='p' required='yes'/></xsl:template>");
    const Stylesheet::Source one = Sequence::of_integer(1);
    const std::vector<std::tuple<Stylesheet::Source, TransformOptions, std::string>> cases{
        {std::nullopt, {}, "XTDE0040"},
        {std::nullopt, {.initial_template = "none"}, "XTDE0040"},
        {std::nullopt, {.initial_template = "hidden"}, "XTDE0040"},
        {std::nullopt, {.initial_template = "t"}, "XTDE0700"},
        {std::nullopt, {.initial_function = "f:private"}, "XTDE0041"},
        {std::nullopt, {.initial_function = "f:f", .function_arguments = {{}}}, "XTDE0041"},
        {std::nullopt, {.initial_mode = "#default"}, "XTDE0044"},
        {one, {.initial_mode = "none"}, "XTDE0045"},
        {one, {.initial_mode = "m"}, "XTDE0045"},
    };
    for (const auto& each : cases) {
        const Error error = error_of([&] { stylesheet.transform(std::get<0>(each), std::get<1>(each)); });
        CHECK(error.w3c_code() == std::get<2>(each));
        CHECK(error.location().line == 1);
    }
}

TEST_CASE("the global context item is the root of the source, as it is declared") {
    const std::string reading =
        "<xsl:variable name='g' select='.'/>" + giving("$g instance of document-node(), name()");
    const TransformOptions by_name{.initial_template = "xsl:initial-template"};
    const auto source = Document::parse_string("<a/>");
    CHECK(compiled(reading).transform(source.document_element(), by_name) == "true a");
    CHECK(
        compiled(
            "<xsl:variable name='g' select='.'/><xsl:template match='.'><xsl:sequence select='$g + .'/></xsl:template>")
            .transform(selected("1, 2"), {.global_context_item = Sequence::of_integer(10)}) == "11 12");
    const auto code = [&](const std::string& attributes, const Stylesheet::Source& given) {
        return error_of([&] {
                   compiled("<xsl:global-context-item " + attributes + "/>" + reading).transform(given, by_name);
               })
            .w3c_code();
    };
    CHECK(code("use='required'", std::nullopt) == "XTDE3086");
    CHECK(code("use='absent'", source) == "XPDY0002");
    CHECK(code("as='element()'", source) == "XTTE0590");
    CHECK(code("use='absent' as='item()'", source) == "XTSE3089");
}

TEST_CASE("parameters are typed, and their nodes can be searched wherever they are") {
    const auto stylesheet = compiled("<xsl:param name='p'/>" + giving("$p"));
    const auto result = [&](const Parameter& given) {
        return stylesheet.transform_to_sequence(std::nullopt, {.parameters = {given}});
    };
    CHECK(result({"p", "text"}).type_name() == "xs:untypedAtomic");
    CHECK(result({"p", 1}).type_name() == "xs:double");
    CHECK(shown(result({"p", Expression("xs:short(1), map:size(map{}), math:sqrt(4)")})) == "1 0 2.0e0");
    const Sequence nested =
        selected("let $d := parse-xml('<z><y/><x>in</x></z>') return map{1: [$d], 2: function() { $d }}");
    CHECK(compiled("<xsl:param name='p'/>" + giving("string($p(1)(1)/z/x), string($p(2)()/z/x)"))
              .transform(std::nullopt, {.parameters = {{"p", nested}}}) == "in in");
}

TEST_CASE("sequences are built from their parts") {
    const Sequence date = Sequence::of_atomic("xs:date", " 2026-01-02 ");
    const Sequence all = Sequence::of_items({Sequence::of_string("a"),
                                             {},
                                             Sequence::of_array({{}, date}),
                                             Sequence::of_map({{Sequence::of_integer(1), Sequence::of_boolean(false)},
                                                               {Sequence::of_double(1), Sequence::of_boolean(true)}}),
                                             Document::parse_string("<e/>"),
                                             Sequence::of_atomic("xs:QName", "Q{urn:q}p:n")});
    CHECK(all.size() == 5);
    CHECK(shown(selected("$s[1], $s[2], $s[3](1), $s[4]/*, $s[5], string($s[5])", {{"s", all}})) ==
          R"("a" [(),xs:date("2026-01-02")] true() <e/> Q{urn:q}n "p:n")");
    CHECK(error_of([] { Sequence::of_atomic("xs:byte", "300"); }).w3c_code() == "FORG0001");
    CHECK(error_of([] { Sequence::of_atomic("date", "2026-01-02"); }).code() == ErrorCode::invalid_argument);
    CHECK(error_of([] { Sequence::of_string("\xFF"); }).code() == ErrorCode::invalid_argument);
    CHECK(error_of([] { Sequence::of_map({{{}, {}}}); }).code() == ErrorCode::invalid_argument);
}

TEST_CASE("sequences may be nested to any depth") {
    constexpr std::size_t depth = 100'000;
    Sequence nested;
    for (std::size_t level = 0; level < depth; ++level) nested = Sequence::of_array({nested});
    CHECK(shown(nested).size() == 2 * depth + 2);
    CHECK(compiled("<xsl:param name='p'/>" + giving("count($p?*?*)"))
              .transform(std::nullopt, {.parameters = {{"p", nested}}}) == "1");
}

TEST_CASE("assertions are checked only if the caller asks (§23.2)") {
    const std::string failing =
        "<xsl:template name='xsl:initial-template'><xsl:assert test='false()'/>ok</xsl:template>";
    CHECK(error_of([&] { compiled(failing).transform(std::nullopt, {.check_assertions = true}); }).w3c_code() ==
          "XTMM9001");
    CHECK(compiled(failing).transform(std::nullopt) == "ok");
    const Parameter text("xsl", module_of(failing));
    CHECK(selected("transform(map{'stylesheet-text': $xsl})?output", {text}).string() == "ok");
    CHECK(error_of([&] {
              selected("transform(map{'stylesheet-text': $xsl, 'enable-assertions': true()})", {text});
          }).w3c_code() == "XTMM9001");
}

TEST_CASE("transform() in a static expression is bounded, and its functions end with the compilation") {
    const auto calling = [](const std::string& inner) {
        const Resources files({.resolver = [inner](const std::string& /*uri*/) { return module_of(inner); }});
        return compiled(
            "<xsl:variable name='v' static='yes' select=\"transform(map{'stylesheet-location': 'urn:inner', "
            "'delivery-format': 'raw'})?output\"/>" +
                giving("$v()"),
            {.resources = files});
    };
    CHECK(error_of([&] { calling(giving("true#0")).transform(std::nullopt); }).w3c_code() == "FOXT0001");
    CHECK(
        error_of([&] {
            calling(
                "<xsl:variable name='v' static='yes' select=\"transform(map{'stylesheet-location': 'urn:inner'})\"/>");
        }).code() == ErrorCode::limit_exceeded);
}

TEST_CASE("a raw result outlives its stylesheet, but its functions do not") {
    const Sequence raw =
        compiled("<xsl:function name='f:new'><e a='1'/></xsl:function>" + giving("f:new()/@a, f:new#0"))
            .transform_to_sequence(std::nullopt);
    CHECK(shown(raw) == "a=\"1\" Q{urn:f}new#0");
    CHECK(error_of([&] { selected("$f()", {{"f", raw[1]}}); }).w3c_code() == "FOXT0001");
}

TEST_CASE("extension functions take and give sequences") {
    Module module("urn:f");
    module.sequence_function("swap", 2, [](Context& /*context*/, std::span<const Sequence> arguments) {
        return Sequence::of_items({arguments[1], arguments[0]});
    });
    module.sequence_function("new", std::nullopt, [](Context& /*context*/, std::span<const Sequence> /*arguments*/) {
        return Sequence(Document::parse_string("<y><x>new</x></y>"));
    });
    const auto run = [&](const std::string& expression) {
        return shown(compiled(giving(expression), {.extensions = {module}}).transform_to_sequence(std::nullopt));
    };
    CHECK(run("f:swap((1, 2.5), map{'k': [()]})") == R"(map{"k":[()]} 1 2.5)");
    CHECK(run("f:swap(upper-case#1, ())('a'), f:swap#2(1, [2]), string(f:new()/y/x)") == R"("A" [2] 1 "new")");
    const XPathOptions at_level_1{.namespaces = {{"f", "urn:f"}}, .extensions = {module}};
    const auto source = Document::parse_string("<a/>");
    CHECK(evaluate_xpath("f:swap(1, /none) + count(f:swap(/, /a))", source.root(), at_level_1).number() == 3);
    CHECK(error_of([&] { evaluate_xpath("f:swap(1, 2)", source.root(), at_level_1); }).w3c_code() == "XPTY0004");
}

TEST_CASE("an extension sees a variable that XPath 1.0 cannot hold as text") {
    Module module("urn:f");
    module.function("show", [](Context& context) { return context.variables().at(0).value; });
    const auto stylesheet = compiled("<xsl:param name='p'/>" + giving("f:show()"), {.extensions = {module}});
    CHECK(stylesheet.transform(std::nullopt, {.parameters = {{"p", Expression("1, [2]")}}}) == "1,[2]");
}

TEST_CASE("transform() passes nodes and functions both ways") {
    const Parameter echo(
        "xsl", module_of("<xsl:param name='p'/><xsl:key name='k' match='*' use='name()'/>" +
                         giving("$p?node, $p?twice(4), function($n) { count(key('k', $n, root($p?node))) }")));
    CHECK(
        shown(selected("let $node := parse-xml('<a><b/><b/></a>')/a, "
                       "$out := transform(map{'stylesheet-text': $xsl, 'delivery-format': 'raw', 'stylesheet-params': "
                       "map{QName('', 'p'): map{'node': $node, 'twice': function($x) { 2 * $x }}}})?output "
                       "return ($out[1] is $node, $out[2], $out[3]('b'))",
                       {echo})) == "true() 8 2");
}

TEST_CASE("transform() gives each result in the format that is asked for") {
    const Parameter two("xsl", module_of("<xsl:template name='xsl:initial-template'><a/>"
                                         "<xsl:result-document href='b.json' method='json'><xsl:sequence select='[1]'/>"
                                         "</xsl:result-document></xsl:template>"));
    const auto results = [&](const std::string& options) {
        return shown(selected(
            "transform(map{'stylesheet-text': $xsl, 'base-output-uri': 'http://example.org/a'" + options + "})",
            {two}));
    };
    CHECK(results("") == R"(map{"http://example.org/a":<a/>,"http://example.org/b.json":[1]})");
    CHECK(results(", 'delivery-format': 'serialized', 'serialization-params': map{'method': 'html'}") ==
          R"(map{"http://example.org/a":"<a></a>","http://example.org/b.json":"[1]"})");
}

TEST_CASE("transform() is under the caller's limits and policy") {
    const auto calling = [](const std::string& expression, const Limits& limits = {}) {
        return error_of([&] {
            selected("transform(map{'stylesheet-text': $xsl})", {{"xsl", module_of(giving(expression))}}, limits);
        });
    };
    CHECK(calling("string-join((1 to 10000000) ! string())", {.max_memory = 8 << 20}).code() ==
          ErrorCode::limit_exceeded);
    const std::string endless =
        module_of("<xsl:param name='p'/>" +
                  giving("transform(map{'stylesheet-text': $p, 'stylesheet-params': map{QName('', 'p'): $p}})"));
    CHECK(error_of([&] {
              Stylesheet::compile_string(endless).transform(std::nullopt, {.parameters = {{"p", endless}}});
          }).code() == ErrorCode::limit_exceeded);
    const Resources closed({.access = {.stylesheet_reads = {}}});
    const auto reading = [&](const std::string& options) {
        const XPathOptions given{.variables = {{"xsl", module_of(giving("doc('other.xml')"))}},
                                 .version = XPathVersion::v3_1,
                                 .resources = closed};
        return error_of([&] { select_xpath("transform(map{" + options + "})", {}, given); }).code();
    };
    CHECK(reading("'stylesheet-location': 'other.xsl'") == ErrorCode::access_denied);
    CHECK(reading("'stylesheet-text': $xsl") == ErrorCode::access_denied);
}

}  // namespace
}  // namespace lathe::entry_test
