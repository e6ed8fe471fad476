#include <array>
#include <atomic>
#include <map>
#include <stdexcept>
#include <thread>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe {
namespace {

// The rule for the root is on line 2.
std::string sheet(const std::string& body, const std::string& top = {}) {
    return "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:e='urn:e' "
           "xmlns:f='urn:f' xmlns:exsl='http://exslt.org/common' xmlns:func='http://exslt.org/functions' "
           "extension-element-prefixes='e exsl func' exclude-result-prefixes='f'>"
           "<xsl:output omit-xml-declaration='yes'/>" +
           top + "\n<xsl:template match='/'>" + body + "</xsl:template></xsl:stylesheet>";
}

std::string value_of(const std::string& expression) { return "<xsl:value-of select=\"" + expression + "\"/>"; }

const Document& source() {
    static const Document document = Document::parse_string("<r><a n='1'>x</a><a n='2'>y</a><b>z</b></r>");
    return document;
}

std::string run(const std::string& text, const CompileOptions& how = {}, const TransformOptions& options = {}) {
    std::string result = Stylesheet::compile_string(text, how).transform(source(), options);
    if (result.ends_with('\n')) result.pop_back();
    return result;
}

Error failure_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        return error;
    }
    throw std::logic_error("there was no error");
}

Module functions() {
    Module module("urn:f");
    module.function("twice", [](double number) { return 2 * number; });
    module.function("tail", [](std::string_view text) { return text.substr(1); });
    module.function("not", [](bool truth) { return !truth; });
    module.function("greet", [](const std::optional<std::string>& name) { return "hi " + name.value_or("you"); });
    module.function("nothing", [] {});
    module.function("type", [](const Value& value) { return static_cast<int>(value.type()); });
    module.function("parent", [](Node node) { return node.parent(); });
    module.function("muddle", [](const NodeSet& nodes) { return NodeSet{nodes.back(), {}, nodes[0], nodes.back()}; });
    module.function("parse", [](const std::string& text) { return Document::parse_string(text); });
    module.function("kept", [](Context& context) {
        return context.keep(Document::parse_string("<k><a/><c/><a/></k>")).first_child().children();
    });
    module.function("outside", [] { return source().document_element().child("b"); });
    module.function("tokens", [](Node node) {
        return evaluate_xpath("s:tokenize('p q')", node, {.namespaces = {{"s", "http://exslt.org/strings"}}});
    });
    module.function("focus", [](Context& context) {
        return context.node().string_value() + std::to_string(context.position()) + std::to_string(context.size());
    });
    module.function("current", [](Context& context) { return context.current_node(); });
    module.function("inside", [](Context& context) { return context.output_element().qualified; });
    module.function("eval", [](Context& context, std::string_view text) { return context.evaluate(text); });
    module.function("data", [](Context& context) { return std::any_cast<int>(context.user_data()); });
    module.function("again", [](Context& context) { return context.evaluate("f:again()"); });
    module.function("bytes", [] { return "\xFF"; });
    module.function("refuse", [] { throw Error(ErrorCode::evaluation, "refused"); });
    module.function("break", [] { throw std::range_error("broken"); });
    module.function("stateless", [](Context& context) { return context.state<int>(); });
    module.variadic_function("count", [](Context&, std::span<const Value> all) { return Value(all.size()); });
    return module;
}

Module elements() {
    Module module("urn:e");
    module.element("wrap", [](ElementContext& context) {
        context.output().start_element(context.attribute("name").value_or("w"));
        context.write_content();
        context.output().end_element();
    });
    module.element("twice", [](ElementContext& context) {
        context.write_content();
        context.write_content();
    });
    module.element("markup",
                   [](ElementContext& context) { context.output().text(context.evaluate_content().to_xml()); });
    module.element("raw", [](ElementContext& context) {
        context.output().text(context.instruction().attribute("text").string_value());
    });
    module.element("copy", [](ElementContext& context) {
        for (const Node node : context.evaluate(*context.attribute("select")).nodes()) context.output().copy(node);
    });
    module.element("size", [](ElementContext& context) { context.output().text(std::to_string(context.size())); });
    module.element("open", [](ElementContext& context) { context.output().start_element("o"); });
    module.element("close", [](ElementContext& context) { context.output().end_element(); });
    module.element("try", [](ElementContext& context) { failure_of([&] { context.write_content(); }); });
    return module;
}

