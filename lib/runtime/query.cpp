// XPath on its own, outside any stylesheet.
#include <algorithm>

#include "lib/api/access.hpp"
#include "lib/engine.hpp"
#include "lib/extend/session.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

using tree::Node;
using xpath::Value;

// The variables of an expression by slot, as `{uri}local`. Of two with one name the later counts.
using VariableNames = std::vector<std::string>;

std::string expanded(std::string_view uri, std::string_view local) {
    return "{" + std::string(uri) + "}" + std::string(local);
}

std::optional<std::string_view> uri_of(const Query& query, std::string_view prefix) {
    const auto& all = query.namespaces;
    const auto found = std::find_if(all.rbegin(), all.rend(), [&](const auto& each) { return each.first == prefix; });
    if (found != all.rend()) return found->second;
    return prefix == "xml" ? std::optional(tree::xml_namespace) : std::nullopt;
}

// A name with an undeclared prefix stays as it is, and so matches nothing.
std::string expanded_name(const Query& query, const std::string& name) {
    if (name.starts_with('{')) return name;
    const auto [prefix, local] = tree::split_qname(name);
    const auto uri = prefix.empty() ? "" : uri_of(query, prefix);
    return uri ? expanded(*uri, local) : name;
}

VariableNames variable_names(const Query& query) {
    VariableNames names;
    for (const Parameter& variable : query.variables) names.push_back(expanded_name(query, variable.name));
    return names;
}

std::optional<std::uint32_t> slot_of(const VariableNames& names, const std::string& name) {
    const auto found = std::ranges::find(names.rbegin(), names.rend(), name);
    if (found == names.rend()) return std::nullopt;
    return static_cast<std::uint32_t>(names.rend() - found - 1);
}

class QueryContext final : public xpath::StaticContext {
public:
    QueryContext(const Query& query, std::string_view text, const VariableNames& variables)
        : query_(query), text_(text), variables_(variables) {
        departures = query.departures;
        optimize = query.optimize;
    }
    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        return uri_of(query_, prefix);
    }
    std::optional<xpath::Variable> find_variable(std::string_view uri, std::string_view local) const override {
        const std::string name = expanded(uri, local);
        if (declare_in != nullptr && !slot_of(variables_, name)) declare_in->push_back(name);
        const auto slot = slot_of(variables_, name);
        return slot ? std::optional(xpath::Variable{.global = true, .slot = *slot}) : std::nullopt;
    }
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const override {
        return uri.empty() ? xpath::find_core_function(local) : query_.extensions->find_function(uri, local);
    }
    const tree::NameTable* names() const override { return table; }
    Location locate(std::uint32_t offset, std::uint32_t length) const override {
        return tree::locate(tree::Source{"expression", text_}, offset, length);
    }

    xpath::Term& analyze(tree::Arena& terms) const {
        xpath::Term& term = xpath::analyze(text_, *this, terms);
        xpath::require_resolved(term, *this);
        return xpath::optimize(term, xpath::Use::value, false, *this, terms);
    }

    const tree::NameTable* table = nullptr;
    VariableNames* declare_in = nullptr;  // While it is the context's own list, an unknown variable is added to it.

private:
    const Query& query_;
    std::string_view text_;
    const VariableNames& variables_;
};

}  // namespace

// It serves documents with any name table, so it compares names as text.
class CompiledQuery {
public:
    explicit CompiledQuery(Query given)
        : query(std::move(given)), variables(variable_names(query)), context_(query, query.expression, variables) {
        tree::StackGuard().run(xpath::stack_needed(query.expression), [&] {
            tree::Arena terms;
            context_.declare_in = &variables;
            const xpath::Term& term = context_.analyze(terms);
            context_.declare_in = nullptr;
            creates_nodes = term.has(xpath::property::creates_nodes);
            code = xpath::make_executable(term, context_, storage_);
        });
    }

    const Query query;
    VariableNames variables;
    const xpath::Expr* code = nullptr;
    bool creates_nodes = false;

private:
    QueryContext context_;
    xpath::Storage storage_;
};

namespace {

class QueryRun {
public:
    QueryRun(const Query& query, Node context, std::span<const Parameter> more_variables)
        : query_(query),
          env_(std::make_shared<xpath::Environment>(nullptr, query.departures)),
          focus_{context, 1, 1, *env_} {
        if (query.extensions->has_user_modules()) session_.emplace(*env_, *query.extensions);
        env_->current = context;
        env_->globals = env_->scratch.allocate_array<Value>(query.variables.size() + more_variables.size());
        for (const Parameter& variable : query.variables) bind(variable);
        for (const Parameter& variable : more_variables) bind(variable);
    }

