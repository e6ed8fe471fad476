// The rules of one mode by node kind and name, best first (XSLT 1.0 §5.5). A list ends at the first rule that its tag
// alone decides, unless a rule of equal rank follows, so most look-ups test no pattern at all.
#pragma once

#include <array>
#include <span>

#include "lib/runtime/program.hpp"

namespace lathe::engine {

class RuleIndex {
public:
    using Rules = std::span<const Rule* const>;

    // `whole_lists` keeps the rules behind that end too, for xsl:next-match.
    RuleIndex(const Mode& mode, bool whole_lists, xpath::Storage& storage);

    Rules candidates(tree::Tag tag) const {
        for (std::uint32_t at = home(tag); slots_[at].tag != 0; at = (at + 1) & mask_) {
            if (slots_[at].tag == tag) return {slots_[at].rules, slots_[at].count};
        }
        return by_kind_[static_cast<std::size_t>(tree::kind_of(tag))];
    }
    Rules for_other_items() const { return for_other_items_; }
    // Every rule, best first.
    Rules all() const { return all_; }

    static bool accepts(const Rule& rule, tree::Tag tag) {
        return rule.test(tag) && (rule.node_kinds >> static_cast<int>(tree::kind_of(tag)) & 1U) != 0;
    }
    static bool same_rank(const Rule& one, const Rule& other) {
        return one.priority == other.priority &&
               one.routine->declaration.precedence == other.routine->declaration.precedence;
    }

private:
    struct Slot {
        tree::Tag tag;
        std::uint32_t count;
        const Rule* const* rules;
    };

    std::uint32_t home(tree::Tag tag) const { return (tag * 0x9E3779B1U >> 12) & mask_; }

    Slot* slots_;
    std::uint32_t mask_;
    std::array<Rules, 7> by_kind_;
    Rules for_other_items_;
    Rules all_;
};

}  // namespace lathe::engine
