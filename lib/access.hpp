// The crossing between the public classes and what they wrap.
#pragma once

#include <bit>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lathe/document.hpp"
#include "lathe/extension.hpp"
#include "lathe/parameter.hpp"
#include "lib/engine.hpp"
#include "xpath/items/value.hpp"

namespace lathe::api {

struct Access {
    static tree::Node unwrap(Node node) { return {node.document_, node.index_, node.binding_}; }
    static Node wrap(tree::Node node) {
        Node handle;
        handle.document_ = node.document;
        handle.index_ = node.index;
        handle.binding_ = node.binding;
        return handle;
    }

    static const std::shared_ptr<const tree::Document>& unwrap(const Document& document) { return document.tree_; }
    static Document wrap(std::shared_ptr<const tree::Document> tree) { return Document(std::move(tree)); }

    static xpath::Value unwrap(const Sequence& sequence) { return std::bit_cast<xpath::Value>(sequence.value_); }
    static const std::shared_ptr<const void>& owner(const Sequence& sequence) { return sequence.owner_; }
    // `owner` keeps what the value refers to.
    static Sequence wrap(xpath::Value value, std::shared_ptr<const void> owner) {
        Sequence sequence;
        sequence.value_ = std::bit_cast<decltype(sequence.value_)>(value);
        sequence.owner_ = std::move(owner);
        return sequence;
    }

    // Null for default-constructed resources.
    static const std::shared_ptr<const tree::Loader>& unwrap(const Resources& resources) { return resources.loader_; }
    static const std::shared_ptr<const engine::Registry>& unwrap(const Extensions& extensions);

    static bool is_new_tree(const Value& value) { return value.is_new_tree_; }
    static const std::shared_ptr<const void>& trees(const Value& value) { return value.trees_; }
    static void set_origin(Value& value, bool compat, std::shared_ptr<const void> trees) {
        value.compat_ = compat;
        if (!value.nodes_.empty()) value.trees_ = std::move(trees);
    }
};

struct CompiledStylesheet {
    std::shared_ptr<const engine::Program> program;
    std::shared_ptr<const tree::Loader> loader;
    bool compat = false;
    bool is_named_by_document = false;
    std::vector<std::string> packages{};
};

inline xpath::Departures departures(bool compat) {
    return compat ? xpath::Departures::of_libxslt() : xpath::Departures{};
}

template <class Handler>
const Handler* if_set(const Handler& handler) {
    return handler ? &handler : nullptr;
}

// The engine trusts its text to be UTF-8 of XML characters. `what` and `name` say whose text it is.
void require_xml_text(const std::string& text, std::string_view what, std::string_view name = {});

std::vector<engine::Parameter> to_engine(std::span<const Parameter> parameters,
                                         xpath::Level level = xpath::Level::xpath_1);

}  // namespace lathe::api
