// EXSLT's Math module.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "lib/exslt/extreme.hpp"
#include "lib/exslt/modules.hpp"

namespace lathe::exslt {
namespace {

double number_of(Environment& env, Node node) { return env.to_number(env.string_value(node)); }

template <class Beats>
double extreme_of(Environment& env, Nodes nodes) {
    return extreme<Beats>(nodes.size(), [&](std::size_t index) { return number_of(env, nodes[index]); });
}

template <class Beats>
Value extreme_value(const Call& call) {
    return Value::of_number(extreme_of<Beats>(call.env(), call.nodes(0)));
}

template <class Beats>
Value extreme_nodes(const Call& call) {
    const Nodes nodes = call.nodes(0);
    const double best = extreme_of<Beats>(call.env(), nodes);
    xpath::NodeSetBuilder found(call.env());
    for (const Node node : nodes) {
        if (number_of(call.env(), node) == best) found.add(node);
    }
    return Value::of_nodes(found.finish());
}

struct Constant {
    std::string_view name;
    std::string_view digits;
};

// SQRRT2 is EXSLT's spelling.
constexpr std::array constants{
    Constant{"PI", "3.14159265358979323846"},      Constant{"E", "2.71828182845904523536"},
    Constant{"SQRRT2", "1.41421356237309504880"},  Constant{"LN2", "0.69314718055994530942"},
    Constant{"LN10", "2.30258509299404568402"},    Constant{"LOG2E", "1.44269504088896340736"},
    Constant{"SQRT1_2", "0.70710678118654752440"},
};

// EXSLT does not say what the precision counts. In libexslt it is characters, the point included.
Value constant(const Call& call) {
    const auto* found = std::ranges::find(constants, call.string(0), &Constant::name);
    const double precision = call.number(1);
    if (found == constants.end() || !(precision >= 1)) return Value::of_number(xpath::not_a_number);
    const auto length = static_cast<std::size_t>(std::min(precision, static_cast<double>(found->digits.size())));
    return Value::of_number(call.env().to_number(found->digits.substr(0, length)));
}

template <auto compute>
Value unary(const Call& call) {
    return Value::of_number(compute(call.number(0)));
}

// Unlike pow(), which makes 1 of NaN to the power 0.
Value power(const Call& call) {
    const double base = call.number(0);
    const double exponent = call.number(1);
    return Value::of_number(std::isnan(base) || std::isnan(exponent) ? xpath::not_a_number : std::pow(base, exponent));
}

Value angle(const Call& call) {
    const double y = call.number(0);
    return Value::of_number(std::atan2(y, call.number(1)));
}

constexpr std::string_view math_uri = "http://exslt.org/math";
constexpr std::array math_functions{
    Function{math_uri, "abs", "n", Type::number, unary<[](double x) { return std::fabs(x); }>},
    Function{math_uri, "acos", "n", Type::number, unary<[](double x) { return std::acos(x); }>},
    Function{math_uri, "asin", "n", Type::number, unary<[](double x) { return std::asin(x); }>},
    Function{math_uri, "atan", "n", Type::number, unary<[](double x) { return std::atan(x); }>},
    Function{math_uri, "atan2", "nn", Type::number, angle},
    Function{math_uri, "constant", "sn", Type::number, constant},
    Function{math_uri, "cos", "n", Type::number, unary<[](double x) { return std::cos(x); }>},
    Function{math_uri, "exp", "n", Type::number, unary<[](double x) { return std::exp(x); }>},
    Function{math_uri, "highest", "N", Type::nodes, extreme_nodes<std::greater<>>},
    Function{math_uri, "log", "n", Type::number, unary<[](double x) { return std::log(x); }>},
    Function{math_uri, "lowest", "N", Type::nodes, extreme_nodes<std::less<>>},
    Function{math_uri, "max", "N", Type::number, extreme_value<std::greater<>>},
    Function{math_uri, "min", "N", Type::number, extreme_value<std::less<>>},
    Function{math_uri, "power", "nn", Type::number, power},
    Function{math_uri, "random", "", Type::number, random_number, property::reads_run | property::has_effects},
    Function{math_uri, "sin", "n", Type::number, unary<[](double x) { return std::sin(x); }>},
    Function{math_uri, "sqrt", "n", Type::number, unary<[](double x) { return std::sqrt(x); }>},
    Function{math_uri, "tan", "n", Type::number, unary<[](double x) { return std::tan(x); }>},
};

}  // namespace

Module math_module() { return math_functions; }

}  // namespace lathe::exslt