    lathe::Value run() { return result(evaluate(query_.expression)); }

    lathe::Value run(const CompiledQuery& compiled) {
        auto* const slots = env_->scratch.allocate_array<Value>(compiled.variables.size());
        for (std::size_t slot = 0; slot < compiled.variables.size(); ++slot) {
            const std::string& name = compiled.variables[slot];
            const auto bound = slot_of(names_, name);
            if (!bound) {
                throw Error(ErrorCode::invalid_argument,
                            "the variable $" + name.substr(name.starts_with("{}") ? 2 : 0) + " was given no value");
            }
            slots[slot] = env_->globals[*bound];
        }
        env_->globals = slots;
        creates_nodes_ = creates_nodes_ || compiled.creates_nodes;
        Value value;
        env_->stack.run(xpath::stack_needed(query_.expression), [&] { value = compiled.code->value(focus_); });
        return result(value);
    }

private:
    lathe::Value result(Value value) { return hand_out(value, *env_, creates_nodes_ ? env_ : nullptr); }

    void bind(const Parameter& variable) {
        const Value value = std::visit([&](const auto& given) { return value_of(given); }, variable.value);
        env_->globals[names_.size()] = value;
        names_.push_back(expanded_name(query_, variable.name));
    }
    static Value value_of(const std::string& text) { return Value::of_string(text); }
    static Value value_of(double number) { return Value::of_number(number); }
    static Value value_of(bool truth) { return Value::of_boolean(truth); }
    Value value_of(const Parameter::Expression& expression) { return evaluate(expression.text); }
    Value value_of(const std::vector<Node>& nodes) {
        xpath::NodeSetBuilder all(*env_);
        for (const Node node : nodes) {
            one_table_ = one_table_ && &node.document->names() == &focus_.node.document->names();
            all.add(node);
        }
        return Value::of_nodes(all.sort_and_finish());
    }

    // Name tests are integers only if every node that the expression can reach has its name from one table.
    Value evaluate(std::string_view text) {
        xpath::Storage& storage = env_->caches().storage;
        Value value;
        env_->stack.run(xpath::stack_needed(text), [&] {
            tree::Arena terms;
            auto& context = *storage.make<QueryContext>(query_, text, names_);
            creates_nodes_ = creates_nodes_ || xpath::analyze(text, context, terms).has(xpath::property::creates_nodes);
            if (one_table_ && !creates_nodes_) context.table = &focus_.node.document->names();
            value = xpath::make_executable(context.analyze(terms), context, storage)->value(focus_);
        });
        return value;
    }

    const Query& query_;
    std::shared_ptr<xpath::Environment> env_;
    std::optional<Session> session_;
    xpath::Context focus_;
    VariableNames names_;  // Of those bound so far.
    bool one_table_ = true;
    bool creates_nodes_ = false;
};

}  // namespace

lathe::Value evaluate(const Query& query, Node context) { return QueryRun(query, context, {}).run(); }

std::shared_ptr<const CompiledQuery> compile(Query query) {
    return std::make_shared<const CompiledQuery>(std::move(query));
}

lathe::Value evaluate(const CompiledQuery& compiled, Node context, std::span<const Parameter> variables) {
    return QueryRun(compiled.query, context, variables).run(compiled);
}

std::string explain(const Query& query) {
    std::string text;
    tree::StackGuard().run(xpath::stack_needed(query.expression), [&] {
        tree::Arena terms;
        const VariableNames variables = variable_names(query);
        text = xpath::print(QueryContext(query, query.expression, variables).analyze(terms));
    });
    return text + "\n";
}

void evaluate_pointer(std::string_view expression, std::span<const NamespaceBinding> namespaces, Node root,
                      tree::FunctionRef<void(Node)> found) {
    // A document writes the pointer, so it has no extensions.
    Query query{.expression = std::string(expression), .extensions = std::make_shared<const Registry>()};
    for (const NamespaceBinding& binding : namespaces) query.namespaces.emplace_back(binding.prefix, binding.uri);
    const lathe::Value result = evaluate(query, root);
    if (result.type() != lathe::Value::Type::node_set)
        throw Error(ErrorCode::evaluation, "xpointer(" + query.expression + ") does not give nodes");
    for (const lathe::Node handle : result.nodes()) {
        const Node node = api::Access::unwrap(handle);
        if (node.document == root.document) found(node);
    }
}

}  // namespace lathe::engine
