// Functions and Operators §14.5.3.
#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/functions/arguments.hpp"

namespace lathe::xpath {
namespace {

// Made on the first call for a document.
class IdrefIndex {
public:
    struct Entry {
        std::string_view id;
        tree::NodeIndex attribute;
    };

    static const IdrefIndex& of(const tree::Document& document, Environment& env) {
        static constexpr char owner = 0;
        auto& index = env.caches(document).get<IdrefIndex>(&owner);
        if (!index.is_filled_) index.fill(document);
        return index;
    }

    std::span<const Entry> find(std::string_view id) const {
        return std::ranges::equal_range(entries_.span(), id, {}, &Entry::id);
    }

private:
    void fill(const tree::Document& document) {
        for (const tree::NodeIndex attribute : document.idref_attributes()) {
            tree::for_each_token(document.text(document[attribute]), [&](std::string_view id) {
                if (tree::is_ncname(id)) entries_.push_back({id, attribute});
            });
        }
        std::ranges::sort(entries_, {}, &Entry::id);
        is_filled_ = true;
    }

    tree::Buffer<Entry> entries_;
    bool is_filled_ = false;
};

Value attributes_referring_to(const Call& call) {
    const Value ids = call.value(0);
    const Node root = call.first(1).root();
    if (root.kind() != tree::NodeKind::root)
        raise_error("FODC0001", "references are found only in a tree whose root is a document node");
    const IdrefIndex& index = IdrefIndex::of(*root.document, call.env());
    NodeSetBuilder found(call.env());
    for (const Value id : Items(ids)) {
        call.env().poll();
        for (const IdrefIndex::Entry& entry : index.find(tree::trim(id.text()))) found.add(root.at(entry.attribute));
    }
    return Value::of_nodes(found.sort_and_finish());
}

constexpr auto idref_rows = std::to_array<LibraryRow>({
    {"idref", "xs:string* | node() = . -> node()*", attributes_referring_to, property::streams_in_order},
});

}  // namespace

Chapter idref_chapter() { return idref_rows; }

}  // namespace lathe::xpath
