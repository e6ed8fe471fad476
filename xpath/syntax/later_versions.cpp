// Recognises XPath 2.0 and later, so that a stylesheet that needs them is told so and not given a syntax error.
#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

// What the 1.0 parser has just read when it stops, and what it stops at. Either may be empty.
struct Construct {
    std::string_view before;
    std::string_view at;
    std::string_view description;
    std::string_view version;
};

constexpr auto constructs = std::to_array<Construct>({
    {"", "then", "the expression 'if (...) then ... else ...'", "2.0"},
    {"for", "$", "the expression 'for $x in ... return ...'", "2.0"},
    {"some", "$", "the expression 'some $x in ... satisfies ...'", "2.0"},
    {"every", "$", "the expression 'every $x in ... satisfies ...'", "2.0"},
    {"let", "$", "the expression 'let $x := ... return ...'", "3.0"},
    {"", "eq", "the operator 'eq'", "2.0"},
    {"", "ne", "the operator 'ne'", "2.0"},
    {"", "lt", "the operator 'lt'", "2.0"},
    {"", "le", "the operator 'le'", "2.0"},
    {"", "gt", "the operator 'gt'", "2.0"},
    {"", "ge", "the operator 'ge'", "2.0"},
    {"", "is", "the operator 'is'", "2.0"},
    {"", "to", "the operator 'to'", "2.0"},
    {"", "idiv", "the operator 'idiv'", "2.0"},
    {"", "union", "the operator 'union'", "2.0"},
    {"", "intersect", "the operator 'intersect'", "2.0"},
    {"", "except", "the operator 'except'", "2.0"},
    {"", "instance", "the operator 'instance of'", "2.0"},
    {"", "cast", "the operator 'cast as'", "2.0"},
    {"", "castable", "the operator 'castable as'", "2.0"},
    {"", "treat", "the operator 'treat as'", "2.0"},
    {"<", "<", "the operator '<<'", "2.0"},
    {">", ">", "the operator '>>'", "2.0"},
    {"|", "|", "the operator '||'", "3.0"},
    {"=", ">", "the operator '=>'", "3.1"},
    {"", "!", "the operator '!'", "3.0"},
    {"(", ":", "a comment '(: ... :)'", "2.0"},
    {"(", ")", "the empty sequence '()'", "2.0"},
    {"*", ":", "the name test '*:name'", "2.0"},
    {"map", "{", "a map", "3.1"},
    {"array", "{", "an array", "3.1"},
    {"Q", "{", "a name written as 'Q{uri}local'", "3.0"},
    {"", "?", "the lookup operator '?'", "3.1"},
    {"", "#", "a function reference 'name#2'", "3.0"},
    {"'", "'", "a doubled quotation mark in a string", "2.0"},
    {"\"", "\"", "a doubled quotation mark in a string", "2.0"},
    {"/", "(", "a step in parentheses", "2.0"},
    {"/", "$", "a variable as a step", "2.0"},
});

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

SyntaxError unsupported(std::string_view description, std::string_view version, std::size_t offset,
                        std::size_t length) {
    return {ErrorCode::unsupported,
            std::string(description) + " needs XPath " + std::string(version) + "; Lathe implements XPath 1.0",
            static_cast<std::uint32_t>(offset), static_cast<std::uint32_t>(length)};
}

}  // namespace

bool is_kind_test(std::string_view name) {
    return name == "element" || name == "attribute" || name == "document-node" || name == "schema-element" ||
           name == "schema-attribute";
}

std::optional<SyntaxError> later_version_error(std::string_view text, std::size_t offset) {
    const std::string_view before = tree::trim(text.substr(0, offset));
    const std::string_view rest = text.substr(offset);
    const std::string_view token = rest.substr(0, std::max<std::size_t>(tree::ncname_length(rest), 1));
    if (before.empty())
        return token == "[" ? std::optional(unsupported("an array '[a, b]'", "3.1", offset, 1)) : std::nullopt;
    if (token == "{" && before.back() == ')' && before.find("function") != std::string_view::npos)
        return unsupported("an inline function", "3.0", offset, 1);
    for (const Construct& construct : constructs) {
        // Two strings with space between them are a missing operator.
        if (tree::is_space(text[offset - 1]) && (token == "'" || token == "\"")) break;
        if (token == construct.at && before.ends_with(construct.before)) {
            return unsupported(construct.description, construct.version, offset, token.size());
        }
    }
    const bool after_operand = std::string_view("(,[=<>+|").find(before.back()) == std::string_view::npos;
    if (token == "," && after_operand) return unsupported("a sequence 'a, b'", "2.0", offset, 1);
    if (rest.starts_with("(:")) return unsupported("a comment '(: ... :)'", "2.0", offset, 2);
    if (token == "(" && before.back() != ')' && before.back() != ']') {
        const std::size_t mark = before.find_last_of("/$");
        const std::string_view name = mark != std::string_view::npos ? tree::trim(before.substr(mark + 1)) : "";
        if (tree::is_qname(name)) {
            if (before[mark] == '$') return unsupported("a call of the function in a variable", "3.0", offset, 1);
            return unsupported(
                is_kind_test(name) ? "the node test " + std::string(name) + "()" : "a function call as a step", "2.0",
                offset, 1);
        }
    }
    return std::nullopt;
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
