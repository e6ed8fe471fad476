#include "xpath/items/arithmetic.hpp"

#include <array>
#include <cmath>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/items/sequence.hpp"

namespace lathe::xpath {
namespace {

using tree::raise_error;

constexpr Kinds ordered_durations = only(Kind::year_month_duration) | only(Kind::day_time_duration);
constexpr Kinds ordered_moments = from_to(Kind::date_time, Kind::time);

Value typed(Value operand, tree::Arena& arena) {
    return operand.is(Kind::untyped_atomic) ? cast(operand, Kind::double_, arena) : operand;
}

Value calculate_exact(Arithmetic operation, Value left, Value right, tree::Arena& arena) {
    constexpr std::array operations{exact::add,    exact::subtract,       exact::multiply,
                                    exact::divide, exact::integer_divide, exact::modulo};
    return operations[static_cast<std::size_t>(operation)](left, right, arena);
}

// A double has more than twice a float's digits, so a float's result may be rounded from a double's.
Value calculate_floating(Arithmetic operation, double left, double right, Kind kind, tree::Arena& arena) {
    const auto result = [kind](double number) {
        return kind == Kind::float_ ? make_float(number) : Value::of_number(number);
    };
    switch (operation) {
    case Arithmetic::add: return result(left + right);
    case Arithmetic::subtract: return result(left - right);
    case Arithmetic::multiply: return result(left * right);
    case Arithmetic::divide: return result(left / right);
    case Arithmetic::modulo: return result(std::fmod(left, right));
    case Arithmetic::integer_divide: break;
    }
    if (right == 0) raise_error("FOAR0001", "idiv divides by zero");
    const Value quotient = result(left / right);
    if (!std::isfinite(quotient.number())) raise_error("FOAR0002", "the quotient of idiv is " + describe(quotient));
    return cast(quotient, Kind::integer, arena);
}

Value calculate_numbers(Arithmetic operation, Value left, Value right, tree::Arena& arena) {
    if (left.is(Kind::double_) || right.is(Kind::double_))
        return calculate_floating(operation, as_double(left), as_double(right), Kind::double_, arena);
    if (left.is(Kind::float_) || right.is(Kind::float_))
        return calculate_floating(operation, as_float(left), as_float(right), Kind::float_, arena);
    return calculate_exact(operation, left, right, arena);
}

[[noreturn]] void duration_overflow() { raise_error("FODT0002", "the duration is too long"); }

Value checked_duration(const Duration& duration, Kind kind, tree::Arena& arena) {
    if (!is_valid(duration)) duration_overflow();
    return make_duration(duration, kind, arena);
}

// In months or in ticks.
Value length_of(Value duration, tree::Arena& arena) {
    const Duration length = duration_of(duration);
    return exact::of_scaled(length.time + length.months, 0, arena);
}

// A double counts as the decimal that it is written as, so that PT10S * 0.1e0 is one second.
Value as_written(Value number, tree::Arena& arena) {
    if (number.is(kinds::exact)) return number;
    const Value written = exact::parse(atomic_to_string(number, arena), Kind::decimal, arena);
    return written.is_set() ? written : exact::of_double(number.number(), arena);
}

Value scale_duration(Value duration, Arithmetic operation, Value factor, tree::Arena& arena) {
    if (is_nan(factor)) raise_error("FOCA0005", "a duration cannot be multiplied or divided by NaN");
    const bool divides = operation == Arithmetic::divide;
    if (factor.type() == Type::number && std::isinf(factor.number())) {
        if (!divides) duration_overflow();
        return make_duration({}, duration.kind(), arena);
    }
    factor = as_written(factor, arena);
    if (divides && exact::sign(factor) == 0) duration_overflow();
    const Value scaled = exact::round(calculate_exact(operation, length_of(duration, arena), factor, arena), 0,
                                      exact::Rounding::half_ceiling, arena);
    const Value unit = Value::of_integer(static_cast<std::int64_t>(ticks_per_second));
    const Value high = exact::integer_divide(scaled, unit, arena);
    if (high.type() != Type::integer) duration_overflow();
    const Ticks length = high.integer() * ticks_per_second + exact::modulo(scaled, unit, arena).integer();
    if (duration.is(Kind::day_time_duration)) return checked_duration({0, length}, duration.kind(), arena);
    if (high.integer() != 0) duration_overflow();
    return checked_duration({static_cast<std::int64_t>(length), 0}, duration.kind(), arena);
}

Duration signed_duration(Value duration, Arithmetic operation) {
    const Duration given = duration_of(duration);
    return operation == Arithmetic::add ? given : Duration{-given.months, -given.time};
}

Value move_moment(Value moment, Duration by, tree::Arena& arena) {
    if (moment.is(Kind::time)) by.time %= ticks_per_day;
    const std::optional<DateTime> moved = add(moment_of(moment), by);
    if (!moved) raise_error("FODT0001", "the year of the result is too large");
    return make_moment(*moved, primitive_of(moment.kind()), arena);
}

// Unset if the operator is not defined for these types.
Value calculate_times(Arithmetic operation, Value left, Value right, tree::Arena& arena, Zone& zone) {
    const bool adds = operation == Arithmetic::add || operation == Arithmetic::subtract;
    if (left.is(ordered_durations) && right.is(left.kind())) {
        if (operation == Arithmetic::divide)
            return exact::divide(length_of(left, arena), length_of(right, arena), arena);
        if (!adds) return {};
        const Duration one = duration_of(left);
        const Duration other = signed_duration(right, operation);
        return checked_duration({one.months + other.months, one.time + other.time}, left.kind(), arena);
    }
    if (left.is(ordered_durations) && right.is(kinds::numbers)) {
        const bool scales = operation == Arithmetic::multiply || operation == Arithmetic::divide;
        return scales ? scale_duration(left, operation, right, arena) : Value();
    }
    if (!left.is(ordered_moments) || !adds) return {};
    if (right.is(left.is(Kind::time) ? only(Kind::day_time_duration) : ordered_durations))
        return move_moment(left, signed_duration(right, operation), arena);
    if (operation != Arithmetic::subtract || primitive_of(left.kind()) != primitive_of(right.kind())) return {};
    const int implicit = zone.implicit_zone();
    return checked_duration({0, moment_of(left).instant(implicit) - moment_of(right).instant(implicit)},
                            Kind::day_time_duration, arena);
}

}  // namespace

Value calculate(Arithmetic operation, Value left, Value right, tree::Arena& arena, Zone& zone) {
    left = typed(left, arena);
    right = typed(right, arena);
    if (left.is(kinds::numbers) && right.is(kinds::numbers)) return calculate_numbers(operation, left, right, arena);
    Value result = calculate_times(operation, left, right, arena, zone);
    if (!result.is_set() && (operation == Arithmetic::add || operation == Arithmetic::multiply))
        result = calculate_times(operation, right, left, arena, zone);
    if (result.is_set()) return result;
    constexpr auto symbols = std::to_array<std::string_view>({"+", "-", "*", "div", "idiv", "mod"});
    raise_error("XPTY0004", "the operator '" + std::string(symbols[static_cast<std::size_t>(operation)]) +
                                "' is not defined for " + describe(left) + " and " + describe(right));
}

Value apply_sign(bool minus, Value operand, tree::Arena& arena) {
    operand = typed(operand, arena);
    if (!operand.is(kinds::numbers)) raise_error("XPTY0004", "a sign needs a number, but this is " + describe(operand));
    if (operand.type() == Type::number) return minus ? Value::of_number(-operand.number(), operand.kind()) : operand;
    return minus ? exact::negate(operand, arena) : operand;
}

Kinds result_kinds(Arithmetic operation, Kinds left, Kinds right) {
    constexpr Kinds doubles = only(Kind::double_) | only(Kind::untyped_atomic);
    if (operation == Arithmetic::integer_divide) return only(Kind::integer);
    constexpr Kinds operands = kinds::numbers | doubles | ordered_durations | ordered_moments;
    left &= operands;
    right &= operands;
    const Kinds both = left | right;
    Kinds result = (both & (ordered_durations | ordered_moments)) != 0
                       ? ordered_durations | ordered_moments | only(Kind::decimal)
                       : 0;
    if ((both & doubles) != 0) result |= only(Kind::double_);
    if (is_subset(left, doubles) || is_subset(right, doubles)) return result;
    result |= both & (only(Kind::float_) | only(Kind::decimal));
    if ((both & kinds::integers) != 0) result |= only(operation == Arithmetic::divide ? Kind::decimal : Kind::integer);
    return result;
}

}  // namespace lathe::xpath
