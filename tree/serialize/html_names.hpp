// What HTML says about element and attribute names, in any case. A name is packed into one word, which is its key
// in a table built at compile time: a look-up is two loads, a multiplication and a comparison, and needs no cache.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

namespace lathe::tree {

inline constexpr std::string_view xhtml_namespace = "http://www.w3.org/1999/xhtml";

class HtmlNameTable {
public:
    // `names` are in lower case and separated by single spaces. Values given for one name are combined.
    constexpr void add(std::string_view names, std::uint8_t value) {
        while (!names.empty()) {
            std::size_t size = 0;
            while (size < names.size() && names[size] != ' ') ++size;
            const std::string_view name = names.substr(0, size);
            const Key key = pack(name);
            std::size_t index = home(key);
            while (slots_[index].size != 0 && !slots_[index].holds(key, size)) index = (index + 1) % slot_count;
            slots_[index] = {key.ends, key.middle, static_cast<std::uint8_t>(size),
                             static_cast<std::uint8_t>(slots_[index].value | value)};
            names.remove_prefix(size < names.size() ? size + 1 : size);
        }
    }

    // 0 for an unknown name. `name` is not empty.
    [[gnu::always_inline]] std::uint8_t find(std::string_view name) const {
        const Key key = pack(name);
        for (std::size_t index = home(key);; index = (index + 1) % slot_count) {
            const Slot& slot = slots_[index];
            if (slot.holds(key, name.size()) || slot.size == 0) return slot.value;
        }
    }

private:
    static constexpr std::size_t slot_count = 256;

    // Covers every byte of a name of up to twelve, and none in the table is longer.
    struct Key {
        std::uint64_t ends;
        std::uint32_t middle;
    };
    struct Slot {
        std::uint64_t ends = 0;
        std::uint32_t middle = 0;
        std::uint8_t size = 0;
        std::uint8_t value = 0;
        constexpr bool holds(Key key, std::size_t key_size) const {
            return ends == key.ends && middle == key.middle && size == key_size;
        }
    };

    // Setting bit 5 folds the case of letters and maps no other byte of a name to a letter or digit.
    static constexpr std::uint32_t fold(std::array<char, 4> bytes) {
        return std::bit_cast<std::uint32_t>(bytes) | 0x20202020U;
    }
    static constexpr std::uint32_t word(const char* at) {
        if (std::is_constant_evaluated()) return fold({at[0], at[1], at[2], at[3]});
        std::array<char, 4> bytes{};
        std::memcpy(bytes.data(), at, bytes.size());
        return fold(bytes);
    }
    static constexpr Key pack(std::string_view name) {
        const std::size_t size = name.size();
        if (size < 4) return {fold({name[0], name[size / 2], name[size - 1], 0}), 0};
        return {std::uint64_t{word(name.data())} << 32 | word(name.data() + size - 4),
                size > 8 ? word(name.data() + 4) : 0};
    }
    static constexpr std::size_t home(Key key) { return (key.ends * 0x9E3779B97F4A7C15) >> 56; }

    std::array<Slot, slot_count> slots_{};
};

namespace html_element {
inline constexpr std::uint8_t is_block = 1;      // Indentation may put line breaks around and inside it.
inline constexpr std::uint8_t is_void = 2;       // It has no end tag.
inline constexpr std::uint8_t is_raw = 4;        // Its text is not escaped.
inline constexpr std::uint8_t may_omit_end = 8;  // xsltproc writes no end tag if it is empty.
inline constexpr std::uint8_t is_html = 16;
inline constexpr std::uint8_t is_head = 32;
inline constexpr std::uint8_t is_meta = 64;
inline constexpr std::uint8_t is_pre = 128;
}  // namespace html_element

enum class HtmlAttributeKind : std::uint8_t {
    plain,
    boolean,
    uri,
    anchor_name,  // A URI on the `a` element.
    rare_uri,     // A URI that libxml2 does not know as one.
};

extern const HtmlNameTable html_elements;
extern const HtmlNameTable html5_elements;
extern const HtmlNameTable html_attributes;

inline std::uint8_t html_element_traits(std::string_view name) { return html_elements.find(name); }
inline HtmlAttributeKind html_attribute_kind(std::string_view name) {
    return static_cast<HtmlAttributeKind>(html_attributes.find(name));
}

}  // namespace lathe::tree
