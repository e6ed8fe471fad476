// Sequences that the caller builds. Each has an arena for what is new in it, and shares its parts.
#include "lathe/sequence.hpp"
#include "lib/access.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/sequence.hpp"

namespace lathe {
namespace {

struct Kept {
    // A program may make millions of small values, and none of them should take a whole block.
    alignas(8) std::array<char, 128> first_block;
    tree::Arena arena{first_block};
    std::vector<std::shared_ptr<const void>> owners;
    Kept* next_to_release = nullptr;
};

// Sequences may be nested to any depth, so a part that goes with its whole waits in the whole's list.
struct Releaser {
    void operator()(Kept* kept) const {
        Kept* own_list = nullptr;
        Kept*& list = waiting != nullptr ? *waiting : own_list;
        kept->next_to_release = std::exchange(list, kept);
        while (own_list != nullptr) {
            const std::unique_ptr<Kept> last(std::exchange(own_list, own_list->next_to_release));
            for (std::shared_ptr<const void>& owner : last->owners) {
                Releaser* const part = owner.use_count() == 1 ? std::get_deleter<Releaser>(owner) : nullptr;
                if (part != nullptr) part->waiting = &own_list;
                owner.reset();
            }
        }
    }

    Kept** waiting = nullptr;
};

class NewSequence {
public:
    xpath::Value share(const Sequence& part) {
        const std::shared_ptr<const void>& owner = api::Access::owner(part);
        if (owner && (kept_->owners.empty() || kept_->owners.back() != owner)) kept_->owners.push_back(owner);
        return api::Access::unwrap(part);
    }
    tree::Arena& arena() { return kept_->arena; }
    Sequence finish(xpath::Value value) { return api::Access::wrap(value, std::move(kept_)); }

private:
    std::shared_ptr<Kept> kept_{new Kept, Releaser{}};
};

xpath::Value written_qname(std::string_view text, tree::Arena& arena) {
    const std::size_t close = text.starts_with("Q{") ? text.find('}') : std::string_view::npos;
    const std::string_view uri = close != std::string_view::npos ? text.substr(2, close - 2) : "";
    const std::string_view qname = text.substr(close + 1);
    const auto [prefix, local] = tree::split_qname(qname);
    if (!tree::is_qname(qname) || (uri.empty() && !prefix.empty()))
        tree::raise_error("FORG0001", tree::in_quotes(text) + " is neither 'local' nor 'Q{uri}prefix:local'");
    return xpath::make_qname({uri, local, prefix}, arena);
}

}  // namespace

Sequence::Sequence(const Document& document) : Sequence() {
    const auto held =
        std::make_shared<const std::pair<tree::Node, Document>>(api::Access::unwrap(document.root()), document);
    *this = api::Access::wrap(xpath::Value::of_nodes({&held->first, 1}), held);
}

Sequence Sequence::of_string(std::string_view text) {
    const auto held = std::make_shared<const std::string>(text);
    api::require_xml_text(*held, "the text of an atomic value");
    return api::Access::wrap(xpath::Value::of_string(*held), held);
}

Sequence Sequence::of_boolean(bool truth) { return api::Access::wrap(xpath::Value::of_boolean(truth), nullptr); }

Sequence Sequence::of_integer(std::int64_t number) {
    return api::Access::wrap(xpath::Value::of_integer(number), nullptr);
}

Sequence Sequence::of_double(double number) { return api::Access::wrap(xpath::Value::of_number(number), nullptr); }

Sequence Sequence::of_atomic(std::string_view type_name, std::string_view text) {
    NewSequence made;
    const xpath::Value string = made.share(of_string(text));
    if (type_name == name_of(xpath::Kind::qname)) return made.finish(written_qname(string.text(), made.arena()));
    for (auto at = static_cast<int>(xpath::Kind::untyped_atomic); at < static_cast<int>(xpath::Kind::qname); ++at) {
        const auto kind = static_cast<xpath::Kind>(at);
        if (type_name == name_of(kind)) return made.finish(cast(string, kind, made.arena()));
    }
    throw Error(ErrorCode::invalid_argument,
                "there is no atomic type " + tree::in_quotes(type_name) + "; write it as in 'xs:date'");
}

Sequence Sequence::of_items(const std::vector<Sequence>& parts) {
    if (parts.size() == 1) return parts.front();
    NewSequence made;
    tree::Buffer<xpath::Value> items;
    tree::Buffer<tree::Node> nodes;
    for (const Sequence& part : parts) {
        for (const xpath::Value item : xpath::Items(made.share(part))) {
            items.push_back(item);
            if (item.is_node()) nodes.push_back(item.node());
        }
    }
    return made.finish(nodes.size() == items.size() ? xpath::Value::of_node_list(made.arena().copy_array(nodes.span()))
                                                    : xpath::Value::of_items(made.arena().copy_array(items.span())));
}

Sequence Sequence::of_array(const std::vector<Sequence>& members) {
    NewSequence made;
    tree::Buffer<xpath::Value> values;
    for (const Sequence& member : members) values.push_back(made.share(member));
    return made.finish(xpath::Array::of(values.span(), made.arena()).value());
}

Sequence Sequence::of_map(const std::vector<std::pair<Sequence, Sequence>>& entries) {
    NewSequence made;
    tree::Buffer<xpath::MapEntry> values;
    for (const auto& [key, value] : entries) {
        const xpath::Value item = made.share(key);
        if (!item.is(xpath::kinds::atomics))
            throw Error(ErrorCode::invalid_argument,
                        "the key of a map must be one atomic value, not " + describe(item));
        values.push_back({item, made.share(value)});
    }
    const auto take_later = [](const xpath::MapEntry& /*earlier*/, const xpath::MapEntry& later) { return later; };
    return made.finish(xpath::Map::of(values.span(), take_later, made.arena()).value());
}

}  // namespace lathe
