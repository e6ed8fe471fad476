// An xsl:for-each whose content is, after some variables, only xsl:if or xsl:choose without xsl:otherwise does nothing
// for a node that fails every test. Those tests are planned as a predicate, which finds the other nodes. The loop then
// runs as it is written, with the positions that they have in the whole list.
#pragma once

#include "lib/instructions/selection.hpp"

namespace lathe::engine {

class Sieve {
public:
    // Null if no index could help. It is called before the content has code.
    static const Sieve* generate(Generator& generator, Node for_each, const Expr* select);

    // Whether it should take over from a loop that has no `select` because it goes through children.
    bool applies(const Context& context) const {
        constexpr tree::NodeIndex few_records = 256;
        return !lists_children_ || (context.node && context.node.end() - context.node.index >= few_records);
    }
    const Expr& select() const { return *select_; }

    // Calls `each` with the focus on those of `nodes` that are in `passing`.
    template <class Each>
    static void go_through(Nodes nodes, Nodes passing, Transformer& run, const Each& each) {
        Context focus{{}, 0, static_cast<std::uint32_t>(nodes.size()), run};
        for (const Node node : passing) {
            const bool is_next = nodes[focus.position] == node;
            focus.node = node;
            focus.position =
                is_next ? focus.position + 1 : static_cast<std::uint32_t>(run.find(nodes, node) - nodes.begin() + 1);
            each(focus);
        }
    }
    // All of them, until the loop has been seen to repeat.
    Nodes passing(Nodes nodes, const Context& context) const;

private:
    const Expr* select_ = nullptr;
    const Expr* passing_ = nullptr;
    bool lists_children_ = false;
};

}  // namespace lathe::engine
