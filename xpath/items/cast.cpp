#include "xpath/items/cast.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/floating.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/items/sequence.hpp"
#include "xpath/text/binary_syntax.hpp"
#include "xpath/text/date_syntax.hpp"

namespace lathe::xpath {
namespace {

// Whether a well-formed number that is out of range is too large, and not too small.
bool is_huge(std::string_view digits) {
    const std::size_t mark = std::min(digits.find_first_of("eE"), digits.size());
    double exponent = 0;
    for (const char c : digits.substr(mark)) exponent = tree::is_digit(c) ? exponent * 10 + (c - '0') : exponent;
    if (digits.find('-') != std::string_view::npos) exponent = -exponent;
    const auto point = static_cast<double>(std::min(digits.find('.'), mark));
    return exponent + point - static_cast<double>(digits.find_first_of("123456789")) > 0;
}

template <class Floating>
std::optional<Floating> parse_floating(std::string_view text) {
    using Range = std::numeric_limits<Floating>;
    text = tree::trim(text);
    if (text == "NaN") return Range::quiet_NaN();
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) text.remove_prefix(1);
    Floating number = Range::infinity();
    if (text != "INF") {
        if (text.empty() || !(tree::is_digit(text.front()) || text.front() == '.')) return std::nullopt;
        const auto [end, error] = tree::read_floating(text.data(), text.data() + text.size(), number);
        if (end != text.data() + text.size()) return std::nullopt;
        if (error == std::errc::result_out_of_range) number = is_huge(text) ? Range::infinity() : 0;
    }
    return negative ? -number : number;
}

bool is_language(std::string_view text) {
    constexpr std::size_t longest_part = 8;
    std::size_t length = 0;
    bool in_first_part = true;
    for (const char c : text) {
        if (c == '-') {
            if (std::exchange(length, 0) == 0) return false;
            in_first_part = false;
            continue;
        }
        const bool is_letter = (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
        if (++length > longest_part || !(is_letter || (!in_first_part && tree::is_digit(c)))) return false;
    }
    return length != 0;
}

bool is_name_token(std::string_view text, bool starts_name) {
    for (const char* at = text.data(); at != text.data() + text.size();) {
        const bool is_start = starts_name && at == text.data();
        const char32_t c = tree::decode_utf8(at);
        if (c != ':' && !(is_start ? tree::is_name_start(c) : tree::is_name_character(c))) return false;
    }
    return !text.empty();
}

template <class Integer>
bool fits(std::int64_t number) {
    return std::in_range<Integer>(number);
}

bool is_in_range(Value integer, Kind target) {
    const std::int64_t number = exact::saturated(integer);
    switch (target) {
    case Kind::non_positive_integer: return number <= 0;
    case Kind::negative_integer: return number < 0;
    case Kind::long_: return integer.type() == Type::integer;
    case Kind::int_: return fits<std::int32_t>(number);
    case Kind::short_: return fits<std::int16_t>(number);
    case Kind::byte: return fits<std::int8_t>(number);
    case Kind::non_negative_integer: return number >= 0;
    case Kind::positive_integer: return number > 0;
    case Kind::unsigned_long:
        return number >= 0 && exact::compare(integer, Value::of_packed("18446744073709551615", Kind::integer)) <= 0;
    case Kind::unsigned_int: return fits<std::uint32_t>(number);
    case Kind::unsigned_short: return fits<std::uint16_t>(number);
    case Kind::unsigned_byte: return fits<std::uint8_t>(number);
    default: return true;
    }
}

// A cast that fails gives an unset value and leaves its error code, so that `castable as` throws nothing.
class Caster {
public:
    Caster(Kind target, tree::Arena& arena, const Namespaces* namespaces)
        : target_(target), arena_(arena), namespaces_(namespaces) {}

    Value cast(Value from) {
        if (from.is(target_)) return from;
        if (from.is(kinds::strings | only(Kind::untyped_atomic))) return from_text(from.text());
        if (wants(kinds::strings | only(Kind::untyped_atomic))) return to_text(atomic_to_string(from, arena_));
        const auto both_are = [&](Kinds set) { return from.is(set) && wants(set); };
        if (both_are(kinds::numbers | only(Kind::boolean)))
            return from_number(from.is(Kind::boolean) ? Value::of_integer(from.boolean() ? 1 : 0) : from);
        if (both_are(kinds::durations)) return make_duration(duration_of(from), target_, arena_);
        if (both_are(kinds::binaries)) return from.labelled(target_);
        if (both_are(kinds::moments) && (moment_of(from).has(part::date)) &&
            !(from.is(Kind::date) && target_ == Kind::time))
            return to_moment(moment_of(from));
        return fail("XPTY0004");
    }

    std::string_view code = "FORG0001";

private:
    bool wants(Kinds set) const { return is_in(target_, set); }
    Value fail(std::string_view why) {
        code = why;
        return {};
    }

    Value from_text(std::string_view text) {
        if (wants(kinds::texts)) return to_text(text);
        text = tree::trim(text);
        if (wants(kinds::integers)) return to_derived_integer(exact::parse(text, Kind::integer, arena_));
        if (wants(kinds::moments)) return read_moment(text);
        if (wants(kinds::durations)) return read_duration(text);
        if (wants(kinds::binaries)) return read_binary(text);
        switch (target_) {
        case Kind::decimal: return exact::parse(text, Kind::decimal, arena_);
        case Kind::double_: return to_floating(parse_floating<double>(text));
        case Kind::float_: return to_floating(parse_floating<float>(text));
        case Kind::qname: return read_qname(text);
        default: break;
        }
        const bool truth = text == "true" || text == "1";
        return truth || text == "false" || text == "0" ? Value::of_boolean(truth) : Value();
    }

    Value to_text(std::string_view text) {
        if (target_ == Kind::normalized_string) {
            char* const copy = arena_.allocate_array<char>(text.size());
            std::ranges::replace_copy_if(text, copy, tree::is_space, ' ');
            text = {copy, text.size()};
        } else if (target_ != Kind::string && target_ != Kind::untyped_atomic) {
            text = collapse_space(text, arena_);
        }
        bool is_valid = true;
        if (target_ == Kind::language) is_valid = is_language(text);
        if (target_ == Kind::nmtoken || target_ == Kind::name) is_valid = is_name_token(text, target_ == Kind::name);
        if (wants(with_subtypes(Kind::ncname))) is_valid = tree::is_ncname(text);
        return is_valid ? Value::of_text(text, target_) : Value();
    }

    Value to_floating(std::optional<double> number) const {
        return number ? Value::of_number(*number, target_) : Value();
    }

    Value to_derived_integer(Value integer) const {
        return integer.is_set() && is_in_range(integer, target_) ? integer.labelled(target_) : Value();
    }

    Value from_number(Value number) {
        if (target_ == Kind::boolean) return Value::of_boolean(effective_boolean_value(number));
        if (wants(kinds::floating)) return to_floating(target_ == Kind::float_ ? as_float(number) : as_double(number));
        if (number.type() == Type::number) {
            if (!std::isfinite(number.number())) return fail("FOCA0002");
            number = exact::of_double(target_ == Kind::decimal ? number.number() : std::trunc(number.number()), arena_);
        }
        return target_ == Kind::decimal ? exact::to_decimal(number)
                                        : to_derived_integer(exact::to_integer(number, arena_));
    }

    Value to_moment(const DateTime& date) {
        return target_ == Kind::date_time_stamp && !date.zone ? Value() : make_moment(date, target_, arena_);
    }

    Value read_moment(std::string_view text) {
        bool too_large = false;
        const std::optional<DateTime> date = parse_date_time(text, DateSyntax::xpath, &too_large);
        if (too_large) return fail("FODT0001");
        return date && date->parts == parts_of(target_) ? to_moment(*date) : Value();
    }

    Value read_duration(std::string_view text) {
        const bool has_months = text.find_first_of("YM") < text.find('T');
        const bool has_days = text.find_first_of("DT") != std::string_view::npos;
        if (target_ != Kind::duration && (target_ == Kind::day_time_duration ? has_months : has_days)) return {};
        bool too_large = false;
        const std::optional<Duration> duration = parse_duration(text, DateSyntax::xpath, &too_large);
        if (too_large) return fail("FODT0002");
        return duration ? make_duration(*duration, target_, arena_) : Value();
    }

    Value read_binary(std::string_view text) {
        tree::TextBuffer octets;
        if (!(target_ == Kind::hex_binary ? parse_hex : parse_base64)(text, octets)) return {};
        return Value::of_packed(arena_.copy(octets.view()), target_);
    }

    Value read_qname(std::string_view text) {
        if (!tree::is_qname(text)) return {};
        const auto [prefix, local] = tree::split_qname(text);
        const auto uri = prefix.empty() ? namespaces_->default_namespace() : namespaces_->namespace_uri(prefix);
        return uri ? make_qname({*uri, local, prefix}, arena_) : fail("FONS0004");
    }

    Kind target_;
    tree::Arena& arena_;
    const Namespaces* namespaces_;
};

// Whether the eight bytes at `at` have no control character, and no space that another or such a character follows.
bool is_collapsed_word(const char* at) {
    constexpr std::uint64_t ones = 0x0101010101010101;
    const auto bytes_below = [](const char* from, std::uint64_t limit) {
        std::uint64_t word = 0;
        std::memcpy(&word, from, sizeof word);
        return ~(((word & 0x7F * ones) + (0x80 - limit) * ones) | word) & 0x80 * ones;
    };
    return (bytes_below(at, ' ') | (bytes_below(at, ' ' + 1) & bytes_below(at + 1, ' ' + 1))) == 0;
}

}  // namespace

Value cast(Value atomic, Kind target, tree::Arena& arena, const Namespaces* namespaces) {
    Caster caster(target, arena, namespaces);
    const Value result = caster.cast(atomic);
    if (result.is_set()) return result;
    std::string message = describe(atomic) + " cannot be cast to " + std::string(name_of(target));
    if (caster.code == "FONS0004") message += ": its prefix is not declared";
    if (caster.code.starts_with("FODT")) message += ": it is too large";
    tree::raise_error(caster.code, std::move(message));
}

Value try_cast(Value atomic, Kind target, tree::Arena& arena, const Namespaces* namespaces) {
    return Caster(target, arena, namespaces).cast(atomic);
}

std::optional<double> parse_double(std::string_view text) { return parse_floating<double>(text); }

double number_or_nan(Value atomic) {
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    if (atomic.is(kinds::numbers)) return as_double(atomic);
    if (atomic.is(Kind::boolean)) return atomic.boolean() ? 1 : 0;
    return atomic.has_text() && !atomic.is(Kind::any_uri) ? parse_double(atomic.text()).value_or(nan) : nan;
}

std::string_view collapse_space(std::string_view text, tree::Arena& arena) {
    text = tree::trim(text);
    const char* at = text.data();
    const char* const end = at + text.size();
    while (end - at > 8 && is_collapsed_word(at)) at += 8;
    const auto needs_work = [](char c, char next) { return tree::is_space(c) && (c != ' ' || tree::is_space(next)); };
    at = std::adjacent_find(at, end, needs_work);
    if (at == end) return text;

    // The text ends in no space, so a run of them ends within it.
    char* const begin = arena.allocate_array<char>(text.size());
    char* out = std::copy(text.data(), at, begin);
    while (at != end) {
        if (tree::is_space(*at)) *out++ = ' ';
        while (tree::is_space(*at)) ++at;
        for (; end - at > 8 && is_collapsed_word(at); at += 8, out += 8) std::memcpy(out, at, 8);
        while (at != end && !tree::is_space(*at)) *out++ = *at++;
    }
    return {begin, out};
}

}  // namespace lathe::xpath
