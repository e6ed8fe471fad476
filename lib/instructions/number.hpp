// The counting half of xsl:number (XSLT 1.0 §7.7, XSLT 3.0 §12.3). In a large document each parent's children, or the
// whole document, are numbered once, so that numbering every node is linear in whatever order it is done.
#pragma once

#include "lib/compile/generator.hpp"

namespace lathe::engine {

struct Counting {
    enum class Level : std::uint8_t { single, multiple, any };
    // They differ in what `from` does. XSLT 1.0 passes over the current node, and counts no node that matches.
    enum class Rules : std::uint8_t { xslt_1, libxslt, xslt_3 };

    void append_numbers(Node node, xpath::Environment& env, tree::Buffer<double>& numbers) const;

    Level level = Level::single;
    Rules rules = Rules::xslt_1;
    const xpath::Pattern* count = nullptr;
    const xpath::Pattern* from = nullptr;
    bool repeatable = true;  // Whether a node matches the patterns does not change during a run.
    // Where it does: how many count among a node's earlier siblings, or for level="any" before it. May be null.
    const Expr* earlier = nullptr;
};

Counting generate_counting(Generator& generator, Node element);

}  // namespace lathe::engine
