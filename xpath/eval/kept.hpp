// What one expression remembers about the values that it has met. It lies in caches that last as long as those values
// do, and has an allowance of memory in proportion to the input. Once that is spent the expression keeps nothing more,
// and works as if it had never been planned.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string_view>

#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "xpath/context/environment.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::xpath {

// Going through fewer items costs about as much as finding what is known of them.
inline constexpr std::size_t long_list = 32;

inline std::string_view memory_of(Value sequence) {
    return {static_cast<const char*>(sequence.data()), bytes_viewed(sequence)};
}

// Null unless it is a sequence that lies in memory, will not change, and has a known life.
inline Caches* caches_of(Value sequence, Environment& env) {
    const bool has_nodes = sequence.has_only_nodes() && !sequence.is_empty();
    if (!has_nodes && (sequence.type() != Type::items || sequence.is_grown())) return nullptr;
    return env.caches(memory_of(sequence), has_nodes ? sequence.nodes().front().document : nullptr);
}

// Some words as a key.
template <std::size_t count>
class Words {
public:
    explicit Words(const std::array<std::uint64_t, count>& words) : bytes_(std::bit_cast<Bytes>(words)) {}
    std::string_view view() const { return {bytes_.data(), bytes_.size()}; }

private:
    using Bytes = std::array<char, count * sizeof(std::uint64_t)>;
    Bytes bytes_;
};

inline Words<2> identity_of(Value sequence) {
    return Words<2>({reinterpret_cast<std::uintptr_t>(sequence.data()), sequence.size()});
}
inline Words<2> identity_of(Node node) {
    return Words<2>({reinterpret_cast<std::uintptr_t>(node.document), node.order()});
}

class Allowance {
public:
    Storage& storage() const { return *storage_; }
    bool is_spent() const { return spent_ > allowed_; }
    void charge(std::size_t bytes) { spent_ += bytes; }
    void grant_for(const tree::Document& document) { grant(document.memory()); }
    void grant_for(Value sequence) {
        grant(sequence.count() * sizeof(tree::NodeRecord));
        if (sequence.has_only_nodes() && !sequence.is_empty()) grant_for(*sequence.nodes().front().document);
    }

protected:
    Storage* storage_ = nullptr;

private:
    void grant(std::size_t input_bytes) { allowed_ = std::max(allowed_, least + times_the_input * input_bytes); }

    static constexpr std::size_t least = std::size_t{1} << 20;
    static constexpr std::size_t times_the_input = 8;
    std::size_t spent_ = 0;
    std::size_t allowed_ = least;
};

template <class State>
class Kept : public Allowance {
public:
    static Kept& in(Caches& caches, const void* owner) {
        auto& kept = caches.get<Kept>(owner);
        kept.storage_ = &caches.storage;
        return kept;
    }

    // Made on first use. Null if it is new and the allowance is spent.
    State* find(std::string_view key) {
        if (recent_ != nullptr && key == recent_key_) return recent_;
        auto found = states_.find(key);
        if (found == states_.end()) {
            if (is_spent()) return nullptr;
            constexpr std::size_t overhead = 64;
            charge(key.size() + sizeof(State) + overhead);
            found = states_.emplace(storage_->copy(key), make_state()).first;
        }
        recent_key_ = found->first;
        return recent_ = found->second;
    }

private:
    State* make_state() {
        if constexpr (std::is_trivially_destructible_v<State>) {
            return storage_->make<State>();
        } else {
            return storage_->own<State>();
        }
    }

    tree::FlatMap<std::string_view, State*, tree::TextHash> states_;
    std::string_view recent_key_;
    State* recent_ = nullptr;
};

template <class State>
struct Remembered {
    State* state = nullptr;
    Allowance* allowance = nullptr;

    explicit operator bool() const { return state != nullptr; }
    State* operator->() const { return state; }
};

// What `owner` knows under `key`, which is kept for as long as `sequence` lives.
template <class State>
Remembered<State> remembered(const void* owner, Value sequence, std::string_view key, Environment& env) {
    Caches* const caches = caches_of(sequence, env);
    if (caches == nullptr) return {};
    Kept<State>& kept = Kept<State>::in(*caches, owner);
    kept.grant_for(sequence);
    return {kept.find(key), &kept};
}

template <class State>
Remembered<State> remembered(const void* owner, Value sequence, Environment& env) {
    return remembered<State>(owner, sequence, identity_of(sequence).view(), env);
}

}  // namespace lathe::xpath
