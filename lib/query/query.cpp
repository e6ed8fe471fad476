// XPath on its own, outside any stylesheet.
#include "lib/access.hpp"
#include "lib/extend/session.hpp"
#include "lib/query/query_context.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/functions/external_resources.hpp"

namespace lathe::engine {

using tree::Node;
using xpath::Value;

constexpr xpath::Properties new_trees = xpath::property::creates_nodes | xpath::property::reaches_trees;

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
            meets_trees = term.has(new_trees);
            code = xpath::make_executable(term, context_, storage_);
        });
    }

    const Query query;
    VariableNames variables;
    const xpath::Expr* code = nullptr;
    bool meets_trees = false;

private:
    QueryContext context_;
    xpath::Storage storage_;
};

namespace {

// One evaluation. A result that refers to what it made or was given keeps it alive.
class QueryRun final : public QueryEnvironment,
                       xpath::ExternalResources,
                       public std::enable_shared_from_this<QueryRun> {
public:
    QueryRun(std::shared_ptr<const Query> query, Sequence context, std::vector<Parameter> more_variables)
        : QueryEnvironment(nullptr, query->departures),
          query_(std::move(query)),
          context_(std::move(context)),
          item_(api::Access::unwrap(context_)),
          more_variables_(std::move(more_variables)) {
        if (query_->extensions->has_user_modules()) session_.emplace(*this, *query_->extensions);
        resources = this;
        max_function_depth = query_->limits.max_template_depth;
        current = focus().node;
        globals = scratch.allocate_array<Value>(query_->variables.size() + more_variables_.size());
        for (const Parameter& variable : query_->variables) bind(variable);
        for (const Parameter& variable : more_variables_) bind(variable);
    }

    // Name tests are integers only if every node that the expression can reach has its name from one table.
    Value evaluate(std::string_view text) {
        xpath::Storage& storage = caches().storage;
        Value value;
        stack.run(xpath::stack_needed(text), [&] {
            tree::Arena terms;
            auto& context = *storage.own<QueryContext>(*query_, text, names_);
            if (item_.is_node()) context.focus = {xpath::kinds::nodes, xpath::occurs::one};
            meets_trees_ = meets_trees_ || xpath::analyze(text, context, terms).has(new_trees);
            if (one_table_ && !meets_trees_ && item_.is_node()) context.table = &item_.node().document->names();
            value = xpath::make_executable(context.analyze(terms), context, storage)->value(focus());
        });
        return value;
    }

    Value evaluate(const CompiledQuery& compiled) {
        auto* const slots = scratch.allocate_array<Value>(compiled.variables.size());
        for (std::size_t slot = 0; slot < compiled.variables.size(); ++slot) {
            const std::string& name = compiled.variables[slot];
            const auto bound = slot_of(names_, name);
            if (!bound) {
                throw Error(ErrorCode::invalid_argument,
                            "the variable $" + name.substr(name.starts_with("{}") ? 2 : 0) + " was given no value");
            }
            slots[slot] = globals[*bound];
        }
        globals = slots;
        meets_trees_ = meets_trees_ || compiled.meets_trees;
        Value value;
        stack.run(xpath::stack_needed(query_->expression), [&] { value = compiled.code->value(focus()); });
        return value;
    }

    // The states of the user's modules end with the evaluation, however long its result lives.
    template <class Result>
    Result finish(Value value) {
        Result result;
        if constexpr (std::is_same_v<Result, Sequence>) {
            result = api::Access::wrap(value.is_fragment() ? Value::of_nodes(single(fragment_root(value))) : value,
                                       shared_from_this());
        } else {
            if (query_->level != xpath::Level::xpath_1)
                value = xpath::to_xpath_1(value, {"a result that is no Sequence"}, *this);
            result = hand_out(value, *this, meets_trees_ ? shared_from_this() : nullptr);
        }
        if (query_->level != xpath::Level::xpath_1) Border::of(*this).close();
        session_.reset();
        return result;
    }

    const Query& query() const override { return *query_; }
    void report(std::string_view message) override {
        tree::Budget::take_output(message.size());
        if (query_->on_message) query_->on_message(message);
    }
    std::uint64_t random_seed() const override {
        return query_->random_seed ? *query_->random_seed : Environment::random_seed();
    }

private:
    xpath::Context focus() {
        return item_.is_empty() ? xpath::Context{{}, 0, 0, *this} : xpath::focus_on(item_, 1, 1, *this);
    }

    const tree::Loader& loader() const override { return *query_->loader; }
    tree::LoadSettings load_settings() override {
        tree::LoadSettings settings = query_->load;
        settings.parse.names = names();
        settings.parse.on_warning = &query_->on_warning;
        return settings;
    }
    void for_each_given_document(tree::FunctionRef<void(const tree::Document&)> visit) override {
        const tree::Document* latest = nullptr;
        const auto visit_nodes = [&](Value given) {
            if (!given.has_only_nodes()) return;
            for (const Node node : given.nodes()) {
                if (std::exchange(latest, node.document) != node.document) visit(*node.document);
            }
        };
        visit_nodes(item_);
        std::ranges::for_each(given_values_, visit_nodes);
    }
    std::string_view default_collection() const override { return query_->default_collection; }

    void bind(const Parameter& variable) {
        if (variable.sequence) meets_trees_ = true;
        const Value value = variable.sequence
                                ? api::Access::unwrap(*variable.sequence)
                                : std::visit([&](const auto& given) { return value_of(given); }, variable.value);
        if (variable.sequence || std::holds_alternative<std::vector<Node>>(variable.value))
            given_values_.push_back(value);
        globals[names_.size()] = value;
        names_.push_back(expanded_name(*query_, variable.name));
    }
    static Value value_of(const std::string& text) { return Value::of_string(text); }
    static Value value_of(double number) { return Value::of_number(number); }
    static Value value_of(bool truth) { return Value::of_boolean(truth); }
    Value value_of(const Parameter::Expression& expression) { return evaluate(expression.text); }
    Value value_of(const std::vector<Node>& nodes) {
        xpath::NodeSetBuilder all(*this);
        for (const Node node : nodes) {
            one_table_ = one_table_ && item_.is_node() && &node.document->names() == &item_.node().document->names();
            all.add(node);
        }
        return Value::of_nodes(all.sort_and_finish());
    }

    std::shared_ptr<const Query> query_;
    Sequence context_;
    Value item_;
    std::vector<Parameter> more_variables_;
    tree::Buffer<Value> given_values_;  // Of the variables that may hold the caller's nodes.
    std::optional<Session> session_;
    VariableNames names_;  // Of those bound so far.
    bool one_table_ = true;
    bool meets_trees_ = false;
};

}  // namespace

