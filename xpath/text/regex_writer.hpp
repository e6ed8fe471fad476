// Writes a regular expression's terms in PCRE2's syntax, with the callouts by which a search is metered.
//
// PCRE2's own limit starts afresh at each place in the text, and does not count scanning. So a callout follows each
// point to which matching can come back, and each stretch of some dozens of tests. Between two callouts, matching then
// does no more than a few passes over the text, and the distance between them tells how far it scanned.
#pragma once

#include <string>
#include <vector>

#include "xpath/text/regex_terms.hpp"

namespace lathe::xpath {

// A callout with a number stands for that many more steps. One with a string makes a test: it is one of these letters,
// and the number of a mark, which is an empty group that is hidden from the caller.
enum class RegexCallout : char {
    at_mark = 'a',
    past_mark = 'p',
    // Also passes at the mark before it, which is where the repetition began.
    past_mark_or_first = 'f',
};

struct WrittenRegex {
    struct Group {
        std::size_t written_as;  // PCRE2's number for it.
        std::size_t parent;
    };
    std::string pattern;  // For PCRE2_UTF, PCRE2_DOTALL and PCRE2_MATCH_UNSET_BACKREF.
    std::vector<Group> groups{{0, 0}};
    // PCRE2 counts only to 65,535. The pattern is right for texts with fewer characters than any larger count.
    std::size_t text_limit = RegexTerm::unbounded;
    // How deep PCRE2 recurses to compile it, at most. It nests the copies that it makes of a counted group.
    std::size_t depth = 0;
    // The length of the pattern if those copies were written out.
    std::size_t size = 0;
    bool can_be_empty = false;
    bool has_tests = false;
};

WrittenRegex write_regex(const RegexTerm& term, RegexOptions options);

}  // namespace lathe::xpath
