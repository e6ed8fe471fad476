// From the text of an expression or pattern to terms.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

// How deeply terms may nest. Each step of a path and each arithmetic operator is a level.
inline constexpr std::uint32_t max_expression_depth = 3000;

// A fault in an expression's text. Whoever knows where the text stands makes an Error of it.
struct SyntaxError {
    ErrorCode code;
    std::string message;
    std::uint32_t offset;
    std::uint32_t length;
    std::string_view w3c_code{};
};

enum class Grammar : std::uint8_t {
    xpath_1,  // A construct of a later version is an error of ErrorCode::unsupported, which names it.
    libxml2,  // The same with libxml2's liberties, such as numbers with exponents.
    xpath_3,
};
inline Grammar grammar_for(const StaticContext& context) {
    if (context.level != Level::xpath_1) return Grammar::xpath_3;
    return context.departures.number_syntax ? Grammar::libxml2 : Grammar::xpath_1;
}

// These throw SyntaxError, and recurse as deeply as brackets nest.
Term& parse_expression(std::string_view text, tree::Arena& arena, Grammar grammar);
Term& parse_sequence_type(std::string_view text, tree::Arena& arena);

// A pattern is parsed as the expression that it also is (XSLT 1.0 §5.2). Throws SyntaxError if that is no pattern.
Term& parse_pattern(std::string_view text, tree::Arena& arena, const Departures& departures);
// The same for XSLT 3.0 §5.5.2.
Term& parse_later_pattern(std::string_view text, tree::Arena& arena, const Namespaces& namespaces,
                          const Departures& departures);

// Whether `name` followed by brackets is a node test that XPath 2.0 brought.
bool is_kind_test(std::string_view name);
// "2.0" or "3.0" if a function of that version of XPath or XSLT has this name.
std::optional<std::string_view> later_version_of_function(std::string_view uri, std::string_view local);

}  // namespace lathe::xpath
