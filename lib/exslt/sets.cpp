// EXSLT's Sets module. Node-sets are in document order, so each function takes linear time.
#include <algorithm>
#include <array>

#include "lib/exslt/modules.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "xpath/eval/node_ranges.hpp"

namespace lathe::exslt {
namespace {

// Tells whether a set holds each of some nodes that are offered in document order.
class Membership {
public:
    Membership(Environment& env, Nodes members) : env_(env), rest_(members) {}

    bool holds(Node node) {
        if (follows_libexslt(env_)) return env_.find(rest_, node) != rest_.end();
        // Doubling strides, so that asking a large set about a few nodes does not read all of it.
        const auto is_earlier = [&](Node member) { return env_.precedes(member, node); };
        std::size_t stride = 1;
        while (stride <= rest_.size() && is_earlier(rest_[stride - 1])) {
            rest_ = rest_.subspan(stride);
            stride *= 2;
        }
        const Nodes window = rest_.first(std::min(stride - 1, rest_.size()));
        rest_ =
            rest_.subspan(static_cast<std::size_t>(std::ranges::partition_point(window, is_earlier) - window.begin()));
        return !rest_.empty() && rest_.front() == node;
    }

private:
    Environment& env_;
    Nodes rest_;
};

template <bool in_second>
Value select(const Call& call) {
    Nodes first = call.nodes(0);
    const Nodes others = call.nodes(1);
    if (in_second) first = xpath::within_ends(first, others);
    Membership second(call.env(), others);
    xpath::NodeSetBuilder found(call.env());
    for (const Node node : first) {
        if (second.holds(node) == in_second) found.add(node);
    }
    return Value::of_nodes(found.finish());
}

Value has_same_node(const Call& call) {
    Nodes fewer = call.nodes(0);
    Nodes more = call.nodes(1);
    if (fewer.size() > more.size()) std::swap(fewer, more);
    Membership members(call.env(), more);
    return Value::of_boolean(std::ranges::any_of(fewer, [&](Node node) { return members.holds(node); }));
}

Value distinct(const Call& call) {
    const Nodes nodes = call.nodes(0);
    if (nodes.size() < 2) return Value::of_nodes(nodes);
    tree::FlatSet<std::string_view, tree::TextHash> seen;
    xpath::NodeSetBuilder found(call.env());
    for (const Node node : nodes) {
        if (seen.insert(call.env().string_value(node)).second) found.add(node);
    }
    return Value::of_nodes(found.finish());
}

template <bool leading>
Value cut(const Call& call) {
    const Nodes nodes = call.nodes(0);
    const Node divider = call.first(1);
    if (!divider) return Value::of_nodes(nodes);
    const auto at = call.env().find(nodes, divider);
    if (at == nodes.end()) return Value::of_nodes({});
    return Value::of_nodes(leading ? Nodes(nodes.begin(), at) : Nodes(at + 1, nodes.end()));
}

constexpr std::string_view sets_uri = "http://exslt.org/sets";
constexpr std::array sets_functions{
    Function{sets_uri, "difference", "NN", Type::nodes, select<false>},
    Function{sets_uri, "distinct", "N", Type::nodes, distinct},
    Function{sets_uri, "has-same-node", "NN", Type::boolean, has_same_node},
    Function{sets_uri, "intersection", "NN", Type::nodes, select<true>},
    Function{sets_uri, "leading", "NN", Type::nodes, cut<true>},
    Function{sets_uri, "trailing", "NN", Type::nodes, cut<false>},
};

}  // namespace

Module sets_module() { return sets_functions; }

}  // namespace lathe::exslt
