// Runs an expression in a stylesheet that declares every extension namespace, and gives what xsl:copy-of makes of it.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::test {

struct Settings {
    bool compat = false;
    bool optimize = true;
    std::vector<std::string>* warnings = nullptr;
};

// The context node is `d`.
inline constexpr std::string_view source = R"(<d>
<n a="1">3</n><n>1</n><n>3</n><s>x</s><s/><s>ab</s><t>P1D</t><t>PT36H</t><u
  b="'>"
/></d>)";

inline std::string evaluate(std::string_view expression, Settings settings = {}) {
    std::string text = R"(<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        xmlns:exsl="http://exslt.org/common" xmlns:math="http://exslt.org/math" xmlns:set="http://exslt.org/sets"
        xmlns:str="http://exslt.org/strings" xmlns:date="http://exslt.org/dates-and-times"
        xmlns:dyn="http://exslt.org/dynamic" xmlns:regexp="http://exslt.org/regular-expressions"
        xmlns:random="http://exslt.org/random" xmlns:crypto="http://exslt.org/crypto"
        xmlns:saxon="http://icl.com/saxon" xmlns:libxslt="http://xmlsoft.org/XSLT/namespace"
        xmlns:xt="http://www.jclark.com/xt" xmlns:xalan="http://xml.apache.org/xalan"
        xmlns:msxsl="urn:schemas-microsoft-com:xslt"
        exclude-result-prefixes="exsl math set str date dyn regexp random crypto saxon libxslt xt xalan msxsl">
      <xsl:output omit-xml-declaration="yes" encoding="UTF-8"/>
      <xsl:variable name="tree"><a>1</a><b>2</b></xsl:variable>
      <xsl:template match="/d">
        <xsl:variable name="words">one two</xsl:variable>
        <xsl:variable name="again" select="'dyn:evaluate($again) | dyn:evaluate($again)'"/>
        <xsl:copy-of select=")";
    for (const char c : expression) text += c == '&' || c == '<' ? "&#" + std::to_string(c) + ";" : std::string(1, c);
    text += R"("/></xsl:template></xsl:stylesheet>)";

    const auto on_warning = [&](const Diagnostic& warning) {
        if (settings.warnings != nullptr) settings.warnings->push_back(warning.message);
    };
    const auto stylesheet =
        Stylesheet::compile_string(text, {.compat = settings.compat, .optimize = settings.optimize});
    std::string result = stylesheet.transform(Document::parse_string(source, {.uri = "d.xml"}),
                                              {.random_seed = 42, .on_warning = on_warning});
    if (result.ends_with('\n')) result.pop_back();
    return result;
}

struct Row {
    const char* expression;
    const char* expected;
    const char* expected_with_compat = expected;
};

inline void check_rows(std::initializer_list<Row> rows) {
    for (const Row& row : rows) {
        CAPTURE(row.expression);
        CHECK(evaluate(row.expression) == row.expected);
        CHECK(evaluate(row.expression, {.optimize = false}) == row.expected);
        CHECK(evaluate(row.expression, {.compat = true}) == row.expected_with_compat);
    }
}

struct Failure {
    const char* expression;
    ErrorCode code;
    const char* part_of_message;
};

inline void check_failures(std::initializer_list<Failure> failures) {
    for (const Failure& failure : failures) {
        CAPTURE(failure.expression);
        try {
            const std::string result = evaluate(failure.expression);
            FAIL_CHECK("no error, but the result " << result);
        } catch (const Error& error) {
            CAPTURE(error.what());
            CHECK(error.code() == failure.code);
            CHECK(error.message().find(failure.part_of_message) != std::string::npos);
            CHECK(error.location().line != 0);
        }
    }
}

}  // namespace lathe::test
