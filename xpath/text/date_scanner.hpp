// Takes the words and numbers of a date that people wrote from the front of a text. The case of letters does not count.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "tree/text/characters.hpp"

namespace lathe::xpath {

class DateScanner {
public:
    explicit DateScanner(std::string_view text) : rest_(text) {}

    std::string_view rest() const { return rest_; }

    bool accept(std::string_view text) {
        if (!tree::equal_ignoring_ascii_case(rest_.substr(0, text.size()), text)) return false;
        rest_.remove_prefix(text.size());
        return true;
    }

    std::string_view read_while(bool (*belongs)(char), std::size_t most = std::string_view::npos) {
        std::size_t size = 0;
        while (size < std::min(most, rest_.size()) && belongs(rest_[size])) ++size;
        const std::string_view run = rest_.substr(0, size);
        rest_.remove_prefix(size);
        return run;
    }

    std::optional<std::int64_t> read_number(std::size_t most_digits) {
        const std::string_view digits = read_while(tree::is_digit, std::min<std::size_t>(most_digits, 18));
        std::int64_t number = 0;
        std::from_chars(digits.data(), digits.data() + digits.size(), number);
        return digits.empty() ? std::nullopt : std::optional(number);
    }

    // A name or its first three letters. They count from 1.
    std::optional<std::int64_t> read_name(std::span<const std::string_view> names) {
        const auto found = std::ranges::find_if(
            names, [&](std::string_view name) { return accept(name) || accept(name.substr(0, 3)); });
        if (found == names.end()) return std::nullopt;
        return found - names.begin() + 1;
    }

    // The offset, in minutes, of one of the North American zones of RFC 822.
    std::optional<int> read_american_zone() {
        constexpr std::array<std::string_view, 8> names{"EDT", "EST", "CDT", "CST", "MDT", "MST", "PDT", "PST"};
        const std::optional<std::int64_t> number = read_name(names);
        return number ? std::optional(-60 * (4 + static_cast<int>(*number) / 2)) : std::nullopt;
    }
    bool accept_universal_zone() { return accept("GMT") || accept("UTC") || accept("UT"); }

private:
    std::string_view rest_;
};

}  // namespace lathe::xpath
