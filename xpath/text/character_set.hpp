// A set of characters, as a regular expression's classes make them. No set holds a surrogate.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/text/regex.hpp"

namespace lathe::xpath {

class CharacterSet {
public:
    struct Range {
        char32_t first;
        char32_t last;
    };
    using Ranges = std::vector<Range>;

    // In any order. They may overlap.
    explicit CharacterSet(Ranges ranges);
    CharacterSet(std::initializer_list<Range> ranges) : CharacterSet(Ranges(ranges)) {}

    // `mask` is made of ICU's U_GC_*_MASK.
    static CharacterSet of_categories(std::uint32_t mask);
    // What ICU takes \p{name} for, if anything.
    static std::optional<CharacterSet> of_property(std::string_view name);

    // In order, with gaps between them.
    const Ranges& ranges() const { return ranges_; }
    CharacterSet complement() const;
    CharacterSet without(const CharacterSet& other) const;
    CharacterSet with_case_variants(RegexDialect dialect) const;

    // One character or class in PCRE2's syntax, and how many tests it makes of a character.
    struct Spelling {
        std::string text;
        std::size_t tests;
    };
    Spelling spell() const;

private:
    Spelling spell_members() const;

    Ranges ranges_;
};

}  // namespace lathe::xpath
