// Static variables, use-when and shadow attributes (XSLT 3.0 §3.13, §9.6).
//
// A module is read in tree order, one top-level element at a time, so that its xsl:include and xsl:import elements can
// be followed in between. What is to change is noted meanwhile, and at the end the module is copied with the changes.
// The later stages see only that copy. A module with nothing to change is not copied.
#pragma once

#include <map>
#include <vector>

#include "lib/compile/static_scope.hpp"
#include "tree/document_builder.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::engine {

// The first error in a static expression ends the compilation, since what follows may depend on it.
class Preprocessor {
public:
    // `top` is the module's outermost element.
    Preprocessor(Node top, StaticScope& scope, Program& program, Problems& problems)
        : top_(top), scope_(scope), program_(program), problems_(problems) {}

    // Each tells whether the element's content is a part of the stylesheet. The first sees to all of a simplified one.
    bool read_top();
    bool read_declaration(Node element);
    // Of an element that has been read.
    StaticText attribute(Node element, std::string_view name) const;

    void finish();
    // After finish(): what stands for a node that is not excluded.
    Node counterpart(Node original) const {
        return copy_ != nullptr ? Node{copy_, new_indexes_[original.index], 0} : original;
    }

private:
    template <class Work>
    auto or_give_up(const Work& work);
    bool read_element(Node element);
    void read_inside(Node element);
    void apply_shadow(Node element, Node shadow);
    void exclude(Node element);
    void declare_static(Node element);
    bool is_ignored(Node declaration) const;
    StaticText standard(Node element, std::string_view name) const;
    StaticText expression(Node element, StaticText source) const;

    Node top_;
    StaticScope& scope_;
    Program& program_;
    Problems& problems_;
    std::map<tree::NodeIndex, tree::NodeEdit> edits_;
    tree::MemoryCharge memory_;
    std::vector<std::pair<Node, Value>> values_;
    const tree::Document* copy_ = nullptr;
    tree::Buffer<tree::NodeIndex> new_indexes_;
};

// The value of a static variable or parameter, which lasts as long as the program. Unset for any other declaration.
Value static_value(const Program& program, Node declaration);

}  // namespace lathe::engine