TEST_CASE("extension functions and elements take and give what they declare") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {value_of("f:twice(//a[2]/@n)"), "4"},
        {value_of("f:tail(1 div 0)"), "nfinity"},
        {value_of("f:not(//none)"), "true"},
        {value_of("concat(f:greet(), ', ', f:greet(//b), f:nothing())"), "hi you, hi z"},
        {value_of("concat(f:type(''), f:type(1), f:type(true()), f:type(.))"), "0123"},
        {"<xsl:variable name='v'>t</xsl:variable>" + value_of("concat(f:type($v), f:tail(concat($v, $v)))"), "3t"},
        {value_of("concat(name(f:parent(//@n)), count(f:parent(//none)), count(f:parent(//a) | /r))"), "a01"},
        {"<xsl:for-each select='f:muddle(r/*)'>" + value_of(".") + "</xsl:for-each>", "xz"},
        {value_of("f:parse('&lt;b>&lt;a>new&lt;/a>&lt;/b>')/b/a"), "new"},
        {value_of("count(f:kept()/self::a)"), "2"},
        {value_of("count(f:outside() | //b)"), "1"},
        {value_of("f:tokens(.)[self::token][2]"), "q"},
        {"<xsl:for-each select='r/a'>" + value_of("f:focus()") + "</xsl:for-each>", "x12y22"},
        {value_of("r/*[f:focus() = 'y23'][f:current()/r]/@n"), "2"},
        {value_of("f:inside()") + "<p><q/>" + value_of("f:inside()") + "</p>", "<p><q/>p</p>"},
        {"<xsl:variable name='v' select='count(//a)'/>" + value_of("f:eval('$v + f:twice(3)')"), "8"},
        {value_of("concat(f:count(), f:count(1, ., 'a'), f:data())"), "037"},
        {value_of("concat(function-available('f:twice'), function-available('f:thrice'))"), "truefalse"},
        {value_of("concat(element-available('e:wrap'), element-available('e:none'))"), "truefalse"},
        {"<xsl:variable name='v' select='name(*)'/><e:wrap name='{$v}-{1+1}'><xsl:attribute name='k'>v</xsl:attribute>"
         "<xsl:fallback>no</xsl:fallback><e:wrap/></e:wrap>",
         "<r-2 k=\"v\"><w/></r-2>"},
        {"<xsl:for-each select='//a'><e:wrap name='n{@n}'/></xsl:for-each>", "<n1/><n2/>"},
        {"<e:twice><xsl:variable name='v' select='//b'/><xsl:copy-of select='$v'/></e:twice>", "<b>z</b><b>z</b>"},
        {"<e:markup><p>t</p></e:markup><e:markup>u</e:markup><e:markup/>", "&lt;p&gt;t&lt;/p&gt;u"},
        {"<e:raw text='{{ { '/>", "{{ { "},
        {"<p><e:copy select='//a[1]/@n | //b'/></p>", "<p n=\"1\"><b>z</b></p>"},
        {"<xsl:variable name='v'>t<e:wrap/></xsl:variable>" + value_of("count(exsl:node-set($v)/node())"), "2"},
        {"<e:none><xsl:fallback>instead</xsl:fallback></e:none>", "instead"},
    };
    const Extensions extensions{functions(), elements()};
    for (const auto& [body, expected] : cases) {
        for (const bool optimize : {true, false}) {
            CAPTURE(body, optimize);
            CHECK(run(sheet(body), {.extensions = extensions, .optimize = optimize}, {.user_data = 7}) == expected);
        }
    }
    CHECK(run(sheet("<xsl:for-each select='r'><xsl:for-each select='a'><e:size/></xsl:for-each></xsl:for-each>"),
              {.extensions = extensions}) == "22");
}

