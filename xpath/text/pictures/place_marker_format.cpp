#include "xpath/text/pictures/place_marker_format.hpp"

#include <unicode/uchar.h>

#include <algorithm>

namespace lathe::xpath {
namespace {

// Stands in the digits for a separator of several characters. XML has no such character.
constexpr char separator_mark = '\x01';

FormatModifier modifier_for(std::string_view ordinal, std::string_view letter_value) {
    FormatModifier modifier{.is_traditional = letter_value == "traditional"};
    if (ordinal.empty() || ordinal == "no" || ordinal == "false" || ordinal == "0") return modifier;
    modifier.is_ordinal = true;
    if (ordinal != "yes" && ordinal != "true" && ordinal != "1") modifier.variation = ordinal;
    return modifier;
}

// Where format-integer() would refuse a token that mixes digits with anything else, xsl:number takes it for 1.
std::string_view well_formed_token(std::string_view token) {
    const auto family = [](char32_t c) {
        const bool is_decimal_digit = u_isdigit(static_cast<UChar32>(c)) != 0;
        return is_decimal_digit ? c - static_cast<char32_t>(u_charDigitValue(static_cast<UChar32>(c))) : U'\0';
    };
    const std::u32string characters = code_points(token);
    const auto is_like_first = [&](char32_t c) { return family(c) == family(characters.front()); };
    return !characters.empty() && std::ranges::all_of(characters, is_like_first) ? token : "1";
}

}  // namespace

PlaceMarkerFormat::PlaceMarkerFormat(const NumberStyle& style, std::string_view ordinal) {
    const std::u32string grouping = style.grouping_size != 0 ? code_points(style.grouping_separator) : U"";
    if (grouping.size() > 1) long_grouping_separator_ = style.grouping_separator;
    std::string_view format = style.format;
    prefix_ = take_run(format, false);
    const bool has_token = !format.empty();
    std::string_view separator = ".";
    do {
        IntegerFormat token(well_formed_token(take_run(format, true)), modifier_for(ordinal, style.letter_value),
                            "XTDE0030");
        if (!grouping.empty()) {
            token.pattern.style.group_size = style.grouping_size;
            token.pattern.style.group_separator = grouping.size() == 1 ? grouping.front() : char32_t{separator_mark};
        }
        tokens_.push_back({std::string(separator), std::move(token)});
        separator = take_run(format, false);
    } while (!format.empty());
    suffix_ = has_token ? separator : prefix_;
}

void PlaceMarkerFormat::append_number(std::string_view number, const Token& token, Language& language,
                                      tree::TextBuffer& out) const {
    if (number == "NaN") return out.append(number);
    if (long_grouping_separator_.empty()) return token.format.format(number, language, out);
    tree::TextBuffer marked;
    token.format.format(number, language, marked);
    for (const char c : marked) c == separator_mark ? out.append(long_grouping_separator_) : out.push_back(c);
}

void PlaceMarkerFormat::format(std::span<const std::string_view> numbers, Language& language,
                               tree::TextBuffer& out) const {
    out.append(prefix_);
    for (std::size_t at = 0; at < numbers.size(); ++at) {
        const Token& token = tokens_[std::min(at, tokens_.size() - 1)];
        if (at != 0) out.append(token.separator);
        append_number(numbers[at], token, language, out);
    }
    out.append(suffix_);
}

}  // namespace lathe::xpath
