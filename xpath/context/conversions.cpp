// The out-of-line halves of the conversions in environment.hpp, and putting nodes in document order.
#include <algorithm>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/flat_tables.hpp"
#include "xpath/context/environment.hpp"
#include "xpath/items/atomic.hpp"

namespace lathe::xpath {

std::string_view describe(Type type) {
    switch (type) {
    case Type::boolean: return "a boolean";
    case Type::number: return "a number";
    case Type::string: return "a string";
    case Type::nodes: return "a node-set";
    case Type::fragment:
    case Type::text_fragment: return "a result tree fragment";
    case Type::external: return "an extension object";
    case Type::integer:
    case Type::decimal:
    case Type::packed: return "an atomic value";
    case Type::node_list:
    case Type::range:
    case Type::items: return "a sequence";
    case Type::cell: return "a map, an array or a function";
    case Type::unknown: break;
    }
    return "any value";
}

std::string_view Environment::join_text(Node container) {
    poll();
    const tree::Document& document = *container.document;
    const auto is_text = [](const tree::NodeRecord& record) { return record.kind() == tree::NodeKind::text; };
    const tree::NodeRecord* const end = document.records() + container.record().end;
    const tree::NodeRecord* at = std::find_if(&container.record(), end, is_text);
    if (at == end) return {};
    const std::string_view first = document.text(*at);
    at = std::find_if(at + 1, end, is_text);
    if (at == end) return first;
    TextBuilder joined(*this);
    joined.append(first);
    for (; at != end; ++at) {
        if (is_text(*at)) joined.append(document.text(*at));
    }
    return joined.finish();
}

std::string_view Environment::to_string(double number) {
    TextBuilder digits(*this);
    append_number(number, departures.number_syntax, digits.buffer());
    return digits.finish();
}

double Environment::convert_to_number(Value value) {
    if (value.type() == Type::boolean) return value.boolean() ? 1 : 0;
    return value.is(kinds::exact) ? as_double(value) : to_number(to_string(value));
}

std::string_view Environment::convert_to_string(Value value) {
    switch (value.type()) {
    case Type::boolean: return value.boolean() ? "true" : "false";
    case Type::number: return to_string(value.number());
    case Type::nodes: return value.nodes().empty() ? std::string_view{} : string_value(value.nodes().front());
    case Type::fragment: return string_value(value.fragment_root());
    case Type::node_list:
    case Type::range:
    case Type::items: return to_string(item_at(value, 0));
    case Type::cell: tree::raise_error("FOTY0014", describe(value) + " has no string value");
    default: return atomic_to_string(value, scratch);
    }
}

Nodes::iterator Environment::find(Nodes nodes, Node node) {
    auto at = nodes.begin();
    if (departures.processing) {
        const auto skip_document = [&] {
            return std::partition_point(at, nodes.end(), [&](Node other) { return other.document == at->document; });
        };
        while (at != nodes.end() && at->document != node.document) at = skip_document();
        at = std::partition_point(at, nodes.end(), [&](Node other) {
            return other.document == node.document && other.order() < node.order();
        });
    } else {
        at = std::partition_point(at, nodes.end(), [&](Node other) { return precedes(other, node); });
    }
    return at != nodes.end() && *at == node ? at : nodes.end();
}

Nodes NodeSetBuilder::sort_and_finish() {
    Node* const begin = env_.node_stack.begin() + begin_;
    Node* const end = env_.node_stack.end();
    const auto precedes = [this](Node left, Node right) { return env_.precedes(left, right); };
    if (env_.departures.processing &&
        std::any_of(begin, end, [&](Node node) { return node.document != begin->document; })) {
        // libxml2 cannot compare the nodes of two documents, and leaves the documents in the order that they have.
        tree::FlatMap<const tree::Document*, std::size_t> ranks;
        for (const Node* node = begin; node != end; ++node) ranks.try_emplace(node->document, ranks.size());
        std::sort(begin, end, [&](Node left, Node right) {
            return left.document == right.document ? left.order() < right.order()
                                                   : ranks[left.document] < ranks[right.document];
        });
        env_.node_stack.truncate(begin_ + static_cast<std::size_t>(std::unique(begin, end) - begin));
    } else if (std::adjacent_find(begin, end, std::not_fn(precedes)) != end) {
        if (std::adjacent_find(begin, end, precedes) == end) {
            std::reverse(begin, end);
        } else {
            std::sort(begin, end, precedes);
        }
        env_.node_stack.truncate(begin_ + static_cast<std::size_t>(std::unique(begin, end) - begin));
    }
    return finish();
}

}  // namespace lathe::xpath
