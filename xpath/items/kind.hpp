// Every kind of item as one enumeration, and sets of kinds as bit masks.
//
// A derived atomic type follows its base, so a type with all that derives from it is a run of bits. "Is an instance
// of" is then a test of one bit, and "is a subtype of" an inclusion of masks.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace lathe::xpath {

inline constexpr std::string_view schema_namespace = "http://www.w3.org/2001/XMLSchema";

enum class Kind : std::uint8_t {
    // As tree::NodeKind.
    document,
    element,
    attribute,
    text,
    comment,
    processing_instruction,
    namespace_node,

    map,
    array,
    function,  // Neither a map nor an array.

    untyped_atomic,
    any_uri,
    string,
    normalized_string,
    token,
    language,
    nmtoken,
    name,
    ncname,
    id,
    idref,
    entity,
    boolean,
    double_,
    float_,
    decimal,
    integer,
    non_positive_integer,
    negative_integer,
    long_,
    int_,
    short_,
    byte,
    non_negative_integer,
    positive_integer,
    unsigned_long,
    unsigned_int,
    unsigned_short,
    unsigned_byte,
    duration,
    year_month_duration,
    day_time_duration,
    date_time,
    date_time_stamp,
    date,
    time,
    g_year_month,
    g_year,
    g_month_day,
    g_day,
    g_month,
    hex_binary,
    base64_binary,
    qname,
    notation,
};

using Kinds = std::uint64_t;

constexpr Kinds only(Kind kind) { return Kinds{1} << static_cast<int>(kind); }
constexpr Kinds from_to(Kind first, Kind last) { return (only(last) << 1) - only(first); }
constexpr bool is_in(Kind kind, Kinds set) { return (only(kind) & set) != 0; }
constexpr bool is_subset(Kinds part, Kinds whole) { return (part & ~whole) == 0; }

// The kind and those derived from it.
constexpr Kinds with_subtypes(Kind kind) {
    switch (kind) {
    case Kind::string:
    case Kind::normalized_string:
    case Kind::token:
    case Kind::name:
    case Kind::ncname: return from_to(kind, Kind::entity);
    case Kind::decimal:
    case Kind::integer:
    case Kind::non_negative_integer:
    case Kind::unsigned_long:
    case Kind::unsigned_int:
    case Kind::unsigned_short: return from_to(kind, Kind::unsigned_byte);
    case Kind::non_positive_integer: return from_to(kind, Kind::negative_integer);
    case Kind::long_:
    case Kind::int_:
    case Kind::short_: return from_to(kind, Kind::byte);
    case Kind::duration: return from_to(kind, Kind::day_time_duration);
    case Kind::date_time: return from_to(kind, Kind::date_time_stamp);
    default: return only(kind);
    }
}

namespace kinds {
inline constexpr Kinds nodes = from_to(Kind::document, Kind::namespace_node);
inline constexpr Kinds functions = from_to(Kind::map, Kind::function);
inline constexpr Kinds atomics = from_to(Kind::untyped_atomic, Kind::notation);
inline constexpr Kinds items = nodes | functions | atomics;

inline constexpr Kinds strings = with_subtypes(Kind::string);
// What is compared as a string.
inline constexpr Kinds texts = from_to(Kind::untyped_atomic, Kind::entity);
inline constexpr Kinds floating = only(Kind::double_) | only(Kind::float_);
inline constexpr Kinds exact = with_subtypes(Kind::decimal);
inline constexpr Kinds integers = with_subtypes(Kind::integer);
inline constexpr Kinds numbers = floating | exact;
inline constexpr Kinds durations = with_subtypes(Kind::duration);
// Dates and times of every sort.
inline constexpr Kinds moments = from_to(Kind::date_time, Kind::g_month);
inline constexpr Kinds binaries = from_to(Kind::hex_binary, Kind::base64_binary);
}  // namespace kinds

// One of XML Schema's primitive types, or xs:untypedAtomic.
constexpr Kind primitive_of(Kind kind) {
    if (is_in(kind, kinds::strings)) return Kind::string;
    if (is_in(kind, kinds::exact)) return Kind::decimal;
    if (is_in(kind, kinds::durations)) return Kind::duration;
    return kind == Kind::date_time_stamp ? Kind::date_time : kind;
}

// As a type is written: `xs:integer`, `element()`.
std::string_view name_of(Kind kind);
// The members of the atomic or union type with this local name in XML Schema's namespace.
std::optional<Kinds> find_atomic_type(std::string_view local);
// The kind of the members of a built-in list type.
std::optional<Kind> find_list_type(std::string_view local);

}  // namespace lathe::xpath
