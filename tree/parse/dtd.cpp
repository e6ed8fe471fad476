#include "tree/parse/dtd.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <mutex>
#include <utility>
#include <vector>

#include "tree/parse/scan.hpp"
#include "tree/text/hash.hpp"

namespace lathe::tree {

struct Subset::Tables {
    // One ATTLIST declaration.
    struct List {
        std::span<const AttributeRun> runs;
        List* next;
    };
    struct Chain {
        List* first;
        List* last;
    };
    template <class T>
    using Map = boost::unordered_flat_map<std::string_view, T, TextHash>;

    Map<const Entity*>& entities(EntityKind kind) { return kind == EntityKind::general_entity ? general : parameter; }

    Map<const Entity*> general;
    Map<const Entity*> parameter;
    Map<Chain> attribute_lists;
    boost::unordered_flat_set<std::string_view, TextHash> element_content;
};

Subset::Subset(Kind kind) : kind_(kind), tables_(std::make_unique<Tables>()) {}

Subset::~Subset() = default;

const ExternalIdentifier* Subset::keep(const ExternalIdentifier& id) {
    if (id.base_uri != last_base_uri_) last_base_uri_ = arena_.copy(id.base_uri);
    return arena_.make<ExternalIdentifier>(
        ExternalIdentifier{arena_.copy(id.public_id), arena_.copy(id.system_id), last_base_uri_});
}

void Subset::declare(const Entity& entity) {
    const std::string_view name = arena_.copy(entity.name);
    const auto [slot, is_new] = tables_->entities(entity.kind).try_emplace(name, nullptr);
    if (!is_new) return;
    auto* kept = arena_.make<Entity>(entity);
    kept->name = name;
    kept->number = static_cast<std::uint32_t>(entities_.size() * 2 + (kind_ == Kind::external ? 1 : 0));
    if (entity.external != nullptr) {
        kept->external = keep(*entity.external);
    } else {
        char* text = arena_.allocate_array<char>(entity.text.size() + scan_padding);
        copy_bytes(text, entity.text.data(), entity.text.size());
        std::memset(text + entity.text.size(), 0, scan_padding);
        kept->text = {text, entity.text.size()};
    }
    slot->second = kept;
    entities_.push_back(kept);
    if (entity.is_unparsed) unparsed_entities_.push_back(kept);
}

AttributeRun Subset::keep(AttributeRun attributes) {
    std::size_t size = block_size;
    for (const AttributeDeclaration& attribute : attributes) size += attribute.name.size();
    char* names = arena_.allocate_array<char>(size);
    const std::span<AttributeDeclaration> kept = arena_.copy_array(attributes);
    for (AttributeDeclaration& attribute : kept) {
        copy_bytes(names, attribute.name.data(), attribute.name.size());
        attribute.name = {names, attribute.name.size()};
        names += attribute.name.size();
    }
    std::memset(names, 0, block_size);
    return kept;
}

void Subset::declare(std::string_view element, std::span<const AttributeRun> runs) {
    auto* list = arena_.make<Tables::List>(Tables::List{arena_.copy_array(runs), nullptr});
    const auto [slot, is_new] = tables_->attribute_lists.try_emplace(arena_.copy(element), Tables::Chain{list, list});
    if (!is_new) std::exchange(slot->second.last, list)->next = list;
}

void Subset::declare_element_content(std::string_view element) {
    tables_->element_content.insert(arena_.copy(element));
}

bool Subset::has_element_content(std::string_view element) const { return tables_->element_content.contains(element); }

const Entity* Subset::find(EntityKind kind, std::string_view name) const {
    const auto& entities = tables_->entities(kind);
    const auto found = entities.find(name);
    return found != entities.end() ? found->second : nullptr;
}

void Subset::for_each_attribute(std::string_view element, FunctionRef<void(const AttributeDeclaration&)> visit) const {
    const auto found = tables_->attribute_lists.find(element);
    if (found == tables_->attribute_lists.end()) return;
    for (const Tables::List* list = found->second.first; list != nullptr; list = list->next) {
        for (const AttributeRun run : list->runs) std::ranges::for_each(run, visit);
    }
}

// A subset is shared only if it declares every entity that it uses, so only overriding one of its own can change it.
bool ExternalSubset::is_unaffected_by(const Subset& internal) const {
    return std::ranges::none_of(internal.entities(), [&](const Entity* entity) {
        return (entity->kind == EntityKind::parameter_entity || uses_general_entities) &&
               find(entity->kind, entity->name) != nullptr;
    });
}

class DtdCache {
public:
    static constexpr std::size_t capacity = 16;
    using Entry = std::pair<std::string, std::shared_ptr<const ExternalSubset>>;

    std::mutex mutex;
    std::vector<Entry> entries;  // The most recently used is last.
};

std::shared_ptr<DtdCache> make_dtd_cache() { return std::make_shared<DtdCache>(); }

std::shared_ptr<const ExternalSubset> find_cached(DtdCache& cache, const std::string& key) {
    const std::lock_guard lock(cache.mutex);
    const auto found = std::ranges::find(cache.entries, key, &DtdCache::Entry::first);
    if (found == cache.entries.end()) return nullptr;
    std::rotate(found, found + 1, cache.entries.end());
    return cache.entries.back().second;
}

void add_cached(DtdCache& cache, std::string key, std::shared_ptr<const ExternalSubset> subset) {
    const std::lock_guard lock(cache.mutex);
    if (std::ranges::find(cache.entries, key, &DtdCache::Entry::first) != cache.entries.end()) return;
    if (cache.entries.size() == DtdCache::capacity) cache.entries.erase(cache.entries.begin());
    cache.entries.emplace_back(std::move(key), std::move(subset));
}

}  // namespace lathe::tree
