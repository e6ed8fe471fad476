// EXSLT's Dynamic module.
#include "lib/exslt/evaluation.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <optional>

#include "lib/exslt/extreme.hpp"
#include "lib/exslt/modules.hpp"
#include "lib/exslt/new_nodes.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::exslt {
namespace {

using xpath::DynamicExpression;

constexpr std::uint32_t most_nested_evaluations = 1000;
constexpr std::size_t most_trees_in_closure = 100'000;

struct Nesting {
    std::uint32_t depth = 0;
    // Once the limit is hit, the evaluations under way start no others. They could otherwise branch for ever.
    bool unwinding = false;
};

// EXSLT gives each function a result for an invalid expression, so that is only worth a warning.
std::optional<DynamicExpression> compile_dynamic(const Call& call, std::string_view text) {
    if (text.empty()) return std::nullopt;
    DynamicExpression expression(text, call.site, call.env());
    const Error* error = expression.error();
    if (error == nullptr) return expression;
    if (error->code() == ErrorCode::limit_exceeded) call.site.rethrow(*error);
    call.warn("cannot evaluate '" + std::string(text) + "': " + error->message());
    return std::nullopt;
}

Value evaluate_at(const Call& call, const DynamicExpression& expression, Nodes nodes, std::size_t index) {
    const auto position = static_cast<std::uint32_t>(index + 1);
    const Value value = evaluate_nested(call, expression,
                                        {nodes[index], position, static_cast<std::uint32_t>(nodes.size()), call.env()});
    const bool is_of_xpath_1 = call.site.context->level == xpath::Level::xpath_1;
    return is_of_xpath_1 ? value : xpath::to_xpath_1(value, {"the value of the expression"}, call.env());
}

double number_at(const Call& call, const DynamicExpression& expression, Nodes nodes, std::size_t index) {
    const Environment::Mark mark = call.env().mark();
    const double number = call.env().to_number(evaluate_at(call, expression, nodes, index));
    call.env().rewind(mark);
    return number;
}

// For when nodes found since the mark are kept, and may be in trees made since.
void rewind_unless_trees_were_made(Environment& env, Environment::Mark mark) {
    if (env.mark().temporaries == mark.temporaries) env.rewind(mark);
}

Value dynamic_evaluate(const Call& call) {
    const std::optional<DynamicExpression> expression = compile_dynamic(call, call.string(0));
    return expression ? evaluate_nested(call, *expression, call.context) : Value::of_nodes({});
}

template <class Beats>
Value dynamic_extreme(const Call& call) {
    const Nodes nodes = call.nodes(0);
    const std::optional<DynamicExpression> expression = compile_dynamic(call, call.string(1));
    if (!expression) return Value::of_number(xpath::not_a_number);
    return Value::of_number(
        extreme<Beats>(nodes.size(), [&](std::size_t index) { return number_at(call, *expression, nodes, index); }));
}

Value dynamic_sum(const Call& call) {
    const Nodes nodes = call.nodes(0);
    const std::optional<DynamicExpression> expression = compile_dynamic(call, call.string(1));
    if (!expression) return Value::of_number(xpath::not_a_number);
    double total = 0;
    for (std::size_t index = 0; index < nodes.size(); ++index) total += number_at(call, *expression, nodes, index);
    return Value::of_number(total);
}

// Adds the exsl:boolean, exsl:number or exsl:string element that stands for a value.
void add_wrapped(Environment& env, Value value, NewNodes& wrappers) {
    const auto add = [&](std::string_view local, std::string_view text) {
        const NamespaceBinding binding{"exsl", common_namespace};
        wrappers.add_element(env.names()->intern(binding.prefix, local, binding.uri), text, {&binding, 1});
    };
    if (value.type() == Type::boolean) {
        add("boolean", value.boolean() ? "true" : "");
    } else if (value.type() == Type::number) {
        constexpr double highest = std::numeric_limits<double>::max();
        add("number",
            env.to_string(follows_libexslt(env) ? value.number() : std::clamp(value.number(), -highest, highest)));
    } else {
        add("string", env.to_string(value));
    }
}

Value map(const Call& call) {
    Environment& env = call.env();
    const Nodes nodes = call.nodes(0);
    const std::optional<DynamicExpression> expression = compile_dynamic(call, call.string(1));
    if (!expression) return Value::of_nodes({});
    NewNodes wrappers(env);
    xpath::NodeSetBuilder found(env);
    for (std::size_t index = 0; index < nodes.size(); ++index) {
        const Environment::Mark mark = env.mark();
        const Value value = evaluate_at(call, *expression, nodes, index);
        if (value.type() == Type::nodes) {
            for (const Node node : value.nodes()) found.add(node);
            rewind_unless_trees_were_made(env, mark);
        } else {
            add_wrapped(env, value, wrappers);
            env.rewind(mark);
        }
    }
    for (const Node wrapper : wrappers.finish()) found.add(wrapper);
    return Value::of_nodes(found.sort_and_finish());
}

struct NodeHash {
    std::size_t operator()(Node node) const {
        return tree::mix(node.order(), reinterpret_cast<std::uintptr_t>(node.document));
    }
};

// Each round starts from the nodes that the last one found first, so cycles end.
Value closure(const Call& call) {
    Environment& env = call.env();
    Nodes round = call.nodes(0);
    const std::optional<DynamicExpression> expression = compile_dynamic(call, call.string(1));
    if (!expression) return Value::of_nodes({});
    const std::size_t trees_before = env.mark().temporaries;
    tree::FlatSet<Node, NodeHash> seen;
    while (!round.empty()) {
        xpath::NodeSetBuilder next(env);
        for (std::size_t index = 0; index < round.size(); ++index) {
            const Environment::Mark mark = env.mark();
            if (mark.temporaries > trees_before + most_trees_in_closure) {
                call.site.fail("dyn:closure() has made 100,000 trees and still finds new nodes",
                               ErrorCode::limit_exceeded);
            }
            const Value value = evaluate_at(call, *expression, round, index);
            if (value.type() != Type::nodes) {
                next.finish();
                return Value::of_nodes({});
            }
            for (const Node node : value.nodes()) {
                if (seen.insert(node).second) next.add(node);
            }
            rewind_unless_trees_were_made(env, mark);
        }
        round = next.sort_and_finish();
    }
    xpath::NodeSetBuilder all(env);
    for (const Node node : seen) all.add(node);
    return Value::of_nodes(all.sort_and_finish());
}

constexpr std::string_view dynamic_uri = "http://exslt.org/dynamic";
constexpr std::array dynamic_functions{
    Function{dynamic_uri, "closure", "Ns", Type::nodes, closure, property::dynamic},
    Function{dynamic_uri, "evaluate", "s", Type::unknown, dynamic_evaluate, property::dynamic},
    Function{dynamic_uri, "map", "Ns", Type::nodes, map, property::dynamic},
    Function{dynamic_uri, "max", "Ns", Type::number, dynamic_extreme<std::greater<>>, property::dynamic},
    Function{dynamic_uri, "min", "Ns", Type::number, dynamic_extreme<std::less<>>, property::dynamic},
    Function{dynamic_uri, "sum", "Ns", Type::number, dynamic_sum, property::dynamic},
};

}  // namespace

Value evaluate_nested(const Call& call, const DynamicExpression& expression, const xpath::Context& context) {
    call.env().poll();
    auto& nesting = call.env().caches().get<Nesting>(&most_nested_evaluations);
    if (nesting.depth == most_nested_evaluations) {
        constexpr std::string_view message = "expressions given as strings are nested more than 1,000 deep";
        if (!call.env().departures.tolerate_errors) {
            call.site.fail(std::string(message) + " (--compat tolerates this)", ErrorCode::limit_exceeded);
        }
        call.warn(message);
        nesting.unwinding = true;
    }
    if (nesting.unwinding) return Value::of_nodes({});
    // The run may go on after an error.
    struct Level {
        ~Level() { nesting.unwinding = --nesting.depth != 0 && nesting.unwinding; }
        Nesting& nesting;
    };
    ++nesting.depth;
    const Level level{nesting};
    return expression.evaluate(context);
}

Module dynamic_module() { return dynamic_functions; }

}  // namespace lathe::exslt