TEST_CASE("a mistake in or around an extension is an error at its place") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {value_of("f:twice()"), "argument"},
        {value_of("f:greet(1, 2)"), "argument"},
        {value_of("f:parent(f:twice(1))"), "node-set"},
        {value_of("f:bytes()"), "not UTF-8"},
        {value_of("f:refuse()"), "refused"},
        {value_of("f:stateless()"), "Module::state"},
        {value_of("f:eval('$none')"), "$none"},
        {value_of("f:again()"), "limit"},
        {"<e:open/>", "has no end_element"},
        {"<p><e:close/></p>", "has no start_element"},
        {"<e:wrap name='1'/>", "not a valid name"},
        {"<e:wrap name='{'/>", "has no '}'"},
        {"<e:wrap>" + value_of("$none") + "</e:wrap>", "$none"},
        {"<e:try><p>" + value_of("f:refuse()") + "</p></e:try>", "refused"},
    };
    const CompileOptions how{.extensions = {functions(), elements()}};
    for (const auto& each : cases) {
        const Error error = failure_of([&] { run(sheet(each.first), how); });
        CAPTURE(each.first, error.what());
        CHECK(error.message().find(each.second) != std::string::npos);
        CHECK(error.location().line == 2);
    }
    CHECK_THROWS_AS(run(sheet(value_of("f:break()")), how), std::range_error);
    CHECK_THROWS_AS(Module(""), Error);
    CHECK_THROWS_AS(Module("urn:f").function("f:name", [] {}), Error);
    CHECK_THROWS_AS(Module("urn:f").element("name", nullptr), Error);
}

TEST_CASE("extensions belong to what was compiled with them, and the latest counts") {
    const std::string text = sheet(value_of("concat(function-available('f:n'), exsl:object-type(1))"));
    Extensions extensions{Module("urn:f").function("n", [] { return 1; })};
    const Stylesheet earlier = Stylesheet::compile_string(text, {.extensions = extensions});
    extensions.add(Module("http://exslt.org/common")
                       .function("object-type", [](double) { return "first"; })
                       .function("object-type", [](double) { return "mine"; }));
    CHECK(run(text, {.extensions = extensions}) == "truemine");
    CHECK(std::ranges::count(extensions.functions(), "{http://exslt.org/common}object-type") == 1);
    extensions = {};
    CHECK(earlier.transform(source()) == "truenumber\n");
    CHECK(run(text) == "falsenumber");
}

class Counter {
public:
    explicit Counter(std::atomic<int>& ended) : ended_(ended) {}
    Counter(const Counter&) = delete;
    ~Counter() { ++ended_; }
    int count = 0;

private:
    std::atomic<int>& ended_;
};

TEST_CASE("one stylesheet, expression and document serve many threads, each run with a state of its own", "[threads]") {
    std::atomic<int> ended = 0;
    Module module("urn:f");
    module.state([&] { return Counter(ended); });
    module.function("next", [](Context& context) { return ++context.state<Counter>().count; });
    const Stylesheet stylesheet =
        Stylesheet::compile_string(sheet("<xsl:apply-templates select='//*'/>",
                                         "<xsl:template match='*'>" + value_of("f:next()") + "</xsl:template>"),
                                   {.extensions = {module}});
    const XPath path("concat(//a[@n = $n], f:next())", {.namespaces = {{"f", "urn:f"}}, .extensions = {module}});

    std::atomic<int> right = 0;
    {
        std::array<std::jthread, 8> threads;
        for (std::jthread& thread : threads) {
            thread = std::jthread([&] {
                TraceListener listener;
                for (int turn = 0; turn < 20; ++turn) {
                    right += stylesheet.transform(source(), {.trace = turn % 2 == 0 ? &listener : nullptr}) == "1234\n";
                    right += path.evaluate(source().root(), {{"n", 2}}).string() == "y1";
                }
            });
        }
    }
    CHECK(right == 320);
    CHECK(ended == 320);

    CHECK_THROWS_AS(run(sheet("<xsl:message terminate='yes'/>"), {.extensions = {module}}), Error);
    CHECK(ended == 321);
}

