// Parsing, compiling and transforming through the C interface, with its options, callbacks and errors.
#include <stdexcept>
#include <thread>
#include <vector>

#include "lathe/version.hpp"
#include "testsuite/lib/c/owned.hpp"
#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"

namespace lathe::testing::c {
namespace {

lathe_error* append(void* log, const char* bytes, size_t length) {
    static_cast<std::string*>(log)->append(bytes, length);
    return nullptr;
}

lathe_error* cancel() { return lathe_error_new(LATHE_ERROR_CANCELLED, nullptr, "enough"); }

std::string caught(const std::string& body) {
    return "<xsl:try>" + body + "<xsl:catch>" + value_of("$err:code, $err:description") + "</xsl:catch></xsl:try>";
}

TEST_CASE("the C interface has the library's version") { CHECK(lathe_version() == version()); }

TEST_CASE("every kind of source goes to every kind of destination") {
    const tree::Workspace folder;
    folder.add("s.xsl", stylesheet(GENERATE("1.0", "3.0"), at_root(value_of("sum(//@n)"))));
    const std::string markup = "<r><a n='1'/><a n='2'/></r>";
    folder.add("d.xml", markup);
    const auto style = compile({.path = "s.xsl"});
    CHECK(std::string(lathe_stylesheet_output_method(style.get())) == "text");
    const auto document = parse({.path = "d.xml"});
    for (lathe_input source : {lathe_input{.path = "d.xml"}, text(markup), {.value = document.get()}}) {
        CHECK(bytes_from(lathe_transform_to_buffer, style.get(), sized(source), nullptr) == "3");
        CHECK(string_of(made<lathe_value>(lathe_transform_to_value, style.get(), &source, nullptr)) == "3");
        std::string written;
        succeed(lathe_transform_to_writer(style.get(), &source, nullptr, append, &written));
        CHECK(written == "3");
        folder.add("out", "old");
        succeed(lathe_transform_to_file(style.get(), &source, nullptr, "out"));
        CHECK(folder.content("out") == "3");
    }
}

TEST_CASE("a source is streamed from its path") {
    const tree::Workspace folder;
    folder.add("d.xml", "<r><a>1</a><a>2</a></r>");
    folder.add("cut.xml", "<r><a>1</a><a>");
    const auto for_each = [](const std::string& select) {
        return stylesheet("1.0", "<xsl:template match='a'>" + value_of(select) + "</xsl:template>");
    };
    const lathe_options streamed{.flags = LATHE_STREAM};
    CHECK(transform(for_each("."), {.path = "d.xml"}, streamed) == "12");
    CHECK(code_of([&] { transform(for_each("."), {.path = "cut.xml"}, streamed); }) == LATHE_ERROR_MALFORMED_XML);
    CHECK(code_of([&] { transform(for_each("."), text("<r/>"), streamed); }) == LATHE_ERROR_INVALID_ARGUMENT);
    const std::string looks_ahead = for_each("following::a");
    CHECK(code_of([&] { transform(looks_ahead, {.path = "d.xml"}, streamed); }) == LATHE_ERROR_UNSUPPORTED);
    CHECK(transform(looks_ahead, {.path = "d.xml"}, {.flags = LATHE_NO_STREAM}) == "2");
}

TEST_CASE("an input has a format and an encoding, and the result has its own") {
    const tree::Workspace folder;
    folder.add("d.json", R"({"a": [1, 2]})");
    const std::string copy = stylesheet("3.0", at_root(value_of(".")));
    const char* const wide[] = {"encoding", "UTF-16BE", "byte-order-mark", "no", nullptr};
    CHECK(transform(copy, {.bytes = "<r>\xe9</r>", .length = 8, .encoding = "latin1"}, {.serialization = wide}) ==
          std::string("\0\xe9", 2));
    CHECK(transform(copy, {.format = LATHE_FORMAT_HTML, .bytes = "<p>a<p>b", .length = 8}) == "ab");
    CHECK(transform(stylesheet("3.0", "<xsl:template match='.'>" + value_of("sum(?a)") + "</xsl:template>"),
                    {.format = LATHE_FORMAT_JSON, .path = "d.json"}) == "3");
}

TEST_CASE("parameters keep their types at both levels") {
    const auto number = made<lathe_value>(lathe_value_new_atomic, "xs:short", "2");
    const auto truth = made<lathe_value>(lathe_value_new_boolean, 0);
    const auto word = made<lathe_value>(lathe_value_new_string, "w");
    const auto nodes = evaluate("r/*", parse(text("<r><a/><b/></r>")).get());
    const lathe_parameter parameters[] = {{"t", "'1'"},
                                          {"n", nullptr, number.get()},
                                          {"b", nullptr, truth.get()},
                                          {"w", nullptr, word.get()},
                                          {"s", nullptr, nodes.get()},
                                          {"e", nullptr, nullptr, "name(*)"},
                                          {}};
    std::string declared;
    for (const char name : std::string("tnbwse")) declared += std::string("<xsl:param name='") + name + "'/>";
    CHECK(transform(stylesheet(GENERATE("1.0", "3.0"),
                               declared + at_root(value_of("concat($t, name($s[$n]), not($b), $w, $e)"))),
                    text("<r/>"), {.parameters = parameters}) == "'1'btruewr");
}

TEST_CASE("flags choose the rules") {
    const std::string sum = stylesheet("1.0", at_root(value_of("0.1 + 0.2")));
    CHECK(transform(sum) == "0.30000000000000004");
    CHECK(transform(sum, text("<r/>"), {.flags = LATHE_COMPAT}) == "0.3");
    const std::string level = at_root(value_of("system-property('xsl:version') >= '3'"));
    CHECK(transform(stylesheet("1.0", level), text("<r/>"), {.flags = LATHE_LEVEL_3}) == "true");
    CHECK(transform(stylesheet("3.0", level), text("<r/>"), {.flags = LATHE_LEVEL_1}) == "false");

    const std::string unreached =
        stylesheet("1.0", "<xsl:template name='t'><xsl:call-template name='no'/></xsl:template>");
    CHECK(code_of([&] { transform(unreached); }) == LATHE_ERROR_INVALID_STYLESHEET);
    CHECK(transform(unreached, text("<r>x</r>"), {.flags = LATHE_LENIENT}) == "x");
    const std::string asserting = stylesheet("3.0", at_root("<xsl:assert test='false()'/>"));
    CHECK(transform(asserting).empty());
    const auto failed = error_of([&] { transform(asserting, text("<r/>"), {.flags = LATHE_CHECK_ASSERTIONS}); });
    CHECK(std::string(lathe_error_w3c_code(failed.get())) == "XTMM9001");
}

TEST_CASE("a resolver serves a document's DTD and XIncludes, as the flags say") {
    const auto served = resources({.resolver = [](void*, const char* uri, lathe_buffer** result) {
        const std::string bytes = std::string(uri) == "my:/d.dtd" ? "<!ATTLIST r a CDATA 'a'>" : "<i>i</i>";
        return lathe_buffer_new(bytes.data(), bytes.size(), result);
    }});
    lathe_input input =
        text("<!DOCTYPE r SYSTEM 'd.dtd'><r><include xmlns='http://www.w3.org/2001/XInclude' href='i.xml'/></r>");
    input.uri = "my:/d.xml";
    const auto with = [&](std::uint32_t flags) {
        return string_of(evaluate("concat(r/@a, r)", parse(input, {.flags = flags, .resources = served.get()}).get()));
    };
    CHECK(with(0) == "a");
    CHECK(with(LATHE_XINCLUDE) == "ai");
    CHECK(with(LATHE_NO_EXTERNAL_DTD).empty());
    CHECK(with(LATHE_NO_DEFAULT_ATTRIBUTES).empty());
}

TEST_CASE("XSLT 3.0 starts where it is told to, with packages and static parameters") {
    const tree::Workspace folder;
    folder.add("p.xsl",
               "<xsl:package name='urn:p' version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>"
               "<xsl:variable name='v' select='1' visibility='public'/></xsl:package>");
    const char* const packages[] = {"p.xsl", nullptr};
    const lathe_parameter statics[] = {{"s", "2"}, {}};
    const auto style =
        compile(text(stylesheet("3.0",
                                "<xsl:use-package name='urn:p'/><xsl:param name='s' static='yes'/>"
                                "<xsl:template name='xsl:initial-template'>i</xsl:template><xsl:template name='t'>" +
                                    value_of("$v + $s") +
                                    "</xsl:template><xsl:template match='/' mode='m'>m</xsl:template>"
                                    "<xsl:function name='f:wrap' visibility='public'><xsl:param name='a'/>"
                                    "<xsl:sequence select='[$a]'/></xsl:function>")),
                {.parameters = statics, .packages = packages});
    lathe_input source = text("<r/>");
    const auto run = [&](const lathe_input* from, lathe_options options) {
        return bytes_from(lathe_transform_to_buffer, style.get(), from, sized(options));
    };
    CHECK(run(nullptr, {}) == "i");
    CHECK(run(nullptr, {.initial_template = "t"}) == "3");
    CHECK(run(sized(source), {.initial_mode = "m"}) == "m");

    auto argument = parse(text("<r>a</r>"));
    const lathe_value* const arguments[] = {argument.get(), nullptr};
    lathe_options call{.flags = LATHE_RAW_RESULT, .initial_function = "f:wrap", .arguments = arguments};
    const auto raw = made<lathe_value>(lathe_transform_to_value, style.get(), nullptr, sized(call));
    argument.reset();
    CHECK(string_of(evaluate("?1/r", raw.get(), {.flags = LATHE_LEVEL_3})) == "a");
}

TEST_CASE("the policy guards reads, writes and the environment") {
    const tree::Workspace folder;
    folder.add("in/d.xml", "<d>d</d>");
    const tree::ScopedVariable variable("LATHE_TEST_VARIABLE", "v");
    const char* const inside[] = {"in", nullptr};
    const char* const nothing[] = {nullptr};
    const auto run = [](const std::string& body, lathe_resource_options policy, const char* source = "<r/>") {
        return transform(stylesheet("3.0", at_root(body)), text(source), {.resources = resources(policy).get()});
    };
    const std::string read = value_of("doc('in/d.xml')");
    CHECK(run(read, {}) == "d");
    CHECK(run(read, {.stylesheet_reads = inside}) == "d");
    CHECK(code_of([&] { run(read, {.stylesheet_reads = nothing}); }) == LATHE_ERROR_ACCESS_DENIED);
    CHECK(run(value_of("doc('d.xml')"), {.search_path = inside}) == "d");

    folder.add(
        "catalog",
        "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><uri name='urn:d' uri='in/d.xml'/></catalog>");
    const char* const catalogs[] = {"catalog", nullptr};
    CHECK(run(value_of("doc('urn:d')"), {.catalogs = catalogs}) == "d");

    const char* const entity = "<!DOCTYPE r [<!ENTITY e SYSTEM 'in/d.xml'>]><r>&e;</r>";
    CHECK(code_of([&] { run(value_of("."), {}, entity); }) == LATHE_ERROR_ACCESS_DENIED);
    CHECK(run(value_of("."), {.document_reads = inside}, entity) == "d");

    const std::string write = "<xsl:result-document href='in/out'>o</xsl:result-document>";
    CHECK(code_of([&] { run(write, {}); }) == LATHE_ERROR_ACCESS_DENIED);
    run(write, {.stylesheet_writes = inside});
    CHECK(folder.content("in/out") == "o");

    const std::string look = value_of("environment-variable('LATHE_TEST_VARIABLE')");
    CHECK(run(look, {}).empty());
    CHECK(run(look, {.flags = LATHE_RESOURCES_ENVIRONMENT}) == "v");
}

TEST_CASE("each limit ends a run that passes it") {
    const auto recursing = [](const std::string& body) {
        return stylesheet(
            "1.0", "<xsl:template match='/' name='t'><xsl:param name='s' select='1'/>" + body + "</xsl:template>");
    };
    const std::string again = "<xsl:call-template name='t'/>";
    const auto message = [](const std::string& style, lathe_options limits, const char* source = "<r/>") {
        const auto error = error_of([&] { transform(style, text(source), limits); });
        CHECK(lathe_error_code(error.get()) == LATHE_ERROR_LIMIT_EXCEEDED);
        return std::string(lathe_error_message(error.get()));
    };
    const auto names = [](const std::string& said, const char* limit) { return said.find(limit) != std::string::npos; };
    CHECK(names(message(recursing(again), {.max_milliseconds = 50, .max_tail_calls = UINT64_MAX}), "50 ms"));
    CHECK(names(message(recursing(again), {.max_tail_calls = 77}), "77"));
    CHECK(names(message(recursing(again + "x"), {.max_template_depth = 78}), "78"));
    CHECK(names(message(recursing(again + value_of("$s")), {.max_variables = 79}), "79"));
    CHECK(names(message(recursing("x" + again), {.max_output = 80}), "80"));
    CHECK(names(message(recursing("<xsl:call-template name='t'><xsl:with-param name='s' select='concat($s, $s)'/>"
                                  "</xsl:call-template>"),
                        {.max_memory = 16 << 20}),
                "limit of 16"));
    CHECK(names(message(stylesheet("1.0", ""), {.max_element_depth = 2}, "<a><b><c/></b></a>"), "2"));

    std::string laughs = "<!DOCTYPE r [<!ENTITY a 'aaaaaaaaaa'>";
    for (char name = 'b'; name <= 'e'; ++name) {
        laughs += std::string("<!ENTITY ") + name + " '";
        for (int count = 0; count < 10; ++count) laughs += {'&', static_cast<char>(name - 1), ';'};
        laughs += "'>";
    }
    laughs += "]><r>&e;</r>";
    CHECK(code_of([&] { parse(text(laughs), {.max_entity_expansion = 1}); }) == LATHE_ERROR_LIMIT_EXCEEDED);
    constexpr std::uint64_t none = UINT64_MAX;
    CHECK(
        transform(stylesheet("1.0", ""), text(laughs), {0, 0, none, none, none, none, none, none, none, none}).size() ==
        100'000);
}

TEST_CASE("every static error has its code and place") {
    const std::string style = stylesheet("3.0", at_root("\n" + value_of("$a") + "\n" + value_of("1 +")));
    const auto error = error_of([&] { compile({.bytes = style.data(), .length = style.size(), .uri = "s.xsl"}); });
    CHECK(lathe_error_code(error.get()) == LATHE_ERROR_INVALID_STYLESHEET);
    CHECK(std::string(lathe_error_w3c_code(error.get())) == "XPST0008");
    CHECK(std::string(lathe_error_file(error.get())) == "s.xsl");
    CHECK(lathe_error_line(error.get()) == 2);
    CHECK(lathe_error_column(error.get()) == 23);
    const lathe_error* const second = lathe_error_next(error.get());
    CHECK(std::string(lathe_error_w3c_code(second)) == "XPST0003");
    CHECK(std::string(lathe_error_text(second)).starts_with("s.xsl:3:"));
    CHECK(std::string(lathe_error_text(error.get())).ends_with(lathe_error_text(second)));
    CHECK(lathe_error_next(second) == nullptr);
}

TEST_CASE("handlers get messages, warnings and secondary results") {
    std::string log;
    const lathe_options options{
        .output_uri = "site/index",
        .on_message = [](void* to, const char* said) { return append(to, said, std::string(said).size()); },
        .on_warning = [](void* to, const lathe_error* warning) { return append(to, "w", lathe_error_line(warning)); },
        .on_result = [](void* to, const char* path, const char* bytes, size_t length) -> lathe_error* {
            *static_cast<std::string*>(to) += " " + std::string(path) + "=" + std::string(bytes, length);
            return nullptr;
        },
        .user_data = &log};
    transform(stylesheet("3.0", "<xsl:mode warning-on-no-match='yes'/>" +
                                    at_root("<xsl:result-document href='a'>1</xsl:result-document>"
                                            "<xsl:message>m</xsl:message><xsl:apply-templates/>")),
              text("<r/>"), options);
    CHECK(log == "mw site/a=1");
}

TEST_CASE("a handler's error ends the call, and the stylesheet cannot catch it") {
    const std::string style = stylesheet(
        "3.0", "<xsl:mode warning-on-no-match='yes'/>" +
                   at_root(caught("<xsl:result-document href='a'>1</xsl:result-document><xsl:message>m</xsl:message>"
                                  "<xsl:apply-templates/>x")));
    const auto fail = [](auto...) { return lathe_error_new(LATHE_ERROR_EVALUATION, nullptr, "enough"); };
    const auto drop = [](auto...) -> lathe_error* { return nullptr; };
    for (const lathe_options& options : {lathe_options{.on_message = fail, .on_result = drop},
                                         {.on_warning = fail, .on_result = drop},
                                         {.on_result = fail}}) {
        const auto error = error_of([&] { transform(style, text("<r/>"), options); });
        CHECK(std::string(lathe_error_message(error.get())) == "enough");
    }
    lathe_input source = text("<r>x</r>");
    const auto plain = compile(text(stylesheet("3.0", "")));
    const auto write = [&](lathe_writer writer) {
        return code_of(
            [&] { succeed(lathe_transform_to_writer(plain.get(), sized(source), nullptr, writer, nullptr)); });
    };
    CHECK(write([](auto...) { return cancel(); }) == LATHE_ERROR_CANCELLED);
    CHECK(write([](auto...) -> lathe_error* { throw std::runtime_error("from C++"); }) == LATHE_ERROR_INVALID_ARGUMENT);
}

TEST_CASE("the error of a function or a resolver is the stylesheet's, unless it cancels") {
    const lathe_function failing[] = {
        {"fail", "urn:f", [](auto...) { return lathe_error_new(LATHE_ERROR_EVALUATION, "Q{urn:f}no", "caf\xe9"); }},
        {"cancel", "urn:f", [](auto...) { return cancel(); }},
        {}};
    const auto refusing =
        resources({.resolver = [](auto...) { return lathe_error_new(LATHE_ERROR_CANNOT_READ, nullptr, "gone"); }});
    const auto run = [&](const std::string& body) {
        return transform(stylesheet("3.0", at_root(body)), text("<r/>"),
                         {.resources = refusing.get(), .functions = failing});
    };
    CHECK(run(caught(value_of("f:fail()"))) == "no caf?");
    const auto error = error_of([&] { run("\n" + value_of("f:fail()")); });
    CHECK(std::string(lathe_error_w3c_code(error.get())) == "Q{urn:f}no");
    CHECK(lathe_error_line(error.get()) == 2);
    CHECK(code_of([&] { run(caught(value_of("f:cancel()"))); }) == LATHE_ERROR_CANCELLED);
    CHECK(run(value_of("doc-available('d')")) == "false");
    CHECK(code_of([&] { run(value_of("doc('d')")); }) == LATHE_ERROR_CANNOT_READ);
}

TEST_CASE("threads share handles, and each run has its own user data", "[threads]") {
    const lathe_function own[] = {{"own", "urn:f",
                                   [](const lathe_call* call, lathe_value** result) {
                                       return lathe_value_new_number(*static_cast<int*>(call->user_data), result);
                                   }},
                                  {}};
    const auto style = compile(text(stylesheet("1.0", at_root(value_of("r + f:own()")))), {.functions = own});
    const auto document = parse(text("<r>10</r>"));
    std::vector<std::string> results(4);
    std::vector<std::thread> threads;
    for (int number = 0; number < 4; ++number) {
        threads.emplace_back([&, number]() mutable {
            lathe_input source{.value = document.get()};
            lathe_options options{.user_data = &number};
            results[number] = bytes_from(lathe_transform_to_buffer, style.get(), sized(source), sized(options));
        });
    }
    for (std::thread& thread : threads) thread.join();
    CHECK(results == std::vector<std::string>{"10", "11", "12", "13"});
}

}  // namespace
}  // namespace lathe::testing::c
