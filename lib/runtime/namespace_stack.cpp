#include "lib/runtime/namespace_stack.hpp"

#include <cstring>
#include <utility>

#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t few_bindings = 32;
constexpr std::size_t none = ~std::size_t{0};

// For each key, the positions that have it, as a list from the innermost.
class Chains {
public:
    std::size_t size() const { return outer_.size(); }
    std::size_t innermost(std::string_view key) const {
        const auto found = heads_.find(key);
        return found != heads_.end() ? found->second : none;
    }
    std::size_t outer(std::size_t position) const { return outer_[position]; }

    void push(std::string_view key) {
        std::size_t& head = heads_.try_emplace(key, none).first->second;
        outer_.push_back(head);
        head = size() - 1;
    }
    void pop(std::string_view key) {
        if (outer_.back() == none) {
            heads_.erase(key);
        } else {
            heads_[key] = outer_.back();
        }
        outer_.pop_back();
    }

private:
    tree::FlatMap<std::string_view, std::size_t, tree::TextHash> heads_;
    tree::Buffer<std::size_t> outer_;
};

}  // namespace

struct NamespaceStack::Index {
    Chains prefixes;
    Chains uris;
    // Up to which number the prefixes made from a stem are known to be bound.
    tree::FlatMap<std::string, std::size_t, tree::TextHash> taken;
};

NamespaceStack::NamespaceStack() = default;
NamespaceStack::~NamespaceStack() = default;

NamespaceStack::Index* NamespaceStack::updated_index() {
    if (size() <= few_bindings) return nullptr;
    if (!index_) index_ = std::make_unique<Index>();
    for (const NamespaceBinding& binding : from(index_->prefixes.size())) {
        index_->prefixes.push(binding.prefix);
        index_->uris.push(binding.uri);
    }
    return index_.get();
}

void NamespaceStack::truncate(std::size_t size) {
    if (index_) {
        for (std::size_t at = index_->prefixes.size(); at-- > size;) {
            index_->prefixes.pop(bindings_[at].prefix);
            index_->uris.pop(bindings_[at].uri);
        }
        if (!index_->taken.empty()) index_->taken = {};
    }
    if (size < noted_size_) noted_ = {};
    bindings_.truncate(size);
}

void NamespaceStack::change_uri(const NamespaceBinding* binding, std::string_view uri) {
    index_.reset();
    noted_ = {};
    bindings_[static_cast<std::size_t>(binding - bindings_.data())].uri = uri;
}

// Equal views have equal text.
bool NamespaceStack::is_noted(std::span<const NamespaceBinding> bindings) const {
    return size() == noted_size_ && bindings.size() == noted_.size() && !bindings.empty() &&
           std::memcmp(bindings.data(), noted_.data(), bindings.size_bytes()) == 0;
}

const NamespaceBinding* NamespaceStack::find(std::string_view prefix) {
    if (const Index* const index = size() > few_bindings ? updated_index() : nullptr) {
        const std::size_t at = index->prefixes.innermost(prefix);
        return at != none ? &bindings_[at] : nullptr;
    }
    for (const NamespaceBinding* binding = bindings_.end(); binding != bindings_.begin();) {
        const std::string_view other = (--binding)->prefix;
        if (other.size() != prefix.size()) continue;
        if (other.empty() || other.data() == prefix.data() || (other.back() == prefix.back() && other == prefix))
            return binding;
    }
    return nullptr;
}

const NamespaceBinding* NamespaceStack::find_prefix_of(std::string_view uri) {
    const Index* const index = updated_index();
    for (std::size_t at = index != nullptr ? index->uris.innermost(uri) : size() - 1; at != none;
         at = index != nullptr ? index->uris.outer(at) : at - 1) {
        const NamespaceBinding& binding = bindings_[at];
        if (binding.uri == uri && !binding.prefix.empty() && find(binding.prefix) == &binding) return &binding;
    }
    return nullptr;
}

std::string NamespaceStack::unbound_prefix(std::string_view stem, std::size_t first) {
    Index* const index = updated_index();
    std::size_t from_first = 0;
    for (std::size_t& taken = index != nullptr ? index->taken[std::string(stem)] : from_first;; ++taken) {
        std::string prefix = std::string(stem) + std::to_string(taken + first);
        if (find(prefix) == nullptr) return prefix;
    }
}

}  // namespace lathe::engine
