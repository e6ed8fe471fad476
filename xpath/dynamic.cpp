#include "xpath/dynamic.hpp"

#include <string>

#include "tree/memory/budget.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "xpath/compile.hpp"

namespace lathe::xpath {
namespace {

// The names of the calling expression, with every place inside the text reported as the call's.
class CallContext final : public StaticContext {
public:
    explicit CallContext(const Site& site) : site_(site) {
        level = site.context->level;
        captures_globals = site.context->captures_globals;
        departures = site.context->departures;
        optimize = site.context->optimize;
    }
    std::optional<std::string_view> namespace_uri(std::string_view prefix) const override {
        return site_.context->namespace_uri(prefix);
    }
    std::optional<Variable> find_variable(std::string_view uri, std::string_view local) const override {
        return site_.context->find_variable(uri, local);
    }
    const Function* find_function(std::string_view uri, std::string_view local) const override {
        return site_.context->find_function(uri, local);
    }
    const tree::NameTable* names() const override { return site_.context->names(); }
    Location locate(std::uint32_t /*offset*/, std::uint32_t /*length*/) const override { return site_.location(); }
    std::string_view default_namespace() const override { return site_.context->default_namespace(); }
    const Function* find_typed_function(const QName& name, std::size_t arity) const override {
        return site_.context->find_typed_function(name, arity);
    }
    std::string base_uri() const override { return site_.context->base_uri(); }
    std::string_view default_collation_uri() const override { return site_.context->default_collation_uri(); }
    const Collation* default_collation() const override { return site_.context->default_collation(); }
    const Collation* find_collation(std::string_view uri) const override { return site_.context->find_collation(uri); }
    const DecimalSymbols* find_decimal_format(const QName& name) const override {
        return site_.context->find_decimal_format(name);
    }
    std::string_view host_language() const override { return site_.context->host_language(); }
    std::string_view later_version_advice() const override { return site_.context->later_version_advice(); }
    Node host_node() const override { return site_.context->host_node(); }
    const StaticContext& host_context() const override { return site_.context->host_context(); }

private:
    Site site_;
};

// A lenient host seeks an undeclared variable among the parameters of the run, and fails if it is not there. Asking now
// makes that a fault of the text, from which callers can recover. libxslt does not recover.
void require_undeclared_variables(const Term& term, const StaticContext& context, Environment& env) {
    const Function* const undeclared = context.host_context().undeclared_variable();
    if (undeclared == nullptr || context.departures.processing) return;
    for_each_term(term, [&](const Term& part) {
        if (part.op == Op::call && part.function == undeclared)
            make_executable(part, context, env.caches().storage)->value({Node{}, 1, 1, env});
    });
}

}  // namespace

struct DynamicExpression::Compiled {
    explicit Compiled(const Site& site) : context(site) {}
    CallContext context;
    const Expr* expr = nullptr;
    std::optional<Error> error;
    tree::MemoryCharge memory_of_error;
    std::size_t stack = 0;
    bool reads_frame = false;
};

// Compiled code is kept for the whole run, because caches know it by its address.
DynamicExpression::DynamicExpression(std::string_view text, const Site& site, Environment& env) {
    using Known = tree::FlatMap<std::string_view, const Compiled*, tree::TextHash>;
    Storage& storage = env.caches().storage;
    auto& known = env.caches().get<Known>(&site.length);
    if (const auto found = known.find(text); found != known.end()) {
        compiled_ = found->second;
        return;
    }
    text = storage.copy(text);
    auto* compiled = storage.own<Compiled>(site);
    env.stack.run(stack_needed(text), [&] {
        tree::Arena terms;
        Term& term = analyze(text, compiled->context, terms);
        compiled->stack = tree::StackGuard::room_for(term.depth);
        for_each_term(term, [&](const Term& part) {
            const Variable& variable = part.variable;
            if (part.op == Op::variable && !variable.global && !variable.is_range) compiled->reads_frame = true;
        });
        try {
            require_resolved(term, compiled->context);
            require_undeclared_variables(term, compiled->context, env);
            compiled->expr =
                make_executable(optimize(term, Use::value, true, compiled->context, terms), compiled->context, storage);
        } catch (const Error& error) {
            Diagnostic diagnostic = error.diagnostics().front();
            diagnostic.message = "in \"" + std::string(text) + "\": " + error.message();
            compiled->error = Error(std::move(diagnostic));
            // An Error holds its texts, and all of them again as they are shown.
            compiled->memory_of_error.set(sizeof(Diagnostic) + 2 * std::string_view(compiled->error->what()).size());
        }
    });
    compiled_ = known[text] = compiled;
}

const Error* DynamicExpression::error() const { return compiled_->error ? &*compiled_->error : nullptr; }

Value DynamicExpression::evaluate(const Context& context) const {
    if (compiled_->error) throw Error(*compiled_->error);
    if (compiled_->reads_frame && context.env.frame == nullptr)
        compiled_->expr->site.raise("XPDY0002",
                                    "in a function item, an expression given as a string sees no local variables");
    Value result;
    context.env.stack.run(compiled_->stack, [&] { result = compiled_->expr->value(context); });

    return result;
}

}  // namespace lathe::xpath
