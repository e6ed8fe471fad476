#include "xpath/eval/substring_index.hpp"

#include <algorithm>
#include <bit>
#include <limits>

namespace lathe::xpath {
namespace {

std::size_t bucket_of(const char* run, std::size_t length, std::size_t buckets) {
    std::uint64_t word = 0;
    for (const unsigned char byte : std::string_view(run, length)) word = word << 8 | byte;
    return tree::mix(word, length) & (buckets - 1);
}

tree::Buffer<std::uint32_t> zeros(std::size_t count) {
    tree::Buffer<std::uint32_t> buffer;
    std::fill_n(buffer.spare(count), count, 0);
    buffer.commit(count);
    return buffer;
}

}  // namespace

void SubstringIndex::add(std::string_view text, std::uint32_t place) {
    characters_.append(text);
    strings_.push_back({characters_.size(), place});
}

SubstringIndex::Table SubstringIndex::build(std::size_t length) const {
    const std::size_t buckets = std::bit_ceil(characters_.size() / 4 + 1);
    const auto for_each_run = [&](const auto& visit) {
        tree::Buffer<std::uint32_t> latest = zeros(buckets);
        std::size_t at = 0;
        for (const String& string : strings_) {
            for (; at + length <= string.end; ++at) {
                const std::size_t bucket = bucket_of(characters_.data() + at, length, buckets);
                if (std::exchange(latest[bucket], string.place + 1) != string.place + 1) visit(bucket, string.place);
            }
            at = string.end;
        }
    };
    // Each bucket's end starts as its beginning, and moves up as it is filled.
    Table table{zeros(buckets + 1), {}};
    for_each_run([&](std::size_t bucket, std::uint32_t) { ++table.ends[bucket + 1]; });
    std::uint32_t total = 0;
    for (std::uint32_t& end : table.ends) total += std::exchange(end, total);
    table.places = zeros(total);
    for_each_run([&](std::size_t bucket, std::uint32_t place) { table.places[table.ends[bucket + 1]++] = place; });
    return table;
}

std::optional<std::span<const std::uint32_t>> SubstringIndex::find(std::string_view part, Allowance& allowance) {
    if (part.empty() || characters_.size() > std::numeric_limits<std::uint32_t>::max()) return std::nullopt;
    const auto* const length = std::ranges::upper_bound(run_lengths, part.size()) - 1;
    Table& table = tables_[static_cast<std::size_t>(length - run_lengths.begin())];
    if (table.ends.empty()) {
        if (allowance.is_spent()) return std::nullopt;
        table = build(*length);
        allowance.charge((table.ends.size() + table.places.size()) * sizeof(std::uint32_t));
    }
    std::span<const std::uint32_t> rarest;
    for (std::size_t at = 0; at + *length <= part.size() && (at == 0 || rarest.size() > 1); ++at) {
        const std::size_t bucket = bucket_of(part.data() + at, *length, table.ends.size() - 1);
        const std::size_t size = table.ends[bucket + 1] - table.ends[bucket];
        if (at == 0 || size < rarest.size()) rarest = table.places.span().subspan(table.ends[bucket], size);
    }
    return rarest;
}

}  // namespace lathe::xpath
