// Functions and Operators §4, but for the formatting of numbers.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "xpath/functions/arguments.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/items/function_item.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

using exact::Rounding;

Value absolute(const Call& call) {
    const Value number = call.value(0);
    if (number.is_empty()) return number;
    if (number.type() == Type::number) return Value::of_number(std::fabs(number.number()), number.kind());
    return (exact::sign(number) < 0 ? exact::subtract : exact::add)(Value::of_integer(0), number, call.env().scratch);
}

double round_to_whole(double number, Rounding rounding) {
    switch (rounding) {
    case Rounding::floor: return std::floor(number);
    case Rounding::ceiling: return std::ceil(number);
    case Rounding::half_even: return std::copysign(number - std::remainder(number, 1.0), number);
    default: return round_half_up(number);
    }
}

// A double is rounded as the decimal that has its very value (§4.4.4).
template <Rounding rounding>
Value rounded(const Call& call) {
    tree::Arena& scratch = call.env().scratch;
    const Value number = call.value(0);
    const std::int64_t precision = call.size() > 1 ? exact::saturated(call.value(1)) : 0;
    if (number.is_empty() || (number.type() == Type::number && !std::isfinite(number.number()))) return number;
    if (number.type() != Type::number) return exact::round(number, precision, rounding, scratch);
    if (precision == 0) return Value::of_number(round_to_whole(number.number(), rounding), number.kind());
    const Value nearest = exact::round(exact::of_double(number.number(), scratch), precision, rounding, scratch);
    return Value::of_number(std::copysign(cast(nearest, number.kind(), scratch).number(), number.number()),
                            number.kind());
}

Value number_of(const Call& call) { return Value::of_number(number_or_nan(call.value(0))); }

template <double (*function)(double)>
Value of_double(const Call& call) {
    const Value number = call.value(0);
    return number.is_empty() ? number : Value::of_number(function(number.number()));
}

Value power(const Call& call) {
    const Value base = call.value(0);
    const Value exponent = call.value(1);
    return base.is_empty() ? base : Value::of_number(std::pow(base.number(), as_double(exponent)));
}

Value arc_tangent_of_ratio(const Call& call) {
    const double rise = call.number(0);
    return Value::of_number(std::atan2(rise, call.number(1)));
}

// §4.9. A generator's state is a seed, which its two functions capture.
Value make_generator(std::uint64_t seed, Environment& env);

std::mt19937_64 engine_of(FunctionCode::Captured seed) {
    return std::mt19937_64(static_cast<std::uint64_t>(seed[0].integer()));
}

constexpr std::array generator_entry{SequenceType{kinds::strings, occurs::one},
                                     SequenceType{kinds::items, occurs::one}};
constexpr TypeDetails generator_details{.parts = generator_entry};

class NextGenerator final : public FunctionCode {
public:
    SequenceType parameter(Captured /*seed*/, std::size_t /*index*/) const override { return {}; }
    SequenceType result(Captured /*seed*/) const override { return {only(Kind::map), occurs::one, &generator_details}; }
    Value call(Captured seed, std::span<Value> /*arguments*/, Environment& env) const override {
        return make_generator(static_cast<std::uint64_t>(seed[0].integer()) + 1, env);
    }
};

// Not std::shuffle, whose result differs from one standard library to the next.
class Permute final : public FunctionCode {
public:
    SequenceType parameter(Captured /*seed*/, std::size_t /*index*/) const override { return {}; }
    SequenceType result(Captured /*seed*/) const override { return {}; }
    Value call(Captured seed, std::span<Value> arguments, Environment& env) const override {
        std::mt19937_64 engine = engine_of(seed);
        SequenceBuilder shuffled(env);
        shuffled.add(arguments[0]);
        const std::span<Value> items = shuffled.items();
        for (std::size_t left = items.size(); left > 1; --left) std::swap(items[left - 1], items[engine() % left]);
        return shuffled.finish();
    }
};

Value make_generator(std::uint64_t seed, Environment& env) {
    static constexpr NextGenerator next;
    static constexpr Permute permute;
    const std::array captured{Value::of_integer(static_cast<std::int64_t>(seed))};
    const double number = static_cast<double>(engine_of(captured)() >> 11) * 0x1p-53;
    const auto entries =
        std::to_array<MapEntry>({{Value::of_string("number"), Value::of_number(number)},
                                 {Value::of_string("next"), FunctionItem::make(next, 0, captured, env.scratch)},
                                 {Value::of_string("permute"), FunctionItem::make(permute, 1, captured, env.scratch)}});
    return Map::of(entries, env.scratch).value();
}

Value random_number_generator(const Call& call) {
    const Value seed = call.size() > 0 ? call.value(0) : Value::empty();
    if (!seed.is_empty()) return make_generator(hash_key(seed), call.env());
    auto& of_run = call.env().caches().get<std::optional<std::uint64_t>>(&generator_details);
    if (!of_run) of_run = call.env().random_seed();
    return make_generator(*of_run, call.env());
}

constexpr std::string_view of_one_double = "xs:double? -> xs:double?";

constexpr auto number_rows = std::to_array<LibraryRow>({
    {"abs", "xs:numeric? -> xs:numeric?", absolute},
    {"ceiling", "xs:numeric? -> xs:numeric?", rounded<Rounding::ceiling>},
    {"floor", "xs:numeric? -> xs:numeric?", rounded<Rounding::floor>},
    {"round", "xs:numeric? | xs:integer -> xs:numeric?", rounded<Rounding::half_ceiling>},
    {"round-half-to-even", "xs:numeric? | xs:integer -> xs:numeric?", rounded<Rounding::half_even>},
    {"number", "| xs:anyAtomicType? = . -> xs:double", number_of, never_fails},
    {"random-number-generator", "| xs:anyAtomicType? -> map(xs:string, item())", random_number_generator, reads_run},
    {"math:pi", "-> xs:double", [](const Call&) { return Value::of_number(std::numbers::pi); }},
    {"math:exp", of_one_double, of_double<+[](double x) { return std::exp(x); }>},
    {"math:exp10", of_one_double, of_double<+[](double x) { return std::pow(10.0, x); }>},
    {"math:log", of_one_double, of_double<+[](double x) { return std::log(x); }>},
    {"math:log10", of_one_double, of_double<+[](double x) { return std::log10(x); }>},
    {"math:sqrt", of_one_double, of_double<+[](double x) { return std::sqrt(x); }>},
    {"math:sin", of_one_double, of_double<+[](double x) { return std::sin(x); }>},
    {"math:cos", of_one_double, of_double<+[](double x) { return std::cos(x); }>},
    {"math:tan", of_one_double, of_double<+[](double x) { return std::tan(x); }>},
    {"math:asin", of_one_double, of_double<+[](double x) { return std::asin(x); }>},
    {"math:acos", of_one_double, of_double<+[](double x) { return std::acos(x); }>},
    {"math:atan", of_one_double, of_double<+[](double x) { return std::atan(x); }>},
    {"math:atan2", "xs:double, xs:double -> xs:double", arc_tangent_of_ratio},
    {"math:pow", "xs:double?, xs:numeric -> xs:double?", power},
});

}  // namespace

Chapter number_chapter() { return number_rows; }

}  // namespace lathe::xpath
