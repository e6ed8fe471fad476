#include "xpath/compile.hpp"

#include <algorithm>

#include "xpath/pattern.hpp"
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

template <class Parse>
Term& parse_and_resolve(const StaticContext& context, tree::Arena& terms, const Parse& parse) {
    Term* term = nullptr;
    try {
        term = &parse();
    } catch (const SyntaxError& error) {
        term = terms.make<Term>(Term{.op = Op::failure, .offset = error.offset, .length = error.length});
        const bool is_later = error.code == ErrorCode::unsupported;
        term->message = terms.copy(error.message + std::string(is_later ? context.later_version_advice() : ""));
        if (is_later) term->failure = Failure::later_version;
        if (error.code == ErrorCode::limit_exceeded) term->failure = Failure::too_deep;
        if (context.level != Level::xpath_1) term->value = Value::of_string(error.w3c_code);
    }
    resolve(*term, context, terms);
    return *term;
}

ErrorCode code_of(const Term& term) {
    switch (term.failure) {
    case Failure::syntax: return ErrorCode::xpath_syntax;
    case Failure::later_version: return ErrorCode::unsupported;
    case Failure::too_deep: return ErrorCode::limit_exceeded;
    case Failure::function:
        return term.w3c_code().empty() && later_version_of_function(term.uri, term.local)
                   ? ErrorCode::unsupported
                   : ErrorCode::invalid_stylesheet;
    default: return ErrorCode::invalid_stylesheet;
    }
}

}  // namespace

Term& analyze(std::string_view text, const StaticContext& context, tree::Arena& terms) {
    return parse_and_resolve(context, terms,
                             [&]() -> Term& { return parse_expression(text, terms, grammar_for(context)); });
}

Term& analyze_pattern(std::string_view text, const StaticContext& context, tree::Arena& terms) {
    if (context.level == Level::xpath_1) {
        return parse_and_resolve(context, terms,
                                 [&]() -> Term& { return parse_pattern(text, terms, context.departures); });
    }
    try {
        return resolve_later_pattern(parse_later_pattern(text, terms, context, context.departures), context, terms);
    } catch (const SyntaxError& error) {
        return parse_and_resolve(context, terms, [&]() -> Term& { throw error; });
    }
}

Diagnostic diagnose(const Term& failure, const StaticContext& context) {
    return {.code = code_of(failure),
            .message = std::string(failure.message),
            .location = context.locate(failure.offset, failure.length),
            .w3c_code = std::string(failure.w3c_code())};
}

void require_resolved(const Term& term, const StaticContext& context) {
    for_each_term(term, [&](const Term& part) {
        const bool unknown_extension =
            part.failure == Failure::function && !part.prefix.empty() && context.level != Level::xpath_3;
        if (part.op == Op::failure && !unknown_extension) throw Error(diagnose(part, context));
    });
}

Term& optimize(Term& term, Use use, bool repeated, const StaticContext& context, tree::Arena& terms) {
    return context.optimize ? plan(simplify(term, use, context, terms), repeated, terms) : term;
}

const Expr* make_executable(const Term& term, const StaticContext& context, Storage& storage) {
    return context.optimize ? generate(term, context, storage) : generate_plain(term, context, storage);
}

std::size_t stack_needed(std::string_view text) {
    // Resolving may put a conversion between any two terms.
    return tree::StackGuard::room_for(std::min<std::size_t>(text.size(), std::size_t{2} * max_expression_depth));
}

std::size_t levels_needed(std::string_view text, const Term& term) {
    // The parser recurses where no term shows it: into parentheses, and through all that precedes a syntax error.
    auto hidden = static_cast<std::size_t>(std::ranges::count(text, '('));
    if (term.has(property::may_fail)) {
        for_each_term(term, [&](const Term& part) {
            if (part.op == Op::failure && part.failure <= Failure::too_deep) hidden = text.size();
        });
    }
    return term.depth + std::min<std::size_t>(hidden, max_expression_depth);
}

}  // namespace lathe::xpath
