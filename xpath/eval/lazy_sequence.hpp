// A base for expressions whose items are cheaper to visit than to keep.
#pragma once

#include "xpath/context/expr.hpp"

namespace lathe::xpath {

class LazySequence : public Expr {
public:
    bool each(const Context& context, ItemVisitor visitor) const override = 0;
    std::size_t count_items(const Context& context) const override {
        std::size_t total = 0;
        each(context, [&](Value) { return ++total != 0; });
        return total;
    }
    // A sequence that starts with a node is true whatever follows.
    bool boolean(const Context& context) const final {
        std::size_t seen = 0;
        bool truth = false;
        each(context, [&](Value item) {
            if (++seen == 2)
                site.raise("FORG0006",
                           "a sequence of several items is neither true nor false, unless it starts with a node; test "
                           "it with exists()");
            truth = truth_of(item);
            return !item.is_node();
        });
        return truth;
    }

protected:
    ~LazySequence() = default;
};

}  // namespace lathe::xpath
