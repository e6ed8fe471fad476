// The nodes of the source that a value may hold, as a set of places. It errs on the side of too many. Nodes of other
// trees, and atomic values, have no place.
#pragma once

#include <vector>

#include "lib/runtime/node_place.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::engine {

class Reach {
public:
    Reach() = default;
    Reach(const NodePlace& place) : places_{place} {}

    bool empty() const { return places_.empty(); }
    auto begin() const { return places_.begin(); }
    auto end() const { return places_.end(); }
    // These return whether it has grown.
    bool add(const NodePlace& place);
    bool add(const Reach& other);

private:
    std::vector<NodePlace> places_;
};

// A node test, as far as places can tell.
struct PlaceTest {
    static PlaceTest of(const xpath::Term& step, const xpath::StaticContext& context);

    std::uint8_t kinds = 0x7F;
    tree::NameId name = tree::no_name;  // Of elements.
    bool is_exact = true;               // No node fails the real test that passes this.
};

// The same place without most of what tells it from others, so that there are few.
NodePlace widened(NodePlace place);

// The axes.
class SourceShape {
public:
    // `top` is the name of the document element, or no_name if that is not known.
    explicit SourceShape(tree::NameId top) : top_(top) {}

    Reach filtered(const Reach& from, const PlaceTest& test) const;
    // `is_whole` says that the nodes that it starts from are read whole.
    Reach children(const Reach& from, const PlaceTest& test, bool is_whole) const;
    Reach descendants(const Reach& from, const PlaceTest& test, bool is_whole) const;
    Reach attributes(const Reach& from, const PlaceTest& test) const;
    Reach parents(const Reach& from) const;
    Reach ancestors_or_self(const Reach& from) const;
    // Adds what is possible of a place, so that the root and the document element have places of their own.
    void add(Reach& to, NodePlace place) const;

private:
    tree::NameId top_;
};

}  // namespace lathe::engine
