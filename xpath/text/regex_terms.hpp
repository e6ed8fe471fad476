// A regular expression as a tree that no longer depends on its syntax or flags, and what the two parsers share.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tree/memory/blocks.hpp"
#include "xpath/text/character_set.hpp"

namespace lathe::xpath {

struct RegexTerm {
    enum class Kind : std::uint8_t {
        character,       // One of a set: `text`, which makes `number` tests.
        anchor,          // `text`, which makes `number` tests.
        back_reference,  // To the group `number`.
        sequence,
        choice,
        // These have one part.
        group,  // Captures as `number`.
        repetition,
        look_ahead,
        look_behind,
    };
    static constexpr std::size_t unbounded = 1ULL << 40;

    Kind kind;
    bool is_negative = false;
    bool is_reluctant = false;
    std::string text{};  // In PCRE2's syntax.
    std::size_t number = 0;
    std::size_t least = 0;
    std::size_t most = 0;
    std::vector<RegexTerm, tree::BlockAllocator<RegexTerm>> parts{};
};

inline constexpr std::size_t deepest_regex_nesting = 200;

RegexTerm parse_javascript_regex(std::string_view pattern, RegexOptions options);
RegexTerm parse_xpath_regex(std::string_view pattern, RegexOptions options);

[[noreturn]] void refuse_large_regex();

// Alternatives, sequences and quantifiers, which both syntaxes write alike.
class RegexParser {
public:
    RegexParser(const RegexParser&) = delete;
    RegexParser& operator=(const RegexParser&) = delete;
    RegexTerm parse();

protected:
    using Kind = RegexTerm::Kind;

    // Messages quote `pattern`. `text` is what is read.
    RegexParser(std::string_view pattern, std::string_view text, RegexOptions options)
        : rest(text), options(options), pattern_(pattern) {}
    virtual ~RegexParser() = default;

    // An atom with its quantifier. `rest` is not empty.
    virtual RegexTerm piece() = 0;

    [[noreturn]] void fail(const std::string& reason) const;
    bool take(std::string_view text);
    char32_t take_character();
    bool at_digit() const;
    // Stops growing below RegexTerm::unbounded.
    std::size_t take_number();
    // What follows an opening parenthesis, with the closing one, as the one part of `outer`.
    RegexTerm enclosed(RegexTerm outer);
    // A repetition without its part, if a quantifier is next.
    std::optional<RegexTerm> take_quantifier();
    RegexTerm quantified(RegexTerm atom);

    // The set, with its case variants if the flags ask for them.
    CharacterSet cased(const CharacterSet& set) const;
    RegexTerm one_of(const CharacterSet& set);
    RegexTerm literal(char32_t c) { return one_of(cased({{c, c}})); }
    void add(CharacterSet::Ranges& ranges, const CharacterSet& set);
    void check_nesting(std::size_t depth) const;

    std::string_view rest;
    RegexOptions options;

private:
    RegexTerm alternatives();
    void count_work(const CharacterSet& set);

    std::string_view pattern_;
    std::size_t depth_ = 0;
    std::size_t ranges_handled_ = 0;
};

}  // namespace lathe::xpath
