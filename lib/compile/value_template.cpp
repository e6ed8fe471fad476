// Attribute value templates and text value templates.
#include <algorithm>
#include <vector>

#include "lib/compile/expression_context.hpp"
#include "lib/runtime/sequence_content.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

using xpath::Op;
using xpath::Term;

Term& text_term(std::string_view text, tree::Arena& terms) {
    Term& term = *terms.make<Term>(Term{.op = Op::constant, .value = Value::of_string(text)});
    xpath::infer(term);
    return term;
}

Term& malformed(std::size_t offset, std::string_view message, std::string_view w3c_code, tree::Arena& terms) {
    Term& term = *terms.make<Term>(
        Term{.op = Op::failure, .offset = static_cast<std::uint32_t>(offset), .length = 1, .message = message});
    if (!w3c_code.empty()) term.value = Value::of_string(w3c_code);
    xpath::infer(term);
    return term;
}

// find_first_of calls memchr for each character.
std::size_t find_brace(std::string_view text, std::size_t at) {
    while (at < text.size() && text[at] != '{' && text[at] != '}') ++at;
    return at < text.size() ? at : std::string_view::npos;
}

// A brace in a string literal does not end the expression.
std::size_t closing_brace(std::string_view text, std::size_t at) {
    for (; at < text.size() && text[at] != '}'; ++at) {
        if (text[at] != '"' && text[at] != '\'') continue;
        at = text.find(text[at], at + 1);
        if (at == std::string_view::npos) return text.size();
    }
    return at;
}

void shift(Term& term, std::size_t by) {
    term.offset += static_cast<std::uint32_t>(by);
    for (Term* operand : term.operands) shift(*operand, by);
}

// Past the comment that starts at `at`, which may hold others.
std::size_t end_of_comment(std::string_view text, std::size_t at) {
    std::size_t depth = 0;
    do {
        const std::string_view pair = text.substr(at, 2);
        depth += pair == "(:" ? 1 : 0;
        depth -= pair == ":)" ? 1 : 0;
        at += pair == "(:" || pair == ":)" ? 2 : 1;
    } while (depth != 0 && at < text.size());
    return at;
}

// XPath 3.1 has braces and comments of its own. `is_blank` is cleared if there is anything but those and white space.
std::size_t closing_brace_of_xpath_3(std::string_view text, std::size_t at, bool& is_blank) {
    for (std::size_t depth = 0; at < text.size() && (text[at] != '}' || depth != 0);) {
        if (text.substr(at, 2) == "(:") {
            at = end_of_comment(text, at);
            continue;
        }
        const char c = text[at];
        is_blank = is_blank && tree::is_space(c);
        if (c == '"' || c == '\'') at = std::min(text.find(c, at + 1), text.size() - 1);
        depth += c == '{' ? 1 : 0;
        depth -= c == '}' ? 1 : 0;
        ++at;
    }
    return at;
}

constexpr xpath::Function joined_values{
    "",
    "joined",
    "a",
    xpath::Type::string,
    [](const xpath::Call& call) { return Value::of_string(join_simple_content(call.value(0), " ", call.env())); },
    xpath::property::may_fail};
constexpr xpath::Function first_value{
    "",
    "first",
    "a",
    xpath::Type::string,
    [](const xpath::Call& call) { return Value::of_string(first_of_simple_content(call.value(0), call.env())); },
    xpath::property::may_fail};

Term& call_of(const xpath::Function& function, std::span<Term* const> arguments, tree::Arena& terms) {
    Term& call = *terms.make<Term>(
        Term{.op = Op::call, .operands = terms.copy_array(arguments), .local = function.local, .function = &function});
    for (const Term* argument : arguments) call.depth = std::max(call.depth, argument->depth + 1);
    xpath::infer(call);
    return call;
}

// XSLT 3.0 §5.7.2, where that is more than XPath 1.0's string().
Term* as_simple_content(Term* part, xpath::Level level, tree::Arena& terms) {
    if (level == xpath::Level::xpath_1 || is_its_own_string(*part, level)) return part;
    Term& call = call_of(level == xpath::Level::backwards ? first_value : joined_values, {&part, 1}, terms);
    call.offset = part->offset;
    call.length = part->length;
    return &call;
}

}  // namespace

bool is_its_own_string(const Term& term, xpath::Level level) {
    return term.static_type.is_optional(xpath::kinds::nodes | xpath::kinds::texts) ||
           (level == xpath::Level::backwards && term.type == xpath::Type::nodes);
}

Term& analyze_value_template(std::string_view text, const xpath::StaticContext& context, tree::Arena& terms) {
    std::size_t brace = find_brace(text, 0);
    if (brace == std::string_view::npos) return text_term(text, terms);
    const bool is_later = context.level != xpath::Level::xpath_1;
    std::vector<Term*> parts;
    std::size_t at = 0;
    for (; brace != std::string_view::npos; brace = find_brace(text, at)) {
        const bool doubled = brace + 1 < text.size() && text[brace + 1] == text[brace];
        const std::string_view literal = text.substr(at, brace - at + (doubled ? 1 : 0));
        if (!literal.empty()) parts.push_back(&text_term(literal, terms));
        at = brace + 2;
        if (doubled) continue;
        if (context.departures.tolerate_errors && text.substr(brace, 2) == "{}") continue;  // libxslt drops it.
        if (text[brace] == '}')
            return malformed(brace, "a '}' outside an expression must be written twice", is_later ? "XTSE0370" : "",
                             terms);
        bool is_blank = is_later;
        const std::size_t close =
            is_later ? closing_brace_of_xpath_3(text, brace + 1, is_blank) : closing_brace(text, brace + 1);
        if (close >= text.size())
            return malformed(brace, "this '{' has no '}'; write '{{' for a literal brace", is_later ? "XTSE0350" : "",
                             terms);
        at = close + 1;
        if (is_blank) continue;
        Term& part = xpath::analyze(text.substr(brace + 1, close - brace - 1), context, terms);
        shift(part, brace + 1);
        parts.push_back(as_simple_content(&part, context.level, terms));
    }
    if (at < text.size()) parts.push_back(&text_term(text.substr(at), terms));
    if (parts.empty()) return text_term({}, terms);
    return call_of(*xpath::find_core_function(parts.size() == 1 ? "string" : "concat"), parts, terms);
}

}  // namespace lathe::engine