std::shared_ptr<const CompiledQuery> compile(Query query) {
    return std::make_shared<const CompiledQuery>(std::move(query));
}

const Query& query_of(const CompiledQuery& compiled) { return compiled.query; }

template <class Result>
Result evaluate(Query query, const Sequence& context) {
    const auto shared = std::make_shared<const Query>(std::move(query));
    const auto run = std::make_shared<QueryRun>(shared, context, std::vector<Parameter>{});
    return run->finish<Result>(run->evaluate(shared->expression));
}
template lathe::Value evaluate(Query, const Sequence&);
template Sequence evaluate(Query, const Sequence&);

template <class Result>
Result evaluate(std::shared_ptr<const CompiledQuery> compiled, const Sequence& context,
                std::vector<Parameter> variables) {
    const CompiledQuery& code = *compiled;
    const auto run = std::make_shared<QueryRun>(std::shared_ptr<const Query>(std::move(compiled), &code.query), context,
                                                std::move(variables));
    return run->finish<Result>(run->evaluate(code));
}
template lathe::Value evaluate(std::shared_ptr<const CompiledQuery>, const Sequence&, std::vector<Parameter>);
template Sequence evaluate(std::shared_ptr<const CompiledQuery>, const Sequence&, std::vector<Parameter>);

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
    const lathe::Value result = evaluate<lathe::Value>(query, api::Access::wrap(root));
    if (result.type() != lathe::Value::Type::node_set)
        throw Error(ErrorCode::evaluation, "xpointer(" + query.expression + ") does not give nodes");
    for (const lathe::Node handle : result.nodes()) {
        const Node node = api::Access::unwrap(handle);
        if (node.document == root.document) found(node);
    }
}

}  // namespace lathe::engine