TEST_CASE("a compiled expression takes its variables at each evaluation") {
    const XPath path("count(//p:a[. > $least]) + $p:more",
                     {.namespaces = {{"p", "urn:p"}}, .variables = {{"{urn:p}more", 10}}});
    const Document one = Document::parse_string("<r xmlns='urn:p'><a>1</a><a>5</a></r>");
    const Document other = Document::parse_string("<x><a>9</a><q:a xmlns:q='urn:p'>9</q:a></x>");
    CHECK(path.evaluate(one.root(), {{"least", 0}}).number() == 12);
    CHECK(path.evaluate(other.root(), {{"least", Expression("2 + 2")}, {"p:more", 0}}).number() == 1);
    CHECK(failure_of([&] { path.evaluate(one.root()); }).message() == "the variable $least was given no value");
    CHECK(failure_of([] { XPath("1 +"); }).code() == ErrorCode::xpath_syntax);

    const Value tokens =
        XPath("s:tokenize('a b')", {.namespaces = {{"s", "http://exslt.org/strings"}}}).evaluate(one.root());
    CHECK(tokens.nodes().at(1).to_xml() == "<token>b</token>");
}

TEST_CASE("a document is built from events, with the declarations that its names need") {
    const Document built = Document::build([](Writer& out) {
        out.processing_instruction("go", "now");
        out.start_element("r", "urn:d");
        out.attribute("p:k", "old", "urn:p");
        out.attribute("p:k", "<", "urn:p");
        out.attribute("xml:id", "top");
        out.text("a");
        out.text("b");
        out.comment("c");
        out.copy(source().document_element().child("b"));
        out.end_element();
    });
    CHECK(built.document_element().to_xml() ==
          R"(<r xmlns="urn:d" xmlns:p="urn:p" p:k="&lt;" xml:id="top">ab<!--c--><b xmlns="">z</b></r>)");
    CHECK(evaluate_xpath("concat(count(id('top')/text()), /processing-instruction('go'))", built.root()).string() ==
          "1now");
}

TEST_CASE("events that make no well-formed document are refused") {
    const std::vector<void (*)(Writer&)> mistakes{
        [](Writer& out) { out.start_element("open"); },
        [](Writer& out) { out.end_element(); },
        [](Writer& out) { out.attribute("a b", ""); },
        [](Writer& out) { out.attribute("p:a", ""); },
        [](Writer& out) { out.attribute("xmlns", "urn:x"); },
        [](Writer& out) { out.attribute("xml:a", "", "urn:x"); },
        [](Writer& out) { out.text("t"), out.attribute("late", ""); },
        [](Writer& out) { out.declare_namespace("", "urn:x"); },
        [](Writer& out) { out.text(std::string_view("\0", 1)); },
        [](Writer& out) { out.text(std::string_view("\xC3\xA9", 1)); },
        [](Writer& out) { out.comment("a--b"); },
        [](Writer& out) { out.processing_instruction("XML", ""); },
        [](Writer& out) { out.processing_instruction("p", "?>"); },
    };
    for (std::size_t at = 0; at < mistakes.size(); ++at) {
        CAPTURE(at);
        const auto write = [&](Writer& out) {
            out.start_element("r");
            mistakes[at](out);
            out.end_element();
        };
        CHECK(failure_of([&] { Document::build(write); }).code() == ErrorCode::invalid_argument);
    }
}

TEST_CASE("secondary outputs are captured in memory, where the policy would let none be written") {
    std::map<std::string, std::string> outputs;
    const std::string text = sheet(
        "<exsl:document href='sub/one.txt' method='text'>1<exsl:document href='two.txt' method='text'>2"
        "</exsl:document></exsl:document>main");

    CHECK(run(text, {}, {.output_uri = "out/main.xml", .secondary_outputs = &outputs}) == "main");
    CHECK(outputs == std::map<std::string, std::string>{{"out/sub/one.txt", "1"}, {"out/sub/two.txt", "2"}});
    CHECK(failure_of([&] { run(text); }).code() == ErrorCode::access_denied);
}

