// Patterns (XSLT 1.0 §5.2). Each alternative is matched from its last step upward, so that most nodes fail on one
// comparison of tags.
#pragma once

#include <span>

#include "xpath/context/expr.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

class Step;

// A pattern without `|`.
class PathPattern {
public:
    // `term` is resolved and not yet optimised.
    PathPattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms);

    bool matches(Node node, Environment& env) const {
        return accepts(tree::tag_of(node)) && (decided_by_tag_ || matches_fully(node, env));
    }
    // False if no node with this tag matches.
    bool accepts(tree::Tag tag) const {
        return last_test_(tag) && (kinds_ >> static_cast<int>(tree::kind_of(tag)) & 1U) != 0;
    }
    bool decided_by_tag() const { return decided_by_tag_; }
    // For a node whose tag is accepted.
    bool matches_fully(Node node, Environment& env) const;

private:
    struct Part {
        tree::TagTest test;
        std::uint8_t kinds;       // A bit for each node kind that the axis can hold.
        bool below_any_ancestor;  // Joined to the part before it by `//`.
        bool repeatable;          // `positional` gives the same nodes whenever it is asked.
        std::span<const Expr* const> conditions;
        const Step* positional;  // The whole step, if it has a positional predicate.
    };

    static Part make_part(Term& step, const StaticContext& context, Storage& storage, tree::Arena& terms);
    static bool part_matches(const Part& part, Node node, Environment& env);
    static bool is_selected(const Part& part, Node node, Environment& env);
    bool is_anchor(Node node, Environment& env) const;
    bool matches_path(Node node, Environment& env) const;
    bool matches_by_definition(Node node, Environment& env) const;

    tree::TagTest last_test_;
    std::uint8_t kinds_ = 0xFF;
    bool decided_by_tag_ = false;
    bool rooted_ = false;
    bool uses_current_ = false;
    std::span<const Part> parts_;       // Last step first.
    const Expr* anchor_ = nullptr;      // id() or key().
    const Expr* definition_ = nullptr;  // The pattern as an expression, when optimisation is off.
};

class Pattern {
public:
    Pattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms);
    bool matches(Node node, Environment& env) const {
        for (const PathPattern& alternative : alternatives_) {
            if (alternative.matches(node, env)) return true;
        }
        return false;
    }

private:
    std::span<const PathPattern> alternatives_;
};

// The parts of a parsed pattern between its `|`s. `pattern` is a reference so that the span can view it.
inline std::span<Term* const> alternatives_of(Term* const& pattern) {
    return pattern->op == Op::union_of ? pattern->operands : std::span<Term* const>(&pattern, 1);
}

// XSLT 1.0 §5.5.
double default_priority(const Term& alternative);

// Whether an alternative asks nothing of a node but its kind and name.
bool is_decided_by_tag(const Term& alternative, const StaticContext& context);

// What the last step of an alternative asks of a tag, less the kinds that its axis rules out.
tree::TagTest last_test(const Term& alternative, const StaticContext& context);

}  // namespace lathe::xpath
