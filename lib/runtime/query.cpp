// XPath on its own, outside any stylesheet.
#include <algorithm>

#include "lib/engine.hpp"
#include "lib/exslt/exslt.hpp"
#include "tree/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

using tree::Node;
using xpath::Value;

class QueryContext final : public xpath::StaticContext {
public:
    QueryContext(const Query& query, std::string_view text, std::size_t variables, const tree::NameTable* names)
        : query_(query), text_(text), variables_(variables), names_(names) {
        departures = query.departures;
        optimize = query.optimize;
    }
    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        const auto found =
            std::ranges::find(query_.namespaces.rbegin(), query_.namespaces.rend(), prefix, &NamespaceBinding::prefix);
        if (found != query_.namespaces.rend()) return found->uri;
        return prefix == "xml" ? std::optional(tree::xml_namespace) : std::nullopt;
    }
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override {
        const std::string expanded = "{" + std::string(uri) + "}" + std::string(local);
        for (auto slot = static_cast<std::uint32_t>(variables_); slot-- > 0;) {
            const std::string& name = query_.variables[slot].name;
            const auto [prefix, own] = tree::split_qname(name);
            if (name == expanded || (own == local && (prefix.empty() ? "" : namespace_uri(prefix)) == uri)) {
                return xpath::Variable{.global = true, .slot = slot};
            }
        }
        return std::nullopt;
    }
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override {
        return uri.empty() ? xpath::find_core_function(local) : exslt::find_function(uri, local);
    }
    const tree::NameTable* names() const override { return names_; }
    Location locate(std::uint32_t offset, std::uint32_t length) const override {
        return tree::locate(tree::Source{"expression", text_}, offset, length);
    }

private:
    const Query& query_;
    std::string_view text_;
    std::size_t variables_;  // How many of the query's are in scope.
    const tree::NameTable* names_;
};

xpath::Term& analyze(std::string_view text, const QueryContext& context, tree::Arena& terms) {
    xpath::Term& term = xpath::analyze(text, context, terms);
    xpath::require_resolved(term, context);
    return xpath::optimize(term, xpath::Use::value, false, context, terms);
}

class QueryRun {
public:
    QueryRun(const Query& query, Node context, xpath::Environment& env) : query_(query), focus_{context, 1, 1, env} {}

    Value run() {
        Value* const globals = focus_.env.globals = focus_.env.scratch.allocate_array<Value>(query_.variables.size());
        focus_.env.current = focus_.node;
        for (std::size_t slot = 0; slot < query_.variables.size(); ++slot) {
            globals[slot] =
                std::visit([&](const auto& given) { return value_of(given, slot); }, query_.variables[slot].value);
        }
        return evaluate(query_.expression, query_.variables.size());
    }

private:
    static Value value_of(const std::string& text, std::size_t /*slot*/) { return Value::of_string(text); }
    static Value value_of(double number, std::size_t /*slot*/) { return Value::of_number(number); }
    static Value value_of(bool truth, std::size_t /*slot*/) { return Value::of_boolean(truth); }
    Value value_of(const Parameter::Expression& expression, std::size_t slot) {
        return evaluate(expression.text, slot);
    }
    Value value_of(const std::vector<Node>& nodes, std::size_t /*slot*/) {
        xpath::NodeSetBuilder all(focus_.env);
        for (const Node node : nodes) {
            one_table_ = one_table_ && &node.document->names() == &focus_.node.document->names();
            all.add(node);
        }
        return Value::of_nodes(all.sort_and_finish());
    }

    // Name tests are integers only if every node that the expression can reach has its name from one table.
    Value evaluate(std::string_view text, std::size_t variables) {
        xpath::Environment& env = focus_.env;
        xpath::Storage& storage = env.caches().storage;
        Value result;
        env.stack.run(xpath::stack_needed(text), [&] {
            tree::Arena terms;
            const auto* context = storage.make<QueryContext>(query_, text, variables, nullptr);
            one_table_ = one_table_ && !xpath::analyze(text, *context, terms).has(xpath::property::creates_nodes);
            if (one_table_)
                context = storage.make<QueryContext>(query_, text, variables, &focus_.node.document->names());
            result = xpath::make_executable(analyze(text, *context, terms), *context, storage)->value(focus_);
        });
        return result;
    }

    const Query& query_;
    xpath::Context focus_;
    bool one_table_ = true;
};

}  // namespace

QueryResult evaluate(const Query& query, Node context) {
    const auto env = std::make_shared<xpath::Environment>(nullptr, query.departures);
    const Value value = QueryRun(query, context, *env).run();
    QueryResult result{{}, std::string(env->to_string(value)), env};
    switch (value.type()) {
    case xpath::Type::boolean: result.value = value.boolean(); break;
    case xpath::Type::number: result.value = value.number(); break;
    case xpath::Type::nodes: result.value = std::vector(value.nodes().begin(), value.nodes().end()); break;
    default: result.value = result.text;
    }
    return result;
}

std::string explain(const Query& query) {
    std::string text;
    tree::StackGuard().run(xpath::stack_needed(query.expression), [&] {
        tree::Arena terms;
        text =
            xpath::print(analyze(query.expression, {query, query.expression, query.variables.size(), nullptr}, terms));
    });
    return text + "\n";
}

void evaluate_pointer(std::string_view expression, std::span<const NamespaceBinding> namespaces, Node root,
                      tree::FunctionRef<void(Node)> found) {
    const QueryResult result = evaluate({.expression = expression, .namespaces = namespaces}, root);
    const auto* const nodes = std::get_if<std::vector<Node>>(&result.value);
    if (nodes == nullptr)
        throw Error(ErrorCode::evaluation, "xpointer(" + std::string(expression) + ") does not give nodes");
    for (const Node node : *nodes) {
        if (node.document == root.document) found(node);
    }
}

}  // namespace lathe::engine
