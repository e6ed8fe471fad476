#include "xpath/text/locale/language.hpp"

#include <unicode/dtfmtsym.h>
#include <unicode/rbnf.h>
#include <unicode/smpdtfmt.h>
#include <unicode/uchar.h>
#include <unicode/ures.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <vector>

#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/unicode.hpp"
#include "xpath/text/locale/english.hpp"
#include "xpath/text/locale/icu_calls.hpp"

namespace lathe::xpath {
namespace {

// One of ICU's rule-based formats. Its rule sets are the forms that a language's numbers take.
class NumberRules {
public:
    NumberRules(icu::URBNFRuleSetTag kind, const icu::Locale& locale) {
        UErrorCode status = U_ZERO_ERROR;
        ures_close(ures_open("ICUDATA-rbnf", locale.getName(), &status));
        if (status == U_USING_DEFAULT_WARNING) return;  // These would be the rules of another language.
        format_.emplace(kind, locale, status);
        if (!has_succeeded(status)) return;
        for (std::int32_t at = 0; at < format_->getNumberOfRuleSetNames(); ++at)
            names_.push_back(from_icu(format_->getRuleSetName(at)));
    }

    // By the rule set that the variation names, or else by one whose name starts with `family`. Empty if there is none.
    std::string format(std::uint64_t number, const std::string& family, std::string_view variation) const {
        if (has(variation)) return format_by(number, variation);
        if (variation.starts_with('-')) {
            for (const std::string& name : names_) {
                std::string text = name.starts_with(family) ? format_by(number, name) : "";
                if (!text.empty() && text.ends_with(variation.substr(1))) return text;
            }
        }
        for (const std::string& name : {family, family + "-masculine", family + "-common"}) {
            if (has(name)) return format_by(number, name);
        }
        const auto any =
            std::ranges::find_if(names_, [&](const std::string& name) { return name.starts_with(family); });
        return any != names_.end() ? format_by(number, *any) : "";
    }

    bool has(std::string_view name) const { return std::ranges::find(names_, name) != names_.end(); }

private:
    std::string format_by(std::uint64_t number, std::string_view name) const {
        if (!format_) return {};
        icu::UnicodeString text;
        icu::FieldPosition position;
        UErrorCode status = U_ZERO_ERROR;
        format_->format(static_cast<std::int64_t>(number), to_icu(name), text, position, status);
        // The rules put soft hyphens between the parts of a compound.
        return has_succeeded(status) ? from_icu(text.findAndReplace(u"\u00AD", u"")) : "";
    }

    static constexpr std::size_t usual_size = std::size_t{128} << 10;
    tree::MemoryCharge charge_{usual_size};
    std::optional<icu::RuleBasedNumberFormat> format_;
    std::vector<std::string> names_;
};

// The names of one calendar.
class DateNames {
public:
    DateNames(icu::Locale locale, const Calendar& calendar) {
        UErrorCode status = U_ZERO_ERROR;
        locale.setKeywordValue("calendar", calendar.icu_type, status);
        const icu::SimpleDateFormat format(icu::UnicodeString(), locale, status);
        if (has_succeeded(status)) symbols_.emplace(*format.getDateFormatSymbols());
    }

    std::string get(const DateName& name, bool is_abbreviated) const {
        using Symbols = icu::DateFormatSymbols;
        if (!symbols_) return {};
        const auto width = is_abbreviated ? Symbols::ABBREVIATED : Symbols::WIDE;
        std::int32_t count = 0;
        const icu::UnicodeString* names = nullptr;
        switch (name.field) {
        case DateName::Field::month: names = symbols_->getMonths(count, Symbols::FORMAT, width); break;
        case DateName::Field::month_alone: names = symbols_->getMonths(count, Symbols::STANDALONE, width); break;
        case DateName::Field::day: names = symbols_->getWeekdays(count, Symbols::FORMAT, width); break;
        case DateName::Field::half_day: names = symbols_->getAmPmStrings(count); break;
        case DateName::Field::era: names = symbols_->getEras(count); break;
        }
        const int index = name.index + (name.field == DateName::Field::day ? UCAL_SUNDAY : 0);
        return index >= 0 && index < count ? from_icu(names[index]) : "";
    }

private:
    static constexpr std::size_t usual_size = std::size_t{32} << 10;
    tree::MemoryCharge charge_{usual_size};
    std::optional<icu::DateFormatSymbols> symbols_;
};

bool is_english(std::string_view tag) { return tree::equal_ignoring_ascii_case(tag.substr(0, tag.find('-')), "en"); }

}  // namespace

class Language::Loaded {
public:
    const NumberRules& rules(icu::URBNFRuleSetTag kind) { return rules_.try_emplace(kind, kind, locale).first->second; }
    const DateNames& names(const Calendar& calendar) {
        return names_.try_emplace(calendar.icu_type, locale, calendar).first->second;
    }

