// How the value of an Op::given reaches it: it lies behind the context item, which is not read where there is a node.
#pragma once

#include <array>

#include "xpath/context/environment.hpp"

namespace lathe::xpath {

// A focus like another, with a value.
class Giving {
public:
    Giving(const Context& outer, Value given)
        : values_{outer.node || outer.item == nullptr ? Value() : *outer.item, given},
          context_{outer.node, outer.position, outer.size, outer.env, values_.data()} {}
    Giving(const Giving&) = delete;
    Giving& operator=(const Giving&) = delete;

    const Context& context() const { return context_; }
    static Value value_in(const Context& context) { return context.item[1]; }

private:
    std::array<Value, 2> values_;
    Context context_;
};

}  // namespace lathe::xpath