TEST_CASE("a request to stop ends every kind of loop at its next turn", "[threads]") {
    const std::string message = "<xsl:message/>";
    const std::string call = "<xsl:call-template name='t'/>";
    for (const std::string& text : {
             sheet("<xsl:for-each select='//*'>" + message + "</xsl:for-each>"),
             sheet("<xsl:apply-templates select='//*'/>", "<xsl:template match='*'>" + message + "</xsl:template>"),
             sheet(call, "<xsl:template name='t'>" + message + call + "</xsl:template>"),
             sheet(call, "<xsl:template name='t'>" + message + call + "after</xsl:template>"),
             sheet("<e:twice>" + message + "</e:twice>"),
         }) {
        CAPTURE(text);
        std::stop_source stop;
        int turns = 0;
        const TransformOptions options{.on_message =
                                           [&](std::string_view) {
                                               ++turns;
                                               std::jthread([&] { stop.request_stop(); }).join();
                                           },
                                       .stop = stop.get_token()};
        const auto attempt = [&] { run(text, {.extensions = {elements()}}, options); };
        CHECK(failure_of(attempt).code() == ErrorCode::cancelled);
        CHECK(failure_of(attempt).code() == ErrorCode::cancelled);
        CHECK(turns == 1);
    }
}

class Recorder final : public TraceListener {
public:
    std::string log;

private:
    void enter_template(const TemplateInfo& which, Context& context) override {
        log.append("[").append(which.name).append(which.match).append("@").append(context.node().name().local);
    }
    void leave_template(const TemplateInfo& /*which*/) override { log += "]"; }
    void enter_instruction(Context& context) override {
        log.append("(").append(context.instruction().name().local);
        for (const Variable& variable : context.variables())
            log += (variable.is_global ? " $$" : " $") + variable.name + "=" + variable.value.string();
    }
    void leave_instruction(Node /*instruction*/) override { log += ")"; }
};

TEST_CASE("a trace has every template and instruction, with the variables in scope") {
    const std::string text =
        sheet("<xsl:variable name='c' select='1'/><p><xsl:apply-templates select='//b'/></p>",
              "<xsl:template match='b'><xsl:param name='g'><xsl:call-template name='empty'/>d</xsl:param>"
              "<xsl:variable name='v'><xsl:value-of select='.'/></xsl:variable><xsl:if test='false()'><no/></xsl:if>"
              "</xsl:template><xsl:template name='empty'/><xsl:param name='g' select='0'/>");
    const Stylesheet stylesheet = Stylesheet::compile_string(text);
    CHECK(stylesheet.transform(source()) == "<p/>\n");
    Recorder recorder;
    CHECK(stylesheet.transform(source(), {.trace = &recorder}) == "<p/>\n");
    CHECK(recorder.log ==
          "[/@(variable $$g=0)(p $c=1 $$g=0(apply-templates $c=1 $$g=0[b@b(call-template $$g=0[empty@b])"
          "(variable $g=d(value-of $g=d))(if $v=z $g=d)]))]");
    CHECK(stylesheet.transform(source()) == "<p/>\n");
}

TEST_CASE("a listener can evaluate expressions, and survives one that does not compile") {
    struct Watch final : TraceListener {
        void enter_instruction(Context& context) override {
            CHECK_THROWS_AS(context.evaluate("1 +"), Error);
            if (context.instruction().name().local == "p")
                seen += context.evaluate("concat($v, position(), last())").string();
        }
        std::string seen;
    } watch;
    const std::string text = sheet("<xsl:apply-templates/>",
                                   "<xsl:template match='a'><xsl:variable name='v' select='.'/><p/></xsl:template>");
    CHECK(run(text, {}, {.trace = &watch}) == "<p/><p/>z");
    CHECK(watch.seen == "x13y23");
}

TEST_CASE("extension elements and listeners survive deep recursion") {
    const std::string text = sheet(
        "<xsl:call-template name='t'/>",
        "<xsl:template name='t'><xsl:param name='n' select='20000'/><xsl:if test='$n'><e:markup>"
        "<xsl:call-template name='t'><xsl:with-param name='n' select='$n - 1'/></xsl:call-template></e:markup></xsl:if>"
        "<xsl:if test='not($n)'>end</xsl:if></xsl:template>");
    TraceListener listener;
    CHECK(run(text, {.extensions = {elements()}}, {.trace = &listener}) == "end");
}

}  // namespace
}  // namespace lathe
