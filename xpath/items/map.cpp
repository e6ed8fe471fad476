// An entry is a cell with two values, whose word holds its hash and its serial number. A branch has links, and in its
// word a bit for each digit of the hash that it has a link for. Below the last digit, a branch is a plain list.
// The top branch's word also holds the next serial number, and its one value the EntryTypes.
#include "xpath/items/map.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "xpath/items/cell.hpp"
#include "xpath/items/comparison.hpp"

namespace lathe::xpath {
namespace {

// Narrow branches make a change cheap to copy, and wide ones save misses of the cache.
constexpr int digit_bits = 4;
constexpr int hash_bits = 24;
constexpr std::uint32_t digit_count = 1U << digit_bits;

using Links = std::span<const Cell* const>;

std::uint32_t hash_of(Value key) { return static_cast<std::uint32_t>(hash_key(key) >> (64 - hash_bits)); }
bool is_entry(const Cell* cell) { return cell->value_count == 2; }
std::uint32_t low_part(const Cell* cell) { return cell->word & ((1U << hash_bits) - 1); }
std::uint64_t serial_of(const Cell* cell) { return cell->word >> hash_bits; }
MapEntry contents_of(const Cell* entry) { return {entry->values()[0], entry->values()[1]}; }
std::uint32_t digit_of(std::uint32_t hash, int shift) {
    return hash >> (hash_bits - digit_bits - shift) & (digit_count - 1);
}

Cell* make_entry(const MapEntry& entry, std::uint32_t hash, std::uint64_t serial, tree::Arena& arena) {
    return Cell::make(serial << hash_bits | hash, {}, std::array{entry.key, entry.value}, arena);
}

std::size_t values_of_branch(int shift) { return shift == 0 ? 1 : 0; }

// So that a put takes constant time, a long sequence is not looked into.
EntryTypes with_types_of(const MapEntry& entry, EntryTypes types) {
    constexpr std::size_t short_sequence = 16;
    const SequenceType given =
        entry.value.count() <= short_sequence
            ? type_of(entry.value)
            : SequenceType{entry.value.has_only_nodes() ? kinds::nodes : kinds::items, occurs::many};
    types.keys |= only(entry.key.kind());
    types.values.kinds |= given.kinds;
    types.values.occurs |= given.occurs;
    return types;
}

// The types are held in the bits of a decimal, which points to nothing.
constexpr int first_atomic = std::countr_zero(kinds::atomics);
constexpr int occurs_shift = std::popcount(kinds::items);
static_assert((kinds::atomics >> first_atomic) <= Value::most_items && occurs_shift + 3 < 64);

Value packed_types(EntryTypes types) {
    return Value::of_decimal(static_cast<std::int64_t>(types.values.kinds | Kinds{types.values.occurs} << occurs_shift),
                             types.keys >> first_atomic);
}

// Where a branch has, or would have, the link toward a key.
struct Place {
    std::size_t index;
    std::uint32_t bit;
    bool is_taken;
};

Place place_in(const Cell* branch, Value key, std::uint32_t hash, int shift) {
    if (shift == hash_bits) {
        const Links links = branch->links();
        const auto found =
            std::ranges::find_if(links, [&](const Cell* entry) { return same_key(entry->values()[0], key); });
        return {static_cast<std::size_t>(found - links.begin()), 0, found != links.end()};
    }
    const std::uint32_t bit = 1U << digit_of(hash, shift);
    return {static_cast<std::size_t>(std::popcount(low_part(branch) & (bit - 1))), bit, (low_part(branch) & bit) != 0};
}

bool has_key(const Cell* entry, Value key, std::uint32_t hash) {
    return low_part(entry) == hash && same_key(entry->values()[0], key);
}

const Cell* find_entry(const Cell* cell, Value key, std::uint32_t hash) {
    if (cell == nullptr) return nullptr;
    for (int shift = 0; !is_entry(cell); shift += digit_bits) {
        const Place place = place_in(cell, key, hash, shift);
        if (!place.is_taken) return nullptr;
        cell = cell->links()[place.index];
        prefetch(cell);
    }
    return has_key(cell, key, hash) ? cell : nullptr;
}

// A copy of a branch in which `link`, or none if it is null, stands at `place`.
Cell* with_link(const Cell* branch, Place place, const Cell* link, int shift, tree::Arena& arena) {
    const Links before = branch->links().first(place.index);
    const Links after = branch->links().subspan(place.index + (place.is_taken ? 1 : 0));
    const std::uint32_t bits = link != nullptr ? low_part(branch) | place.bit : low_part(branch) & ~place.bit;
    Cell* const copy =
        Cell::make(bits, before.size() + after.size() + (link != nullptr ? 1 : 0), values_of_branch(shift), arena);
    auto out = std::ranges::copy(before, copy->links().begin()).out;
    if (link != nullptr) *out++ = link;
    std::ranges::copy(after, out);
    return copy;
}

// `entries` have distinct keys, and rising hashes whose first `shift` bits agree.
Cell* make_branch(Links entries, int shift, tree::Arena& arena) {
    if (shift == hash_bits) return Cell::make(0, entries, {}, arena);
    const auto digit = [shift](const Cell* entry) { return digit_of(low_part(entry), shift); };
    std::array<const Cell*, digit_count> links{};
    std::size_t count = 0;
    std::uint32_t bits = 0;
    while (!entries.empty()) {
        const std::uint32_t wanted = digit(entries.front());
        const Links group(entries.begin(),
                          std::ranges::find_if(entries, [&](const Cell* entry) { return digit(entry) != wanted; }));
        entries = entries.subspan(group.size());
        bits |= 1U << wanted;
        links[count++] = group.size() == 1 ? group.front() : make_branch(group, shift + digit_bits, arena);
    }
    Cell* const branch = Cell::make(bits, count, values_of_branch(shift), arena);
    std::copy_n(links.begin(), count, branch->links().begin());
    return branch;
}

Cell* with_entry(const Cell* branch, const Cell* entry, int shift, tree::Arena& arena) {
    const Value key = entry->values()[0];
    const Place place = place_in(branch, key, low_part(entry), shift);
    const Cell* link = entry;
    if (const Cell* const present = place.is_taken ? branch->links()[place.index] : nullptr) {
        if (!is_entry(present)) {
            link = with_entry(present, entry, shift + digit_bits, arena);
        } else if (!has_key(present, key, low_part(entry))) {
            const auto both =
                low_part(present) <= low_part(entry) ? std::array{present, entry} : std::array{entry, present};
            link = make_branch(both, shift + digit_bits, arena);
        }
    }
    return with_link(branch, place, link, shift, arena);
}

// The key is there.
Cell* without_key(const Cell* branch, Value key, std::uint32_t hash, int shift, tree::Arena& arena) {
    const Place place = place_in(branch, key, hash, shift);
    const Cell* const present = branch->links()[place.index];
    const Cell* rest = is_entry(present) ? nullptr : without_key(present, key, hash, shift + digit_bits, arena);
    if (rest != nullptr && rest->link_count == 1 && is_entry(rest->links()[0])) rest = rest->links()[0];
    return with_link(branch, place, rest, shift, arena);
}

Map with_top(Cell* top, std::uint64_t next_serial, std::size_t size, EntryTypes types) {
    top->values()[0] = packed_types(types);
    top->word |= next_serial << hash_bits;
    return Map(Value::of_cell(top, Kind::map, size));
}

struct Numbered {
    std::uint64_t number;
    const Cell* entry;
};

bool all_entries(const Cell* branch, const auto& test) {
    return std::ranges::all_of(branch->links(),
                               [&](const Cell* link) { return is_entry(link) ? test(link) : all_entries(link, test); });
}

}  // namespace

// Sorting by hash brings equal keys together, the earliest first.
Map Map::of(std::span<const MapEntry> entries, Choose choose, tree::Arena& arena) {
    if (entries.empty()) return {};
    constexpr int serial_bits = 64 - hash_bits;
    tree::Buffer<std::uint64_t> order;
    for (const MapEntry& entry : entries)
        order.push_back(std::uint64_t{hash_of(entry.key)} << serial_bits | order.size());
    std::ranges::sort(order);
    tree::Buffer<const Cell*> cells;
    std::size_t same_hash = 0;
    for (const std::uint64_t each : order) {
        const auto hash = static_cast<std::uint32_t>(each >> serial_bits);
        const std::uint64_t serial = each << hash_bits >> hash_bits;
        const MapEntry& entry = entries[serial];
        if (!cells.empty() && low_part(cells.back()) != hash) same_hash = cells.size();
        const Cell** const earlier = std::find_if(cells.begin() + same_hash, cells.end(),
                                                  [&](const Cell* cell) { return has_key(cell, entry.key, hash); });
        if (earlier == cells.end()) {
            cells.push_back(make_entry(entry, hash, serial, arena));
        } else {
            *earlier = make_entry(choose(contents_of(*earlier), entry), hash, serial_of(*earlier), arena);
        }
    }
    EntryTypes types;
    for (const Cell* entry : cells) types = with_types_of(contents_of(entry), types);
    return with_top(make_branch(cells.span(), 0, arena), entries.size(), cells.size(), types);
}

Map Map::of(std::span<const MapEntry> entries, tree::Arena& arena) {
    return of(entries, [](const MapEntry& earlier, const MapEntry& /*later*/) { return earlier; }, arena);
}

Value Map::find(Value key) const {
    const Cell* const entry = find_entry(value_.cell(), key, hash_of(key));
    return entry != nullptr ? entry->values()[1] : Value();
}

tree::Buffer<MapEntry> Map::entries() const {
    tree::Buffer<MapEntry> all;
    append_entries(all);
    return all;
}

void Map::append_entries(tree::Buffer<MapEntry>& all) const {
    if (size() == 0) return;
    // Unless entries were removed, or given twice, their serial numbers are their places.
    if (serial_of(value_.cell()) == size()) {
        MapEntry* const places = all.spare(size());
        all_entries(value_.cell(), [&](const Cell* entry) {
            places[serial_of(entry)] = contents_of(entry);
            return true;
        });
        return all.commit(size());
    }
    tree::Buffer<Numbered> found;
    all_entries(value_.cell(), [&](const Cell* entry) {
        found.push_back({serial_of(entry), entry});
        return true;
    });
    std::ranges::sort(found, {}, &Numbered::number);
    for (const Numbered& each : found) all.push_back(contents_of(each.entry));
}

EntryTypes Map::entry_types() const {
    if (size() == 0) return {};
    const Value packed = value_.cell()->values()[0];
    const auto bits = static_cast<Kinds>(packed.integer());
    return {Kinds{packed.size()} << first_atomic, {bits & kinds::items, static_cast<Occurs>(bits >> occurs_shift)}};
}

bool Map::all_of(tree::FunctionRef<bool(const MapEntry&)> test) const {
    return size() == 0 || all_entries(value_.cell(), [&](const Cell* entry) { return test(contents_of(entry)); });
}

Map Map::put(Value key, Value value, tree::Arena& arena) const {
    const std::uint32_t hash = hash_of(key);
    const Cell no_branch{0, 0, 0};
    const Cell* const top = size() != 0 ? value_.cell() : &no_branch;
    const Cell* const present = find_entry(top, key, hash);
    const Cell* const entry = make_entry({key, value}, hash, serial_of(present != nullptr ? present : top), arena);
    const std::size_t added = present != nullptr ? 0 : 1;
    return with_top(with_entry(top, entry, 0, arena), serial_of(top) + added, size() + added,
                    with_types_of({key, value}, entry_types()));
}

Map Map::remove(Value key, tree::Arena& arena) const {
    const std::uint32_t hash = hash_of(key);
    if (find_entry(value_.cell(), key, hash) == nullptr) return *this;
    if (size() == 1) return {};
    return with_top(without_key(value_.cell(), key, hash, 0, arena), serial_of(value_.cell()), size() - 1,
                    entry_types());
}

}  // namespace lathe::xpath
