#include "lib/exslt/new_nodes.hpp"

namespace lathe::exslt {

xpath::Value new_text_node(xpath::Environment& env, std::string_view text) {
    tree::Document& document = env.new_tree();
    tree::DocumentBuilder builder(document);
    if (text.empty()) {
        builder.empty_text();
    } else {
        builder.text(text);
    }
    builder.end_document();
    return xpath::Value::of_nodes(env.single({&document, 1, 0}));
}

xpath::Nodes NewNodes::finish() {
    builder_.end_document();
    xpath::NodeSetBuilder nodes(env_);
    for (tree::NodeIndex at = 1; at < tree_.size(); at = tree_[at].end) nodes.add({&tree_, at, 0});
    return nodes.finish();
}

}  // namespace lathe::exslt
