#include "lathe/sequence.hpp"

#include "lib/access.hpp"
#include "lib/api/loading.hpp"
#include "lib/api/string_sink.hpp"
#include "lib/api/within_limits.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/serialize/parameters.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/sequence.hpp"
#include "xpath/json/json_values.hpp"
#include "xpath/serialize/serialize.hpp"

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
    const auto hold = [&] { return std::make_shared<const tree::Node>(Access::unwrap(node)); };
    const auto held = tree::reporting_exhaustion(hold, [](Error& /*error*/) {});
    *this = Access::wrap(xpath::Value::of_nodes({held.get(), 1}), held);
}

Sequence Sequence::parse_json(std::string_view bytes, const ParseOptions& options) {
    struct Parsed {
        tree::TextBuffer text;
        tree::Arena arena;
    };
    return api::read_within_limits(options, {}, [&] {
        const auto parsed = std::make_shared<Parsed>();
        parsed->text = xpath::decode_json(api::string_input(bytes, options.uri), options.encoding);
        const xpath::JsonOptions rules{.max_depth = options.limits.max_element_depth, .uri = options.uri};
        return Access::wrap(xpath::parse_json(parsed->text.view(), rules, parsed->arena), parsed);
    });
}

std::string Sequence::serialize(const std::vector<std::pair<std::string, std::string>>& parameters) const {
    return api::within_limits({}, tree::Budget::Job::running, {}, [&] {
        tree::OutputSettings settings;
        for (const auto& [name, value] : parameters) {
            api::require_xml_text(name, "the name of a serialization parameter");
            api::require_xml_text(value, "the serialization parameter ", name);
            if (!set_serialization_parameter(settings, name, value))
                tree::raise_error("SEPM0017", "there is no serialization parameter " + tree::in_quotes(name));
        }
        xpath::complete_for_string(settings);
        api::StringSink sink;
        xpath::serialize(Access::unwrap(*this), settings, sink);
        return sink.take();
    });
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
