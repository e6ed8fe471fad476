// Regular expressions, in JavaScript's syntax for EXSLT and in XPath's. Each is read into terms (regex_terms.hpp) and
// written out for PCRE2, which matches on UTF-8 under the thread's Budget.
//
// Errors have no place. Patterns and texts are valid UTF-8, as all text in Lathe is; that is not checked again.
#pragma once

#include <boost/container/small_vector.hpp>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

namespace lathe::xpath {

class Pcre2Matcher;

enum class RegexDialect : std::uint8_t { javascript, xpath };

struct RegexOptions {
    RegexDialect dialect = RegexDialect::xpath;
    bool ignore_case = false;
    bool multiline = false;
    bool dot_matches_all = false;
    bool ignore_space = false;  // XPath's x.
    bool literal = false;       // XPath's q.

    auto operator<=>(const RegexOptions&) const = default;
};

// Functions and Operators §5.6.2. Nothing if the flags are invalid, which is FORX0001.
std::optional<RegexOptions> parse_xpath_regex_flags(std::string_view flags);

// Immutable, so threads may share it. Copies share the compiled code.
class Regex {
public:
    // Throws an Error: `evaluation` if the pattern is invalid, which is FORX0002, or `limit_exceeded`.
    Regex(std::string_view pattern, RegexOptions options);

    // Groups count from 1. Group 0 is the whole match.
    std::size_t group_count() const;
    // The nearest group around this one, or 0.
    std::size_t parent_group(std::size_t number) const;
    // Whether it matches the text "", which is FORX0003 for some functions.
    bool matches_empty_text() const;
    std::size_t memory_size() const;

private:
    friend class RegexSearch;
    struct Program;
    std::shared_ptr<const Program> program_;
};

// The memory that matching needs, kept so that a search allocates none. One serves all the searches of a run, also
// those that are under way at the same time, but only one thread.
class RegexWorkspace {
public:
    RegexWorkspace();
    ~RegexWorkspace();

private:
    friend class RegexSearch;
    std::unique_ptr<Pcre2Matcher> matcher_;
};

// The matches in one text, from left to right and not overlapping. Its arguments outlive it.
class RegexSearch {
public:
    struct Span {
        std::size_t begin;  // In bytes.
        std::size_t end;
    };

    RegexSearch(const Regex& regex, std::string_view text, RegexWorkspace& workspace);
    RegexSearch(Regex&&, std::string_view, RegexWorkspace&) = delete;
    ~RegexSearch();

    // Moves to the next match; after an empty one it starts a character later. Throws `limit_exceeded` if the search as
    // a whole takes too many steps, or this match too much memory.
    bool next_match();

    std::size_t group_count() const { return groups_.size() - 1; }
    // Nothing if the group took no part in the match. In JavaScript's dialect, one inside a repetition is then empty.
    std::optional<Span> span(std::size_t number) const {
        return groups_[number].begin == unset ? std::nullopt : std::optional(groups_[number]);
    }
    // A part of the text, which is empty if the group took no part.
    std::string_view group(std::size_t number) const {
        const Span found = span(number).value_or(Span{0, 0});
        return text_.substr(found.begin, found.end - found.begin);
    }

private:
    struct Widened;
    static constexpr std::size_t unset = ~std::size_t{0};

    const Regex::Program& program_;
    Pcre2Matcher& matcher_;
    std::string_view text_;
    std::unique_ptr<Widened> widened_;
    std::size_t from_ = 0;
    std::int64_t steps_left_;
    boost::container::small_vector<Span, 16> groups_;
};

}  // namespace lathe::xpath
