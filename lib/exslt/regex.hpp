// A compiled regular expression in JavaScript's syntax, which is what EXSLT asks for. ICU runs it, straight on UTF-8.
// It holds the state of a search, so it belongs to one run. Its errors have no place.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

struct URegularExpression;

namespace lathe::exslt {

struct RegexOptions {
    bool ignore_case = false;
    bool multiline = false;
    bool dot_matches_all = false;
};

// The pattern that means to ICU what `pattern` means to JavaScript.
std::string to_icu_syntax(std::string_view pattern, RegexOptions options);

class Regex {
public:
    Regex(std::string_view pattern, RegexOptions options);

    // Starts a search. `text` must outlive it.
    void search(std::string_view text);
    // Moves to the next match. A search that takes too many steps or too much memory throws.
    bool next_match();
    std::size_t group_count() const;
    // A part of the searched text; group 0 is the whole match. Empty if the group took no part in the match.
    std::string_view group(std::size_t number) const;

private:
    struct Close {
        void operator()(URegularExpression* expression) const;
    };
    std::unique_ptr<URegularExpression, Close> expression_;
    std::string_view text_;
};

}  // namespace lathe::exslt
