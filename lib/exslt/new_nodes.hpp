// Results that are new nodes. Each lives in a temporary tree of its own.
#pragma once

#include <string_view>

#include "tree/document_builder.hpp"
#include "xpath/context/environment.hpp"

namespace lathe::exslt {

// A node-set of one text node. It is one even if `text` is empty, so that it compares equal to its string.
xpath::Value new_text_node(xpath::Environment& env, std::string_view text);

// A tree under construction whose top-level nodes are the result. Expressions may be evaluated meanwhile.
class NewNodes {
public:
    explicit NewNodes(xpath::Environment& env) : env_(env), tree_(env.new_tree()), builder_(tree_) {}

    tree::DocumentBuilder& builder() { return builder_; }
    const Name& name(std::string_view local) { return env_.names()->intern({}, local, {}); }
    void add_element(const Name& name, std::string_view text, std::span<const NamespaceBinding> namespaces = {}) {
        builder_.start_element(name, namespaces, {});
        builder_.text(text);
        builder_.end_element(name);
    }
    xpath::Nodes finish();

private:
    xpath::Environment& env_;
    tree::Document& tree_;
    tree::DocumentBuilder builder_;
};

}  // namespace lathe::exslt
