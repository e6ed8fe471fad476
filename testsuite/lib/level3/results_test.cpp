// The results of an XSLT 3.0 run: their formats, and where they go.
#include <map>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::results_test {
namespace {

using Files = std::map<std::string, std::string>;

Stylesheet writing(const std::string& body, const std::string& declarations = {}, const Files& files = {}) {
    const Resources resources({.resolver = [files](const std::string& uri) {
        return files.contains(uri) ? std::optional(files.at(uri)) : std::nullopt;
    }});
    return Stylesheet::compile_string(
        "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>"
        "<xsl:output omit-xml-declaration='1'/>" +
            declarations + "<xsl:template name='xsl:initial-template'>" + body + "</xsl:template></xsl:stylesheet>",
        {.resources = resources, .uri = "/in/main.xsl"});
}

// The principal result and then each secondary one, or the code of the error.
std::string outcome(const std::string& body, const std::string& declarations = {}, const Files& files = {}) try {
    Files secondary;
    std::string all = writing(body, declarations, files)
                          .transform(std::nullopt, {.output_uri = "/out/main.xml", .secondary_outputs = &secondary});
    for (const auto& [path, bytes] : secondary) all.append(" ").append(path).append("=").append(bytes);
    return all;
} catch (const Error& error) {
    CHECK(!error.location().file.empty());
    return error.w3c_code();
}

std::string items(const std::string& expression) { return "<xsl:sequence select=\"" + expression + "\"/>"; }

std::string result(const std::string& attributes, const std::string& content = {}) {
    return "<xsl:result-document " + attributes + ">" + content + "</xsl:result-document>";
}

TEST_CASE("a format decides between a tree and the items themselves") {
    CHECK(outcome(items("1, [2, 3]") + "<a/>") == "1 2 3<a/>");
    CHECK(outcome(items("1, [2, 3]") + "<a/>", "<xsl:output item-separator='|'/>") == "1|2|3|<a/>");
    CHECK(outcome(items("map{'a': [1]}"), "<xsl:output method='json'/>") == R"({"a":[1]})");
    CHECK(outcome(items("1, 2"), "<xsl:output method='json' build-tree='yes'/>") == R"("1 2")");
    CHECK(outcome("<xsl:attribute name='a'/>" + items("'s'"), "<xsl:output method='adaptive'/>") == "a=\"\"\n\"s\"");
    CHECK(outcome(items("map{}"), "<xsl:output build-tree='no'/>") == "SENR0001");
    CHECK(outcome(result("item-separator='#absent'", items("1, 2")), "<xsl:output item-separator='|'/>") == "1 2");
}

TEST_CASE("output declarations are merged, and a parameter document goes on top") {
    const std::string both = "<r><a>1</a><b>2</b></r>";
    CHECK(outcome(both,
                  "<xsl:output cdata-section-elements='a' omit-xml-declaration='true'/>"
                  "<xsl:output cdata-section-elements='b'/>") == "<r><a><![CDATA[1]]></a><b><![CDATA[2]]></b></r>");
    CHECK(outcome(both, "<xsl:output omit-xml-declaration='no'/>") == "XTSE1560");
    CHECK(outcome(both, "<xsl:output method='pdf'/>") == "XTSE1570");
    CHECK(outcome(both, "<xsl:output indent='maybe'/>") == "XTSE0020");
    CHECK(outcome(both, "<xsl:output standalone='yes'/>") == "SEPM0009");
    const Files files{{"/in/text.xml",
                       "<serialization-parameters xmlns='http://www.w3.org/2010/xslt-xquery-serialization'>"
                       "<method value='text'/></serialization-parameters>"},
                      {"/in/wrong.xml", "<method/>"}};
    CHECK(outcome(both, "<xsl:output method='html' parameter-document='text.xml'/>", files) == "12");
    CHECK(outcome(result("method='html' parameter-document='{\"text\"}.xml'", both), "", files) == "12");
    CHECK(outcome(both, "<xsl:output parameter-document='none.xml'/>", files) == both);
    CHECK(outcome(both, "<xsl:output parameter-document='wrong.xml'/>", files) == "SEPM0017");
}

TEST_CASE("xsl:result-document may write the principal result, but no result is written twice") {
    CHECK(outcome(result("method='text'", "<a>&lt;</a>")) == "<");
    CHECK(outcome(result("href='../out/main.xml' method='text'", "<a>&lt;</a>")) == "<");
    CHECK(outcome("<a/>" + result("href='x/b'", "<b/>" + result("href='c'", "<c/>"))) ==
          "<a/> /out/c=<c/> /out/x/b=<b/>");
    CHECK(outcome("<a/>" + result("")) == "XTDE1490");
    CHECK(outcome(result("") + "<a/>") == "XTDE1490");
    CHECK(outcome(result("href='b'") + result("href='file:///out/./b'")) == "XTDE1490");
    CHECK(outcome("<xsl:variable name='v'>" + result("href='b'") + "</xsl:variable>" + items("$v")) == "XTDE1480");
    CHECK(outcome(result("format='{1}'")) == "XTDE1460");
    CHECK(outcome(result("indent='{2}'")) == "XTDE0030");
}

TEST_CASE("a run does not both read and write a document") {
    const Files files{{"/out/b", "<b/>"}};
    CHECK(outcome(items("doc('/out/b')") + result("href='b'"), "", files) == "XTDE1500");
    CHECK(outcome(result("href='b'") + items("doc('/out/b')"), "", files) == "XTDE1500");
}

TEST_CASE("an empty principal result is written only if there is no other") {
    const std::string declared = "<xsl:output name='d'/>";
    CHECK(outcome(result("format='d'"), declared) == R"(<?xml version="1.0" encoding="UTF-8"?>)");
    Files secondary;
    const TransformOptions options{.secondary_outputs = &secondary, .serialization = {{"omit-xml-declaration", "no"}}};
    CHECK(writing("").transform(std::nullopt, options) == R"(<?xml version="1.0" encoding="UTF-8"?>)");
    CHECK(writing(result("href='b'", "b")).transform(std::nullopt, options).empty());
    CHECK(secondary == Files{{"b", "b"}});
}

TEST_CASE("the current output URI is that of the result being written") {
    const std::string here = items("current-output-uri()");
    CHECK(outcome(here + result("href='a b'", here)) == "file:///out/main.xml /out/a b=file:///out/a%20b");
    CHECK(
        outcome(items("$g, current-output-uri#0()"), "<xsl:variable name='g' select='current-output-uri()'/>").empty());
    CHECK(writing(here).transform(std::nullopt).empty());
}

TEST_CASE("secondary results are kept as trees or as they are, and need a grant to be written") {
    const Stylesheet stylesheet =
        writing("<xsl:for-each select='1, 2'><xsl:variable name='v'><v><xsl:value-of select='.'/></v></xsl:variable>" +
                result("href='raw{.}' build-tree='no'", items("$v/v, .")) + "</xsl:for-each>" +
                result("href='tree'", "<t><xsl:text disable-output-escaping='yes'>&lt;</xsl:text></t>"));
    std::map<std::string, Sequence> kept;
    stylesheet.transform(std::nullopt, {.secondary_results = &kept});
    CHECK(kept.at("raw1").serialize({{"item-separator", "|"}}) == "<v>1</v>|1");
    CHECK(kept.at("raw2").serialize({{"item-separator", "|"}}) == "<v>2</v>|2");
    CHECK(kept.at("tree").type_name() == "document-node()");
    CHECK(kept.at("tree").node().to_xml() == "<t>&lt;</t>");
    try {
        stylesheet.transform(std::nullopt);
        FAIL("it was written");
    } catch (const Error& error) {
        CHECK(error.code() == ErrorCode::access_denied);
    }
}

TEST_CASE("the caller overrides serialization parameters at either level") {
    const auto source = Document::parse_string("<a><b>&lt;</b></a>");
    for (const XsltVersion level : {XsltVersion::v1_0, XsltVersion::v3_0}) {
        const auto copy = Stylesheet::compile_string(
            "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'><xsl:output method='xml' "
            "omit-xml-declaration='yes'/><xsl:template match='/'><xsl:copy-of "
            "select='.'/></xsl:template></xsl:stylesheet>",
            {.xslt_version = level});
        CHECK(copy.transform(source, {.serialization = {{"method", "text"}}}) == "<");
        CHECK(copy.transform(source, {.serialization = {{"method", "json"}, {"json-node-output-method", "text"}}}) ==
              "\"<\"");
        CHECK(copy.transform(source, {.serialization = {{"byte-order-mark", "yes"}}}) ==
              "\xEF\xBB\xBF<a><b>&lt;</b></a>");
        CHECK_THROWS_AS(copy.transform(source, {.serialization = {{"indnet", "yes"}}}), Error);
        CHECK_THROWS_AS(copy.transform(source, {.serialization = {{"indent", "3"}}}), Error);
    }
}

}  // namespace
}  // namespace lathe::results_test
