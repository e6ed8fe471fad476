#include "xpath/context/expr.hpp"

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/context/sequences.hpp"

namespace lathe::xpath {

void Site::fail(std::string message, ErrorCode code) const { throw Error(code, std::move(message), location()); }

void Site::raise(std::string_view w3c_code, std::string message) const {
    rethrow(tree::w3c_error(w3c_code, std::move(message)));
}

void Site::place(Error& error) const {
    if (error.location().line != 0 || !error.location().file.empty()) return;
    Diagnostic placed = error.diagnostics().front();
    placed.location = location();
    error = Error(std::move(placed));
}

void Site::rethrow(Error error) const {
    place(error);
    throw Error(std::move(error));
}

bool Expr::boolean(const Context& context) const { return truth_of(value(context)); }
double Expr::number(const Context& context) const { return context.env.to_number(value(context)); }
std::string_view Expr::string(const Context& context) const { return context.env.to_string(value(context)); }
void Expr::append(const Context& context) const { context.env.text.append(string(context)); }
Nodes Expr::nodes(const Context& context) const { return require_nodes(value(context), context.env); }
bool Expr::visit(const Context& context, NodeVisitor visitor) const { return visit_all(nodes(context), visitor); }
bool Expr::visit_unordered(const Context& context, NodeVisitor visitor) const { return visit(context, visitor); }
std::size_t Expr::count(const Context& context) const { return nodes(context).size(); }

Node Expr::first(const Context& context) const {
    const Nodes all = nodes(context);
    return all.empty() ? Node{} : all.front();
}

bool visit_items(Value sequence, Environment& env, ItemVisitor visitor) {
    const Environment::Mark mark = env.mark();
    for (const Value item : Items(sequence)) {
        env.poll();
        if (!visitor(item)) return false;
        env.rewind(mark);
    }
    return true;
}

bool Expr::each(const Context& context, ItemVisitor visitor) const {
    return visit_items(value(context), context.env, visitor);
}

std::size_t Expr::count_items(const Context& context) const { return value(context).count(); }

Value Expr::first_item(const Context& context) const {
    Value found = Value::empty();
    each(context, [&](Value item) {
        found = item;
        return false;
    });
    return found;
}

bool Expr::convert_to_boolean(Value value) const {
    return site.placing([&] { return effective_boolean_value(value); });
}

Nodes Expr::convert_to_nodes(Value value, Environment& env) const {
    if (site.context != nullptr && site.context->level != Level::xpath_1) {
        return site.placing([&] { return to_node_set(value, env, "XPTY0004", "this operand"); });
    }
    // libxslt lets count(), name() and others take a fragment.
    if (value.is_fragment() && env.departures.tolerate_errors) return env.single(env.fragment_root(value));
    std::string message = "a node-set is needed here, but this is " + std::string(describe(value.type()));
    if (value.is_fragment()) message += "; exsl:node-set() converts one (--compat tolerates this)";
    site.fail(std::move(message));
}

Value BooleanExpr::value(const Context& context) const { return Value::of_boolean(boolean(context)); }
double BooleanExpr::number(const Context& context) const { return boolean(context) ? 1 : 0; }

Value NumberExpr::value(const Context& context) const { return Value::of_number(number(context)); }

void NumberExpr::append(const Context& context) const {
    append_number(number(context), context.env.departures.number_syntax, context.env.text);
}

Value StringExpr::value(const Context& context) const { return Value::of_string(string(context)); }
bool StringExpr::boolean(const Context& context) const { return !string(context).empty(); }

Value NodesExpr::value(const Context& context) const { return Value::of_nodes(nodes(context)); }

bool NodesExpr::boolean(const Context& context) const {
    return !visit_unordered(context, [](Node) { return false; });
}

double NodesExpr::number(const Context& context) const { return context.env.to_number(string(context)); }

std::string_view NodesExpr::string(const Context& context) const {
    const Node node = first(context);
    return node ? context.env.string_value(node) : std::string_view{};
}

Nodes NodesExpr::nodes(const Context& context) const {
    return collect_visited(context.env, [&](NodeVisitor visitor) { visit(context, visitor); }).finish();
}

Node NodesExpr::first(const Context& context) const {
    return first_visited([&](NodeVisitor visitor) { visit(context, visitor); });
}

bool NodesExpr::each(const Context& context, ItemVisitor visitor) const {
    Environment& env = context.env;
    return visit(context, [&](Node node) {
        const Environment::Mark mark = env.mark();
        if (!visitor(Value::of_nodes(env.single(node)))) return false;
        env.rewind(mark);
        return true;
    });
}

std::size_t NodesExpr::count(const Context& context) const {
    return count_visited([&](NodeVisitor visitor) { visit(context, visitor); });
}

}  // namespace lathe::xpath
