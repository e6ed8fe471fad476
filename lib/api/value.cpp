#include "lathe/value.hpp"

#include "lib/access.hpp"
#include "xpath/text/numbers.hpp"

namespace lathe {

Value::Value(NodeSet nodes) : type_(Type::node_set), nodes_(std::move(nodes)) { std::erase(nodes_, Node()); }

Value::Value(const Document& tree)
    : type_(Type::node_set), is_new_tree_(true), nodes_{tree.root()}, trees_(api::Access::unwrap(tree)) {}

std::string Value::string() const {
    switch (type_) {
    case Type::string: return string_;
    case Type::boolean: return boolean() ? "true" : "false";
    case Type::node_set: return nodes_.empty() ? std::string() : nodes_.front().string_value();
    case Type::number: break;
    }
    tree::TextBuffer text;
    xpath::append_number(number_, compat_, text);
    return std::string(text.view());
}

double Value::number() const {
    return type_ == Type::number || type_ == Type::boolean ? number_ : xpath::parse_number(string(), compat_);
}

bool Value::boolean() const noexcept { return number_ < 0 || number_ > 0 || !string_.empty() || !nodes_.empty(); }

const NodeSet& Value::nodes() const& {
    if (type_ != Type::node_set) throw Error(ErrorCode::invalid_argument, "the value is not a node-set");
    return nodes_;
}

NodeSet Value::nodes() && { return nodes(); }

}  // namespace lathe
