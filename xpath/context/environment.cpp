#include "xpath/context/environment.hpp"

#include <algorithm>
#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>
#include <random>
#include <ranges>
#include <tuple>
#include <vector>

#include "tree/document_builder.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/relocation.hpp"
#include "xpath/text/clock.hpp"

namespace lathe::xpath {
namespace {
constexpr std::uint64_t unnumbered = ~std::uint64_t{0};
constexpr std::uint64_t first_temporary_rank = std::uint64_t{1} << 32;
constexpr std::size_t most_searched = 256;
}  // namespace

struct Environment::DocumentData {
    std::uint64_t rank = 0;
    std::uint64_t finished = 0;  // Of a temporary tree: it grows along `temporaries_`.
    std::uint64_t number = unnumbered;
    std::optional<Caches> caches;
    Caches* given_caches = nullptr;  // They stand for those.
    Temporary* temporary = nullptr;
};

// Something that rewinding must release: a tree, the caches of a value, the right to the room around a string, or
// a pin. The objects are used again.
struct Environment::Temporary {
    std::optional<tree::Document> tree;
    DocumentData data;
    bool is_tree = false;
    bool kept = false;
    bool lasts = false;
    std::string_view origin;  // The text fragment that the tree stands for.
    std::string_view viewed;  // The part of the scratch space that the caches are for.
    std::span<char> room;     // In the scratch space.
    std::span<char> used;     // The part of it that strings may refer to.
    const void* pinned_for = nullptr;
    tree::Arena::Mark pinned_up_to = nullptr;
};

struct Environment::Registry {
    boost::unordered_flat_map<const tree::Document*, DocumentData*> documents;
    std::vector<Temporary*> unused;
    std::vector<Temporary*> views;
    std::vector<Temporary*> growing_strings;
    std::size_t temporaries_made = 0;
    std::size_t streamed_documents = 0;
    std::uint64_t next_rank = 0;
    std::uint64_t next_temporary_rank = first_temporary_rank;
    std::uint64_t next_number = 0;
};

void* Caches::add(const void* owner, void* object) {
    const auto place = [this](Slot slot) {
        std::size_t at = home(slot.owner);
        while (slots_[at].owner != nullptr) at = (at + 1) & (slots_.size() - 1);
        slots_[at] = slot;
    };
    if (used_ * 2 >= slots_.size()) {
        const std::size_t count = std::max<std::size_t>(8, slots_.size() * 4);
        const std::span<Slot> old = std::exchange(slots_, {storage.allocate_array<Slot>(count), count});
        std::ranges::fill(slots_, Slot{nullptr, nullptr});
        for (const Slot slot : old) {
            if (slot.owner != nullptr) place(slot);
        }
    }
    place({owner, object});
    ++used_;
    return object;
}

Environment::Environment(const tree::NameTable* base_names, Departures departures)
    : departures(departures),
      scratch({first_scratch_block_, sizeof first_scratch_block_}),
      watched_budget_(tree::Budget::watched()),
      base_names_(base_names) {}

Environment::~Environment() = default;

void Environment::poll_budget() const { watched_budget_->poll(); }

Value Environment::evaluate_global(std::uint32_t slot) { return globals[slot]; }

Value Environment::force(Value& slot) { return slot; }

void Environment::warn(const Site& /*site*/, std::string_view /*message*/) {}

void Environment::report(std::string_view /*message*/) {}

std::uint64_t Environment::random_seed() const { return std::random_device{}(); }

std::optional<Error> Environment::attempt(tree::FunctionRef<void()> job) {
    const std::tuple variables(frame, ranges, current, current_item, function_depth);
    const std::array heights{text.size(), node_stack.size(), item_stack.size()};
    try {
        job();
        return std::nullopt;
    } catch (Error& error) {
        if (error.code() == ErrorCode::limit_exceeded || error.code() == ErrorCode::cancelled ||
            error.code() == ErrorCode::access_denied)
            throw;
        std::tie(frame, ranges, current, current_item, function_depth) = variables;
        text.truncate(heights[0]);
        node_stack.truncate(heights[1]);
        item_stack.truncate(heights[2]);
        error_code = error_value = {};
        return std::move(error);
    }
}

DateTime Environment::now(tree::FunctionRef<void(std::string_view)> complain) {
    if (!now_.is_set()) now_ = make_moment(read_clock(complain), Kind::date_time_stamp, caches_.storage);
    return moment_of(now_);
}

DateTime Environment::now() {
    return now([](std::string_view message) { throw Error(ErrorCode::evaluation, std::string(message)); });
}

const std::shared_ptr<tree::NameTable>& Environment::names() {
    if (!names_) names_ = std::make_shared<tree::NameTable>(base_names_);
    return names_;
}

Environment::Registry& Environment::registry() {
    if (registry_ == nullptr) registry_ = caches_.storage.own<Registry>();
    return *registry_;
}

Environment::DocumentData& Environment::data_of(const tree::Document& document) {
    DocumentData*& data = registry().documents[&document];
    if (data == nullptr) {
        data = caches_.storage.own<DocumentData>();
        data->rank = registry_->next_rank++;
    }
    return *data;
}

Caches& Environment::find_caches(const tree::Document& document) {
    DocumentData& data = data_of(document);
    recent_caches_ = data.given_caches;
    if (recent_caches_ == nullptr) recent_caches_ = data.caches ? &*data.caches : &data.caches.emplace();
    recent_document_ = &document;
    return *recent_caches_;
}

void Environment::set_caches(const tree::Document& document, Caches* caches) {
    recent_document_ = nullptr;
    if (std::exchange(data_of(document).given_caches, caches) == nullptr) ++registry_->streamed_documents;
    if (caches != nullptr) return;
    --registry_->streamed_documents;
    registry_->documents.erase(&document);
}

Caches* Environment::caches(std::string_view memory, const tree::Document* likely) {
    const auto lies_in = [&](const Caches& caches) { return caches.storage.allocated_since(nullptr, memory.data()); };
    if (scratch.allocated_since(first_scratch_block_, memory.data())) return caches_of_scratch(memory);
    // Room that is offered may be filled anew after a rewind.
    for (const Temporary* string : registry().growing_strings) {
        if (std::less_equal<>()(string->room.data(), memory.data()) &&
            std::less<>()(memory.data(), string->room.data() + string->room.size()))
            return nullptr;
    }
    if (likely != nullptr && (likely->holds_text(memory.data()) || lies_in(caches(*likely)))) return &caches(*likely);
    if (lies_in(caches_)) return &caches_;
    for (Temporary* view : std::views::reverse(registry_->views)) {
        if (lies_in(*view->data.caches)) return &*view->data.caches;
    }
    if (registry_->documents.size() > most_searched) return nullptr;
    for (const auto& [document, data] : registry_->documents) {
        if (document->holds_text(memory.data()) || (data->caches && lies_in(*data->caches))) return &caches(*document);
    }
    return nullptr;
}

// Views that overlap are parts of one allocation, and so are freed together.
Caches* Environment::caches_of_scratch(std::string_view memory) {
    std::vector<Temporary*>& views = registry().views;
    constexpr std::less<> before;
    for (Temporary* view : std::views::reverse(views)) {
        std::string_view& known = view->viewed;
        if (!before(memory.begin(), known.end()) || !before(known.begin(), memory.end())) continue;
        known = {std::min(known.begin(), memory.begin(), before), std::max(known.end(), memory.end(), before)};
        return &*view->data.caches;
    }
    // Many small values would take less memory than their caches.
    constexpr std::size_t few_views = 64;
    constexpr std::size_t large_view = 4096;
    if (views.size() >= (memory.size() < large_view ? few_views : most_searched)) return nullptr;
    Temporary& temporary = add_temporary();
    temporary.viewed = memory;
    temporary.data.caches.emplace();
    views.push_back(&temporary);
    return &*temporary.data.caches;
}

void Environment::offer_room(std::span<char> room, std::size_t used) {
    constexpr std::size_t most_growing_strings = 8;
    std::vector<Temporary*>& growing = registry().growing_strings;
    if (growing.size() == most_growing_strings) growing.erase(growing.begin());
    Temporary& string = add_temporary();
    string.room = room;
    string.used = room.first(used);
    growing.push_back(&string);
}

std::string_view Environment::extend(std::string_view before, std::string_view middle, std::string_view after) {
    const auto has_room = [&](const Temporary* string) {
        const std::span<char> used = string->used;
        const std::span<char> room = string->room;
        return used.data() == middle.data() && used.size() == middle.size() &&
               before.size() <= static_cast<std::size_t>(used.data() - room.data()) &&
               after.size() <= static_cast<std::size_t>(room.end() - used.end());
    };
    std::vector<Temporary*>& growing = registry().growing_strings;
    const auto found = std::ranges::find_if(growing, has_room);
    Temporary* string = found != growing.end() ? *found : nullptr;
    if (string == nullptr) {
        // Room for less than a few more such additions would be wasted.
        const auto room_for = [&](std::string_view added) {
            return added.size() + (added.empty() || added.size() > middle.size() / 4 ? 0 : middle.size() / 2);
        };
        const std::size_t size = room_for(before) + middle.size() + room_for(after);
        offer_room({scratch.allocate_array<char>(size), size}, 0);
        string = growing.back();
        string->used = string->room.subspan(room_for(before), middle.size());
        middle.copy(string->used.data(), middle.size());
    }
    char* const begin = string->used.data() - before.size();
    tree::copy_bytes(begin, before.data(), before.size());
    tree::copy_bytes(string->used.data() + middle.size(), after.data(), after.size());
    string->used = {begin, before.size() + middle.size() + after.size()};
    return {begin, string->used.size()};
}

std::uint64_t Environment::document_rank(const tree::Document& document) { return data_of(document).rank; }

bool Environment::is_temporary(const tree::Document& document) { return data_of(document).temporary != nullptr; }

std::uint64_t Environment::document_number(const tree::Document& document) {
    DocumentData& data = data_of(document);
    if (data.number == unnumbered) data.number = registry_->next_number++;
    return data.number;
}

std::uint64_t Environment::next_temporary_rank() {
    return level == Level::xpath_1 ? registry().next_temporary_rank++ : registry().next_rank++;
}

void Environment::set_rank(const tree::Document& tree, std::uint64_t rank) { data_of(tree).rank = rank; }

Environment::Temporary& Environment::add_temporary() {
    std::vector<Temporary*>& unused = registry().unused;
    temporaries_.spare(1);
    if (unused.empty()) {
        // Room for every object, so that recycling cannot fail.
        if (++registry_->temporaries_made > unused.capacity()) unused.reserve(2 * registry_->temporaries_made);
        unused.push_back(caches_.storage.own<Temporary>());
    }
    temporaries_.push_back(unused.back());
    unused.pop_back();
    return *temporaries_.back();
}

tree::Document& Environment::new_tree() {
    Temporary& temporary = add_temporary();
    if (!temporary.tree) {
        temporary.data.temporary = &temporary;
        registry_->documents[&temporary.tree.emplace(names())] = &temporary.data;
    }
    temporary.is_tree = true;
    temporary.data.finished = temporary.data.rank = next_temporary_rank();
    return *temporary.tree;
}

tree::Document& Environment::begin_tree() {
    tree::Document& tree = new_tree();
    temporaries_.pop_back();
    return tree;
}

void Environment::end_tree(const tree::Document& tree) {
    DocumentData& data = data_of(tree);
    data.finished = data.rank = next_temporary_rank();
    temporaries_.push_back(data.temporary);
}

void Environment::recycle(Temporary& temporary) {
    if (!temporary.is_tree) {
        std::erase(registry_->views, &temporary);
        std::erase(registry_->growing_strings, &temporary);
    }
    if (temporary.data.caches) {
        recent_document_ = nullptr;
        temporary.data.caches.reset();
    }
    temporary.data.number = unnumbered;
    temporary.is_tree = false;
    temporary.origin = {};
    temporary.viewed = {};
    temporary.pinned_for = nullptr;
    registry_->unused.push_back(&temporary);
}

void Environment::pin(const void* owner) {
    Temporary& pin = add_temporary();
    pin.pinned_for = owner;
    pin.pinned_up_to = scratch.mark();
}

// A value's caches are made later than the value, so they outlive the marks that it outlives. So does a pin, and
// then this gives the end of what it holds in place of the mark.
tree::Arena::Mark Environment::release_temporaries(Mark mark) {
    for (std::size_t count = temporaries_.size(); count > mark.temporaries; --count) {
        const Temporary& pin = *temporaries_[count - 1];
        if (pin.pinned_for != nullptr && !scratch.allocated_since(mark.scratch, pin.pinned_for))
            mark = {pin.pinned_up_to, count};
    }
    std::size_t kept = mark.temporaries;
    for (Temporary* temporary : temporaries_.span().subspan(mark.temporaries)) {
        if (temporary->lasts) continue;
        const bool survives = temporary->is_tree ? std::exchange(temporary->kept, false)
                                                 : !temporary->viewed.empty() &&
                                                       !scratch.allocated_since(mark.scratch, temporary->viewed.data());
        if (survives) {
            temporary->origin = {};
            temporaries_[kept++] = temporary;
        } else {
            recycle(*temporary);
        }
    }
    temporaries_.truncate(kept);
    return mark.scratch;
}

std::size_t Environment::tree_bytes_since(Mark mark) const {
    constexpr std::size_t bytes_per_tree = 1024;
    const Temporary& last = *temporaries_.back();
    return (temporaries_.size() - mark.temporaries) * bytes_per_tree +
           (last.is_tree ? last.tree->size() * sizeof(tree::NodeRecord) : 0);
}

// Copies the values out of what rewinding would free, and marks the trees that they need. While there are
// temporaries or a stream, any view might lie in a tree or a cache that is about to go.
void Environment::rescue(Mark mark, std::span<Value> values, Node node, tree::Arena& to) {
    const std::span<Temporary* const> recent = temporaries_.span().subspan(mark.temporaries);
    const auto oldest = std::ranges::find_if(recent, &Temporary::is_tree);
    const tree::Document* previous = nullptr;
    const auto keep_trees = [&](Nodes members) {
        for (const Node member : members) {
            if (std::exchange(previous, member.document) == member.document) continue;
            const DocumentData& data = data_of(*member.document);
            if (data.temporary != nullptr && data.finished >= (*oldest)->data.finished) data.temporary->kept = true;
        }
    };
    const tree::FunctionRef<void(Nodes)> on_nodes = keep_trees;
    const bool has_trees = oldest != recent.end();
    if (has_trees && node) keep_trees({&node, 1});
    const bool has_stream = registry_ != nullptr && registry_->streamed_documents != 0;
    const bool is_for_run = &to == &caches_.storage;
    relocate(values,
             {scratch, mark.scratch, !recent.empty() || has_stream, has_trees ? &on_nodes : nullptr, !is_for_run}, to);
}

void Environment::rewind_keeping(Mark mark, std::span<Value> values, Node node) {
    alignas(8) std::array<char, 2048> first_block;
    tree::Arena aside(first_block);
    rescue(mark, values, node, aside);
    rewind(mark);
    relocate(values, {aside, nullptr}, scratch);
}

Value Environment::rewind_to_lasting(Mark mark, Value value) {
    rescue(mark, {&value, 1}, {}, caches_.storage);
    rewind(mark);
    // The trees that are left are never recycled.
    for (Temporary* temporary : temporaries_.span().subspan(mark.temporaries)) {
        if (!temporary->is_tree) continue;
        temporary->data.temporary = nullptr;
        if (level == Level::xpath_1) temporary->data.rank = registry_->next_rank++;
    }
    const auto is_tree = [](const Temporary* temporary) { return temporary->is_tree; };
    const auto* end = std::remove_if(temporaries_.begin() + mark.temporaries, temporaries_.end(), is_tree);
    temporaries_.truncate(static_cast<std::size_t>(end - temporaries_.begin()));
    return value;
}

void Environment::keep_for_run(const tree::Document& document) {
    if (Temporary* const temporary = data_of(document).temporary) temporary->lasts = true;
}

Node Environment::fragment_root(Value fragment) {
    if (fragment.type() == Type::fragment) return fragment.fragment_root();
    // Asking twice within an expression gives the same node.
    const std::string_view characters = fragment.text();
    const std::span<Temporary* const> all = temporaries_.span();
    for (const Temporary* temporary : all.last(std::min<std::size_t>(all.size(), 8))) {
        const bool same =
            temporary->origin.data() == characters.data() && temporary->origin.size() == characters.size();
        if (same && !characters.empty()) return {&*temporary->tree, 0, 0};
    }
    tree::Document& document = new_tree();
    temporaries_.back()->origin = characters;
    tree::DocumentBuilder builder(document);
    builder.text(characters);
    builder.end_document();
    return {&document, 0, 0};
}

}  // namespace lathe::xpath
