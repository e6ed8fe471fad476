// Reading the caller's structs and lists. What these functions give refers to none of them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "lib/c/handles.hpp"

namespace lathe::c {

void copy_sized(const void* from, std::span<std::byte> to, std::string_view name);

// The caller's struct, of whatever size it was built with, as this version's. NULL gives the defaults.
template <class Struct>
Struct read_struct(const Struct* given, std::string_view name) {
    // A later member would lie where a caller leaves padding unset.
    static_assert(std::has_unique_object_representations_v<Struct>, "a struct that can grow has no padding");
    Struct copy{};
    if (given != nullptr) copy_sized(given, std::as_writable_bytes(std::span(&copy, 1)), name);
    return copy;
}

void require_known_flags(std::uint32_t flags, std::uint32_t highest, std::string_view name);

template <class... Pointers>
bool is_one_set(Pointers... pointers) {
    return (static_cast<int>(pointers != nullptr) + ...) == 1;
}

// The lists may be NULL.
std::vector<std::string> strings_of(const char* const* list);
std::vector<std::pair<std::string, std::string>> pairs_of(const char* const* list, std::string_view name);

// lathe_options, checked, with the parts that several calls share in the terms of C++.
struct Options : lathe_options {
    explicit Options(const lathe_options* given);

    bool has(std::uint32_t flag) const { return (flags & flag) != 0; }
    Limits limits() const;
    XmlOptions xml() const;
    Resources resources_or(const Resources& fallback = {}) const;
    MessageHandler message_handler() const;
    WarningHandler warning_handler() const;
};

}  // namespace lathe::c
