// The terminals of XPath 3.1 §A.2 as Spirit X3 parsers, and the way in which the two grammars reach their builder.
#pragma once

#include <boost/spirit/home/x3/auxiliary/eoi.hpp>
#include <boost/spirit/home/x3/auxiliary/eps.hpp>
#include <boost/spirit/home/x3/char.hpp>
#include <boost/spirit/home/x3/core.hpp>
#include <boost/spirit/home/x3/directive/with.hpp>
#include <boost/spirit/home/x3/nonterminal.hpp>
#include <boost/spirit/home/x3/operator.hpp>
#include <boost/spirit/home/x3/string.hpp>

#include "tree/text/characters.hpp"
#include "xpath/syntax/term_builder.hpp"

namespace lathe::xpath::tokens {

namespace x3 = boost::spirit::x3;
using x3::eps;
using x3::lit;
using B = TermBuilder;
using Iterator = const char*;
struct BuilderTag;

// A parser without an attribute, made from a function of the position, the end and the builder.
template <class Match>
struct Primitive : x3::parser<Primitive<Match>> {
    using attribute_type = x3::unused_type;
    static constexpr bool has_attribute = false;

    constexpr explicit Primitive(Match match) : match(match) {}
    template <class Context, class Rule, class Attribute>
    bool parse(Iterator& at, const Iterator& end, const Context& context, Rule& /*rule*/, Attribute& /*none*/) const {
        return match(at, end, x3::get<BuilderTag>(context));
    }
    Match match;
};

template <class Parser>
bool run(const Parser& parser, Iterator& at, Iterator end, B& builder) {
    return parser.parse(at, end, x3::make_context<BuilderTag>(builder), x3::unused, x3::unused);
}

// White space and comments.
inline bool skip_spaces(Iterator& at, Iterator end, const B& builder) {
    for (;;) {
        while (at != end && tree::is_space(*at)) ++at;
        if (end - at < 2 || at[0] != '(' || at[1] != ':') return true;
        at = builder.end_of_comment(at);
    }
}
inline constexpr Primitive spaces([](Iterator& at, Iterator end, B& builder) { return skip_spaces(at, end, builder); });

inline constexpr Primitive ncname([](Iterator& at, Iterator /*end*/, B& builder) {
    const Iterator start = at;
    at = builder.end_of_name(start);
    return at != start;
});

// A quotation mark is written twice to stand for itself.
inline constexpr Primitive quoted([](Iterator& at, Iterator end, B& /*builder*/) {
    if (at == end || (*at != '"' && *at != '\'')) return false;
    const std::string_view rest(at, end);
    std::size_t close = rest.find(*at, 1);
    while (close < rest.size() - 1 && rest[close + 1] == *at) close = rest.find(*at, close + 2);
    if (close == std::string_view::npos) return false;
    at += close + 1;
    return true;
});

// These match nothing, where their condition holds.
inline constexpr Primitive level_3([](Iterator& /*at*/, Iterator /*end*/, B& builder) {
    return builder.reads(Grammar::xpath_3);
});
inline constexpr Primitive as_libxml2([](Iterator& /*at*/, Iterator /*end*/, B& builder) {
    return builder.reads(Grammar::libxml2);
});
inline constexpr Primitive word_ends([](Iterator& at, Iterator end, B& /*builder*/) {
    Iterator next = at;
    return at == end || !tree::is_name_character(tree::decode_utf8(next));
});
// It spares the usual case a list of alternatives that would each fail.
template <char... characters>
inline constexpr Primitive next_is([](Iterator& at, Iterator end, B& /*builder*/) {
    return at != end && ((*at == characters) || ...);
});
// In XPath 1.0, `if (...)` is a call unless `then` follows.
inline constexpr Primitive is_condition([](Iterator& at, Iterator end, B& builder) {
    Iterator next = at;
    for (int depth = 0; next != end;) {
        if (quoted.match(next, end, builder)) continue;
        depth += *next == '(' ? 1 : (*next == ')' ? -1 : 0);
        ++next;
        if (depth == 0) break;
    }
    return tree::trim({next, end}).starts_with("then");
});

// Matches `subject`, if `ahead` follows it after any white space, and hands its text to the builder.
template <void (B::*action)(std::string_view), class Subject, class Ahead = x3::eps_parser>
constexpr auto token(Subject subject, Ahead ahead = {}) {
    return Primitive(
        [subject = x3::as_parser(subject), ahead = x3::as_parser(ahead)](Iterator& at, Iterator end, B& builder) {
            Iterator next = at;
            if (!run(subject, next, end, builder)) return false;
            const std::string_view text(at, next);
            skip_spaces(next, end, builder);
            if (!run(ahead, next, end, builder)) return false;
            skip_spaces(next, end, builder);
            (builder.*action)(text);
            at = next;
            return true;
        });
}

// A token that the builder need not see.
constexpr auto skip(auto subject) { return x3::as_parser(subject) >> spaces; }
constexpr auto word(const char* keyword) { return lit(keyword) >> word_ends; }

constexpr auto expected(const char* what) {
    return Primitive([what](Iterator& at, Iterator /*end*/, B& builder) -> bool { builder.expected(what, at); });
}

inline constexpr auto digits = +x3::char_('0', '9');
inline constexpr auto number = ((digits >> -('.' >> -digits)) | ('.' >> digits)) >>
                               -((lit('e') | 'E') >> -(lit('+') | '-') >> (digits | as_libxml2));
inline constexpr auto braced_uri = lit("Q{") >> *(x3::char_ - '{' - '}') >> '}';
inline constexpr auto eqname = (braced_uri >> ncname) | (ncname >> -(':' >> ncname));
inline constexpr auto node_type = next_is<'n', 't', 'c', 'p'> >>
                                  (lit("node") | "text" | "comment" | "processing-instruction");
inline constexpr auto later_node_type =
    lit("element") | "attribute" | "document-node" | "namespace-node" | "schema-element" | "schema-attribute";

// The rules of type_grammar.cpp. Each leaves one term of Op::type.
bool read_item_type(Iterator& at, Iterator end, B& builder);
bool read_sequence_type(Iterator& at, Iterator end, B& builder);
bool read_single_type(Iterator& at, Iterator end, B& builder);
inline constexpr Primitive item_type(read_item_type);
inline constexpr Primitive sequence_type(read_sequence_type);
inline constexpr Primitive single_type(read_single_type);

template <class Parser>
Term& parse_whole(std::string_view text, const Parser& parser, B& builder, const char* expected_after) {
    Iterator at = text.data();
    const Iterator end = at + text.size();
    run(spaces >> parser, at, end, builder);
    if (at != end) builder.expected(expected_after, at);
    return builder.result();
}

}  // namespace lathe::xpath::tokens