    icu::Locale locale{"en"};

private:
    std::map<icu::URBNFRuleSetTag, NumberRules> rules_;
    std::map<std::string_view, DateNames> names_;
};

Language::Language(std::string_view tag) : loaded_(std::make_unique<Loaded>()) {
    if (tag.empty() || is_english(tag)) return;
    const std::optional<icu::Locale> locale = find_locale(tag);
    is_fallback_ = !locale;
    if (!locale) return;
    tag_ = tag;
    loaded_->locale = *locale;
}

Language::~Language() = default;

std::string Language::words(std::uint64_t number, Inflection inflection) {
    const auto& [is_ordinal, variation] = inflection;
    if (tag_.empty() && !(variation.starts_with('%') && loaded_->rules(icu::URBNF_SPELLOUT).has(variation)))
        return english::words(number, is_ordinal);
    const NumberRules& rules = loaded_->rules(icu::URBNF_SPELLOUT);
    std::string text = is_ordinal ? rules.format(number, "%spellout-ordinal", variation) : "";
    if (text.empty() && variation.starts_with('-')) text = rules.format(number, "%spellout-cardinal", variation);
    if (text.empty()) text = rules.format(number, "%spellout-numbering", variation);
    return text.empty() ? english::words(number, is_ordinal) : text;
}

Language::Affixes Language::ordinal_affixes(std::string_view digits, std::string_view variation) {
    if (tag_.empty()) return {.suffix = std::string(english::ordinal_suffix(digits))};
    // Of a long number, only the last digits decide.
    constexpr std::size_t deciding = 9;
    std::uint64_t number = 0;
    std::from_chars(digits.end() - std::min(digits.size(), deciding), digits.end(), number);
    if (digits.size() > deciding) number += 1'000'000'000;
    const icu::UnicodeString text =
        to_icu(loaded_->rules(icu::URBNF_ORDINAL).format(number, "%digits-ordinal", variation));
    std::int32_t first = 0;
    std::int32_t end = text.length();
    while (first < end && u_isdigit(text.char32At(first)) == 0) ++first;
    while (first < end && u_isdigit(text.char32At(end - 1)) == 0) --end;
    if (first == end) return {};
    return {from_icu(text.tempSubString(0, first)), from_icu(text.tempSubString(end))};
}

std::string Language::name(const DateName& name, std::size_t least_width, std::size_t most_width) {
    if (tag_.empty() && std::string_view(name.calendar->icu_type) == default_calendar.icu_type)
        return std::string(english::name(name, most_width));
    const DateNames& names = loaded_->names(*name.calendar);
    std::string full = names.get(name, false);
    if (tree::count_characters(full) <= most_width) return full;
    std::string abbreviation = names.get(name, true);
    std::erase(abbreviation, '.');
    return tree::count_characters(abbreviation) >= least_width ? abbreviation : full;
}

void Language::append_in_case(std::string_view text, LetterCase to, tree::TextBuffer& out) {
    if (to == LetterCase::unchanged) return out.append(text);
    if (to == LetterCase::title) {
        for (std::size_t size = 0; !text.empty(); text.remove_prefix(size)) {
            size = std::min(text.find_first_of(" -."), text.size() - 1) + 1;
            const std::string_view word = text.substr(0, size);
            const std::size_t initial = tag_.empty() && word == "and " ? 0 : tree::skip_characters(word, 1);
            append_in_case(word.substr(0, initial), LetterCase::upper, out);
            out.append(word.substr(initial));
        }
    } else if (tag_.empty()) {
        tree::append_in_case(text, to == LetterCase::upper ? tree::Case::upper : tree::Case::lower, out);
    } else {
        icu::UnicodeString units = to_icu(text);
        out.append(from_icu(to == LetterCase::upper ? units.toUpper(loaded_->locale) : units.toLower(loaded_->locale)));
    }
}

}  // namespace lathe::xpath
