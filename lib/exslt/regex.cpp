#include "lib/exslt/regex.hpp"

#include <unicode/uregex.h>
#include <unicode/utext.h>

#include <algorithm>
#include <cstdint>
#include <new>

#include "lathe/error.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::exslt {
namespace {

// ICU counts work in units of 10,000 steps, not by the clock, so a limit is hit on every machine or on none.
constexpr std::size_t steps_per_unit = 10'000;
constexpr std::size_t steps_per_search = 100'000'000;
constexpr std::size_t steps_per_byte = 100;
constexpr std::int32_t most_stack_bytes = 256 << 20;
constexpr std::size_t longest_pattern = 1'000'000;

// ICU keeps a shallow copy of a UText, so this need only last for the call that takes it.
class Utf8Text {
public:
    Utf8Text(std::string_view text, UErrorCode& status) {
        utext_openUTF8(&text_, text.data(), static_cast<std::int64_t>(text.size()), &status);
    }
    Utf8Text(const Utf8Text&) = delete;
    Utf8Text& operator=(const Utf8Text&) = delete;
    ~Utf8Text() { utext_close(&text_); }
    UText* get() { return &text_; }

private:
    UText text_ = UTEXT_INITIALIZER;
};

std::string describe_syntax_error(UErrorCode status) {
    switch (status) {
    case U_REGEX_MISMATCHED_PAREN: return "its parentheses do not match";
    case U_REGEX_MISSING_CLOSE_BRACKET: return "a [ has no ]";
    case U_REGEX_BAD_ESCAPE_SEQUENCE: return "it has a bad escape";
    case U_REGEX_INVALID_BACK_REF: return "it refers to a group that it does not have";
    case U_REGEX_INVALID_RANGE:
    case U_REGEX_MAX_LT_MIN: return "a range ends before it begins";
    case U_REGEX_LOOK_BEHIND_LIMIT: return "a look-behind has no bounded length";
    case U_REGEX_RULE_SYNTAX: return "an operator is out of place";
    default: return u_errorName(status);
    }
}

// No exception may pass through ICU. check_search() asks the budget again.
UBool may_go_on(const void* /*context*/, std::int32_t /*steps*/) {
    try {
        tree::Budget::check();
        return 1;
    } catch (const std::exception&) {
        return 0;
    }
}

void check_search(UErrorCode status) {
    if (U_SUCCESS(status)) return;
    tree::Budget::check();
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    if (status == U_REGEX_TIME_OUT) {
        throw Error(ErrorCode::limit_exceeded,
                    "the regular expression passed the limit of 100,000,000 steps and 100 for each byte searched; "
                    "avoid nested repetition such as (a+)+");
    }
    if (status == U_REGEX_STACK_OVERFLOW) {
        throw Error(ErrorCode::limit_exceeded,
                    "the regular expression passed the limit of 256 MiB for backtracking; "
                    "repeat a character class instead of a group");
    }
    throw Error(ErrorCode::evaluation, std::string("the regular expression failed: ") + u_errorName(status));
}

}  // namespace

void Regex::Close::operator()(URegularExpression* expression) const { uregex_close(expression); }

Regex::Regex(std::string_view pattern, RegexOptions options) {
    if (pattern.size() > longest_pattern)
        throw Error(ErrorCode::limit_exceeded, "the regular expression is longer than the limit of 1,000,000 bytes");
    UErrorCode status = U_ZERO_ERROR;
    const std::string translated = to_icu_syntax(pattern, options);
    const std::uint32_t flags = options.ignore_case ? UREGEX_CASE_INSENSITIVE : 0;
    expression_.reset(uregex_openUText(Utf8Text(translated, status).get(), flags, nullptr, &status));
    uregex_setStackLimit(expression_.get(), most_stack_bytes, &status);
    uregex_setMatchCallback(expression_.get(), may_go_on, nullptr, &status);
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    if (U_FAILURE(status)) {
        throw Error(ErrorCode::evaluation,
                    "'" + std::string(pattern) + "' is not a regular expression: " + describe_syntax_error(status));
    }
}

void Regex::search(std::string_view text) {
    if (text.size() > INT32_MAX) throw Error(ErrorCode::limit_exceeded, "a regular expression searches at most 2 GiB");
    UErrorCode status = U_ZERO_ERROR;
    text_ = text;
    uregex_setUText(expression_.get(), Utf8Text(text, status).get(), &status);
    const std::size_t units = (steps_per_search + steps_per_byte * text.size()) / steps_per_unit;
    uregex_setTimeLimit(expression_.get(), static_cast<std::int32_t>(units), &status);
    check_search(status);
}

bool Regex::next_match() {
    UErrorCode status = U_ZERO_ERROR;
    const bool found = uregex_findNext(expression_.get(), &status) != 0;
    check_search(status);
    return found;
}

std::size_t Regex::group_count() const {
    UErrorCode status = U_ZERO_ERROR;
    return static_cast<std::size_t>(uregex_groupCount(expression_.get(), &status));
}

std::string_view Regex::group(std::size_t number) const {
    UErrorCode status = U_ZERO_ERROR;
    const std::int32_t begin = uregex_start(expression_.get(), static_cast<std::int32_t>(number), &status);
    const std::int32_t end = uregex_end(expression_.get(), static_cast<std::int32_t>(number), &status);
    check_search(status);
    return begin < 0 ? std::string_view{}
                     : text_.substr(static_cast<std::size_t>(begin), static_cast<std::size_t>(end - begin));
}

}  // namespace lathe::exslt
