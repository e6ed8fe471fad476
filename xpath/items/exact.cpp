#include "xpath/items/exact.hpp"

#include <algorithm>
#include <array>
#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>
#include <cmath>
#include <limits>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/floating.hpp"

namespace lathe::xpath::exact {
namespace {

using Wide = __int128_t;
using Long = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
using Word = std::numeric_limits<std::int64_t>;

constexpr std::size_t word_digits = 18;
constexpr auto powers_of_ten = [] {
    std::array<std::int64_t, word_digits + 1> powers{1};
    for (std::size_t at = 1; at < powers.size(); ++at) powers[at] = powers[at - 1] * 10;
    return powers;
}();

// `digits` divided by ten to the `scale`.
template <class Integer>
struct Scaled {
    Integer digits;
    std::size_t scale;
};

bool is_word(Value number) { return number.type() != Type::packed; }
Kind kind_of_result(Value left, Value right) {
    return left.is(kinds::integers) && right.is(kinds::integers) ? Kind::integer : Kind::decimal;
}

[[noreturn]] void overflow() {
    tree::raise_error("FOAR0002", "an integer or decimal would have more than the limit of 100,000 digits");
}

template <class Integer>
Integer power_of_ten(std::size_t exponent) {
    if constexpr (std::is_same_v<Integer, Long>) {
        if (exponent > word_digits) return pow(Long(10), static_cast<unsigned>(exponent));
    }
    return powers_of_ten[exponent];
}

// Where this is inlined, GCC 12 wrongly warns that Boost's resize() reads past a short number.
[[gnu::noinline]] void append_digits(Long& digits, std::int64_t chunk, std::size_t count) {
    digits *= powers_of_ten[count];
    digits += chunk;
}

Long long_of_digits(std::string_view text) {
    Long digits = 0;
    std::int64_t chunk = 0;
    std::size_t held = 0;
    const auto flush = [&] { append_digits(digits, std::exchange(chunk, 0), std::exchange(held, 0)); };
    for (const char c : text) {
        if (!tree::is_digit(c)) continue;
        chunk = chunk * 10 + (c - '0');
        if (++held == word_digits) flush();
    }
    flush();
    return text.starts_with('-') ? -digits : digits;
}

Scaled<Wide> as_wide(Value number) { return {number.integer(), number.size()}; }

Scaled<Long> as_long(Value number) {
    if (is_word(number)) return {number.integer(), number.size()};
    const std::string_view text = number.text();
    constexpr std::size_t slow_digits = 1000;
    if (text.size() > slow_digits) tree::Budget::check();
    const std::size_t point = text.find('.');
    return {long_of_digits(text), point == std::string_view::npos ? 0 : text.size() - point - 1};
}

void append_scaled(std::string_view digits, std::size_t scale, tree::TextBuffer& out) {
    if (digits.starts_with('-')) {
        out.push_back('-');
        digits.remove_prefix(1);
    }
    const std::size_t whole = digits.size() - std::min(scale, digits.size());
    out.append(whole == 0 ? "0" : digits.substr(0, whole));
    if (scale == 0) return;
    out.push_back('.');
    for (std::size_t zeros = digits.size(); zeros < scale; ++zeros) out.push_back('0');
    out.append(digits.substr(whole));
}

// `digits` may have a minus sign, and has no leading zero.
Value of_digits(std::string_view digits, std::size_t scale, Kind kind, tree::Arena& arena) {
    if (digits.empty() || digits == "-" || digits == "0") digits = "0", scale = 0;
    for (; scale != 0 && digits.ends_with('0'); --scale) digits.remove_suffix(1);
    std::int64_t word = 0;
    if (scale <= word_digits && std::from_chars(digits.data(), digits.data() + digits.size(), word).ec == std::errc{})
        return kind == Kind::integer ? Value::of_integer(word) : Value::of_decimal(word, scale);
    if (std::max(digits.size() - (digits.starts_with('-') ? 1 : 0), scale) > most_digits) overflow();
    tree::TextBuffer text;
    append_scaled(digits, scale, text);
    return Value::of_packed(arena.copy(text.view()), kind);
}

template <class Integer>
Value make(const Scaled<Integer>& number, Kind kind, tree::Arena& arena) {
    if (number.scale > word_digits || number.digits < Word::min() || number.digits > Word::max())
        return of_digits(Long(number.digits).str(), number.scale, kind, arena);
    auto word = static_cast<std::int64_t>(number.digits);
    if (kind == Kind::integer) return Value::of_integer(word);
    std::size_t scale = number.scale;
    for (; scale != 0 && word % 10 == 0; --scale) word /= 10;
    return Value::of_decimal(word, scale);
}

// Gives `operation` the digits of both numbers at one scale, and that scale.
template <class Operation>
auto aligned(Value left, Value right, const Operation& operation) {
    const auto apply = [&]<class Integer>(const Scaled<Integer>& one, const Scaled<Integer>& other) {
        const std::size_t scale = std::max(one.scale, other.scale);
        return operation(one.digits * power_of_ten<Integer>(scale - one.scale),
                         other.digits * power_of_ten<Integer>(scale - other.scale), scale);
    };
    return is_word(left) && is_word(right) ? apply(as_wide(left), as_wide(right))
                                           : apply(as_long(left), as_long(right));
}

// `divisor` is positive.
template <class Integer>
Integer rounded_quotient(const Integer& dividend, const Integer& divisor, Rounding rounding) {
    Integer quotient = dividend / divisor;
    const Integer rest = dividend - quotient * divisor;
    if (rest == 0) return quotient;
    const bool negative = rest < 0;
    const Integer twice = rest * (negative ? -2 : 2);
    bool away = twice > divisor;
    switch (rounding) {
    case Rounding::floor: away = negative; break;
    case Rounding::ceiling: away = !negative; break;
    case Rounding::toward_zero: away = false; break;
    case Rounding::half_ceiling: away = away || (twice == divisor && !negative); break;
    case Rounding::half_even: away = away || (twice == divisor && quotient % 2 != 0); break;
    case Rounding::half_toward_zero: break;
    }
    if (away) quotient += negative ? -1 : 1;
    return quotient;
}

void require_divisor(Value divisor) {
    if (sign(divisor) == 0) tree::raise_error("FOAR0001", "an integer or decimal is divided by zero");
}

template <class Floating>
Floating to_floating(Value number) {
    tree::TextBuffer text;
    append(number, text);
    Floating result = 0;
    if (tree::read_floating(text.begin(), text.end(), result).ec == std::errc{}) return result;
    const bool negative = text[0] == '-';
    result = text[negative ? 1 : 0] == '0' ? 0 : std::numeric_limits<Floating>::infinity();
    return negative ? -result : result;
}

}  // namespace

Value parse(std::string_view text, Kind kind, tree::Arena& arena) {
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    const std::size_t point = kind == Kind::decimal ? text.find('.') : std::string_view::npos;
    const std::size_t scale = point == std::string_view::npos ? 0 : text.size() - point - 1;
    const std::size_t count = text.size() - (point == std::string_view::npos ? 0 : 1);
    if (count == 0 || static_cast<std::size_t>(std::ranges::count_if(text, tree::is_digit)) != count) return {};
    if (count <= word_digits) {
        std::int64_t word = 0;
        for (const char c : text) word = c == '.' ? word : word * 10 + (c - '0');
        return make(Scaled<Wide>{negative ? -word : word, scale}, kind, arena);
    }
    tree::TextBuffer digits(negative ? "-" : "");
    for (const char c : text.substr(std::min(text.find_first_not_of("0."), text.size()))) {
        if (c != '.') digits.push_back(c);
    }
    return of_digits(digits.view(), scale, kind, arena);
}

void append(Value number, tree::TextBuffer& out) {
    if (!is_word(number)) return out.append(number.text());
    std::array<char, 24> space{};
    const char* const end = std::to_chars(space.data(), space.data() + space.size(), number.integer()).ptr;
    append_scaled({space.data(), end}, number.size(), out);
}

// Two doubles that are exact give a quotient that is rounded correctly.
double to_double(Value number) {
    constexpr std::int64_t largest_exact = std::int64_t{1} << 53;
    if (is_word(number) && number.integer() < largest_exact && number.integer() > -largest_exact)
        return static_cast<double>(number.integer()) / static_cast<double>(powers_of_ten[number.size()]);
    return to_floating<double>(number);
}

float to_float(Value number) {
    return number.type() == Type::integer ? static_cast<float>(number.integer()) : to_floating<float>(number);
}

// m × 2^-n is m × 5^n × 10^-n.
Value of_double(double number, tree::Arena& arena) {
    if (std::fabs(number) < 0x1p63 && number == std::trunc(number))
        return Value::of_decimal(static_cast<std::int64_t>(number), 0);
    constexpr int bits = std::numeric_limits<double>::digits;
    int exponent = 0;
    const Long mantissa = static_cast<std::int64_t>(std::ldexp(std::frexp(number, &exponent), bits));
    exponent -= bits;
    const Long factor = pow(Long(exponent < 0 ? 5 : 2), static_cast<unsigned>(std::abs(exponent)));
    return make(Scaled<Long>{mantissa * factor, static_cast<std::size_t>(std::max(-exponent, 0))}, Kind::decimal,
                arena);
}

Value of_scaled(Wide digits, std::size_t scale, tree::Arena& arena) {
    return make(Scaled<Wide>{digits, scale}, Kind::decimal, arena);
}

int sign(Value number) {
    if (!is_word(number)) return number.text().starts_with('-') ? -1 : 1;
    return number.integer() < 0 ? -1 : (number.integer() > 0 ? 1 : 0);
}

int compare(Value left, Value right) {
    return aligned(left, right, [](const auto& one, const auto& other, std::size_t) {
        return one < other ? -1 : (one > other ? 1 : 0);
    });
}

Value negate(Value number, tree::Arena& arena) { return subtract(Value::of_integer(0), number, arena); }

Value add(Value left, Value right, tree::Arena& arena) {
    return aligned(left, right, [&]<class Integer>(const Integer& one, const Integer& other, std::size_t scale) {
        return make(Scaled<Integer>{one + other, scale}, kind_of_result(left, right), arena);
    });
}

Value subtract(Value left, Value right, tree::Arena& arena) {
    return aligned(left, right, [&]<class Integer>(const Integer& one, const Integer& other, std::size_t scale) {
        return make(Scaled<Integer>{one - other, scale}, kind_of_result(left, right), arena);
    });
}

Value multiply(Value left, Value right, tree::Arena& arena) {
    const auto product = [&]<class Integer>(const Scaled<Integer>& one, const Scaled<Integer>& other) {
        return make(Scaled<Integer>{one.digits * other.digits, one.scale + other.scale}, kind_of_result(left, right),
                    arena);
    };
    return is_word(left) && is_word(right) ? product(as_wide(left), as_wide(right))
                                           : product(as_long(left), as_long(right));
}

// The scale grows with what the operands' scales and lengths take away, so a small quotient keeps its digits too.
Value divide(Value left, Value right, tree::Arena& arena) {
    require_divisor(right);
    const auto [dividend, dividend_scale] = as_long(left);
    const auto [divisor, divisor_scale] = as_long(right);
    std::size_t scale = word_digits + dividend_scale - std::min(dividend_scale, divisor_scale);
    if (!is_word(right)) scale += std::min(right.text().find('.'), right.size());
    const Long scaled = dividend * power_of_ten<Long>(scale + divisor_scale - dividend_scale) * sign(right);
    return make(Scaled<Long>{rounded_quotient(scaled, abs(divisor), Rounding::half_toward_zero), scale}, Kind::decimal,
                arena);
}

Value integer_divide(Value left, Value right, tree::Arena& arena) {
    require_divisor(right);
    return aligned(left, right, [&]<class Integer>(const Integer& one, const Integer& other, std::size_t) {
        return make(Scaled<Integer>{one / other, 0}, Kind::integer, arena);
    });
}

Value modulo(Value left, Value right, tree::Arena& arena) {
    require_divisor(right);
    return aligned(left, right, [&]<class Integer>(const Integer& one, const Integer& other, std::size_t scale) {
        return make(Scaled<Integer>{one % other, scale}, kind_of_result(left, right), arena);
    });
}

Value round(Value number, std::int64_t precision, Rounding rounding, tree::Arena& arena) {
    const Kind kind = kind_of_result(number, number);
    constexpr auto beyond_all_digits = static_cast<std::int64_t>(most_digits) + 1;
    precision = std::clamp(precision, -beyond_all_digits, beyond_all_digits);
    const auto rounded = [&]<class Integer>(const Scaled<Integer>& given) {
        const std::int64_t dropped = static_cast<std::int64_t>(given.scale) - precision;
        if (dropped <= 0) return number.labelled(kind);
        const Integer kept = rounded_quotient(given.digits, power_of_ten<Integer>(dropped), rounding);
        if (precision >= 0) return make(Scaled<Integer>{kept, static_cast<std::size_t>(precision)}, kind, arena);
        return make(Scaled<Integer>{kept * power_of_ten<Integer>(-precision), 0}, kind, arena);
    };
    return is_word(number) && precision >= 0 ? rounded(as_wide(number)) : rounded(as_long(number));
}

Value to_integer(Value number, tree::Arena& arena) {
    const Value whole = round(number, 0, Rounding::toward_zero, arena);
    return is_word(whole) ? Value::of_integer(whole.integer()) : whole.labelled(Kind::integer);
}

Value to_decimal(Value number) {
    return number.type() == Type::integer ? Value::of_decimal(number.integer(), 0) : number.labelled(Kind::decimal);
}

std::int64_t saturated(Value integer) {
    if (is_word(integer)) return integer.integer();
    return sign(integer) < 0 ? Word::min() : Word::max();
}

}  // namespace lathe::xpath::exact
