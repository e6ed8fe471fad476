// A language's words for numbers and for the parts of dates. English is built in. The rest is ICU's, and is loaded when
// first needed, so one thread uses an object.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "xpath/text/locale/calendars.hpp"

namespace lathe::xpath {

enum class LetterCase : std::uint8_t { unchanged, lower, upper, title };

struct Inflection {
    bool is_ordinal = false;
    std::string_view variation{};  // An ending such as `-er`, or a rule set such as `%spellout-ordinal-feminine`.
};

class Language {
public:
    static constexpr std::uint64_t largest_in_words = 999'999'999'999'999'999;
    struct Affixes {
        std::string prefix{};
        std::string suffix{};
    };

    // A tag that is empty, malformed or unknown gives English.
    explicit Language(std::string_view tag);
    Language(const Language&) = delete;
    Language& operator=(const Language&) = delete;
    ~Language();

    // Empty for English.
    std::string_view tag() const { return tag_; }
    // Whether English stands in for another language.
    bool is_fallback() const { return is_fallback_; }

    // In English, if ICU cannot spell this language's numbers.
    std::string words(std::uint64_t number, Inflection inflection);
    // What makes the number with these digits an ordinal.
    Affixes ordinal_affixes(std::string_view digits, std::string_view variation);
    // The full name, or else an abbreviation that suits the widths. It may still be too long.
    std::string name(const DateName& name, std::size_t least_width, std::size_t most_width);
    void append_in_case(std::string_view text, LetterCase to, tree::TextBuffer& out);

private:
    class Loaded;

    std::string tag_;
    bool is_fallback_ = false;
    std::unique_ptr<Loaded> loaded_;
};

}  // namespace lathe::xpath
