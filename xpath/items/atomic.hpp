// Making and reading atomic values, and their canonical strings.
//
// Type::packed holds a DateTime or Duration as its bytes, a binary value as its octets, a QName as its three parts,
// and a long integer or decimal as its canonical digits.
#pragma once

#include <cstring>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "xpath/items/value.hpp"
#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

struct QName {
    std::string_view uri{};
    std::string_view local{};
    std::string_view prefix{};
    friend bool operator==(const QName& left, const QName& right) {
        return left.local == right.local && left.uri == right.uri;
    }
};

Value make_qname(const QName& name, tree::Arena& arena);
QName qname_of(Value value);

// The components that a kind of date or time has.
Parts parts_of(Kind moment);
// Drops the components that `kind` lacks.
Value make_moment(DateTime date, Kind kind, tree::Arena& arena);
Value make_duration(Duration duration, Kind kind, tree::Arena& arena);

template <class Contents>
Contents unpack(Value value) {
    Contents contents;
    std::memcpy(static_cast<void*>(&contents), value.data(), sizeof contents);
    return contents;
}
inline DateTime moment_of(Value value) { return unpack<DateTime>(value); }
inline Duration duration_of(Value value) { return unpack<Duration>(value); }

// The nearest xs:float, kept as a double.
inline Value make_float(double number) { return Value::of_number(static_cast<float>(number), Kind::float_); }
inline bool is_nan(Value value) { return value.type() == Type::number && value.number() != value.number(); }
// Of any number, the nearest double and the nearest float.
double as_double(Value number);
double as_float(Value number);

// The value cast to xs:string (Functions and Operators §19.1.1).
void append_atomic(Value value, tree::TextBuffer& out);
std::string_view atomic_to_string(Value value, tree::Arena& arena);

}  // namespace lathe::xpath
