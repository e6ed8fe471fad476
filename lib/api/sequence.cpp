#include "lathe/sequence.hpp"

#include "lib/api/access.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/sequence.hpp"

namespace lathe {
namespace {

using api::Access;
namespace kinds = xpath::kinds;

xpath::Value item_of(const Sequence& sequence, xpath::Kinds allowed, std::string_view wanted) {
    const xpath::Value value = Access::unwrap(sequence);
    if (value.count() == 1 && is_in(value.kind(), allowed)) return value;
    throw Error(ErrorCode::invalid_argument, "this is " + describe(value) + ", and not " + std::string(wanted));
}

}  // namespace

Sequence::Sequence() : value_(std::bit_cast<decltype(value_)>(xpath::Value::empty())) {}

Sequence::Sequence(Node node) : Sequence() {
    if (!node) return;
    const auto held = std::make_shared<const tree::Node>(Access::unwrap(node));
    *this = Access::wrap(xpath::Value::of_nodes({held.get(), 1}), held);
}

std::size_t Sequence::size() const noexcept { return Access::unwrap(*this).count(); }

Sequence Sequence::operator[](std::size_t index) const {
    if (index >= size())
        throw Error(ErrorCode::invalid_argument,
                    describe(Access::unwrap(*this)) + " has no item at index " + std::to_string(index));
    return Access::wrap(item_at(Access::unwrap(*this), index), owner_);
}

bool Sequence::boolean() const { return effective_boolean_value(Access::unwrap(*this)); }

Sequence::Kind Sequence::kind() const {
    const xpath::Value item = item_of(*this, kinds::items, "one item");
    if (item.is_node()) return Kind::node;
    if (item.is(kinds::atomics)) return Kind::atomic;
    return item.is(xpath::Kind::map) ? Kind::map : (item.is(xpath::Kind::array) ? Kind::array : Kind::function);
}

std::string Sequence::type_name() const {
    return std::string(name_of(item_of(*this, kinds::items, "one item").kind()));
}

Node Sequence::node() const { return Access::wrap(item_of(*this, kinds::nodes, "a node").node()); }

std::string Sequence::string() const {
    const xpath::Value item = item_of(*this, kinds::nodes | kinds::atomics, "a node or an atomic value");
    if (item.is_node()) return tree::string_value(item.node());
    tree::TextBuffer text;
    append_atomic(item, text);
    return std::string(text.view());
}

double Sequence::number() const {
    const xpath::Value item = Access::unwrap(*this);
    return item.is(kinds::atomics) ? number_or_nan(item) : number_or_nan(xpath::Value::of_string(string()));
}

std::vector<std::pair<Sequence, Sequence>> Sequence::entries() const {
    std::vector<std::pair<Sequence, Sequence>> all;
    for (const xpath::MapEntry& entry : xpath::Map(item_of(*this, only(xpath::Kind::map), "a map")).entries())
        all.emplace_back(Access::wrap(entry.key, owner_), Access::wrap(entry.value, owner_));
    return all;
}

std::vector<Sequence> Sequence::members() const {
    std::vector<Sequence> all;
    for (const xpath::Value member : xpath::Array(item_of(*this, only(xpath::Kind::array), "an array")).members())
        all.push_back(Access::wrap(member, owner_));
    return all;
}

}  // namespace lathe
