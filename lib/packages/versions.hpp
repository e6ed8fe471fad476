// The versions of packages, and ranges of them (XSLT 3.0 §3.5.1).
#pragma once

#include <compare>
#include <optional>
#include <string_view>
#include <vector>

namespace lathe::engine {

// It views the text that it was read from.
struct PackageVersion {
    static std::optional<PackageVersion> parse(std::string_view text);
    std::weak_ordering operator<=>(const PackageVersion& other) const;

    std::vector<std::string_view> numbers;  // Without leading zeros, so 0 is empty.
    std::string_view name;
};

// Absent if the range is malformed.
std::optional<bool> is_in_range(const PackageVersion& version, std::string_view range);

}  // namespace lathe::engine
