// The functions and node tests of later versions, so that XPath 1.0 that uses one is told which version it needs.
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

constexpr std::string_view functions_of_version_2 =
    " abs adjust-date-to-timezone adjust-dateTime-to-timezone adjust-time-to-timezone attribute avg base-uri "
    "codepoint-equal codepoints-to-string collection compare current-date current-dateTime current-group "
    "current-grouping-key current-time data dateTime day-from-date day-from-dateTime days-from-duration deep-equal "
    "default-collation distinct-values doc doc-available document-node document-uri element empty encode-for-uri "
    "ends-with error escape-html-uri exactly-one exists format-date format-dateTime format-time hours-from-dateTime "
    "hours-from-duration hours-from-time idref implicit-timezone in-scope-prefixes index-of insert-before iri-to-uri "
    "local-name-from-QName lower-case matches max min minutes-from-dateTime minutes-from-time month-from-date "
    "month-from-dateTime namespace-uri-for-prefix namespace-uri-from-QName nilled node-name normalize-unicode "
    "one-or-more prefix-from-QName QName regex-group remove replace resolve-QName resolve-uri reverse root "
    "round-half-to-even seconds-from-dateTime seconds-from-time static-base-uri string-join string-to-codepoints "
    "subsequence tokenize trace type-available unordered unparsed-entity-public-id unparsed-text "
    "unparsed-text-available upper-case year-from-date year-from-dateTime zero-or-one ";
constexpr std::string_view functions_of_version_3 =
    " accumulator-after accumulator-before analyze-string contains-token copy-of current-merge-group "
    "current-merge-key environment-variable filter fold-left fold-right for-each for-each-pair format-integer "
    "has-children head innermost json-doc json-to-xml outermost parse-json parse-xml parse-xml-fragment path "
    "serialize snapshot sort tail unparsed-text-lines uri-collection xml-to-json ";

}  // namespace

bool is_kind_test(std::string_view name) {
    return name == "element" || name == "attribute" || name == "document-node" || name == "schema-element" ||
           name == "schema-attribute";
}

std::optional<std::string_view> later_version_of_function(std::string_view uri, std::string_view local) {
    constexpr std::string_view library = "http://www.w3.org/2005/xpath-functions";
    if (uri == library || uri == "http://www.w3.org/2001/XMLSchema")
        return later_version_of_function({}, local).value_or("2.0");
    if (!uri.empty()) return uri.starts_with(library) ? std::optional<std::string_view>("3.0") : std::nullopt;
    const std::string word = " " + std::string(local) + " ";
    if (functions_of_version_2.find(word) != std::string_view::npos) return "2.0";
    if (functions_of_version_3.find(word) != std::string_view::npos) return "3.0";
    return std::nullopt;
}

}  // namespace lathe::xpath
