// Patterns (XSLT 1.0 §5.2, XSLT 3.0 §5.5). Each alternative is matched from its last step upward, so that most nodes
// fail on one comparison of tags. What cannot be read backward is evaluated as the expression that it also is.
#pragma once

#include <algorithm>
#include <span>

#include "xpath/context/expr.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

struct PatternStep;

// What an index of rules needs to know of an alternative.
struct PatternFacts {
    tree::TagTest test{};
    std::uint8_t node_kinds = 0;  // A bit for each NodeKind that can match.
    bool matches_other_items = false;
    bool decided_by_tag = false;  // Every item that these three let through matches.
    double priority = 0.5;        // The default (XSLT 1.0 §5.5, XSLT 3.0 §6.5).
};

// `alternative` is resolved and not yet optimised.
PatternFacts facts_of(const Term& alternative, const StaticContext& context);

// A pattern without `|` at its top. From XSLT 3.0 on, an error in matching means that the item does not match.
class PathPattern {
public:
    // `term` is resolved and not yet optimised.
    PathPattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms);

    bool matches(Node node, Environment& env) const {
        return accepts(tree::tag_of(node)) && (decided_by_tag_ || matches_fully(node, env));
    }
    bool matches_item(const Value& item, Environment& env) const;
    // False if no node with this tag matches.
    bool accepts(tree::Tag tag) const {
        return last_test_(tag) && (kinds_ >> static_cast<int>(tree::kind_of(tag)) & 1U) != 0;
    }
    bool decided_by_tag() const { return decided_by_tag_; }
    // For a node whose tag is accepted.
    bool matches_fully(Node node, Environment& env) const;

private:
    class Builder;
    class Combination;

    // What the first step is taken from.
    enum class Start : std::uint8_t {
        anywhere,  // Even from above a parentless node.
        any_node,
        root,
        in_document,
        anchor,
    };

    PathPattern() = default;
    bool is_start(Node node, Environment& env) const;
    bool matches_path(Node node, Environment& env) const;
    bool matches_in_own_context(const Context& focus) const;

    tree::TagTest last_test_;
    std::uint8_t kinds_ = 0;
    Start start_ = Start::anywhere;
    bool decided_by_tag_ = false;
    bool needs_own_context_ = false;
    bool forgives_errors_ = false;
    std::uint32_t range_slots_ = 0;
    std::span<const PatternStep> steps_;  // Last first.
    const Expr* anchor_ = nullptr;        // A variable or a call.
    const Expr* filter_ = nullptr;        // Of `.[...]`, which has no steps and takes any item.
    Site site_;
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
    bool matches_item(const Value& item, Environment& env) const {
        return item.is_node() ? matches(item.node(), env) : alternatives_.front().matches_item(item, env);
    }
    bool accepts(tree::Tag tag) const {
        return std::ranges::any_of(alternatives_, [&](const PathPattern& each) { return each.accepts(tag); });
    }

    // Whether a node may match at one time in a run and not at another.
    bool may_vary() const { return may_vary_; }

private:
    std::span<const PathPattern> alternatives_;
    bool may_vary_;
};

// The parts of a parsed pattern between its `|`s. `pattern` is a reference so that the span can view it.
inline std::span<Term* const> alternatives_of(Term* const& pattern) {
    return pattern->op == Op::union_of ? pattern->operands : std::span<Term* const>(&pattern, 1);
}

// For analyze_pattern(): binds the names in a parsed pattern of XSLT 3.0. Each alternative gets a focus of one item,
// and range variables of its own.
Term& resolve_later_pattern(Term& pattern, const StaticContext& context, tree::Arena& terms);

}  // namespace lathe::xpath
