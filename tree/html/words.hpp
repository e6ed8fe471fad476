// The names that a page uses, as numbers. Those that some rule mentions have fixed numbers, so rules are switches, bit
// sets and tables that are written with the names and built while compiling.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/parse/block.hpp"
#include "tree/text/hash.hpp"

namespace lathe::tree::html {

enum class Word : std::uint32_t { none };
constexpr std::uint32_t number(Word word) { return static_cast<std::uint32_t>(word); }

template <class Visit>
constexpr void for_each_listed(std::string_view list, const Visit& visit) {
    for (std::size_t begin = 0, end = 0; begin < list.size(); begin = ++end) {
        while (end < list.size() && list[end] != ' ') ++end;
        visit(list.substr(begin, end - begin));
    }
}

// Sorted, after the empty name of Word::none.
inline constexpr auto known_words = [] {
    constexpr std::string_view list =
        "a abbr acronym address annotation-xml applet area article aside b base basefont bdo bgsound big blockquote "
        "body br button caption center charset checked cite code col colgroup color compact content dd declare defer "
        "desc details dfn dialog dir disabled div dl dt em embed encoding face fieldset figcaption figure font footer "
        "foreignobject form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html http-equiv i id iframe img "
        "input isindex ismap kbd keygen legend li link listing main malignmark map marquee math menu meta mglyph mi mn "
        "mo ms mtext multiple name nav nobr noembed noframes nohref noresize noscript noshade nowrap object ol "
        "optgroup option p param plaintext pre q rb readonly rp rt rtc ruby s samp script search section select "
        "selected size small source span strike strong style sub summary sup svg table tbody td template textarea "
        "tfoot th thead title tr track tt type u ul var wbr xmp";
    std::array<std::string_view, std::ranges::count(list, ' ') + 2> words{};
    words[0] = "";  // GCC 12 cannot read an item that was only default-constructed.
    std::size_t count = 0;
    for_each_listed(list, [&](std::string_view word) { words[++count] = word; });
    return words;
}();

// Word::none if no rule mentions it.
constexpr Word find_known(std::string_view text) {
    const auto* found = std::lower_bound(known_words.begin(), known_words.end(), text);
    return found != known_words.end() && *found == text ? static_cast<Word>(found - known_words.begin()) : Word::none;
}

// A misspelt name does not compile.
constexpr Word known(std::string_view text) {
    const Word word = find_known(text);
    if (word == Word::none) __builtin_trap();
    return word;
}
consteval Word operator""_word(const char* text, std::size_t size) { return known({text, size}); }

// Declare each one constexpr, or it is built at every use.
class WordSet {
public:
    constexpr WordSet() = default;
    constexpr WordSet(const char* list) {
        for_each_listed(list, [&](std::string_view text) {
            const std::uint32_t at = number(known(text));
            bits_[at / 64] |= std::uint64_t{1} << at % 64;
        });
    }
    constexpr bool has(Word word) const {
        return number(word) < known_words.size() && (bits_[number(word) / 64] >> number(word) % 64 & 1) != 0;
    }

private:
    std::array<std::uint64_t, (known_words.size() + 63) / 64> bits_{};
};

// Names that no row lists have the value Item{}.
template <class Item>
class WordTable {
public:
    struct Row {
        std::string_view names;
        Item item;
    };

    constexpr WordTable(std::initializer_list<Row> rows) {
        for (const Row& row : rows) {
            for_each_listed(row.names, [&](std::string_view text) { items_[number(known(text))] = row.item; });
        }
    }
    const Item& operator[](Word word) const { return items_[number(word) < items_.size() ? number(word) : 0]; }

private:
    std::array<Item, known_words.size()> items_{};
};

class Vocabulary {
public:
    // In lower case. `written` is not empty, and eight bytes can be read from its start.
    Word fold(std::string_view written) {
        if (written.size() > 8) return fold_slowly(written);
        constexpr const char* masks = "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\0\0\0\0\0\0";
        const auto key = load<std::uint64_t>(written.data()) & load<std::uint64_t>(masks + (8 - written.size()));
        Recent& recent = recent_[key * 0x9E3779B97F4A7C15 >> 56];
        if (recent.key != key) [[unlikely]]
            recent = {key, fold_slowly(written)};
        return recent.word;
    }
    Word intern(std::string_view text);

    std::string_view operator[](Word word) const {
        return number(word) < known_words.size() ? known_words[number(word)]
                                                 : others_[number(word) - known_words.size()];
    }
    std::size_t size() const { return known_words.size() + others_.size(); }

private:
    struct Recent {
        std::uint64_t key;
        Word word;
    };

    Word fold_slowly(std::string_view written);

    std::array<Recent, 256> recent_{};
    FlatMap<std::string_view, Word, TextHash> words_;
    Buffer<std::string_view> others_;
    Arena texts_;
    TextBuffer folded_;
};

constexpr bool is_letter(char c) { return static_cast<unsigned char>((c | 0x20) - 'a') < 26; }
constexpr char to_lower(char c) { return is_letter(c) ? static_cast<char>(c | 0x20) : c; }

// Whether padded text starts with `word`, which is in lower case, in either case.
inline bool starts_with_folded(const char* at, std::string_view word) {
    return std::ranges::all_of(word, [&](char c) { return to_lower(*at++) == c; });
}

}  // namespace lathe::tree::html
