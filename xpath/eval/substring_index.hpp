// Finds the strings that may contain a given one. Every run of a few bytes is hashed, and a search takes the strings
// that have the rarest of the wanted one's runs. Each length of run is indexed when it is first needed.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "xpath/eval/kept.hpp"

namespace lathe::xpath {

class SubstringIndex {
public:
    // Places must not decrease.
    void add(std::string_view text, std::uint32_t place);
    std::size_t bytes() const { return characters_.size() + strings_.size() * sizeof(String); }
    // In order, each once. Absent if the index cannot tell.
    std::optional<std::span<const std::uint32_t>> find(std::string_view part, Allowance& allowance);

private:
    struct String {
        std::size_t end;
        std::uint32_t place;
    };
    struct Table {
        tree::Buffer<std::uint32_t> ends;  // Of each bucket in `places`, after a zero.
        tree::Buffer<std::uint32_t> places;
    };
    static constexpr std::array<std::size_t, 6> run_lengths{1, 2, 3, 4, 6, 8};

    Table build(std::size_t length) const;

    tree::TextBuffer characters_;
    tree::Buffer<String> strings_;
    std::array<Table, run_lengths.size()> tables_;
};

}  // namespace lathe::xpath
