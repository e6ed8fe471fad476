#include "xpath/text/locale/english.hpp"

#include <array>
#include <utility>

namespace lathe::xpath::english {
namespace {

constexpr std::array<std::string_view, 20> units{
    "zero", "one",    "two",    "three",    "four",     "five",    "six",     "seven",     "eight",    "nine",
    "ten",  "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"};
constexpr std::array<std::string_view, 8> tens{"twenty", "thirty",  "forty",  "fifty",
                                               "sixty",  "seventy", "eighty", "ninety"};

// `joint` goes between the last tens and units.
std::string cardinal(std::uint64_t number, char joint) {
    constexpr auto powers = std::to_array<std::pair<std::uint64_t, const char*>>(
        {{1'000'000'000, " billion"}, {1'000'000, " million"}, {1000, " thousand"}, {100, " hundred"}});
    for (const auto& [power, word] : powers) {
        if (number < power) continue;
        const std::uint64_t rest = number % power;
        const std::string first = cardinal(number / power, ' ') + word;
        return rest == 0 ? first : first + (rest < 100 ? " and " : " ") + cardinal(rest, joint);
    }
    if (number < units.size()) return std::string(units[number]);
    const std::string first(tens[number / 10 - 2]);
    return number % 10 == 0 ? first : first + joint + std::string(units[number % 10]);
}

}  // namespace

std::string words(std::uint64_t number, bool is_ordinal) {
    if (!is_ordinal) return cardinal(number, ' ');
    constexpr auto endings = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"one", "first"},
        {"two", "second"},
        {"three", "third"},
        {"ve", "fth"},
        {"eight", "eighth"},
        {"nine", "ninth"},
        {"y", "ieth"},
    });
    std::string text = cardinal(number, '-');
    for (const auto& [from, to] : endings) {
        if (text.ends_with(from)) return text.replace(text.size() - from.size(), from.size(), to);
    }
    return text + "th";
}

std::string_view ordinal_suffix(std::string_view digits) {
    if (digits.size() > 1 && digits[digits.size() - 2] == '1') return "th";
    return digits.ends_with('1') ? "st" : digits.ends_with('2') ? "nd" : digits.ends_with('3') ? "rd" : "th";
}

std::string_view name(const DateName& name, std::size_t most_width) {
    constexpr std::array<std::string_view, 7> short_days{"Sun", "Mon", "Tues", "Weds", "Thurs", "Fri", "Sat"};
    const auto index = static_cast<std::size_t>(name.index);
    switch (name.field) {
    case DateName::Field::day: return day_names[index].size() <= most_width ? day_names[index] : short_days[index];
    case DateName::Field::half_day: return most_width < 4 ? (index == 0 ? "am" : "pm") : index == 0 ? "a.m." : "p.m.";
    case DateName::Field::era:
        return name.calendar->designator == "CE" ? (index == 0 ? "BCE" : "CE") : index == 0 ? "BC" : "AD";
    default: return month_names[index];
    }
}

}  // namespace lathe::xpath::english
