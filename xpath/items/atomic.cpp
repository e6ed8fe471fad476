#include "xpath/items/atomic.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "xpath/items/exact.hpp"
#include "xpath/text/binary_syntax.hpp"
#include "xpath/text/date_syntax.hpp"

namespace lathe::xpath {
namespace {

template <class Contents>
Value pack(const Contents& contents, Kind kind, tree::Arena& arena) {
    return Value::of_packed(arena.copy({reinterpret_cast<const char*>(&contents), sizeof contents}), kind);
}

template <class Floating>
void append_floating(Floating number, tree::TextBuffer& out) {
    if (std::isnan(number)) return out.append("NaN");
    if (std::isinf(number)) return out.append(number < 0 ? "-INF" : "INF");
    const Floating size = std::fabs(number);
    const bool is_plain = size == 0 || (size >= static_cast<Floating>(1e-6) && size < static_cast<Floating>(1e6));
    std::array<char, 48> space{};
    const auto format = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
    const std::string_view text(space.data(),
                                std::to_chars(space.data(), space.data() + space.size(), number, format).ptr);
    if (is_plain) return out.append(text);
    const std::size_t mark = text.find('e');
    out.append(text.substr(0, mark));
    if (text.find('.') == std::string_view::npos) out.append(".0");
    out.append(text[mark + 1] == '-' ? "E-" : "E");
    out.append(text.substr(text.find_first_not_of('0', mark + 2)));
}

void append_qname(const QName& name, tree::TextBuffer& out) {
    out.append(name.prefix);
    if (!name.prefix.empty()) out.push_back(':');
    out.append(name.local);
}

}  // namespace

// No name holds a space, so two of them part the three.
Value make_qname(const QName& name, tree::Arena& arena) {
    const std::size_t size = name.prefix.size() + name.local.size() + name.uri.size() + 2;
    char* const begin = arena.allocate_array<char>(size);
    char* out = begin;
    for (const std::string_view part : {name.prefix, name.local}) {
        out += part.copy(out, part.size());
        *out++ = ' ';
    }
    name.uri.copy(out, name.uri.size());
    return Value::of_packed({begin, size}, Kind::qname);
}

QName qname_of(Value value) {
    const std::string_view bytes = value.text();
    const std::size_t first = bytes.find(' ');
    const std::size_t second = bytes.find(' ', first + 1);
    return {bytes.substr(second + 1), bytes.substr(first + 1, second - first - 1), bytes.substr(0, first)};
}

Parts parts_of(Kind moment) {
    switch (moment) {
    case Kind::date: return part::date;
    case Kind::time: return part::time;
    case Kind::g_year_month: return part::year | part::month;
    case Kind::g_year: return part::year;
    case Kind::g_month_day: return part::month | part::day;
    case Kind::g_day: return part::day;
    case Kind::g_month: return part::month;
    default: return part::date | part::time;
    }
}

// A value without a year is placed in a leap year, as its comparisons need (Functions and Operators §9.4).
Value make_moment(DateTime date, Kind kind, tree::Arena& arena) {
    constexpr std::int64_t reference_year = 1972;
    date.parts = parts_of(kind);
    if (!date.has(part::year)) date.year = reference_year;
    if (!date.has(part::month)) date.month = 1;
    if (!date.has(part::day)) date.day = 1;
    if (!date.has(part::time)) date.time = 0;
    return pack(date, kind, arena);
}

Value make_duration(Duration duration, Kind kind, tree::Arena& arena) {
    if (kind == Kind::year_month_duration) duration.time = 0;
    if (kind == Kind::day_time_duration) duration.months = 0;
    return pack(duration, kind, arena);
}

double as_double(Value number) {
    if (number.type() == Type::number) return number.number();
    return number.type() == Type::integer ? static_cast<double>(number.integer()) : exact::to_double(number);
}

double as_float(Value number) {
    return number.type() == Type::number ? static_cast<float>(number.number()) : exact::to_float(number);
}

void append_atomic(Value value, tree::TextBuffer& out) {
    if (value.has_text()) return out.append(value.text());
    if (value.is(kinds::exact)) return exact::append(value, out);
    if (value.is(kinds::moments)) return out.append(to_string(moment_of(value), DateSyntax::xpath));
    switch (value.kind()) {
    case Kind::boolean: return out.append(value.boolean() ? "true" : "false");
    case Kind::double_: return append_floating(value.number(), out);
    case Kind::float_: return append_floating(static_cast<float>(value.number()), out);
    case Kind::hex_binary: return append_hex(value.text(), out);
    case Kind::base64_binary: return append_base64(value.text(), out);
    case Kind::qname: return append_qname(qname_of(value), out);
    default: break;
    }
    const Duration duration = duration_of(value);
    if (value.is(Kind::year_month_duration) && duration.months == 0) return out.append("P0M");
    out.append(to_string(duration, DateSyntax::xpath));
}

std::string_view atomic_to_string(Value value, tree::Arena& arena) {
    if (value.has_text()) return value.text();
    tree::TextBuffer text;
    append_atomic(value, text);
    return arena.copy(text.view());
}

}  // namespace lathe::xpath
