// xsl:sort (XSLT 1.0 §10). Every key is evaluated once and becomes bytes that compare as the key should. The first
// eight bytes of the first key travel with each node, and decide most comparisons.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "lib/compile/generator.hpp"

namespace lathe::engine {

struct SortKey {
    const Expr* select = nullptr;
    Setting order;
    Setting data_type;
    Setting lang;
    Setting case_order;
    xpath::Site site;
};

struct SortItem {
    std::uint64_t head;
    std::uint32_t index;
};

inline std::uint64_t head_of(std::string_view bytes, bool descending) {
    std::uint64_t head = 0;
    for (std::size_t at = 0; at < std::min(bytes.size(), sizeof head); ++at) {
        head |= std::uint64_t{static_cast<unsigned char>(bytes[at])} << (56 - 8 * at);
    }
    return descending ? ~head : head;
}

// NaN comes before every number.
inline std::uint64_t bits_in_order(double number) {
    constexpr std::uint64_t sign = std::uint64_t{1} << 63;
    const auto bits = std::bit_cast<std::uint64_t>(number + 0.0);
    return std::isnan(number) ? 0 : ((bits & sign) != 0 ? ~bits : bits | sign);
}

// Those of the xsl:sort elements in `content`.
std::span<const SortKey> generate_sort_keys(Generator& generator, std::span<const Child> content);

Nodes sort_nodes(Nodes nodes, std::span<const SortKey> keys, const Context& context);

}  // namespace lathe::engine
