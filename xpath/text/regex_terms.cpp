#include "xpath/text/regex_terms.hpp"

#include <algorithm>

#include "lathe/error.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::xpath {

void refuse_large_regex() {
    throw Error(
        ErrorCode::limit_exceeded,
        "the regular expression passes the limit on its size when compiled; split it, or give its groups lower counts");
}

RegexTerm RegexParser::parse() {
    RegexTerm term = alternatives();
    if (!rest.empty()) fail("its parentheses do not match");
    return term;
}

void RegexParser::fail(const std::string& reason) const {
    const std::string_view shown = pattern_.substr(0, tree::skip_characters(pattern_, 200));
    throw Error(ErrorCode::evaluation, "'" + std::string(shown) + (shown.size() < pattern_.size() ? "..." : "") +
                                           "' is not a regular expression: " + reason);
}

bool RegexParser::take(std::string_view text) {
    if (!rest.starts_with(text)) return false;
    rest.remove_prefix(text.size());
    return true;
}

char32_t RegexParser::take_character() {
    if (rest.empty()) fail("it ends within a class or an escape");
    const char* at = rest.data();
    const char32_t c = tree::decode_utf8(at);
    rest.remove_prefix(static_cast<std::size_t>(at - rest.data()));
    return c;
}

bool RegexParser::at_digit() const { return !rest.empty() && tree::is_digit(rest.front()); }

std::size_t RegexParser::take_number() {
    std::size_t number = 0;
    while (at_digit()) number = std::min(number * 10 + (take_character() - '0'), RegexTerm::unbounded - 1);
    return number;
}

RegexTerm RegexParser::alternatives() {
    RegexTerm choice{.kind = Kind::choice};
    do {
        RegexTerm sequence{.kind = Kind::sequence};
        while (!rest.empty() && rest.front() != '|' && rest.front() != ')') sequence.parts.push_back(piece());
        choice.parts.push_back(std::move(sequence));
    } while (take("|"));
    return choice.parts.size() == 1 ? std::move(choice.parts.front()) : std::move(choice);
}

void RegexParser::check_nesting(std::size_t depth) const {
    if (depth_ + depth > deepest_regex_nesting)
        throw Error(ErrorCode::limit_exceeded, "the regular expression is nested deeper than the limit of 200");
}

RegexTerm RegexParser::enclosed(RegexTerm outer) {
    check_nesting(1);
    ++depth_;
    outer.parts.push_back(alternatives());
    --depth_;
    if (!take(")")) fail("its parentheses do not match");
    return outer;
}

std::optional<RegexTerm> RegexParser::take_quantifier() {
    RegexTerm repetition{.kind = Kind::repetition, .most = RegexTerm::unbounded};
    const std::string_view before = rest;
    if (take("+")) {
        repetition.least = 1;
    } else if (take("?")) {
        repetition.most = 1;
    } else if (!take("*")) {
        const bool has_least = take("{") && at_digit();
        if (has_least) {
            repetition.least = take_number();
            if (!take(",")) {
                repetition.most = repetition.least;
            } else if (at_digit()) {
                repetition.most = take_number();
            }
        }
        if (!has_least || !take("}")) {
            rest = before;
            return std::nullopt;
        }
        if (repetition.most < repetition.least) fail("a range ends before it begins");
    }
    repetition.is_reluctant = take("?");
    return repetition;
}

RegexTerm RegexParser::quantified(RegexTerm atom) {
    std::optional<RegexTerm> repetition = take_quantifier();
    if (!repetition) return atom;
    repetition->parts.push_back(std::move(atom));
    return std::move(*repetition);
}

CharacterSet RegexParser::cased(const CharacterSet& set) const {
    return options.ignore_case ? set.with_case_variants(options.dialect) : set;
}

// Two bytes of a pattern can stand for hundreds of ranges.
void RegexParser::count_work(const CharacterSet& set) {
    constexpr std::size_t most_ranges = 4'000'000;
    tree::Budget::check();
    ranges_handled_ += set.ranges().size();
    if (ranges_handled_ > most_ranges) refuse_large_regex();
}

RegexTerm RegexParser::one_of(const CharacterSet& set) {
    count_work(set);
    CharacterSet::Spelling spelling = set.spell();
    return {.kind = Kind::character, .text = std::move(spelling.text), .number = spelling.tests};
}

void RegexParser::add(CharacterSet::Ranges& ranges, const CharacterSet& set) {
    count_work(set);
    ranges.insert(ranges.end(), set.ranges().begin(), set.ranges().end());
}

}  // namespace lathe::xpath
