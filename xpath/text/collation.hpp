// Collations (Functions and Operators §5.3). The code point collation needs no object, and is a null pointer.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::xpath {

inline constexpr std::string_view codepoint_collation = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

// Immutable, and safe to use from several threads.
class Collation {
public:
    enum class Where : std::uint8_t { anywhere, at_start, at_end };

    Collation() = default;
    Collation(const Collation&) = delete;
    Collation& operator=(const Collation&) = delete;
    virtual ~Collation() = default;

    // Negative, zero or positive.
    virtual int compare(std::string_view left, std::string_view right) const = 0;
    // Keys compare bytewise as their strings compare.
    virtual void append_key(std::string_view text, tree::TextBuffer& out) const = 0;
    // The first minimal match of `part`, as a view of `text` (§5.5). Throws FOCH0004 if the collation cannot search.
    virtual std::optional<std::string_view> find(std::string_view text, std::string_view part, Where where) const = 0;
};

// `uri` is absolute. Throws FOCH0002, without a place, if it names no collation.
std::unique_ptr<const Collation> make_collation(std::string_view uri);

}  // namespace lathe::xpath
